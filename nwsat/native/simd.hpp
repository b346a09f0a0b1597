// The few operations that differ between instruction sets. Everything here has internal
// linkage, because each compilation of a loops.cpp sees a different version.
#pragma once

#include "types.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

namespace nwsat {
namespace {

#if defined(__AVX512BW__)
constexpr size_t kBytes = 64;
#elif defined(__AVX2__)
constexpr size_t kBytes = 32;
#else
constexpr size_t kBytes = 16;
#endif
constexpr size_t kLanes = kBytes / 2;
constexpr size_t kNarrowBytes = kBytes < 32 ? kBytes : 32;

typedef u16 Lanes __attribute__((vector_size(kBytes)));
typedef u32 Ints __attribute__((vector_size(kBytes)));
typedef u64 Limbs __attribute__((vector_size(kBytes)));
typedef u16 Narrow __attribute__((vector_size(kNarrowBytes)));

template <class Vector>
inline Vector load(const void* from) {
  Vector vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
inline void store(void* to, Vector vector) {
  __builtin_memcpy(to, &vector, sizeof vector);
}

// Calls `keep` for each number below `count` that passes. Verdicts gather in a limb first:
// each is a coin toss, and both a branch and a store that waits on it would stall the next test.
template <class Test, class Keep>
inline void filter(size_t count, Test passes, Keep keep) {
  for (size_t start = 0; start < count; start += 64) {
    u64 passed = 0;
    for (size_t at = count < start + 64 ? count : start + 64; at-- > start;)
      passed += passed + passes(at);
    each_bit(passed, start, keep);
  }
}

template <class Item, class Test>
inline size_t filter_list(Item* items, size_t count, Test passes) {
  size_t kept = 0;
  filter(
      count, [&](size_t at) { return passes(items[at]); },
      [&](size_t at) { items[kept++] = items[at]; });
  return kept;
}

// For each byte, the places of its set bits.
struct Places {
  u16 of[256][8] = {};
  constexpr Places() {
    for (u16 byte = 0; byte < 256; ++byte)
      for (u16 place = 0, count = 0; place < 8; ++place)
        if (byte >> place & 1) of[byte][count++] = place;
  }
};
constexpr Places kSetBits;

// Writes the places of a byte's set bits, plus an offset, and returns how many. It may write 8.
inline size_t list_bits(u8 byte, u16 offset, u16* places) {
  typedef u16 Eight __attribute__((vector_size(16)));
  store(places, load<Eight>(kSetBits.of[byte]) + offset);
  return static_cast<size_t>(__builtin_popcount(byte));
}

// any(v):              whether a bit is set.
// nonzero_limbs(v):    one bit for each limb that is not zero.
// dot_pairs(a, b):     signed products of lanes, neighbours added.
// high_squares(v):     signed squares, shifted down by 16.
// totals(a, b):        the sum of a's lanes, then the sum of b's, as one limb.
// fits(row, room):     whether row <= room in every byte.
#if defined(__AVX2__)

inline bool any(Narrow v) { return !_mm256_testz_si256((__m256i)v, (__m256i)v); }
inline Narrow high_squares(Narrow v) { return (Narrow)_mm256_mulhi_epi16((__m256i)v, (__m256i)v); }
inline u64 totals(__m256i a, __m256i b) {
  const __m256i pairs = _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
  const __m128i half =
      _mm_add_epi32(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
  return static_cast<u64>(_mm_cvtsi128_si64(_mm_add_epi32(half, _mm_unpackhi_epi64(half, half))));
}
inline bool fits(const Coarse& row, const Coarse& room) {
  return !any((Narrow)_mm256_subs_epu8(load<__m256i>(&row), load<__m256i>(&room)));
}

#if defined(__AVX512BW__)
inline bool any(Lanes v) { return _mm512_test_epi64_mask((__m512i)v, (__m512i)v) != 0; }
inline u32 nonzero_limbs(Limbs v) { return _mm512_test_epi64_mask((__m512i)v, (__m512i)v); }
inline Ints dot_pairs(Lanes a, Lanes b) { return (Ints)_mm512_madd_epi16((__m512i)a, (__m512i)b); }
inline __m256i halves_added(Ints v) {
  return _mm256_add_epi32(load<__m256i>(&v), load<__m256i>(reinterpret_cast<const u8*>(&v) + 32));
}
inline u64 totals(Ints a, Ints b) { return totals(halves_added(a), halves_added(b)); }
#else
inline u32 nonzero_limbs(Limbs v) {
  return 15 ^ static_cast<u32>(_mm256_movemask_pd((__m256d)(v == 0)));
}
inline Ints dot_pairs(Lanes a, Lanes b) { return (Ints)_mm256_madd_epi16((__m256i)a, (__m256i)b); }
inline u64 totals(Ints a, Ints b) { return totals((__m256i)a, (__m256i)b); }
#endif

#else  // Portable: 128-bit vectors, which the compiler maps to SSE2 or NEON.

typedef u8 Sixteen __attribute__((vector_size(16)));
typedef std::int32_t Signed __attribute__((vector_size(16)));

inline bool any(Lanes v) { return (((Limbs)v)[0] | ((Limbs)v)[1]) != 0; }
inline u32 nonzero_limbs(Limbs v) { return u32{v[0] != 0} | u32{v[1] != 0} << 1; }
inline Ints even_lanes(Lanes v) { return (Ints)((Signed)((Ints)v << 16) >> 16); }
inline Ints odd_lanes(Lanes v) { return (Ints)((Signed)v >> 16); }
inline Ints dot_pairs(Lanes a, Lanes b) {
  return even_lanes(a) * even_lanes(b) + odd_lanes(a) * odd_lanes(b);
}
inline Narrow high_squares(Narrow v) {
  return (Narrow)(even_lanes(v) * even_lanes(v) >> 16 | (odd_lanes(v) * odd_lanes(v) & 0xffff0000));
}
inline u64 totals(Ints a, Ints b) {
  return u64{a[0] + a[1] + a[2] + a[3]} | u64{b[0] + b[1] + b[2] + b[3]} << 32;
}
inline bool fits(const Coarse& row, const Coarse& room) {
  return !any((Lanes)((load<Sixteen>(row.at) > load<Sixteen>(room.at)) |
                      (load<Sixteen>(row.at + 16) > load<Sixteen>(room.at + 16))));
}

#endif

}  // namespace
}  // namespace nwsat
