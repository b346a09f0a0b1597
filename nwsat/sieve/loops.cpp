// The loops of loops.hpp.
#include "loops.hpp"

#include "native/simd.hpp"
#include "scan.hpp"
#include "tiles.hpp"

namespace nwsat {
namespace {

constexpr size_t kStep = kBytes / 8, kVectors = kLeafPicks / 64 / kStep;  // of a bitset

template <class Vector>
inline Vector sum_at(Sums s, Pick pick, size_t lane) {
  return load<Vector>(s.p + pick.i * s.width + lane) + load<Vector>(s.q + pick.j * s.width + lane) +
         load<Vector>(s.r + pick.k * s.width + lane);
}

size_t fit_sums(Sums sums, Pick* picks, size_t count) {
  return filter_list(picks, count, [&](Pick pick) {
    Lanes bits{};
    for (size_t lane = 0; lane < sums.width; lane += kLanes)
      bits |= sum_at<Lanes>(sums, pick, lane);
    return !any(bits & static_cast<u16>(~kFullPower));
  });
}

template <size_t kTwists>
size_t fit_twisted(Sums sums, Pick* picks, size_t count, u16 limit) {
  const size_t group = sums.width / kTwists;
  return filter_list(picks, count, [&](Pick pick) {
    Narrow over{};
    for (size_t lane = 0; lane < group; lane += kNarrowBytes / 2) {
      Narrow power{};
      for (size_t part = 0; part < kTwists; ++part)
        power += high_squares(sum_at<Narrow>(sums, pick, part * group + lane));
      over |= (Narrow)(power > limit);
    }
    return !any(over);
  });
}

size_t fit_squares(Sums sums, Pick* picks, size_t count, size_t twists, u16 limit) {
  return (twists == 3 ? fit_twisted<3> : fit_twisted<1>)(sums, picks, count, limit);
}

// Two sums over the lanes, of v^2 and of v times its low bits moved up. No order of lanes changes
// them.
inline u64 hash_sum(Sums sums, Pick pick) {
  Ints squares{}, crossed{};
  for (size_t lane = 0; lane < sums.width; lane += kLanes) {
    const Lanes v = sum_at<Lanes>(sums, pick, lane);
    squares += dot_pairs(v, v);
    crossed += dot_pairs(v, v << 7);
  }
  return totals(squares, crossed) * kGolden;
}

void hash_sums(Sums sums, const Pick* picks, size_t count, u64* hashes) {
  if (sums.width == 32) {  // the usual width, as a constant, unrolls the hash
    const Sums narrow{sums.p, sums.q, sums.r, 32};
    for (size_t at = 0; at < count; ++at) hashes[at] = hash_sum(narrow, picks[at]);
  } else {
    for (size_t at = 0; at < count; ++at) hashes[at] = hash_sum(sums, picks[at]);
  }
}

inline bool may_hold(const Bucket& bucket, u16 fingerprint) {
  Lanes equal{};
  for (size_t slot = 0; slot < kSlots; slot += kLanes)
    equal |= (Lanes)(load<Lanes>(bucket.slot + slot) == fingerprint);
  return any(equal) | (bucket.slot[kSlots - 1] != 0);
}

// Each bucket is a cache miss, so it is fetched kAhead probes before it is read.
size_t probe(const Probe* probes, size_t count, const Bucket* table, size_t buckets, u32* kept) {
  constexpr size_t kAhead = 32;
  size_t size = 0;
  for (u32 at = 0; at < count; ++at) {
    if (at + kAhead < count)
      __builtin_prefetch(table + bucket_of(probes[at + kAhead].hash, buckets));
    const Bucket* bucket = table + bucket_of(probes[at].hash, buckets);
    if (__builtin_expect(may_hold(*bucket, fingerprint_of(probes[at].hash)), 0)) {
      __builtin_prefetch(bucket + 1);
      kept[size++] = at;
    }
  }
  return size;
}

size_t open_picks(const Bitset* table, const LeafBans& bans, const Pick* all, Pick* picks) {
  const auto inside = [table](LeafBan ban, size_t v) {
    return load<Limbs>(table[ban.bitset[0]].limb + v * kStep) &
           load<Limbs>(table[ban.bitset[1]].limb + v * kStep) &
           load<Limbs>(table[ban.bitset[2]].limb + v * kStep);
  };
  Limbs open[kVectors];
  for (size_t v = 0; v < kVectors; ++v) open[v] = inside(bans.forced, v);
  for (size_t w = 0; w < bans.limbs; ++w) {
    each_bit(bans.chosen[w], 64 * w, [&](size_t at) {
      for (size_t v = 0; v < kVectors; ++v) open[v] &= ~inside(bans.bans[at], v);
    });
    Limbs some{};
    for (size_t v = 0; v < kVectors; ++v) some |= open[v];
    if (!any((Lanes)some)) return 0;
  }
  Bitset result;
  for (size_t v = 0; v < kVectors; ++v) store(result.limb + v * kStep, open[v]);
  size_t size = 0;
  for (size_t w = 0; w < kLeafPicks / 64; ++w)
    if (result.limb[w])
      size += list_blindly<4>(result.limb[w],
                              [&](size_t at, u32 bit) { picks[size + at] = all[64 * w + bit]; });
  return size;
}

void subset_sums(u16* rows, const u16* slopes, size_t bits, size_t width) {
  for (size_t lane = 0; lane < width; lane += kNarrowBytes / 2) {
    for (size_t v = 0; v < bits; ++v) {
      const auto slope = load<Narrow>(slopes + v * width + lane);
      const size_t known = width << v;
      for (size_t at = lane; at < known; at += width)
        store(rows + known + at, load<Narrow>(rows + at) + slope);
    }
  }
}

constexpr NamedKernel kKernels[] = {NWSAT_NAMED(prepare_scan), NWSAT_NAMED(scan_pairs), {}};

}  // namespace

const SieveLoops SieveLoops::NWSAT_PATH = {nwsat::fit_sums,     nwsat::fit_squares,
                                           nwsat::hash_sums,    nwsat::probe,
                                           nwsat::open_picks,   nwsat::subset_sums,
                                           nwsat::build_tile,   nwsat::levels,
                                           nwsat::plan_queries, nwsat::scan_tile,
                                           nwsat::scan_rows,    nwsat::coarsen,
                                           nwsat::copy_fitting, kKernels};

}  // namespace nwsat
