// The vectorised loops. loops.cpp is compiled once for each instruction set, and
// dispatch.cpp picks one at run time. Only plain data crosses this interface: a library
// template instantiated under AVX flags could be linked into the portable path.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nwsat {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using std::size_t;

template <class Visit>
static inline void each_bit(u64 word, size_t offset, Visit visit) {
  for (; word; word &= word - 1) visit(offset + static_cast<size_t>(__builtin_ctzll(word)));
}

// The vector p[i] + q[j] + r[k] modulo 2^16, from three tables of `width` lanes a row.
struct Pick {
  u32 i, j, k;
};
struct Sums {
  const u16 *p, *q, *r;
  size_t width;
};

// The power spectrum at the first 32 frequencies, rounded down, with 4n as 255.
struct alignas(32) Coarse {
  u8 at[32];
};
constexpr u16 kFullPower = 16383;  // 4n in a fine spectrum; a coarse one drops 6 bits

// A tile has one bitset for each frequency and level: its rows at or below that level.
constexpr size_t kTileRows = 1024;
constexpr size_t kLevels = 16;
constexpr size_t kTightest = 12;  // bitsets that a query intersects
constexpr size_t kQueryBatch = 64;
constexpr size_t kFewRows = 256, kFewRooms = 1024;
struct alignas(64) Bitset {
  u64 word[kTileRows / 64];
};
struct Query {
  u16 bitset[kTightest];
};
struct Match {
  u32 query, row;
};

// The assignments of a walk's last kLeafBits variables that agree with `value` on `mask`: for
// each four of those variables, the number of a bitset in a table of kCubeBitsets.
constexpr size_t kLeafBits = 12, kCubeBitsets = 3 * 256;
struct alignas(8) LeafCube {
  u16 bitset[3];
};
// A leaf must lie in `forced`, and in none of the cubes that the bitset `chosen` selects.
struct LeafCubes {
  LeafCube forced;
  const LeafCube* cubes;
  const u64* chosen;
  size_t words;
};
static inline LeafCube leaf_cube(u32 mask, u32 value) {
  LeafCube cube;
  for (u32 part = 0; part < 3; ++part, mask >>= 4, value >>= 4)
    cube.bitset[part] = static_cast<u16>(part << 8 | (mask & 15) << 4 | (value & 15));
  return cube;
}

// One cache line of fingerprints, filled from the front. Zero marks a free slot.
constexpr size_t kSlots = 32;
struct alignas(64) Bucket {
  u16 slot[kSlots];
};
static inline size_t bucket_of(u64 hash, size_t buckets) { return (hash >> 32) * buckets >> 32; }
static inline u16 fingerprint_of(u64 hash) {
  const auto bits = static_cast<u16>(hash >> 16);
  return static_cast<u16>(bits + (bits == 0));
}

struct Probe {
  u64 hash;
  u32 prefix, tail;
};

// For a row as a word: half the number of places where it differs from its shift.
static inline u64 changes(u64 row, u64 shift, u64 n) {
  const u64 shifted = (row >> shift | row << (n - shift)) & ~(~u64{0} << n);
  return static_cast<u64>(__builtin_popcountll(row ^ shifted)) / 2;
}

// The symmetric words of an order below 64, as the product of finite fields of ring.py. For an
// element u, consider z^2 + z = 1 + u^2. It is soluble in field f when u & traces[f] has the
// parity of degrees[f], and the `roots` of the low four bytes of u add up to a solution.
constexpr size_t kMaxFields = 8;
struct Ring {
  u64 n, fields, degree;  // `degree` is a multiple of all the degrees
  u64 degrees[kMaxFields], traces[kMaxFields];
  u64 idempotents[1 << kMaxFields];  // for each set of fields
  u64 roots[4][256];
};

// Rows B, and for each frequency and level the bitset of those at or below it.
constexpr size_t kPairRows = 512, kPairLevels = 128;
struct alignas(64) PairTile {
  u64 bitsets[32][kPairLevels][kPairRows / 64];
  u64 rows[kPairRows];
  Coarse least;
};

// Rows A, each with the two ring elements through which it bears on B, C and D, and the levels
// that it leaves them. Bit d of weights[c] says that C and D may have c and d minus signs.
struct Lead {
  u64 a, alpha, root;
};
struct Leads {
  const Lead* leads;
  const Coarse* rooms;
  u32 count;
  u64 weights[64];
};
struct Quadruple {
  u64 a, b, c, d;
};
struct Report {
  void (*add)(void* list, Quadruple found);
  void* list;
};

constexpr size_t kSpareLanes = 32;  // that a vector may read past the end of a list

struct Loops {
  const char* name;
  // Keeps the picks whose sum is at most kFullPower in every lane. Width: a multiple of 32.
  size_t (*fit_sums)(Sums sums, Pick* picks, size_t count);
  // A row is `fold` groups of signed lanes, each a multiple of 16 wide. Keeps the picks
  // whose squares, shifted down by 16 and added over the groups, are at most `limit`.
  size_t (*fit_squares)(Sums sums, Pick* picks, size_t count, size_t fold, u16 limit);
  // A hash that no permutation of the lanes changes. Width: a multiple of 32.
  void (*hash_sums)(Sums sums, const Pick* picks, size_t count, u64* hashes);
  // Lists the probes, by number, whose bucket is full or holds their fingerprint.
  size_t (*probe)(const Probe* probes, size_t count, const Bucket* table, size_t buckets,
                  u32* kept);
  // Lists the picks that the cubes leave open. `all` has kTileRows items.
  size_t (*open_picks)(const Bitset* table, const LeafCubes& cubes, const Pick* all, Pick* picks);
  // Given row 0, makes each of 2^bits rows that row plus the slopes that its number selects.
  void (*subset_sums)(u16* rows, const u16* slopes, size_t bits, size_t width);
  // Chooses for each room the bitsets of its tightest frequencies, up to kQueryBatch rooms.
  void (*plan_queries)(const Coarse* rooms, size_t count, const u8* level_of, Query* queries);
  // Lists every (query, row of the tile) such that the row fits in the query's room.
  // `count` is at most kQueryBatch.
  size_t (*scan_tile)(const Bitset* tile, const Coarse* rows, const Query* queries,
                      const Coarse* rooms, size_t count, Match* matches);
  // The same for up to kFewRows rows that have no tile, and up to kFewRooms rooms.
  size_t (*scan_rows)(const Coarse* rows, size_t size, const Coarse* rooms, size_t count,
                      size_t frequencies, Match* matches);
  // Lists each place h * width + l at which the table holds the product of high[h] and low[l],
  // as the Roots of trits.hpp. `low` and `table` have kSpareLanes more items.
  size_t (*equal_products)(const u16* low, size_t width, const u16* high, size_t height,
                           const u16* table, u32* places);
  // Reports every additive quadruple with A among the leads and B in the tile, up to the signs
  // and the order of C and D.
  void (*complete_tile)(const Ring& ring, const Leads& leads, const PairTile& tile, Report report);
};

}  // namespace nwsat
