// The codes that some rows A demand, as a Bloom filter: it never loses one, and admits a few more.
//
// A hash ignores the order of the lanes, so a code stands for those of its multiples too.
#pragma once

#include "bloom.hpp"
#include "walk.hpp"

namespace nwsat {

class Demands {
 public:
  // `codes` has `width` lanes for each row of a sieve, and must outlive the filter.
  Demands(const u16* codes, size_t width, size_t limbs);

  // Adds the codes that the walk visits under each prefix. Threads may add at once.
  void add(const Walk& walk, const u8* prefixes, size_t count, int weight, const Stop& stop);
  // Keeps the triples whose codes may add up to a demand, and returns how many they are.
  size_t keep(Pick* triples, size_t count) const;

 private:
  Sums codes_;
  Bloom hashes_;
};

}  // namespace nwsat
