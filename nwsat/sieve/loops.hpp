// The vector loops of the walk, the sieve and the table, and the plain data that they take.
#pragma once

#include "native/launch.hpp"

namespace nwsat {

// A *pick* stands for the vector p[i] + q[j] + r[k] modulo 2^16, from three tables of `width` lanes
// a row.
struct Pick {
  u32 i, j, k;
};
struct Sums {
  const u16 *p, *q, *r;
  size_t width;
};

constexpr u16 kFullPower = 16383;  // 4n in a fine spectrum
constexpr u16 kFineBits = 6;       // that a Coarse spectrum drops

// A tile is up to kTileRows rows, as one bitset for each frequency and level (tiles.hpp). With 512
// rows and 32 levels, a bitset is one cache line, and those in use stay in the first cache.
constexpr size_t kTileRows = 512, kLevels = 32;
// The bitsets that a query intersects. They leave about one row of a tile; more would cost more to
// load than they save in tests.
constexpr size_t kTightest = 12;
constexpr size_t kQueryBatch = 128;
struct alignas(64) TileBits {
  u64 limb[kTileRows / 64];
};
// For each of a room's tightest frequencies, the limb of a tile at which its bitset begins.
struct Query {
  u16 limb[16];
};
struct Match {
  u32 query, row;
};

// A walk visits up to this many of its last assignments together, as a bitset.
constexpr size_t kLeafPicks = 1024;
struct alignas(64) Bitset {
  u64 limb[kLeafPicks / 64];
};

// The assignments of a walk's last kLeafBits variables that agree with `value` on `mask`: for
// each four of those variables, the number of a bitset in a table of kBanBitsets.
constexpr size_t kLeafBits = 12, kHalfLeafBits = kLeafBits / 2, kBanBitsets = 3 * 256;
struct alignas(8) LeafBan {
  u16 bitset[3];
};
// A leaf must lie in `forced`, and in none of the bans that the bitset `chosen` selects.
struct LeafBans {
  LeafBan forced;
  const LeafBan* bans;
  const u64* chosen;
  size_t limbs;
};
static inline LeafBan leaf_ban(u32 mask, u32 value) {
  LeafBan ban;
  for (u32 part = 0; part < 3; ++part, mask >>= 4, value >>= 4)
    ban.bitset[part] = static_cast<u16>(part << 8 | (mask & 15) << 4 | (value & 15));
  return ban;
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

struct SieveLoops {
  // Keeps the picks whose sum is at most kFullPower in every lane. Width: a multiple of 32.
  size_t (*fit_sums)(Sums sums, Pick* picks, size_t count);
  // A row is `twists` groups of signed lanes, each a multiple of 16 wide. Keeps the picks
  // whose squares, shifted down by 16 and added over the groups, are at most `limit`.
  size_t (*fit_squares)(Sums sums, Pick* picks, size_t count, size_t twists, u16 limit);
  // A hash that no permutation of the lanes changes. Width: a multiple of 32.
  void (*hash_sums)(Sums sums, const Pick* picks, size_t count, u64* hashes);
  // Lists the probes, by number, whose bucket is full or holds their fingerprint.
  size_t (*probe)(const Probe* probes, size_t count, const Bucket* table, size_t buckets,
                  u32* kept);
  // Lists the picks that the bans leave open. `all` has kLeafPicks items.
  size_t (*open_picks)(const Bitset* table, const LeafBans& bans, const Pick* all, Pick* picks);
  // Given row 0, makes each of 2^bits rows that row plus the slopes that its number selects.
  void (*subset_sums)(u16* rows, const u16* slopes, size_t bits, size_t width);
  // Makes the tile of up to kTileRows rows. It has kLevels bitsets for each frequency.
  void (*build_tile)(const Coarse* rows, size_t count, size_t frequencies, TileBits* tile);
  void (*levels)(const Coarse& powers, Coarse& levels);
  // Turns the powers of some rows into the rooms that they leave of `whole`, and plans a query for
  // each. The rows of the tiles must all fit in `whole` too.
  void (*plan_queries)(const Coarse& whole, size_t frequencies, Coarse* rooms, size_t count,
                       Query* queries);
  // Lists every (query, row of the tile) such that the row fits in the query's room.
  // `count` is at most kQueryBatch.
  size_t (*scan_tile)(const TileBits* tile, const Coarse* rows, const Query* queries,
                      const Coarse* rooms, size_t count, Match* matches);
  // The same, pair by pair, for rows or rooms that are too few to repay a tile.
  size_t (*scan_rows)(const Coarse* rows, size_t size, const Coarse* rooms, size_t count,
                      Match* matches);
  void (*coarsen)(const u16* spectra, size_t width, size_t count, Coarse* coarse);
  // Keeps the numbers of the rows that fit beside B, and copies their spectra to `copies`.
  size_t (*copy_fitting)(const u16* spectra, size_t width, const u16* b, u32* numbers, size_t count,
                         u16* copies);
  const NamedKernel* kernels;  // those of scan.hpp

  static const SieveLoops portable, avx2, avx512;
};

}  // namespace nwsat
