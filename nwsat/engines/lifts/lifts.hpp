// Lifts an additive quadruple of folded rows to order n = 3d. Column x of a row is its entries
// x, x + d and x + 2d, and the fold is the sum of each column. So the rows with one fold differ
// by turns of their columns.
//
// A column that is not solid has one odd entry, in one of three places, so a lift is a vector over
// GF(3). The lifts of B, C and D are sieved at the frequencies that the fold does not see. Modulo
// 3, the autocorrelations at s and s + d differ by an affine function of the vector, so a triple
// leaves A one coset of a subspace, which is listed (cosets.hpp). Each candidate is then tested in
// integers.
//
// Folding is the compression of Djokovic and Kotsireas (arXiv:1302.0571). docs/methods/lifts.md
// has the steps.
#pragma once

#include <vector>

#include "native/dispatch.hpp"
#include "turns.hpp"

namespace nwsat {

class Lifts {
 public:
  static constexpr size_t kMaxFrequencies = 32;

  // One of each orbit: the `shifts` modulo d, and the `frequencies` that 3 does not divide.
  Lifts(u64 d, std::vector<Turn> turns_a, std::vector<Turn> turns_b, std::vector<u64> shifts,
        const std::vector<u64>& frequencies);

  // Adds the additive quadruples that turns make of these rows, whose fold must be additive.
  // Unless 3 divides d, the odd entry of a column must be at a multiple of 3.
  // A row with very many lifts has only some of them tried, so this proves no absence.
  void complete(Rows rows, const Stop& stop, std::vector<Rows>& found) const;

 private:
  using Transform = std::array<float, kMaxFrequencies>;
  // Some turns, and the transform that they give or add.
  struct Lift {
    Transform transform;
    Trits steps;
  };
  // Symmetric rows, with their spectra as a Sieve takes them.
  struct Listing {
    std::vector<Row> rows;
    std::vector<u16> spectra;
  };

  Transform transform(const Row& row) const;
  std::array<std::vector<Lift>, 2> halves(const Row& row, const std::vector<Trits>& turns) const;
  void list(const Row& row, bool up_to_multipliers, Listing& listing) const;

  u64 d_;
  std::vector<Turn> turns_a_, turns_b_;
  std::vector<u64> shifts_;
  size_t frequencies_;
  std::vector<Transform> waves_;  // for each position, what a minus sign there adds
};

}  // namespace nwsat
