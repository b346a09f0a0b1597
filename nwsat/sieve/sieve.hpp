// Lists the triples of symmetric rows whose power spectra add up to at most 4n everywhere. This is
// the power spectral density test of Fletcher, Gysin and Seberry (Australas. J. Combin. 23, 2001).
//
// For each B, a few in a hundred of the rows fit beside it. Only those are paired: each C leaves a
// room, which is tested against the rows D a tile at a time. About one pair in some thousands fits,
// so that test reads bytes, and only its survivors are tested in 14 bits. Spectra are rounded down
// at every stage, so `run` loses no true triple.
#pragma once

#include <functional>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"
#include "native/memory.hpp"

namespace nwsat {

// One row B, and the ranges of rows from which C and D come. If the two ranges are the same,
// a pair {C, D} is listed once.
struct Fan {
  u32 b, c_first, c_end, d_first, d_end;
};

// Receives triples as picks (B, C, D) of row numbers. It may reorder them, and returns whether to
// go on.
using TripleSink = std::function<bool(Pick* triples, size_t count)>;

// The spectra of some rows: `width` lanes a row, of which `frequencies` are in use and the rest 0.
struct Spectra {
  const u16* lanes;
  size_t width, frequencies;
};

class Sieve {
 public:
  // The spectra must outlive the sieve.
  Sieve(Spectra spectra, size_t rows);

  // Sieves the fans in order, and tells `begin` the number of each before its triples come.
  void run(const Fan* fans, size_t count, const Stop& stop,
           const std::function<void(size_t)>& begin, const TripleSink& sink) const;

 private:
  struct Partners;
  u32 add_partners(u32 first, u32 last, Partners& partners) const;

  Spectra spectra_;
  size_t tile_size_;  // in bitsets
  Pages<TileBits> tiles_;
};

}  // namespace nwsat
