// The loops that test a room against a tile of rows at once. Only loops.cpp includes this file.
//
// A row fits in a room if its power is at most the room's at every frequency. A tile keeps, for
// each frequency and level, the bitset of its rows whose power is at or below that level. So the
// rows that may fit are the intersection of one bitset for each of the tightest frequencies: a
// few vector operations for hundreds of rows. Rounding to levels keeps the order of powers, so no
// row that fits is lost. Each of the few that are left is then tested by itself.
#pragma once

#include <utility>

#include "loops.hpp"
#include "powers.hpp"

namespace nwsat {
namespace {

typedef u8 Powers __attribute__((vector_size(kNarrowBytes)));  // all or half of a coarse spectrum
typedef u64 Octets __attribute__((vector_size(kNarrowBytes)));
constexpr size_t kTileLimbs = kTileRows / 64, kTileVectors = sizeof(TileBits) / kBytes;
constexpr size_t kLevelBits = 5;
static_assert(kLevels == 1 << kLevelBits && kTileLimbs == 8);

// In each byte, bit j of vector i trades places with bit i of vector j.
inline void transpose_bits(Octets (&eight)[8]) {
  constexpr u64 kLowHalves[] = {0, 0x5555555555555555, 0x3333333333333333, 0, 0x0f0f0f0f0f0f0f0f};
#pragma GCC unroll 3
  for (size_t apart = 1; apart < 8; apart *= 2) {
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      if (i & apart) continue;
      const Octets swapped = (eight[i] >> apart ^ eight[i + apart]) & kLowHalves[apart];
      eight[i] ^= swapped << apart;
      eight[i + apart] ^= swapped;
    }
  }
}

// The levels are turned into one bitset of rows for each of their five bits. The rows at a level
// are then an intersection of those, or of their complements.
void build_tile(const Coarse* rows, size_t count, size_t frequencies, TileBits* tile) {
  // For each bit of a level, and each eight rows: a byte for each frequency, with a bit for each
  // row.
  alignas(64) u8 by_eights[kLevelBits][kTileRows / 8][kCoarseFrequencies];
  const size_t eights = (count + 7) / 8;
  for (size_t group = 0; group < eights; ++group) {
    for (size_t first = 0; first < kCoarseFrequencies; first += kNarrowBytes) {
      Octets eight[8];
      for (size_t i = 0, row = 8 * group; i < 8; ++i, ++row)
        eight[i] = (Octets)levels_of(load<Powers>(rows[row < count ? row : 0].at + first));
      transpose_bits(eight);
      for (size_t bit = 0; bit < kLevelBits; ++bit)
        store(by_eights[bit][group] + first, eight[bit]);
    }
  }
  TileBits present,
      planes[kCoarseFrequencies][kLevelBits];  // the rows, and those whose level has each bit
  for (size_t w = 0; w < kTileLimbs; ++w)
    present.limb[w] = count / 64 > w ? ~u64{0} : count / 64 < w ? 0 : (u64{1} << count % 64) - 1;
  __builtin_memset(planes, 0, frequencies * sizeof planes[0]);
  for (size_t bit = 0; bit < kLevelBits; ++bit)
    for (size_t group = 0; group < eights; ++group)
      for (size_t k = 0; k < frequencies; ++k)
        reinterpret_cast<u8*>(planes[k][bit].limb)[group] = by_eights[bit][group][k];

  for (size_t k = 0; k < frequencies; ++k) {
    for (size_t w = 0; w < kTileLimbs; w += kBytes / 8) {
      Limbs has[kLevelBits], at_or_below{};
      for (size_t bit = 0; bit < kLevelBits; ++bit) has[bit] = load<Limbs>(planes[k][bit].limb + w);
#pragma GCC unroll 32
      for (size_t level = 0; level < kLevels; ++level) {
        Limbs at_level = load<Limbs>(present.limb + w);
#pragma GCC unroll 5
        for (size_t bit = kLevelBits; bit-- > 0;)
          at_level &= level >> bit & 1 ? has[bit] : ~has[bit];
        store(tile[k * kLevels + level].limb + w, at_or_below |= at_level);
      }
    }
  }
}

void levels(const Coarse& powers, Coarse& levels) {
  for (size_t first = 0; first < kCoarseFrequencies; first += kNarrowBytes)
    store(levels.at + first, levels_of(load<Powers>(powers.at + first)));
}

// A frequency as a query may choose it. The high bits say what share of the rows its bitset should
// keep, so the least choices are the best. The low bits are the bitset's place in a tile.
typedef u16 Choices __attribute__((vector_size(32)));
constexpr u16 kPlaceBits = 10, kShares = 62, kNoChoice = 0xffff;

// Leaves the lesser of each lane in `best`, and turns the others among the first kTightest lanes.
template <size_t kBy, size_t... kLane>
inline void contest(Choices& best, Choices& others, std::index_sequence<kLane...>) {
  const Choices losers = best < others ? others : best;
  best = best < others ? best : others;
  others = Choices{losers[kLane < kTightest ? (kLane + kBy) % kTightest : kLane]...};
}

// The rows of the tiles all fit in `whole`, and are spread about evenly over its levels. Sorting
// the frequencies would take longer than most scans, so a few rounds of contests nearly do it.
void plan_queries(const Coarse& whole, size_t frequencies, Coarse* rooms, size_t count,
                  Query* queries) {
  constexpr auto kLanesOfChoices = std::make_index_sequence<16>();
  constexpr size_t kFirsts[] = {0, kTightest, 16};  // the frequencies of three vectors of choices
  Coarse own;
  levels(whole, own);
  Choices weights[3], places[3];
  for (size_t v = 0; v < 3; ++v) {
    for (size_t lane = 0, k = kFirsts[v]; lane < 16; ++lane, ++k) {
      const bool is_offered = k < frequencies && (v < 2 || k >= 2 * kTightest);
      // A room at level l keeps the share (l + 1) / (own + 1) of the rows, here out of kShares.
      weights[v][lane] = static_cast<u16>((kShares << kPlaceBits) / (own.at[k] + 1));
      places[v][lane] = is_offered ? static_cast<u16>(k * kLevels) : kNoChoice;
    }
  }
  for (size_t at = 0; at < count; ++at)
    for (size_t first = 0; first < kCoarseFrequencies; first += kNarrowBytes)
      store(rooms[at].at + first,
            load<Powers>(whole.at + first) - load<Powers>(rooms[at].at + first));
  typedef u8 SixteenBytes __attribute__((vector_size(16)));
  for (size_t at = 0; at < count; ++at) {
    Choices choices[3];
    for (size_t v = 0; v < 3; ++v) {
      const Choices level = __builtin_convertvector(
          levels_of(load<SixteenBytes>(rooms[at].at + kFirsts[v])), Choices);
      choices[v] = ((level + 1) * weights[v] >> kPlaceBits << kPlaceBits) | places[v] | level;
    }
    const Choices last = choices[2];  // its offers go to the first lanes
    Choices best = choices[0], second = choices[1];
    Choices third = {last[8], last[9], last[10], last[11], last[12], last[13], last[14], last[15],
                     last[0], last[1], last[2],  last[3],  last[4],  last[5],  last[6],  last[7]};
    // The turns are prime to kTightest, so a loser meets a new lane in each round.
    for (size_t round = 0; round < 4; ++round) {
      contest<5>(best, second, kLanesOfChoices);
      contest<7>(best, third, kLanesOfChoices);
    }
    best = (best & ((1 << kPlaceBits) - 1)) * u16{kTileLimbs};
    __builtin_memcpy(&queries[at], &best, sizeof best);
  }
}

// Writes the rows that each query leaves, and lists the limbs of those bitsets that are not 0.
size_t intersect(const TileBits* tile, const Query* queries, size_t count, u64* limbs, u16* queue) {
  const auto* const all = reinterpret_cast<const u64*>(tile);
  u8 nonzero[kQueryBatch];
  for (size_t query = 0; query < count; ++query) {
    Limbs alive[kTileVectors];
    for (Limbs& some : alive) some = ~Limbs{};
#pragma GCC unroll 16
    for (size_t choice = 0; choice < kTightest; ++choice) {
      const u64* const bitset = all + queries[query].limb[choice];
      for (size_t v = 0; v < kTileVectors; ++v) alive[v] &= load<Limbs>(bitset + v * kBytes / 8);
    }
    u32 flags = 0;
    for (size_t v = 0; v < kTileVectors; ++v) {
      store(limbs + query * kTileLimbs + v * kBytes / 8, alive[v]);
      flags |= nonzero_limbs(alive[v]) << v * kBytes / 8;
    }
    nonzero[query] = static_cast<u8>(flags);
  }
  size_t queued = 0;
  for (size_t query = 0; query < count; ++query)
    queued += list_bits(nonzero[query], static_cast<u16>(query * kTileLimbs), queue + queued);
  return queued;
}

size_t scan_tile(const TileBits* tile, const Coarse* rows, const Query* queries,
                 const Coarse* rooms, size_t count, Match* matches) {
  alignas(64) u64 limbs[kQueryBatch * kTileLimbs];
  u16 queue[kQueryBatch * kTileLimbs + 8];
  size_t queued = intersect(tile, queries, count, limbs, queue), found = 0;
  // Each round takes the lowest row of every limb that still has one. No branch depends on a row.
  while (queued) {
    size_t left = 0;
    for (size_t at = 0; at < queued; ++at) {
      const u16 limb = queue[at];
      const u64 bits = limbs[limb], rest = limbs[limb] = bits & (bits - 1);
      const auto place = static_cast<u32>(__builtin_ctzll(bits));
      matches[found++] = {limb / u32{kTileLimbs}, limb % u32{kTileLimbs} * 64 + place};
      queue[left] = limb;
      left += rest != 0;
    }
    queued = left;
  }
  return filter_list(matches, found, [&](Match m) { return fits(rows[m.row], rooms[m.query]); });
}

size_t scan_rows(const Coarse* rows, size_t size, const Coarse* rooms, size_t count,
                 Match* matches) {
  size_t found = 0;
  for (u32 query = 0; query < count; ++query)
    for (u32 row = 0; row < size; ++row)
      if (__builtin_expect(fits(rows[row], rooms[query]), 0)) matches[found++] = {query, row};
  return found;
}

void coarsen(const u16* spectra, size_t width, size_t count, Coarse* coarse) {
  typedef u8 Halved __attribute__((vector_size(kLanes)));
  for (size_t at = 0; at < count; ++at, spectra += width)
    for (size_t k = 0; k < kCoarseFrequencies; k += kLanes)
      store(coarse[at].at + k,
            __builtin_convertvector(load<Lanes>(spectra + k) >> kFineBits, Halved));
}

size_t copy_fitting(const u16* spectra, size_t width, const u16* b, u32* numbers, size_t count,
                    u16* copies) {
  constexpr size_t kAhead = 48;  // each row is a cache miss
  size_t kept = 0;
  for (size_t at = 0; at < count; ++at) {
    if (at + kAhead < count) __builtin_prefetch(spectra + numbers[at + kAhead] * width);
    const u32 number = numbers[kept] = numbers[at];
    Lanes bits{};
    for (size_t lane = 0; lane < width; lane += kLanes) {
      const auto powers = load<Lanes>(spectra + number * width + lane);
      store(copies + kept * width + lane, powers);
      bits |= powers + load<Lanes>(b + lane);
    }
    kept += !any(bits & static_cast<u16>(~kFullPower));
  }
  return kept;
}

}  // namespace
}  // namespace nwsat
