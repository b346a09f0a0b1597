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
  // It must outlive the sieve.
  Sieve(const u16* spectra, size_t rows, size_t width, size_t frequencies);

  // Sieves the fans in order, and tells `begin` the number of each before its triples come.
  void run(const Fan* fans, size_t count, const Stop& stop,
           const std::function<void(size_t)>& begin, const Sink& sink) const;
  // Lists only some triples, each once. It takes the likeliest pairs (C, D) of a long fan first,
  // and leaves the rest when fewer than one in `patience` of them fit. A patience of 0 never ends.
  void sample(const Fan* fans, size_t count, size_t patience, const Stop& stop,
              const Sink& sink) const;

 private:
  struct Scratch;
  void build_tile(const Coarse* rows, size_t count, Bitset* tile) const;
  void rows_beside(Scratch& scratch, const Coarse& room, u32 first, u32 last,
                   std::vector<u32>& rows) const;
  void flattest_beside(u32 b, std::vector<u32>& rows) const;
  bool run_fan(Scratch& scratch, const Fan& fan, size_t patience, const Stop& stop,
               const Sink& sink) const;

  const u16* spectra_;
  size_t width_, frequencies_, tile_size_;
  u8 level_of_[256];
  Pages<Coarse> coarse_;
  Pages<Bitset> tiles_;
};

}  // namespace nwsat
