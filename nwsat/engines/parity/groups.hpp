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

#include <atomic>

#include "parities.hpp"
#include "sieve/sieve.hpp"

namespace nwsat {

using Quadruple = std::array<u64, 4>;

// If 3 divides n, let w be a cube root of unity. A row with x, y and z minus signs at the positions
// 0, 1 and 2 modulo 3 has |X(w)|^2 = x^2 + y^2 + z^2 - xy - yz - zx, and additivity says that these
// add up to n. Not every number has that form, so about two triples in five need not be kept.
class ThirdsTest {
 public:
  ThirdsTest(size_t n, int weight_of_a);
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
             size_t room);

  // Sieves the fans and stores their triples. Threads may do so at once. Returns false if the
  // room has run out.
  bool fill(const Fan* fans, size_t count, const Stop& stop);
  size_t used_bytes() const { return std::min<size_t>(next_chunk_, chunks_) * sizeof(Chunk); }

  // Appends the quadruples of every `step`-th group from `first`.
  void join(size_t first, size_t step, const Stop& stop, std::vector<Quadruple>& found) const;

 private:
  struct alignas(256) Chunk {
    u8 records[252];
    u32 previous;  // in its group; chunk 0 is never used, and ends a chain
  };
  // The newest chunk of a group, times 256, plus the bytes of it that are in use.
  using End = std::atomic<u64>;

  bool store(const Pick* triples, size_t count);
  bool append(End& end, u64 record);
  void read(size_t group, std::vector<u64>& records) const;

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
