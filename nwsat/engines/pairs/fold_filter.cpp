#include "fold_filter.hpp"

#include "tuning.hpp"

namespace nwsat {

template <class Visit>
void FoldFilter::hash(const std::vector<Fan>& fans, const Stop& stop, Visit visit) const {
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

void FoldFilter::add(const std::vector<Fan>& fans, const Stop& stop) {
  hash(fans, stop, [&](Pick, u64 of_pair) { hashes_.add(of_pair); });
}

std::vector<Pick> FoldFilter::matches(const std::vector<Fan>& fans, const Stop& stop) const {
  std::vector<Pick> found;
  hash(fans, stop, [&](Pick pair, u64 of_pair) {
    if (hashes_.admits(of_pair)) found.push_back(pair);
  });
  return found;
}

}  // namespace nwsat
