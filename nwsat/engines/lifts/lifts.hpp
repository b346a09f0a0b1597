// Lifts an additive quadruple of folded rows to order n = 3d. Column x of a row is its entries
// x, x + d and x + 2d, and the fold is the sum of each column. So the rows with one fold differ
// by turns of their columns.
//
// A column that is not solid has one odd entry, in one of three places, so a lift is a vector over
// GF(3). The lifts of B, C and D are sieved at the frequencies that the fold does not see. Modulo
// 3, the autocorrelations at s and s + d differ by an affine function of the vector, so a triple
// leaves A one coset of a subspace, which is listed. Each candidate is then tested in integers.
//
// Folding is the compression of Djokovic and Kotsireas (arXiv:1302.0571). docs/methods/lifts.md
// has the steps.
#pragma once

#include <array>
#include <vector>

#include "native/dispatch.hpp"
#include "trits.hpp"

namespace nwsat {

class Lifts {
 public:
  static constexpr size_t kMaxFrequencies = 32, kMaxShifts = 16;
  using Row = std::array<u64, 3>;  // bit x of limb j is set where entry x + jd is -1
  using Rows = std::array<Row, 4>;

  // Turns one orbit of columns. If it is `redundant`, a symmetry of the quadruple undoes it.
  struct Turn {
    Trits steps;
    u64 redundant;
  };

  // One of each orbit: the `shifts` modulo d, and the `frequencies` that 3 does not divide.
  Lifts(u64 d, std::vector<Turn> turns_a, std::vector<Turn> turns_b, std::vector<u64> shifts,
        const std::vector<u64>& frequencies);

  // Adds the additive quadruples that turns make of these rows, whose fold must be additive.
  // Unless 3 divides d, the odd entry of a column must be at a multiple of 3.
  // A row with very many lifts has only some of them tried, so this proves no absence.
  void complete(Rows rows, const Stop& stop, std::vector<Rows>& found) const;

 private:
  using Transform = std::array<float, kMaxFrequencies>;
  struct Listing;
  class Solver;

  Transform transform(const Row& row) const;
  void list(const Row& row, bool leads, Listing& listing) const;

  u64 d_;
  std::vector<Turn> turns_a_, turns_b_;
  std::vector<u64> shifts_;
  size_t frequencies_;
  std::vector<Transform> waves_;  // for each position
};

}  // namespace nwsat
