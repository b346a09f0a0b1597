// Sieves the pairs (A, B) whose power spectra add up to at most 4n, and solves each for C and D.
//
// The powers of C and D are not negative, so no other pair can be completed, and powers are rounded
// down. Rows B lie in tiles, with a bitset for each frequency and level, so one row A is tested
// against 512 of them by a few intersections. A pair that passes gives a conic (conics.hpp), whose
// points are the only candidates for C and D. Each is tested in integers.
//
// Solving for C and D modulo 2 and 4 is due to Holzmann, Kharaghani and Tayfeh-Rezaie (2008) and to
// the paper.
#pragma once

#include <memory>
#include <type_traits>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"

namespace nwsat {

template <class Mask>
class Pairs {
 public:
  using Found = std::vector<Quadruple<Mask>>;
  using Loops = std::conditional_t<sizeof(Mask) == 8, NarrowLoops, WideLoops>;
  struct Row {
    Mask mask;
    Levels levels;
  };

  // Only the `ring`'s first idempotents need be set, one for each field.
  explicit Pairs(const Ring<Mask>& ring);

  u64 order() const { return ring_.n; }
  // Returns whether the row's power is at most 4n everywhere.
  bool describe(Row& row, bool symmetric) const {
    return loops<Loops>().levels(transform_.data(), ring_.n, row.mask, symmetric, row.levels);
  }
  Lead<Mask> lead(Mask a) const;
  // Among these frequencies, which count from 0 for the frequency 1.
  static Peaks peaks(const Levels& levels, const std::vector<u8>& frequencies);
  // Makes the tile of up to kPairRows rows B.
  void fill(PairTile<Mask>& tile, const Row* rows, size_t count,
            const std::vector<u8>& frequencies) const;
  // The rows A must share an absolute row sum, and so must the rows B.
  void complete(const std::vector<Leads<Mask>>& leads, const PairTile<Mask>& tile,
                Found& found) const;

  // Every additive quadruple with these A and B, up to the signs and the order of C and D. The
  // rows B are symmetric and start with +1. It is fastest when neighbours among them have their
  // peaks at the same frequencies.
  Found complete(const std::vector<Mask>& rows_a, const std::vector<Mask>& rows_b,
                 const Stop& stop) const;

 private:
  void tabulate_transform();
  u64 key(Mask element) const;

  Ring<Mask> ring_;
  std::vector<Transform> transform_;
};

}  // namespace nwsat
