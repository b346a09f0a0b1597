// Tells which pairs of compressions (A, B) some two compressions (C, D) make complementary. It may
// err only by letting a pair through.
//
// The sieve lists the pairs of compressions (C, D) that fit, and a Bloom filter keeps a hash of the
// sum of their codes. A pair (A, B) can be completed only if the negative of its own sum is among
// those. There are too many sums to keep whole, and a false hit costs only time.
#pragma once

#include "bloom.hpp"
#include "sieve/sieve.hpp"

namespace nwsat {

constexpr size_t kAhead = 16;  // hashes, by which the filter of compressions fetches ahead

class Filter {
 public:
  // The sieve's rows are compressions, and a fan pairs its B with its range of D, beside a row of
  // zeros. `codes` has 32 lanes for each. Two pairs match if the sums of their codes agree up to
  // the order of the lanes. Both must outlive the filter.
  Filter(const Sieve& sieve, const u16* codes, size_t limbs)
      : sieve_(sieve), codes_(codes), hashes_(limbs) {}

  // Takes the pairs (C, D) that pass the sieve. Threads may add at once.
  void add(const std::vector<Fan>& fans, const Stop& stop) {
    hash(fans, stop, [&](Pick, u64 of_pair) { hashes_.add(of_pair); });
  }

  // The pairs (A, B) that pass the sieve and match one of those, in the order of the fans.
  std::vector<Pick> matches(const std::vector<Fan>& fans, const Stop& stop) const {
    std::vector<Pick> found;
    hash(fans, stop, [&](Pick pair, u64 of_pair) {
      if (hashes_.admits(of_pair)) found.push_back(pair);
    });
    return found;
  }

 private:
  template <class Visit>
  void hash(const std::vector<Fan>& fans, const Stop& stop, Visit visit) const {
    std::vector<u64> hashes;
    sieve_.run(
        fans.data(), fans.size(), stop, [](size_t) {},
        [&](const Pick* pairs, size_t count) {
          hashes.resize(count);
          loops<SieveLoops>().hash_sums({codes_, codes_, codes_, 32}, pairs, count, hashes.data());
          for (size_t at = 0; at < count; ++at) {
            if (at + kAhead < count) hashes_.prefetch(hashes[at + kAhead]);
            visit(pairs[at], hashes[at]);
          }
          return true;
        });
  }

  const Sieve& sieve_;
  const u16* codes_;
  Bloom hashes_;  // of the pairs (C, D)
};

}  // namespace nwsat
