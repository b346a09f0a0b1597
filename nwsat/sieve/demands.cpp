#include "demands.hpp"

#include <algorithm>
#include <stdexcept>

namespace nwsat {

Demands::Demands(const u16* codes, size_t width, size_t limbs)
    : codes_{codes, codes, codes, width}, hashes_(limbs) {}

void Demands::add(const Walk& walk, const u8* prefixes, size_t count, int weight,
                  const Stop& stop) {
  if (walk.width() != codes_.width) throw std::invalid_argument("the codes differ in width");
  u64 hashes[kTileRows];
  walk.run(prefixes, count, weight, stop, [&](const Walk::Leaf leaf) {
    loops<SieveLoops>().hash_sums(leaf.sums, leaf.picks, leaf.count, hashes);
    for (size_t at = 0; at < leaf.count; ++at) hashes_.prefetch(hashes[at]);
    for (size_t at = 0; at < leaf.count; ++at) hashes_.add(hashes[at]);
  });
}

size_t Demands::keep(Pick* triples, size_t count) const {
  constexpr size_t kBatch = 128;
  u64 hashes[kBatch];
  size_t kept = 0;
  for (size_t start = 0; start < count; start += kBatch) {
    const size_t size = std::min(kBatch, count - start);
    loops<SieveLoops>().hash_sums(codes_, triples + start, size, hashes);
    for (size_t at = 0; at < size; ++at) hashes_.prefetch(hashes[at]);
    for (size_t at = 0; at < size; ++at) {
      triples[kept] = triples[start + at];
      kept += hashes_.admits(hashes[at]);
    }
  }
  return kept;
}

}  // namespace nwsat
