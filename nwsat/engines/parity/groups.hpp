// Holds sieved triples by the groups of their roots, and joins each group with its own rows A.
//
// A triple is turned by a multiplier until its root is the group's. It is then kept as the halves
// of B and C, 2m bits, since the root gives D. The size of a group is not known in advance, so a
// group is a chain of small chunks, all cut from one block of memory.
//
// To join a group, its keys are marked in a bitset and put in a small hash table. Both stay in the
// cache while the rows A stream past. A key only nominates: a match is confirmed on the whole
// autocorrelation.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstring>

#include "factor.hpp"
#include "parities.hpp"
#include "sieve/sieve.hpp"

namespace nwsat {

using Quadruple = std::array<u64, 4>;

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a record is the low bytes of a number");

constexpr u64 kBusy = ~u64{0};  // in place of a group's end, while a thread appends to it

inline bool is_complementary(const Quadruple& rows, size_t n) {
  for (size_t shift = 1; shift <= n / 2; ++shift) {
    int differing = 0;
    for (const u64 row : rows) differing += __builtin_popcountll(row ^ shifted(row, shift, n));
    if (differing != static_cast<int>(2 * n)) return false;
  }
  return true;
}

// The keys that the triples of one group want.
class WantedKeys {
 public:
  const Marks& marks() const { return marks_; }

  template <class KeyOf>
  void reset(size_t count, KeyOf key_of_triple) {
    for (const Entry& entry : entries_) marks_.word[word_of(entry.key)] = 0;
    size_t buckets = 1;
    while (buckets < count) buckets *= 2;
    firsts_.assign(buckets, kNone);
    entries_.resize(count);
    for (u32 at = 0; at < count; ++at) {
      const u32 key = key_of_triple(at);
      marks_.word[word_of(key)] |= u32{1} << key % 32;
      u32& first = firsts_[key & (buckets - 1)];
      entries_[at] = {key, first};
      first = at;
    }
  }

  // Visits the triples, by their place, that want this key.
  template <class Visit>
  void each_with(u32 key, Visit visit) const {
    for (u32 at = firsts_[key & (firsts_.size() - 1)]; at != kNone; at = entries_[at].next)
      if (entries_[at].key == key) visit(at);
  }

 private:
  struct Entry {
    u32 key, next;
  };
  static constexpr u32 kNone = ~u32{0};
  static size_t word_of(u32 key) { return key % (1 << kMarkBits) / 32; }

  Marks marks_{};
  std::vector<u32> firsts_;
  std::vector<Entry> entries_;
};

// If 3 divides n, let w be a cube root of unity. A row with x, y and z minus signs at the positions
// 0, 1 and 2 modulo 3 has |X(w)|^2 = x^2 + y^2 + z^2 - xy - yz - zx, and complementarity says that
// these add up to n. Not every number has that form, so about two triples in five need not be kept.
class ThirdsTest {
 public:
  ThirdsTest(size_t n, int weight_of_a) : n_(static_cast<int>(n)) {
    for (size_t k = 3; k <= n / 2 && n % 3 == 0; k += 3) thirds_ |= u32{1} << (k - 1);
    for (int x = 0; x <= weight_of_a; ++x) {
      for (int y = 0, z = weight_of_a - x; z >= 0; ++y, --z) {
        const int value = x * x + y * y + z * z - x * y - y * z - z * x;
        if (value < 64) of_rows_a_ |= u64{1} << value;
      }
    }
  }

  bool admits(u32 b, u32 c, u32 d) const {
    const auto left = static_cast<unsigned>(n_ - square(b) - square(c) - square(d));
    return !thirds_ || ((of_rows_a_ >> left % 64) & (left < 64));
  }

 private:
  int square(u32 half) const {
    const int value = 3 * __builtin_popcount(half & thirds_) - __builtin_popcount(half);
    return value * value;
  }

  int n_;
  u32 thirds_ = 0;     // the positions of a half that 3 divides; with none, there is no test
  u64 of_rows_a_ = 0;  // a bit for each value that A can have
};

class RootGroups {
 public:
  // `halves` has the half of each row of the sieve. All three must outlive the groups.
  // It keeps only the triples that some A with `weight` minus signs might complete.
  RootGroups(const Parities& parities, const Sieve& sieve, const u32* halves, int weight,
             size_t room)
      : parities_(parities),
        sieve_(sieve),
        halves_(halves),
        weight_(weight),
        thirds_(parities.order(), weight),
        record_bytes_((parities.order() + 6) / 8 + (parities.order() == 1)),
        // A record is written as eight bytes, of which the last are overwritten by the next.
        full_bytes_(((sizeof(Chunk::records) - 8) / record_bytes_ + 1) * record_bytes_),
        chunks_(std::min<size_t>(room / sizeof(Chunk), ~u32{0})),
        memory_(chunks_),
        ends_(parities.groups()) {}

  // Sieves the fans and stores their triples. Threads may do so at once. Returns false if the
  // room has run out.
  bool fill(const Fan* fans, size_t count, const Stop& stop) {
    if (next_chunk_ > chunks_) return !count;
    std::vector<Pick> waiting;
    bool fits = true;
    const auto store_waiting = [&](size_t least) {
      while (fits && waiting.size() >= least) {
        const size_t size = std::min(waiting.size(), kStoredTogether);
        fits = store(waiting.data() + waiting.size() - size, size);
        waiting.resize(waiting.size() - size);
      }
      return fits;
    };
    sieve_.run(
        fans, count, stop, [](size_t) {},
        [&](const Pick* triples, size_t found) {
          for (size_t at = 0; at < found; ++at) {
            __builtin_prefetch(halves_ + triples[at].j);
            __builtin_prefetch(halves_ + triples[at].k);
          }
          waiting.insert(waiting.end(), triples, triples + found);
          return store_waiting(kStoredTogether);
        });
    return store_waiting(1);
  }

  size_t used_bytes() const { return std::min<size_t>(next_chunk_, chunks_) * sizeof(Chunk); }

  // Appends the quadruples of every `step`-th group from `first`.
  void join(size_t first, size_t step, const Stop& stop, std::vector<Quadruple>& found) const {
    const ParityLoops& loop = loops<ParityLoops>();
    const KeyTables& keys = parities_.key_tables();
    const size_t n = parities_.order(), m = n / 2;
    const auto wanted = std::make_unique<WantedKeys>();
    std::vector<u64> records, rows_a(kStreamedTogether + kSlack);
    std::vector<u32> places(kStreamedTogether);
    for (size_t group = first; group < parities_.groups() && !stop; group += step) {
      if (read(group, records); records.empty()) continue;
      const auto halves_of = [&](size_t at) {
        const auto b = static_cast<u32>(records[at] >> m),
                   c = static_cast<u32>(records[at] ^ u64{b} << m);
        return std::array<u32, 3>{b, c, b ^ c ^ parities_.least_sum(group)};
      };
      wanted->reset(records.size(), [&](size_t at) {
        const auto [b, c, d] = halves_of(at);
        return parities_.wanted_key(b, c, d);
      });
      const Parities::Rows rows = parities_.rows_with_root(parities_.root_of(group), stop);
      for (size_t start = 0; start < rows.count; start += kStreamedTogether) {
        const size_t size = std::min(kStreamedTogether, rows.count - start);
        const size_t kept =
            loop.products(rows.factor, rows.v + start, size, n, weight_, rows_a.data());
        const size_t marked =
            loop.marked(keys, wanted->marks(), rows_a.data(), kept, places.data());
        for (size_t at = 0; at < marked; ++at) {
          const u64 a = rows_a[places[at]];
          wanted->each_with(key_of(keys, a), [&](size_t triple) {
            const auto [b, c, d] = halves_of(triple);
            const Quadruple all{a, parities_.row_of(b), parities_.row_of(c), parities_.row_of(d)};
            if (is_complementary(all, n)) found.push_back(all);
          });
        }
      }
    }
  }

 private:
  struct alignas(256) Chunk {
    u8 records[252];
    u32 previous;  // in its group; chunk 0 is never used, and ends a chain
  };
  // The newest chunk of a group, times 256, plus the bytes of it that are in use.
  using End = std::atomic<u64>;

  // Each step leads to a random place in memory, so it is taken for all the triples before the
  // next.
  bool store(const Pick* triples, size_t offered) {
    struct {
      u32 b, c, sum;
    } kept[kStoredTogether];
    u64 records[kStoredTogether];
    End* ends[kStoredTogether];
    size_t count = 0;
    for (size_t at = 0; at < offered; ++at) {
      const u32 b = halves_[triples[at].i], c = halves_[triples[at].j], d = halves_[triples[at].k];
      kept[count] = {b, c, b ^ c ^ d};
      count += thirds_.admits(b, c, d);
    }
    for (size_t at = 0; at < count; ++at) __builtin_prefetch(&parities_.place_of(kept[at].sum));
    for (size_t at = 0; at < count; ++at) {
      const Parities::Place place = parities_.place_of(kept[at].sum);
      ends[at] = &ends_[place.group];
      __builtin_prefetch(ends[at], 1);
      const u64 b = parities_.multiple(kept[at].b, place.multiplier);
      records[at] = b << parities_.order() / 2 | parities_.multiple(kept[at].c, place.multiplier);
    }
    for (size_t at = 0; at < count; ++at) {
      const u64 end = ends[at]->load(std::memory_order_relaxed);
      if (end != kBusy) __builtin_prefetch(memory_[end / 256].records + end % 256, 1);
    }
    for (size_t at = 0; at < count; ++at)
      if (!append(*ends[at], records[at])) return false;
    return true;
  }

  bool append(End& shared_end, u64 record) {
    u64 end;
    do end = shared_end.exchange(kBusy, std::memory_order_acquire);
    while (end == kBusy);
    if (!end || end % 256 == full_bytes_) {
      const size_t chunk = next_chunk_++;
      if (chunk >= chunks_) {
        shared_end.store(end, std::memory_order_release);
        return false;
      }
      memory_[chunk].previous = static_cast<u32>(end / 256);
      end = chunk * 256;
    }
    std::memcpy(memory_[end / 256].records + end % 256, &record, sizeof record);
    shared_end.store(end + record_bytes_, std::memory_order_release);
    return true;
  }

  void read(size_t group, std::vector<u64>& records) const {
    records.clear();
    const u64 end = ends_[group], in_use = (u64{1} << (parities_.order() - 1)) - 1;
    for (u64 chunk = end / 256, bytes = end % 256; chunk; bytes = full_bytes_) {
      const u8* const first = memory_[chunk].records;
      chunk = memory_[chunk].previous;
      for (size_t line = 0; line < sizeof(Chunk); line += 64)
        __builtin_prefetch(memory_[chunk].records + line);
      for (size_t at = 0; at < bytes; at += record_bytes_) {
        u64 record;
        std::memcpy(&record, first + at, sizeof record);
        records.push_back(record & in_use);
      }
    }
  }

  const Parities& parities_;
  const Sieve& sieve_;
  const u32* halves_;
  int weight_;
  ThirdsTest thirds_;
  size_t record_bytes_, full_bytes_, chunks_;
  Pages<Chunk> memory_;
  Pages<End> ends_;
  std::atomic<size_t> next_chunk_{1};
};

}  // namespace nwsat
