// A hash table of sieved triples, against which rows A are streamed.
//
// A row's code is an invertible linear image of its autocorrelations, so A completes (B, C, D)
// exactly when A's code equals the sum of theirs. Multipliers permute the lanes of a code and
// leave its hash alone, so one probe tries every multiple of A.
//
// The table takes gigabytes, so each probe is a cache miss, and there is just one: a bucket is a
// cache line of 16-bit fingerprints. The pair (B, C) of a slot lies elsewhere, and is read only
// after a match. The hash only nominates, since the codes are then compared whole.
#pragma once

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "sieve.hpp"
#include "walk.hpp"

namespace nwsat {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a Pair is the low bytes of a limb");

// The rows of a sieve, by code. `codes` must outlive the index.
class CodeIndex {
 public:
  CodeIndex(const u16* codes, size_t rows, size_t width)
      : codes_(codes), width_(width), slots_(3 * rows + 1) {
    for (u32 row = 0; row < rows; ++row) {
      size_t slot = slot_of(codes + row * width);
      while (slots_[slot]) slot = (slot + 1) % slots_.size();
      slots_[slot] = row + 1;
    }
  }

 private:
  friend class Table;

  // reads the first four lanes
  size_t slot_of(const u16* code) const {
    u64 key;
    std::memcpy(&key, code, sizeof key);
    return bucket_of(key * kGolden, slots_.size());
  }

  const u16* codes_;
  size_t width_;
  std::vector<u32> slots_;  // open addressing; a row number plus one
};

// The multiple number `image` of the row A that has this prefix and tail completes (b, c, d).
struct Hit {
  u32 prefix, tail, image, b, c, d;
};

class Table {
 public:
  // `images` has `width` lanes for each multiplier: where each lane of a multiple comes from.
  Table(const Sieve& sieve, const CodeIndex& index, std::vector<Fan> fans, std::vector<u16> images,
        size_t buckets)
      : sieve_(sieve),
        index_(index),
        fans_(std::move(fans)),
        first_pair_{0},
        images_(std::move(images)),
        buckets_(buckets),
        table_(buckets + 1),
        pairs_(buckets * kSlots) {
    for (const Fan& fan : fans_)
      first_pair_.push_back(first_pair_.back() + fan.c_end - fan.c_first);
    if (first_pair_.back() >> 40 || buckets >> 32 || !buckets)
      throw std::invalid_argument("too many pairs or buckets for one table");
  }

  // Stores the triples of fans [first, last). Threads may fill at
  // once, but not while streaming. Returns false if the table overflowed: it is then incomplete.
  bool fill(size_t first, size_t last, const Stop& stop) {
    constexpr size_t kBatch = 512, kAhead = 16;
    const SieveLoops& loop = loops<SieveLoops>();
    const Sums codes{index_.codes_, index_.codes_, index_.codes_, index_.width_};
    std::vector<u64> hashes, pairs;
    bool fits = true;
    auto flush = [&] {
      const size_t count = hashes.size();
      fits = fits && (size_ += count) < buckets_ * kSlots * 7 / 8;
      // Two cache misses a triple, each fetched ahead. A claimed slot replaces its hash.
      for (size_t at = 0; fits && at < count + kAhead; ++at) {
        if (at < count) __builtin_prefetch(&table_[bucket_of(hashes[at], buckets_)], 1);
        if (at < kAhead) continue;
        hashes[at - kAhead] = claim(hashes[at - kAhead]);
        __builtin_prefetch(&pairs_[hashes[at - kAhead]], 1);
      }
      for (size_t at = 0; fits && at < count; ++at)
        std::memcpy(&pairs_[hashes[at]], &pairs[at], sizeof(Pair));
      hashes.clear();
      pairs.clear();
    };
    u64 offset = 0;
    sieve_.run(
        fans_.data() + first, last - first, stop,
        [&](size_t fan) { offset = first_pair_[first + fan] - fans_[first + fan].c_first; },
        [&](Pick* triples, size_t count) {
          hashes.resize(hashes.size() + count);
          loop.hash_sums(codes, triples, count, hashes.data() + pairs.size());
          for (size_t at = 0; at < count; ++at) pairs.push_back(offset + triples[at].j);
          if (pairs.size() >= kBatch) flush();
          return fits;
        });
    flush();
    return fits;
  }

  // Appends the hits of the rows that the walk visits under each prefix. It allocates about
  // `queue_bytes` at most.
  void stream(const Walk& walk, const u8* prefixes, size_t count, int weight, size_t queue_bytes,
              const Stop& stop, std::vector<Hit>& hits) const {
    const SieveLoops& loop = loops<SieveLoops>();
    const size_t width = index_.width_;
    if (walk.width() != width) throw std::invalid_argument("the codes differ in width");
    Vectors code(1, width);
    const auto follow_up = [&](Probe probe) {
      for (size_t bucket = bucket_of(probe.hash, buckets_);; bucket = (bucket + 1) % buckets_) {
        const u16* slots = table_[bucket].slot;
        for (size_t slot = 0; slot < kSlots; ++slot) {
          if (slots[slot] != fingerprint_of(probe.hash)) continue;
          const Pair& pair = pairs_[bucket * kSlots + slot];
          __builtin_prefetch(&pair);
          walk.evaluate(prefixes + probe.prefix * walk.prefix_bits(), probe.tail, code[0]);
          resolve(code[0], pair, {probe.prefix, probe.tail, 0, 0, 0, 0}, hits);
        }
        if (!slots[kSlots - 1]) return;
      }
    };
    // Probes wait in one queue for each region of the table. Those of a full queue overlap their
    // cache misses and share their pages; scattered over gigabytes, each would miss the TLB too.
    constexpr size_t kQueue = 8192, kRegionBytes = 1 << 22;
    constexpr size_t kStride = kQueue + 12;  // a power of two would crowd a few cache sets
    const size_t regions = 1 + std::min(buckets_ * sizeof(Bucket) / kRegionBytes,
                                        queue_bytes / sizeof(Probe) / kQueue);
    const Pages<Probe> queues(regions * kStride);
    std::vector<u32> sizes(regions), kept(kQueue);
    const auto flush = [&](size_t region) {
      const Probe* probes = &queues[region * kStride];
      const size_t suspects =
          loop.probe(probes, sizes[region], table_.data(), buckets_, kept.data());
      for (size_t at = 0; at < suspects; ++at) follow_up(probes[kept[at]]);
      sizes[region] = 0;
    };
    u64 hashes[kLeafPicks];
    walk.run(prefixes, count, weight, stop, [&](const Walk::Leaf leaf) {
      loop.hash_sums(leaf.sums, leaf.picks, leaf.count, hashes);
      for (size_t at = 0; at < leaf.count; ++at) {
        const size_t region = bucket_of(hashes[at], regions);
        Probe* const next = &queues[region * kStride + sizes[region]];
        __builtin_prefetch(next + 8, 1);
        *next = {hashes[at], leaf.prefix, leaf.tail(leaf.picks[at])};
        if (++sizes[region] == kQueue) flush(region);
      }
    });
    for (size_t region = 0; region < regions && !stop; ++region) flush(region);
  }

  size_t size() const { return size_; }

 private:
  // Forty bits that number a fan and a C in it. D is recovered from its code.
  struct Pair {
    u8 bytes[5];
  };

  // Writes a fingerprint to the first free slot from its bucket on, and returns that slot.
  size_t claim(u64 hash) {
    for (size_t bucket = bucket_of(hash, buckets_);; bucket = (bucket + 1) % buckets_) {
      u16* const slots = table_[bucket].slot;
      size_t slot = 0;
      for (size_t step = kSlots / 2; step; step /= 2)
        slot +=
            step & (0 - size_t{__atomic_load_n(slots + slot + step - 1, __ATOMIC_RELAXED) != 0});
      for (; slot < kSlots; ++slot) {
        u16 free = 0;
        if (__atomic_compare_exchange_n(slots + slot, &free, fingerprint_of(hash), false,
                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED))
          return bucket * kSlots + slot;
      }
    }
  }

  // Finds each multiple of A and each D that make up A's code with the stored B and C.
  void resolve(const u16* code, const Pair& pair, Hit hit, std::vector<Hit>& hits) const {
    u64 number = 0;
    std::memcpy(&number, &pair, sizeof pair);
    const auto after = std::upper_bound(first_pair_.begin(), first_pair_.end(), number);
    const Fan& fan = fans_[static_cast<size_t>(after - first_pair_.begin()) - 1];
    hit.b = fan.b;
    hit.c = fan.c_first + static_cast<u32>(number - after[-1]);
    const size_t width = index_.width_, images = images_.size() / width;
    const u16 *b = index_.codes_ + hit.b * width, *c = index_.codes_ + hit.c * width;
    auto wanted = [&](size_t image, size_t lane) {
      return static_cast<u16>(code[images_[image * width + lane]] - b[lane] - c[lane]);
    };
    auto first_slot = [&](size_t image) {
      const u16 key[4] = {wanted(image, 0), wanted(image, 1), wanted(image, 2), wanted(image, 3)};
      return index_.slot_of(key);
    };
    const std::vector<u32>& slots = index_.slots_;
    for (size_t image = 0; image < images; ++image) __builtin_prefetch(&slots[first_slot(image)]);
    for (hit.image = 0; hit.image < images; ++hit.image) {
      for (size_t slot = first_slot(hit.image); slots[slot];
           slot = slot + 1 < slots.size() ? slot + 1 : 0) {
        hit.d = slots[slot] - 1;
        if (hit.d < fan.d_first || hit.d >= fan.d_end) continue;
        const u16* d = index_.codes_ + hit.d * width;
        size_t lane = 0;
        while (lane < width && d[lane] == wanted(hit.image, lane)) ++lane;
        if (lane == width) hits.push_back(hit);
      }
    }
  }

  const Sieve& sieve_;
  const CodeIndex& index_;
  std::vector<Fan> fans_;
  std::vector<u64> first_pair_;
  std::vector<u16> images_;
  size_t buckets_;
  Pages<Bucket> table_;
  Pages<Pair> pairs_;
  std::atomic<size_t> size_{0};
};

}  // namespace nwsat
