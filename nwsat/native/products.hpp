// Products of polynomials over GF(2), modulo x^n + 1: those of integers, but with no carries.
// They have internal linkage, because each compilation of a loops.cpp sees a different version.
#pragma once

#include "native/simd.hpp"

namespace nwsat {
namespace {

typedef u64 Elements __attribute__((vector_size(kNarrowBytes)));

#if defined(__AVX2__)

inline u128 carryless(u64 a, u64 b) {
  typedef u64 Two __attribute__((vector_size(16)));
  return (u128)_mm_clmulepi64_si128((__m128i)Two{a}, (__m128i)Two{b}, 0);
}
inline Elements times(Elements a, Elements b, u64 n) {
  const auto wide_a = (__m256i)(a << (64 - n)), wide_b = (__m256i)b;
  const __m128i a0 = _mm256_castsi256_si128(wide_a), a1 = _mm256_extracti128_si256(wide_a, 1);
  const __m128i b0 = _mm256_castsi256_si128(wide_b), b1 = _mm256_extracti128_si256(wide_b, 1);
  const __m256i even =
      _mm256_set_m128i(_mm_clmulepi64_si128(a1, b1, 0), _mm_clmulepi64_si128(a0, b0, 0));
  const __m256i odd =
      _mm256_set_m128i(_mm_clmulepi64_si128(a1, b1, 17), _mm_clmulepi64_si128(a0, b0, 17));
  return (Elements)_mm256_unpacklo_epi64(even, odd) >> (64 - n) ^
         (Elements)_mm256_unpackhi_epi64(even, odd);
}

#else

// Integer products of every fifth bit: no sum is large enough to carry into the next such bit.
inline u128 carryless(u64 a, u64 b) {
  constexpr u64 kFifths = 0x1084210842108421;
  u128 whole = 0;
  for (unsigned sum = 0; sum < 5; ++sum) {
    u128 part = 0;
    for (unsigned i = 0; i < 5; ++i)
      part ^= u128{a & kFifths << i} * (b & kFifths << (5 + sum - i) % 5);
    whole |= part & (u128{kFifths} << 65 | kFifths) << sum;
  }
  return whole;
}

#endif

inline u64 times(u64 a, u64 b, u64 n) {
  const u128 whole = carryless(a << (64 - n), b);
  return static_cast<u64>(whole) >> (64 - n) ^ static_cast<u64>(whole >> 64);
}

#if !defined(__AVX2__)
inline Elements times(Elements a, Elements b, u64 n) {
  return Elements{times(a[0], b[0], n), times(a[1], b[1], n)};
}
#endif

// For n above 64. With `a` shifted up, the part that wraps around is the upper half of the product.
inline u128 times(u128 a, u128 b, u64 n) {
  const u64 shift = (128 - n) & 63;
  const u128 raised = a << shift;
  const auto a0 = static_cast<u64>(raised), a1 = static_cast<u64>(raised >> 64);
  const auto b0 = static_cast<u64>(b), b1 = static_cast<u64>(b >> 64);
  const u128 low = carryless(a0, b0), high = carryless(a1, b1);
  const u128 middle = carryless(a0 ^ a1, b0 ^ b1) ^ low ^ high;
  return (low ^ middle << 64) >> shift ^ high ^ middle >> 64;
}

}  // namespace
}  // namespace nwsat
