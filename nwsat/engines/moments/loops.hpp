// The vector loops of the join by moments, and the plain data that they take.
#pragma once

#include "native/types.hpp"

namespace nwsat {

// The numbers from here to the tables bear on time, and never on a verdict.
// These are fitted to `python benchmarks moments`. The sorted part of a compression is about the
// root of its lifts, times its targets, times the balance. Only so many targets of one profile
// count.
constexpr double kBalance = 0.02, kMostTargets = 10;
// Nanoseconds. They choose how many equations a compression uses.
constexpr double kClassCost = 0.7;       // for one class of the sorted part, be it empty
constexpr double kSeekCost = 60;         // to begin on a class that has targets
constexpr double kRunCost = 3;           // to fetch one run
constexpr double kLiftCost = 0.08;       // for the key of one lift
constexpr double kTargetCost = 0.002;    // for each lift and target of one class, with its hits
constexpr double kMostSorted = 1e5;      // a longer part would leave the second cache
constexpr double kMostListed = 1 << 20;  // entries of the other part, for which it may do so

// Round numbers, which keep a batch in the first cache.
constexpr size_t kRunsTogether = 1024, kHitsTogether = 512;

constexpr size_t kKeyBits = 15;  // of a prime, so that a sum of two residues fits a lane
constexpr size_t kSlack = 32;    // lanes past the end of a list, which a loop may read and write

// A set of keys is some layers. A key is in the slot that its low bits name, in any layer, and a
// layer repeats its slots if the vector path has fewer than 32.
constexpr u16 kNoKey = 0xffff;
struct alignas(64) Layer {
  u16 slot[32];
};

// The two factors of the first key, for some partial lifts. They are residues of the prime.
struct Factors {
  const u16 *x, *y;
};

// Partial lifts sorted by class, so that each class is one *run*, and the keys that are sought.
struct Runs {
  Factors factors;
  const u32* starts;   // of each class, and the end of the last
  u16 prime, inverse;  // the second is 1 / prime modulo 2^16
  const Layer* layers;
  size_t depth;
};

struct KeyHit {
  u32 listed, sorted;  // the places of its two parts
  u16 key;
};

struct MomentLoops {
  // out = (in + addend) modulo the modulus, which is at most 2^15 and exceeds both.
  void (*add_modulo)(const u16* in, size_t count, u16 addend, u16 modulus, u16* out);
  // The same, but it adds that to `out`.
  void (*add_digit)(const u16* in, size_t count, u16 addend, u16 modulus, u16* out);
  // Joins each listed part, from `at` on, with the run of its class, and lists the lifts whose
  // key is sought. It moves `at` on, and leaves off after the run that brings kHitsTogether.
  size_t (*stream)(const Runs& runs, Factors listed, const u16* classes, size_t& at, size_t count,
                   KeyHit* hits);
  // Adds up `count` lines of factors, each times its weight. A line is `width` values long.
  void (*combine)(const u32* factors, size_t width, const u16* weights, size_t count, u32* values);
  size_t slots;  // of a layer

  static const MomentLoops portable, avx2, avx512;
};

}  // namespace nwsat
