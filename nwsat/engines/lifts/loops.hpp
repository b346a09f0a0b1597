// The vector loop of the search by lifts.
#pragma once

#include "native/types.hpp"

namespace nwsat {

// Round numbers, which keep the tables of one compression in the cache. What lies past them is not
// tried.
constexpr size_t kMaxTurns = 11;      // so a symmetric row has at most 3^11 lifts
constexpr size_t kMaxDimension = 10;  // of a coset, so a triple has at most 3^10 rows A

constexpr size_t kSpareLanes = 32;  // that a vector may read past the end of a list

struct LiftLoops {
  // Lists each place h * width + l at which the table holds the product of high[h] and low[l],
  // as the Roots of trits.hpp. `low` and `table` have kSpareLanes more items.
  size_t (*equal_products)(const u16* low, size_t width, const u16* high, size_t height,
                           const u16* table, u32* places);

  static const LiftLoops portable, avx2, avx512;
};

}  // namespace nwsat
