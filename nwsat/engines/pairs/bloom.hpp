// A Bloom filter of hashes: it never loses one, and admits a few that were not added.
#pragma once

#include <stdexcept>

#include "native/memory.hpp"
#include "sieve/loops.hpp"

namespace nwsat {

class Bloom {
 public:
  explicit Bloom(size_t limbs) : size_(limbs), limbs_(limbs) {
    if (!limbs || limbs >> 32) throw std::invalid_argument("a filter has 1 to 2^32 limbs");
  }

  void prefetch(u64 hash) const { __builtin_prefetch(&limbs_[bucket_of(hash, size_)]); }
  // Threads may add at once.
  void add(u64 hash) {
    u64* limb = &limbs_[bucket_of(hash, size_)];
    if (~__atomic_load_n(limb, __ATOMIC_RELAXED) & bits_of(hash))
      __atomic_fetch_or(limb, bits_of(hash), __ATOMIC_RELAXED);
  }
  bool admits(u64 hash) const { return !(~limbs_[bucket_of(hash, size_)] & bits_of(hash)); }

 private:
  // Four bits of one limb, so that a test costs one cache miss.
  static u64 bits_of(u64 hash) {
    const u64 mixed = (hash ^ hash >> 32) * kGolden;
    u64 bits = 0;
    for (int shift = 40; shift < 64; shift += 6) bits |= u64{1} << (mixed >> shift & 63);
    return bits;
  }

  size_t size_;
  Pages<u64> limbs_;
};

}  // namespace nwsat
