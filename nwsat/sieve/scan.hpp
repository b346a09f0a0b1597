// The processor's schedule of the scan that scan.py describes, on the tiles of tiles.hpp. Only
// loops.cpp includes this file.
#pragma once

#include "tiles.hpp"

namespace nwsat {
namespace {

// The scratch space of a scan of `rows` rows, in three lists.
struct Prepared {
  Coarse *powers, *rooms;
  Query* queries;

  Prepared(Coarse* scratch, size_t rows)
      : powers(scratch), rooms(scratch + rows), queries(reinterpret_cast<Query*>(rooms + rows)) {}
};

inline size_t tiled_frequencies(size_t frequencies) {
  return frequencies < kTightest            ? kTightest
         : frequencies < kCoarseFrequencies ? frequencies
                                            : kCoarseFrequencies;
}

// A row's power and room add up to the room beside its B. The queries of one B are planned
// together.
NWSAT_KERNEL prepare_scan(size_t count, Coarse* scratch, const Bytes* powers, const Bytes* rooms,
                          size_t frequencies) {
  const Prepared prepared(scratch, count);
  const auto whole = [&](size_t at) {
    Coarse sum;
    for (size_t w = 0; w < kCoarseFrequencies / 4; ++w)
      store(sum.at + 4 * w, powers[at].word[w] + rooms[at].word[w]);
    return sum;
  };
  for (size_t first = 0, end = 0; first < count; first = end) {
    const Coarse shared = whole(first);
    for (; end < count && !__builtin_memcmp(whole(end).at, shared.at, sizeof shared); ++end)
      prepared.powers[end] = prepared.rooms[end] = load<Coarse>(powers + end);
    plan_queries(shared, tiled_frequencies(frequencies), prepared.rooms + first, end - first,
                 prepared.queries + first);
  }
}

NWSAT_KERNEL scan_pairs(size_t count, Queue<Pair>* pairs, const ScanTask* tasks, Coarse* scratch,
                        size_t rows, size_t frequencies) {
  const Prepared prepared(scratch, rows);
  TileBits tile[kCoarseFrequencies * kLevels];
  Match matches[kQueryBatch * kTileRows];
  for (const ScanTask* task = tasks; task < tasks + count; ++task) {
    for (u32 d = task->d_first; d < task->d_end; d += kTileRows) {
      const size_t size = task->d_end - d < kTileRows ? task->d_end - d : kTileRows;
      build_tile(prepared.powers + d, size, tiled_frequencies(frequencies), tile);
      for (u32 c = task->c_first == task->d_first ? d : task->c_first; c < task->c_end;
           c += kQueryBatch) {
        const size_t batch = task->c_end - c < kQueryBatch ? task->c_end - c : kQueryBatch;
        const size_t found = scan_tile(tile, prepared.powers + d, prepared.queries + c,
                                       prepared.rooms + c, batch, matches);
        for (const Match* match = matches; match < matches + found; ++match)
          if (!task->is_repeat(c + match->query, d + match->row))
            pairs->push({c + match->query, d + match->row});
      }
    }
  }
}

}  // namespace
}  // namespace nwsat
