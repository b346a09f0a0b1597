// Tells which pairs of folds (A, B) some two folds (C, D) make additive. It may err only by
// letting a pair through.
//
// The sieve lists the pairs of folds (C, D) that fit, and a Bloom filter keeps a hash of the sum of
// their codes. A pair (A, B) can be completed only if the negative of its own sum is among those.
// There are too many sums to keep whole, and a false hit costs only time.
#pragma once

#include "bloom.hpp"
#include "sieve/sieve.hpp"

namespace nwsat {

class FoldFilter {
 public:
  // The sieve's rows are folds, and a fan pairs its B with its range of D, beside a row of zeros.
  // `codes` has 32 lanes for each. Two pairs match if the sums of their codes agree up to the order
  // of the lanes. Both must outlive the filter.
  FoldFilter(const Sieve& sieve, const u16* codes, size_t limbs)
      : sieve_(sieve), codes_(codes), hashes_(limbs) {}

  // Takes the pairs (C, D) that pass the sieve. Threads may add at once.
  void add(const std::vector<Fan>& fans, const Stop& stop);
  // The pairs (A, B) that pass the sieve and match one of those, in the order of the fans.
  std::vector<Pick> matches(const std::vector<Fan>& fans, const Stop& stop) const;

 private:
  template <class Visit>
  void hash(const std::vector<Fan>& fans, const Stop& stop, Visit visit) const;

  const Sieve& sieve_;
  const u16* codes_;
  Bloom hashes_;  // of the pairs (C, D)
};

}  // namespace nwsat
