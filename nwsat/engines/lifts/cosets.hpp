// Finds the lifts of A that complete a triple. Only lifts.cpp includes this file.
//
// A lift is a vector t of turns. Count where it differs from its shifts by s and by s + d, and call
// the counts *near* and *far*. Each pair of columns s apart adds a constant, and a multiple of
// [u = 0] to the near count or of [u = 1] to the far one, where u is the difference of their turns.
// Modulo 3, [u = 0] is 1 - u^2, and [u = 1] - [u = 0] is 2u - 1. So
//
//   q(t), the near counts, is a quadratic map, and
//   f(t), the far counts less the near ones, is an affine map.
//
// Each count of a complementary quadruple is 2n, which is 0 modulo 3. So a triple fixes f(t) and
// q(t). The first leaves one coset t0 + K of the kernel of f. On it, q(t0 + k) - q(t0) is q(k) -
// q(0) plus a term that is linear in k. So the *curve* q(0) - q(k) is tabulated once for all
// triples, and each triple asks where a plane meets it. docs/methods/lifts.md has an example.
#pragma once

#include "turns.hpp"

namespace nwsat {

class Cosets {
 public:
  static constexpr size_t kMaxShifts = 16;

  // `a` is the lift with t = 0. The shifts must outlive this.
  Cosets(const Row& a, const std::vector<Trits>& turns, const std::vector<u64>& shifts, u64 d)
      : d_(d), shifts_(shifts), a_(a), of_a_(counts(a)) {
    for (const Trits steps : turns) add_turn(steps);
    const Trits origin = quadratic(a);
    const auto curve_at = [&](Trits steps) { return origin - quadratic(turned(a, steps)); };
    for (const Trits steps : kernel_) curve_.push_back(roots(curve_at(steps)));
    curve_.resize(curve_.size() + kSpareLanes);
    for (const Trits steps : basis_) curve_at_basis_.push_back(curve_at(steps));
  }

  void complete(const Row& b, const Row& c, const Row& d, std::vector<Rows>& found) {
    Counts triple{};
    for (const Row* row : {&b, &c, &d}) add(*row, triple);
    // Step 1: solve f(t0) = -f(triple).
    const Effect rest = eliminated({affine(of_a_) + affine(triple), {}});
    if (rest.on_affine != Trits{}) return;
    const Row first = turned(a_, rest.steps);

    // Step 2: the plane that is q(t0 + k) + q(triple) + curve(k).
    const Trits at_first = quadratic(first);
    slopes_.clear();
    for (size_t v = 0; v < basis_.size(); ++v)
      slopes_.push_back(quadratic(turned(first, basis_[v])) - at_first + curve_at_basis_[v]);
    const Trits constant = at_first + residues(kRoots, [&](size_t at) { return triple.near[at]; });

    // Step 3: where it meets the curve, the counts are right modulo 3. Test them in integers.
    plane_.meet(constant, slopes_, curve_, [&](size_t at) {
      const Row a = turned(first, kernel_[at]);
      if (completes(a, triple)) found.push_back({a, b, c, d});
    });
  }

 private:
  struct Counts {
    u16 near[kMaxShifts], far[kMaxShifts];
  };
  // Some turns, and what they add to f.
  struct Effect {
    Trits on_affine, steps;
  };

  // A turn either reaches a new value of f, or, less some earlier turns, lies in the kernel.
  void add_turn(Trits steps) {
    const Effect rest = eliminated({affine(counts(turned(a_, steps))) - affine(of_a_), steps});
    if (rest.on_affine != Trits{}) {
      pivots_.push_back(rest.on_affine.one ? rest : Effect{-rest.on_affine, -rest.steps});
    } else if (basis_.size() < kMaxDimension) {
      basis_.push_back(rest.steps);
      const size_t known = kernel_.size();
      for (size_t at = 0; at < 2 * known; ++at) kernel_.push_back(kernel_[at] + rest.steps);
    }
  }

  // Gaussian elimination. A pivot clears the lowest place where it holds 1.
  Effect eliminated(Effect effect) const {
    for (const auto& [image, steps] : pivots_) {
      const u64 place = image.one & -image.one;
      const int factor = !!(effect.on_affine.two & place) - !!(effect.on_affine.one & place);
      effect = {effect.on_affine + factor * image, effect.steps + factor * steps};
    }
    return effect;
  }

  bool completes(const Row& a, Counts all) const {
    add(a, all);
    const u64 twice_n = 6 * d_;
    for (size_t at = 0; at < shifts_.size(); ++at)
      if (all.near[at] != twice_n || all.far[at] != twice_n) return false;
    return true;
  }

  void add(const Row& row, Counts& sum) const {
    for (size_t at = 0; at < shifts_.size(); ++at) {
      sum.near[at] = static_cast<u16>(sum.near[at] + differences<0>(row, shifts_[at], d_));
      sum.far[at] = static_cast<u16>(sum.far[at] + differences<1>(row, shifts_[at], d_));
    }
  }

  Counts counts(const Row& row) const {
    Counts made{};
    add(row, made);
    return made;
  }

  // A value at each of the first `most` shifts, modulo 3.
  template <class Value>
  Trits residues(size_t most, Value value) const {
    Trits made{};
    for (size_t at = std::min(most, shifts_.size()); at--;) {
      const u32 residue = static_cast<u32>(value(at)) % 3;
      made = {2 * made.one + (residue & 1), 2 * made.two + (residue >> 1)};
    }
    return made;
  }

  Trits affine(const Counts& of) const {
    return residues(kMaxShifts, [&](size_t at) { return of.far[at] + 2 * of.near[at]; });
  }

  // Only at the first kRoots shifts, which let through one candidate in 3^kRoots.
  Trits quadratic(const Row& row) const {
    return residues(kRoots, [&](size_t at) { return differences<0>(row, shifts_[at], d_); });
  }

  const u64 d_;
  const std::vector<u64>& shifts_;
  const Row a_;
  const Counts of_a_;
  std::vector<Effect> pivots_;
  std::vector<Trits> basis_;            // of the kernel
  std::vector<Trits> kernel_{Trits{}};  // digit v of a place, in base 3, multiplies basis_[v]
  std::vector<Roots> curve_;            // at each member of the kernel
  std::vector<Trits> curve_at_basis_;
  std::vector<Trits> slopes_;  // of the plane of the triple in hand, along the basis
  Plane plane_;
};

}  // namespace nwsat
