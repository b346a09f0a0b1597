// The plain types that all native code shares. A limb is 64 bits of a longer set or number.
#pragma once

#if !defined(NWSAT_CARD)  // its compiler has no standard headers
#include <cstddef>
#include <cstdint>
#endif

namespace nwsat {

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned;
using u128 = unsigned __int128;
#if defined(NWSAT_CARD)
using u64 = unsigned long long;
#else
using u64 = std::uint64_t;
using std::size_t;
#endif

// 2^64 over the golden ratio. Multiplying by it spreads a number's bits into the high ones (Knuth).
constexpr u64 kGolden = 0x9e3779b97f4a7c15;

#if !defined(NWSAT_CARD)

template <class Visit>
static inline void each_bit(u64 limb, size_t offset, Visit visit) {
  for (; limb; limb &= limb - 1) visit(offset + static_cast<size_t>(__builtin_ctzll(limb)));
}

// Calls `write` with a count and the place of each set bit, and returns how many there are. It goes
// on blindly to a multiple of kBlind: a branch for each bit would be mispredicted once a limb.
template <size_t kBlind, class Write>
static inline size_t list_blindly(u64 bits, Write write) {
  const auto count = static_cast<size_t>(__builtin_popcountll(bits));
  size_t size = 0;
  do {
    for (size_t blind = 0; blind < kBlind; ++blind, bits &= bits - 1)
      write(size++, static_cast<u32>(__builtin_ctzll(bits | u64{1} << 63)));
  } while (size < count);
  return count;
}

// Bit i goes to 63 - i: bytes, nibbles, pairs and bits trade places.
static inline u64 reversed_bits(u64 x) {
  x = __builtin_bswap64(x);
  x = (x >> 4 & 0x0f0f0f0f0f0f0f0f) | (x & 0x0f0f0f0f0f0f0f0f) << 4;
  x = (x >> 2 & 0x3333333333333333) | (x & 0x3333333333333333) << 2;
  return (x >> 1 & 0x5555555555555555) | (x & 0x5555555555555555) << 1;
}

// The power spectrum at the first frequencies, rounded down to bytes.
constexpr size_t kCoarseFrequencies = 32;
struct alignas(32) Coarse {
  u8 at[kCoarseFrequencies];
};

#endif

}  // namespace nwsat
