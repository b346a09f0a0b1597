// Lists the triples of symmetric rows whose power spectra add up to at most 4n everywhere.
// Spectra are rounded down at every stage, so `run` loses no true triple.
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
  u32 b, c_first, c_last, d_first, d_last;
};

class Sieve {
 public:
  // Receives triples as picks (B, C, D) of row numbers. It may reorder them, and returns whether
  // to go on.
  using Sink = std::function<bool(Pick* triples, size_t count)>;

  // `spectra` has `width` lanes a row, of which `frequencies` are in use and the rest zero.
  // It must outlive the sieve. Only `run` needs the tiles of all the rows.
  Sieve(const u16* spectra, size_t rows, size_t width, size_t frequencies, bool tiled = true);

  // Sieves the fans in order, and tells `begin` the number of each before its triples come.
  void run(const Fan* fans, size_t count, const Stop& stop,
           const std::function<void(size_t)>& begin, const Sink& sink) const;
  // Lists only some triples of a fan, each once. Its rows must all fit beside B, the likeliest
  // first. A long fan is left when fewer than one pair (C, D) in `patience` fits; with 0, never.
  void sample(const Fan& fan, size_t patience, const Stop& stop, const Sink& sink) const;

 private:
  struct Scratch;
  void build_tile(const Coarse* rows, size_t count, Bitset* tile) const;
  void rows_beside(Scratch& scratch, const Coarse& room, u32 first, u32 last,
                   std::vector<u32>& rows) const;
  Coarse room_beside(u32 b) const;
  bool run_fan(Scratch& scratch, const Fan& fan, const Stop& stop, const Sink& sink) const;
  bool scan_pairs(Scratch& scratch, const Fan& fan, size_t patience, const Stop& stop,
                  const Sink& sink) const;

  const u16* spectra_;
  size_t width_, frequencies_, tile_size_;
  u8 level_of_[256];
  Pages<Coarse> coarse_;
  Pages<Bitset> tiles_;
};

}  // namespace nwsat
