// The loops of loops.hpp: one row at a time, or eight and sixteen at a time with AVX-512.
#include "loops.hpp"

#include "factor.hpp"
#include "native/simd.hpp"

namespace nwsat {
namespace {

// No branch depends on a row, since each would be a coin toss.
size_t products_singly(u64 factor, const u64* rows, size_t count, size_t n, int weight, u64* kept) {
  const Factor times{factor, n};
  size_t size = 0;
  for (size_t at = 0; at < count; ++at) {
    const u64 product = kept[size] = times(rows[at]);
    size += __builtin_popcountll(product) == weight;
  }
  return size;
}

#if defined(__AVX512BW__)

// Not every processor with AVX-512 has these two, so they are asked for by name.
__attribute__((target("vpclmulqdq,avx512vpopcntdq"))) size_t
products_by_eight(u64 factor, const u64* rows, size_t count, size_t n, int weight, u64* kept) {
  // With the factor moved up by 64 - n, the terms past x^n are exactly the high half of a product.
  const auto raised = (__m512i)(Limbs{} + (factor << (64 - n)));
  const Limbs lowering = Limbs{} + (64 - n);
  size_t size = 0;
  for (size_t at = 0; at < count; at += 8) {
    const auto eight = load<__m512i>(rows + at);
    const auto even = (Limbs)_mm512_clmulepi64_epi128(eight, raised, 0x00);
    const auto odd = (Limbs)_mm512_clmulepi64_epi128(eight, raised, 0x01);
    const auto low = (Limbs)_mm512_maskz_unpacklo_epi64(0xff, (__m512i)even, (__m512i)odd);
    const auto high = (Limbs)_mm512_maskz_unpackhi_epi64(0xff, (__m512i)even, (__m512i)odd);
    const auto product = (__m512i)(low >> lowering ^ high);
    const auto present = static_cast<__mmask8>(count - at < 8 ? (1u << (count - at)) - 1 : 0xff);
    const __mmask8 right = _mm512_mask_cmpeq_epi64_mask(present, _mm512_popcnt_epi64(product),
                                                        _mm512_set1_epi64(weight));
    store(kept + size, _mm512_maskz_compress_epi64(right, product));
    size += static_cast<size_t>(__builtin_popcount(right));
  }
  return size;
}

size_t products(u64 factor, const u64* rows, size_t count, size_t n, int weight, u64* kept) {
  const bool has_both =
      __builtin_cpu_supports("vpclmulqdq") && __builtin_cpu_supports("avx512vpopcntdq");
  return (has_both ? products_by_eight : products_singly)(factor, rows, count, n, weight, kept);
}

// The entries that the low five bits of each lane select.
inline Ints looked_up(const u32* table, Ints lanes) {
  return (Ints)_mm512_permutex2var_epi32(load<__m512i>(table), (__m512i)lanes,
                                         load<__m512i>(table + 16));
}

// The products of the low halves of the limbs.
inline Limbs widening_product(Limbs x, Limbs y) {
  return (Limbs)_mm512_maskz_mul_epu32(0xff, (__m512i)x, (__m512i)y);
}

// As `key_of`, for sixteen rows.
template <size_t kChunksInUse>
inline Ints keys_of(const KeyTables& tables, const u64* rows) {
  constexpr size_t kChunksInLane = 32 / kChunkBits;
  constexpr Ints kLowHalves = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
  const auto first = load<Limbs>(rows), second = load<Limbs>(rows + 8);
  Ints at_r{}, at_inverse{}, bits{};
#pragma GCC unroll 13
  for (size_t chunk = 0; chunk < kChunksInUse; ++chunk, bits >>= kChunkBits) {
    if (const size_t done = chunk * kChunkBits; chunk % kChunksInLane == 0)
      bits = (Ints)_mm512_permutex2var_epi32((__m512i)(first >> done), (__m512i)kLowHalves,
                                             (__m512i)(second >> done));
    at_r += looked_up(tables.at_r[chunk], bits);
    at_inverse += looked_up(tables.at_inverse[chunk], bits);
  }
  const auto times_two_to_the_32 = [&](Limbs x, Limbs y) {
    const Limbs value = widening_product(x, y);
    const Limbs multiple = widening_product(value, Limbs{} + tables.minus_inverse);
    return value + widening_product(multiple, Limbs{} + tables.prime);
  };
  const Limbs even = times_two_to_the_32((Limbs)at_r, (Limbs)at_inverse);
  const Limbs odd = times_two_to_the_32((Limbs)at_r >> 32, (Limbs)at_inverse >> 32);
  const auto keys = (Ints)(even >> 32 | odd);
  return keys >= tables.prime ? keys - tables.prime : keys;
}

#else

constexpr auto products = products_singly;

#endif

inline bool is_marked(const Marks& marks, u32 key) {
  return marks.word[key / 32 % ((1 << kMarkBits) / 32)] >> key % 32 & 1;
}

size_t marked(const KeyTables& tables, const Marks& marks, const u64* rows, size_t count,
              u32* places) {
  size_t size = 0;
  for (size_t start = 0; start < count; start += kBatch) {
    const size_t batch = count - start < kBatch ? count - start : kBatch;
    alignas(64) u32 keys[kBatch];
#if defined(__AVX512BW__)
    for (size_t at = 0; at < batch; at += 16) {
      const u64* sixteen = rows + start + at;
      store(keys + at, tables.n <= 50   ? keys_of<10>(tables, sixteen)
                       : tables.n <= 55 ? keys_of<11>(tables, sixteen)
                                        : keys_of<kChunks>(tables, sixteen));
    }
#else
    for (size_t at = 0; at < batch; ++at) keys[at] = key_of(tables, rows[start + at]);
#endif
#pragma GCC unroll 8
    for (size_t at = 0; at < batch; ++at)
      if (__builtin_expect(is_marked(marks, keys[at]), 0))
        places[size++] = static_cast<u32>(start + at);
  }
  return size;
}

}  // namespace

const ParityLoops ParityLoops::NWSAT_PATH = {nwsat::products, nwsat::marked};

}  // namespace nwsat
