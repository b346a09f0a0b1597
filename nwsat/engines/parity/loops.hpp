// The vector loops of the join by parity, and the plain data that they take.
//
// A row is a 64-bit mask, with bit i set where entry i is -1. Read as a polynomial over GF(2), rows
// are multiplied without carries. Read over the integers with coefficients 0 and 1, a row X has the
// *key* X(r) X(1/r) modulo a prime, where r has order n. Complementarity says that the keys of the
// four rows add up to n.
#pragma once

#include "native/types.hpp"

namespace nwsat {

// Round numbers, which keep a batch in the first cache. They never bear on a verdict.
constexpr size_t kStoredTogether = 256;     // triples; their cache misses overlap
constexpr size_t kStreamedTogether = 4096;  // rows v; those of the right weight stay in the cache
constexpr size_t kBatch = 256;              // rows A that get their keys together
constexpr size_t kMarkBits = 18;            // of a key, by which a group's triples are marked

// A loop may read and write this many items past the end of a list, so each list has them to spare.
constexpr size_t kSlack = 16;

// The values of a row at r and at 1/r are sums of one table entry for each chunk of its bits. Five
// bits make a table that two 512-bit vectors hold; the other paths take bytes.
constexpr size_t kChunkBits = 5, kChunks = 13;
// Thirteen residues of this many bits add up to under 2^28, so their product over 2^32 is below the
// prime, and one step of Montgomery's reduction is enough.
constexpr size_t kKeyBits = 24;
struct KeyTables {
  size_t n;
  u32 prime, minus_inverse;  // the second is -1 / prime modulo 2^32
  alignas(64) u32 at_r[kChunks][1 << kChunkBits], at_inverse[kChunks][1 << kChunkBits];
  u64 by_byte[8][256];  // the value at r in the low half, and at 1/r in the high half
};

// value / 2^32 modulo the prime (Montgomery, Math. Comp. 44, 1985). Every key has that factor.
static inline u32 reduced(const KeyTables& tables, u64 value) {
  const u32 multiple = static_cast<u32>(value) * tables.minus_inverse;
  const auto result = static_cast<u32>((value + u64{multiple} * tables.prime) >> 32);
  return result >= tables.prime ? result - tables.prime : result;
}

static inline u32 key_of(const KeyTables& tables, u64 row) {
  u64 values = 0;
  for (size_t byte = 0; byte < 8; ++byte) values += tables.by_byte[byte][row >> 8 * byte & 255];
  return reduced(tables, (values >> 32) * static_cast<u32>(values));
}

// The low bits of some keys, as a bitset that stays in the first cache.
struct Marks {
  u32 word[(1 << kMarkBits) / 32];
};

struct ParityLoops {
  // Lists the products of the factor and each row, modulo x^n - 1, that have `weight` bits set.
  size_t (*products)(u64 factor, const u64* rows, size_t count, size_t n, int weight, u64* kept);
  // Lists the rows, by their place, whose keys are marked.
  size_t (*marked)(const KeyTables& tables, const Marks& marks, const u64* rows, size_t count,
                   u32* places);

  static const ParityLoops portable, avx2, avx512;
};

}  // namespace nwsat
