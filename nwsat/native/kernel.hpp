// What a *kernel* is written with, so that the processor and an NVIDIA card both compile it.
//
// A kernel does the same to each of `count` items. On a card a thread takes one item. On the
// processor one call takes them all, and where the arithmetic has no branches, it takes as many at
// once as a vector has lanes. So Doubles, Floats and Words are vectors there, and on a card they
// are single numbers, of one lane. Every argument of a kernel is a pointer or a size_t.
//
// A card compiles a kernel at run time, for one job, and so knows sizes that the processor must
// read. That lets it unroll the loops, and keep their arrays in registers.
#pragma once

#include "types.hpp"

#if defined(NWSAT_CARD)
#define NWSAT_KERNEL extern "C" __global__ void
#define NWSAT_OWN_NAMESPACE inline namespace card
#if !defined(NWSAT_SHARED_MEMORY)  // of a block of threads; the tests have their own
#define NWSAT_SHARED_MEMORY(Item, name) extern __shared__ Item name[]
#endif
#define NWSAT_UNROLLED _Pragma("unroll")
#define NWSAT_ROLLED _Pragma("unroll 1")
// A member of a table that a card takes as a constant. It keeps its place, and so the layout.
#define NWSAT_SIZE(name, value)         \
  static constexpr size_t name = value; \
  size_t unread_##name
#else
#include "simd.hpp"
#define NWSAT_KERNEL void
#define NWSAT_OWN_NAMESPACE namespace  // each vector path has its own copy
#define NWSAT_UNROLLED
#define NWSAT_ROLLED
#define NWSAT_SIZE(name, value) size_t name
#endif

namespace nwsat {
NWSAT_OWN_NAMESPACE {
#if defined(NWSAT_CARD)

  using Doubles = double;
  using Floats = float;
  using Words = int;
  using Longs = u64;
  using Digits = u32;  // the low halves of Longs
  constexpr bool kIsCard = true;

  inline size_t first_item() { return size_t{blockIdx.x} * blockDim.x + threadIdx.x; }
  inline size_t items_apart() { return size_t{gridDim.x} * blockDim.x; }
  inline u32 count_more(u32 * count, u32 more) { return atomicAdd(count, more); }

  template <class Number>
  inline Number lane_of(Number x, size_t) {
    return x;
  }
  template <class Number, class Value>
  inline void set_lane(Number & x, size_t, Value value) {
    x = static_cast<Number>(value);
  }
  inline bool any_lane(bool x) { return x; }
  inline double fused(double a, double b, double c) { return fma(a, b, c); }
  inline double inverse_root(double x) { return rsqrt(x); }
  inline float inverse_root(float x) { return rsqrtf(x); }
  inline u32 leading_zeros(u32 x) { return static_cast<u32>(__clz(static_cast<int>(x))); }
  inline u32 lowest_bit(u64 x) { return static_cast<u32>(__ffsll(static_cast<long long>(x)) - 1); }
  inline u32 bit_count(u64 x) { return static_cast<u32>(__popcll(x)); }

  // The four bytes from this one on. A card loads only whole words, and so reads one more.
  inline u32 word_at(const u32* words, size_t byte) {
    return static_cast<u32>((u64{words[byte / 4 + 1]} << 32 | words[byte / 4]) >> byte % 4 * 8);
  }

  inline Longs long_product(Digits a, Digits b) { return Longs{a} * b; }

  // A word packs this many small numbers, whose products with those of another `add_products` adds.
  constexpr size_t kPacked = 4;
  inline Words add_products(Words sum, Words a, u32 b) {
    return static_cast<int>(__dp4a(static_cast<u32>(a), b, static_cast<u32>(sum)));
  }

#else

  typedef double Doubles __attribute__((vector_size(kBytes)));
  typedef float Floats __attribute__((vector_size(kBytes)));
  typedef int Words __attribute__((vector_size(kBytes)));
  using Longs = Limbs;
  using Digits = Limbs;
  constexpr bool kIsCard = false;

  inline size_t first_item() { return 0; }
  inline size_t items_apart() { return 1; }
  inline u32 count_more(u32 * count, u32 more) { return (*count += more) - more; }

  template <class Vector>
  inline auto lane_of(const Vector& x, size_t lane) {
    return x[lane];
  }
  template <class Vector, class Value>
  inline void set_lane(Vector & x, size_t lane, Value value) {
    x[lane] = static_cast<decltype(lane_of(x, 0))>(value);
  }
  template <class Mask>
  inline bool any_lane(Mask x) {
    return any((Lanes)x);
  }
  // a b + c, rounded once.
  inline Doubles fused(Doubles a, Doubles b, Doubles c) {
#if defined(__AVX512BW__)
    return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX2__)
    return _mm256_fmadd_pd(a, b, c);
#else
    return Doubles{__builtin_fma(a[0], b[0], c[0]), __builtin_fma(a[1], b[1], c[1])};
#endif
  }
  inline Doubles inverse_root(Doubles x) {
    for (size_t lane = 0; lane < kBytes / 8; ++lane) x[lane] = __builtin_sqrt(x[lane]);
    return 1 / x;
  }
  inline Floats inverse_root(Floats x) {
    for (size_t lane = 0; lane < kBytes / 4; ++lane) x[lane] = __builtin_sqrtf(x[lane]);
    return 1 / x;
  }
  inline u32 leading_zeros(u64 x) { return static_cast<u32>(__builtin_clzll(x)); }
  inline u32 lowest_bit(u64 x) { return static_cast<u32>(__builtin_ctzll(x)); }
  inline u32 bit_count(u64 x) { return static_cast<u32>(__builtin_popcountll(x)); }
  inline u32 word_at(const u32* words, size_t byte) {
    return load<u32>(reinterpret_cast<const u8*>(words) + byte);
  }

  inline Longs long_product(Digits a, Digits b) {
#if defined(__AVX512BW__)
    return (Longs)_mm512_maskz_mul_epu32(0xff, (__m512i)a, (__m512i)b);
#elif defined(__AVX2__)
    return (Longs)_mm256_mul_epu32((__m256i)a, (__m256i)b);
#else
    return Longs{u64{static_cast<u32>(a[0])} * static_cast<u32>(b[0]),
                 u64{static_cast<u32>(a[1])} * static_cast<u32>(b[1])};
#endif
  }

  constexpr size_t kPacked = 2;
  inline Words add_products(Words sum, Words a, u32 b) {
    return sum + (Words)dot_pairs((Lanes)a, (Lanes)(Ints{} + b));
  }

#endif

  // The type of one lane, and how many there are.
  template <class Vector>
  using LaneOf = decltype(lane_of(Vector{}, 0));
  template <class Vector>
  constexpr size_t kLanesOf = sizeof(Vector) / sizeof(LaneOf<Vector>);

  template <class Vector, class Value>
  inline Vector in_all_lanes(Value value) {
    return static_cast<LaneOf<Vector>>(value) - Vector{};  // unlike a sum, this needs no arithmetic
  }

  // The nearest integer. Adding this much pushes the fraction out of the mantissa.
  inline Floats rounded(Floats x) { return (x + 0x1.8p23f) - 0x1.8p23f; }
  inline Doubles rounded(Doubles x) { return (x + 0x1.8p52) - 0x1.8p52; }

  // The items that share the lanes of a vector. A lane that has none of its own repeats the first.
  struct Batch {
    size_t first, size;
    size_t operator[](size_t lane) const { return first + (lane < size ? lane : 0); }
  };

  template <size_t kWidth, class Work>
  inline void for_each_batch(size_t count, Work work) {
    for (size_t first = first_item() * kWidth; first < count; first += items_apart() * kWidth)
      work(Batch{first, kWidth == 1 || count - first > kWidth ? kWidth : count - first});
  }

  template <class Work>
  inline void for_each_item(size_t count, Work work) {
    for (size_t at = first_item(); at < count; at += items_apart()) work(at);
  }

  // Where a kernel puts what it finds, in no order. The count goes on past the room, so that the
  // caller knows that the queue was too short, and by how much.
  template <class Item>
  struct Queue {
    Item* items;
    size_t room;
    u32 count;

    // All threads wait for the one count, so those that find much take many places at once.
    u32 reserve(u32 places) { return count_more(&count, places); }
    void put(size_t at, const Item& item) {
      if (at < room) items[at] = item;
    }
    void push(const Item& item) { put(reserve(1), item); }
  };

  // The threads that work on one item together. Here there is only one.
  struct Alone {
    static constexpr size_t kSize = 1;
    static size_t member() { return 0; }
    static void meet() {}
    template <class Value>
    static Value from(Value own, size_t) {  // what that member has
      return own;
    }
  };

}  // namespace
}  // namespace nwsat
