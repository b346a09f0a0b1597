// The plain types that all native code shares. A limb is 64 bits of a longer set or number.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nwsat {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using u128 = unsigned __int128;
using std::size_t;

// 2^64 over the golden ratio. Multiplying by it spreads a number's bits into the high ones (Knuth).
constexpr u64 kGolden = 0x9e3779b97f4a7c15;

template <class Visit>
static inline void each_bit(u64 limb, size_t offset, Visit visit) {
  for (; limb; limb &= limb - 1) visit(offset + static_cast<size_t>(__builtin_ctzll(limb)));
}

// The power spectrum at the first frequencies, rounded down to bytes.
constexpr size_t kCoarseFrequencies = 32;
struct alignas(32) Coarse {
  u8 at[kCoarseFrequencies];
};

}  // namespace nwsat
