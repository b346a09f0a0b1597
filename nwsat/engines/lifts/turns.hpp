// A row of order n = 3d as three limbs, and the turns of its columns.
//
// Column x is the entries x, x + d and x + 2d. Each has the same bit of one limb, so a few bitwise
// operations turn any set of columns at once, and a shift by d only renames the limbs.
#pragma once

#include <array>
#include <vector>

#include "trits.hpp"

namespace nwsat {

using Row = std::array<u64, 3>;  // bit x of limb j is set where entry x + jd is -1
using Rows = std::array<Row, 4>;

// Turns one orbit of columns. If it is `redundant`, a symmetry of the quadruple undoes it.
struct Turn {
  Trits steps;  // for each column, by how many places its entries move on
  u64 redundant;
};

inline Row turned(const Row& row, Trits steps) {
  const u64 still = ~(steps.one | steps.two);
  const auto limb = [&](size_t j) {
    return (row[j] & still) | (row[(j + 2) % 3] & steps.one) | (row[(j + 1) % 3] & steps.two);
  };
  return {limb(0), limb(1), limb(2)};
}

// The places where a row differs from its shift by `shift` + kLimbs * d, for 0 < shift < d.
template <size_t kLimbs>
int differences(const Row& row, u64 shift, u64 d) {
  int count = 0;
  for (size_t j = 0; j < 3; ++j) {
    const u64 moved = row[(j + kLimbs) % 3] >> shift | row[(j + kLimbs + 1) % 3] << (d - shift);
    count += __builtin_popcountll((row[j] ^ moved) & ~(~u64{0} << d));
  }
  return count;
}

// The turns that change the row. With `up_to_symmetry`, the first redundant one is left out.
inline std::vector<Trits> turns_of(const Row& row, const std::vector<Turn>& turns,
                                   bool up_to_symmetry) {
  std::vector<Trits> moving;
  bool may_skip = up_to_symmetry;
  for (const auto& [steps, redundant] : turns) {
    if (turned(row, steps) == row) continue;
    if (may_skip && redundant) {
      may_skip = false;
    } else {
      moving.push_back(steps);
    }
  }
  return moving;
}

}  // namespace nwsat
