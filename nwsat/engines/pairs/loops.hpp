// The vector loops of the sieve of pairs, and the plain data that they take.
// A row is a Mask, of one limb or of two: bit i is set where entry i is -1.
#pragma once

#include "native/types.hpp"

namespace nwsat {

// Round numbers, which keep a batch in the first cache. They never bear on a verdict.
constexpr size_t kSome = 64;      // leads that are sieved together
constexpr size_t kPeaks = 16;     // of a lead, at which it is sieved; the others reject few pairs
constexpr size_t kBlindBits = 4;  // pairs that are listed without a branch
// Pairs reach the conics in chunks, and are solved in batches. So many points are tested together.
constexpr size_t kChunk = 256, kBatch = 1024, kPoints = 256;

constexpr u64 kMaxPairOrder = 99;
constexpr size_t kMaxFrequencies = 64;

static inline int minus_signs(u64 row) { return __builtin_popcountll(row); }
static inline int minus_signs(u128 row) {
  return minus_signs(static_cast<u64>(row)) + minus_signs(static_cast<u64>(row >> 64));
}

// Half the number of places where a row differs from its shift.
template <class Mask>
static inline u64 changes(Mask row, u64 shift, u64 n) {
  const Mask shifted = (row >> shift | row << (n - shift)) & ~(~Mask{0} << n);
  return static_cast<u64>(minus_signs(row ^ shifted)) / 2;
}

// The symmetric masks, as the product of finite fields of ring.py. For an element u, consider
// z^2 + z = 1 + u^2. It is soluble in field f when u & traces[f] has the parity of degrees[f], and
// the `solutions` of the low bytes of u add up to a solution.
//
// In a few small fields the test needs no division. An element's *key* has its coordinates in each
// of those, side by side. For u = r / s, the equation is soluble in small field f if the
// coordinates of r, with the top bit set, meet the `duals` entry of those of s in an even number of
// bits.
constexpr size_t kMaxFields = 8, kMaxSmallFields = 4, kMaxSmallDegree = 12;
constexpr size_t kKeyBitsPerField = 16;
constexpr u64 kTopBitsOfKey = 0x8000800080008000;
template <class Mask>
struct Ring {
  static constexpr size_t kHalfBytes = sizeof(Mask) / 2;
  u64 n, fields, degree;  // `degree` is a multiple of all the degrees
  u64 degrees[kMaxFields], traces[kMaxFields];
  Mask idempotents[1 << kMaxFields];  // for each set of fields
  Mask solutions[kHalfBytes][256];
  u64 small_fields, keys[kHalfBytes][256];
  u16 duals[kMaxSmallFields][1 << kMaxSmallDegree];
};

// The transform of each byte of a mask, times kTransformScale: [byte][value][cosine or sine].
constexpr double kTransformScale = 256;
struct Transform {
  std::int16_t at[kMaxFrequencies];
};
// The power at the frequencies from 1 up, rounded down, with 4n just below kPairLevels.
constexpr size_t kPairRows = 512, kPairLimbs = kPairRows / 64, kPairLevels = 128;
struct Levels {
  u8 at[kMaxFrequencies];
};

// Rows B, and for each frequency and level the bitset of those at or below it.
template <class Mask>
struct alignas(64) PairTile {
  u64 bitsets[kMaxPairOrder / 2 * kPairLevels][kPairLimbs];
  Mask rows[kPairRows];
  u64 keys[kPairRows];
  Coarse least;  // the least level of its rows at each frequency
};

// A row A, with the two ring elements through which it bears on B, C and D, and their keys.
template <class Mask>
struct Lead {
  Mask a, alpha, r;
  u64 key_of_alpha, key_of_r;  // the second has kTopBitsOfKey
};
// The bitsets of the levels that A leaves at its highest peaks.
struct Peaks {
  u16 bitset[kPeaks];
};
// Rows A, and the rows of a tile that they may pair with. `rooms` may be null.
template <class Mask>
struct Leads {
  const Lead<Mask>* leads;
  const Peaks* peaks;
  const Coarse* rooms;
  size_t count;
  const u64* partners;
};

template <class Mask>
struct Quadruple {
  Mask a, b, c, d;
};
// The row sums that A and B leave to C and D, and where quadruples go.
template <class Mask>
struct Completion {
  u64 halves_of_d[64];  // bit d of entry c: C and D may have 2c and 2d minus signs
  void (*report)(void* list, const Quadruple<Mask>& found);
  void* list;
};

template <class Mask>
struct PairLoops {
  // Returns whether the power is at most 4n everywhere.
  bool (*levels)(const Transform* table, u64 n, Mask row, bool symmetric, Levels& levels);
  // Given the rows at each level, adds those below it.
  void (*accumulate)(u64 (*bitsets)[kPairLimbs]);
  // Reports every complementary quadruple with A among the leads and B among their partners, up to
  // the signs and the order of C and D.
  void (*complete_tile)(const Ring<Mask>& ring, const Leads<Mask>* leads, size_t lists,
                        const PairTile<Mask>& tile, const Completion<Mask>& completion);
};
struct NarrowLoops : PairLoops<u64> {
  static const NarrowLoops portable, avx2, avx512;
};
struct WideLoops : PairLoops<u128> {
  static const WideLoops portable, avx2, avx512;
};

}  // namespace nwsat
