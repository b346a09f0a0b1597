// Samples the triples of a row B from a list of flat rows that is kept by orbits.
//
// A search at order 89 draws on 2e8 rows, and the sieve's own table takes 400 bytes for each. But
// the multiples of a row have the same powers in another order, so one spectrum serves a whole
// orbit: to test each multiple beside B, permute B's spectrum instead. Only the flattest rows that
// fit beside B, its *partners*, are then laid out for the sieve, and only while B is in hand.
#pragma once

#include <vector>

#include "native/dispatch.hpp"
#include "sieve/loops.hpp"

namespace nwsat {

// Multiple g of orbit o has the number o * multiples + g.
struct FlatOrbits {
  size_t multiples, frequencies, width;
  const u16* spectra;    // [orbit][width], zero past the frequencies
  const bool* distinct;  // [orbit][multiple]: whether it differs from the multiples before it
  const u16* images;  // [multiple][width]: the lane of the orbit's spectrum that each lane copies
};

struct OrbitRange {
  u32 first, last;
};

// Appends triples (B, C, D) of row numbers, where B is the first multiple of the orbit `b`. If the
// two ranges are the same, a pair {C, D} comes once. Each range gives at most `most` partners, and
// `patience` is that of Sieve::sample.
void sample_triples(const FlatOrbits& orbits, u32 b, OrbitRange of_c, OrbitRange of_d, size_t most,
                    size_t patience, const Stop& stop, std::vector<Pick>& triples);

}  // namespace nwsat
