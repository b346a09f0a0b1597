// Finds a basis with small entries for an ideal of norm N. Only loops.cpp includes this file.
//
// The ideal is the integers x_0 + x_1 eta_1 + ... whose image modulo N is 0. So it has the basis
// (N, 0, 0, ...) and, for each k, (-image_k, e_k). Coordinate 0 has up to 250 bits, which no
// floating point can reduce at once. It is held as exact digits, and reduction sees one more digit
// at each stage: the gradual reduction of van Hoeij and Novocin (arXiv:1002.0739).
//
// Only the *head*, the first few vectors, is reduced. It spans as many coordinates, and shares the
// bits of N among them. Each other vector is size-reduced against the head, and keeps its own e_k.
#pragma once

#include "lll.hpp"
#include "tuning.hpp"

namespace nwsat {
namespace {

class SmallBasis {
 public:
  static constexpr size_t kWidth = sizeof(Doubles) / sizeof(double);  // lattices at once

  SmallBasis(size_t degree, const IdealLattice* const* lattices, Doubles* scratch)
      : degree_(degree), head_(degree < kHead ? degree : kHead) {
    for (size_t lane = 0; lane < kWidth; ++lane)
      if (lattices[lane]->digits > digits_) digits_ = lattices[lane]->digits;
    // The exact coordinates are those of the head but 0, and then the digits of coordinate 0.
    basis_.rank = head_, basis_.width = head_ - 1 + digits_;
    basis_.all_mu = scratch, basis_.all_coordinates = basis_.mu(degree);
    vectors_ = basis_.coordinates(degree);
    write_first_basis(lattices);
    for (size_t hidden = digits_; hidden--;) {
      lay_out(head_, hidden), basis_.orthogonalise(vectors_, head_);
      basis_.reduce(kHeadDelta, sweeps_for_a_digit(head_), kHeadPeriod);
      if (degree_ > head_) lay_out(degree_, hidden), basis_.orthogonalise(vectors_, degree_);
      for (size_t j = head_; j < degree_; ++j) basis_.size_reduce(j);
    }
    lay_out(degree_, 0);
  }

  size_t head() const { return head_; }
  // Coordinate k of vector j, for k in the head.
  Doubles entry(size_t j, size_t k) const { return vectors_[j * head_ + k]; }

 private:
  static constexpr double kDigit = 1 << kDigitBits;

  Doubles* digits_of(size_t j) const { return basis_.coordinates(j) + head_ - 1; }

  void write_first_basis(const IdealLattice* const* lattices) {
    for (size_t j = 0; j < degree_; ++j) {
      for (size_t k = 1; k < head_; ++k)
        basis_.coordinates(j)[k - 1] = Doubles{} + (j == k ? 1. : 0.);
      for (size_t digit = 0; digit < digits_; ++digit)
        for (size_t lane = 0; lane < kWidth; ++lane)
          digits_of(j)[digit][lane] = (j ? -1 : 1) * lattices[lane]->images[j][digit];
    }
  }

  // Coordinate 0 of vector j. Reduction has let its digits grow, so their carries are passed on.
  Doubles carried_and_added(size_t j) {
    Doubles *const digits = digits_of(j), sum{};
    for (size_t at = 0; at + 1 < digits_; ++at) {
      const Doubles carry = rounded(digits[at] * (1 / kDigit));
      digits[at] -= carry * kDigit, digits[at + 1] += carry;
    }
    for (size_t at = digits_; at--;) sum = sum * kDigit + digits[at];
    return sum;
  }

  // Writes the first `count` vectors, with coordinate 0 shifted down by `hidden` digits.
  void lay_out(size_t count, size_t hidden) {
    double scale = 1;
    for (size_t at = 0; at < hidden; ++at) scale /= kDigit;
    for (size_t j = 0; j < count; ++j) {
      vectors_[j * head_] = carried_and_added(j) * scale;
      for (size_t k = 1; k < head_; ++k) vectors_[j * head_ + k] = basis_.coordinates(j)[k - 1];
    }
  }

  size_t degree_, head_, digits_ = 1;
  Basis<Doubles> basis_;
  Doubles* vectors_;  // [vector][head]
};

}  // namespace
}  // namespace nwsat
