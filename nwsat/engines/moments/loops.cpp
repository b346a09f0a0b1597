// The loops of loops.hpp.
#include "loops.hpp"

#include "native/simd.hpp"

namespace nwsat {
namespace {

// high_products(a, b):         signed products, shifted down by 16.
// is_in(layers, depth, keys):  a bit for each lane whose key is in one of the layers.
#if defined(__AVX512BW__)

constexpr size_t kSlotsInUse = 32;
inline Lanes high_products(Lanes a, Lanes b) {
  return (Lanes)_mm512_mulhi_epi16((__m512i)a, (__m512i)b);
}
inline u32 is_in(const Layer* layers, size_t depth, Lanes keys) {
  auto least = (__m512i)~Lanes{};  // of the differences; a chain of masks would be slower
  for (size_t at = 0; at < depth; ++at) {
    const __m512i slots = _mm512_permutexvar_epi16((__m512i)keys, load<__m512i>(layers + at));
    least = _mm512_min_epu16(least, slots ^ (__m512i)keys);
  }
  return _mm512_testn_epi16_mask(least, least);
}

#elif defined(__AVX2__)

constexpr size_t kSlotsInUse = 8;
inline Lanes high_products(Lanes a, Lanes b) {
  return (Lanes)_mm256_mulhi_epi16((__m256i)a, (__m256i)b);
}
inline u32 is_in(const Layer* layers, size_t depth, Lanes keys) {
  const auto bytes = (__m256i)((keys & 7) * 0x0202 + 0x0100);  // the two of each key's slot
  Lanes found{};
  for (size_t at = 0; at < depth; ++at)
    found |= (Lanes)((Lanes)_mm256_shuffle_epi8(load<__m256i>(layers + at), bytes) == keys);
  const auto twice = static_cast<u32>(_mm256_movemask_epi8((__m256i)found));
  return twice ? _pext_u32(twice, 0x55555555) : 0;
}

#else

constexpr size_t kSlotsInUse = 32;
inline Lanes high_products(Lanes a, Lanes b) {
  return (Lanes)(even_lanes(a) * even_lanes(b) >> 16 | (odd_lanes(a) * odd_lanes(b) & 0xffff0000));
}
inline u32 is_in(const Layer* layers, size_t depth, Lanes keys) {
  u32 found = 0;
  for (size_t at = 0; at < depth; ++at)
    for (size_t lane = 0; lane < kLanes; ++lane)
      found |= u32{layers[at].slot[keys[lane] % kSlotsInUse] == keys[lane]} << lane;
  return found;
}

#endif

// Lanes are unsigned, so of two that differ by the modulus the lesser is the residue.
inline Lanes lesser(Lanes a, Lanes b) { return a < b ? a : b; }

template <bool kAdds>
void add_modulo(const u16* in, size_t count, u16 addend, u16 modulus, u16* out) {
  for (size_t at = 0; at < count; at += kLanes) {
    const Lanes sum = load<Lanes>(in + at) + addend;
    store(out + at, lesser(sum, sum - modulus) + (kAdds ? load<Lanes>(out + at) : Lanes{}));
  }
}

// x y / 2^16 modulo the prime, for signed x and y that are at most the prime in size (Montgomery).
inline Lanes keys_of(Lanes x, Lanes y, Lanes prime, Lanes inverse) {
  const Lanes key = high_products(x, y) - high_products(x * y * inverse, prime);
  return lesser(key, key + prime);
}

template <size_t kDepth>
size_t stream_past(const Runs runs, Factors listed, const u16* classes, size_t& next, size_t count,
                   KeyHit* hits) {
  const Lanes prime = Lanes{} + runs.prime, inverse = Lanes{} + runs.inverse;
  size_t found = 0, at = next;
  for (; at < count && found < kHitsTogether; ++at) {
    const Lanes x = listed.x[at] - prime, y = listed.y[at] - prime;
    const size_t end = runs.starts[classes[at] + 1];
    for (size_t first = runs.starts[classes[at]]; first < end; first += kLanes) {
      const Lanes keys = keys_of(x + load<Lanes>(runs.factors.x + first),
                                 y + load<Lanes>(runs.factors.y + first), prime, inverse);
      const u32 sought = is_in(runs.layers, kDepth ? kDepth : runs.depth, keys);
      if (__builtin_expect(!sought, 1)) continue;
      u16 stored[kLanes];
      store(stored, keys);
      each_bit(sought, 0, [&](size_t lane) {
        hits[found] = {static_cast<u32>(at), static_cast<u32>(first + lane), stored[lane]};
        found += first + lane < end;
      });
    }
  }
  next = at;
  return found;
}

// The usual depths, as constants, unroll the test of the keys.
size_t stream(const Runs& runs, Factors listed, const u16* classes, size_t& at, size_t count,
              KeyHit* hits) {
  constexpr decltype(&stream_past<0>) kByDepth[] = {stream_past<0>, stream_past<1>, stream_past<2>,
                                                    stream_past<3>, stream_past<4>, stream_past<5>,
                                                    stream_past<6>};
  return kByDepth[runs.depth < 7 ? runs.depth : 0](runs, listed, classes, at, count, hits);
}

void combine(const u32* factors, size_t width, const u16* weights, size_t count, u32* values) {
  for (size_t first = 0; first < width; first += kLanes / 2) {
    Ints sum{};
    for (size_t line = 0; line < count; ++line)
      sum += load<Ints>(factors + line * width + first) * weights[line];
    store(values + first, sum);
  }
}

}  // namespace

const MomentLoops MomentLoops::NWSAT_PATH = {nwsat::add_modulo<false>, nwsat::add_modulo<true>,
                                             nwsat::stream, nwsat::combine, kSlotsInUse};

}  // namespace nwsat
