#include "sieve.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

namespace nwsat {
namespace {

Coarse minus(const Coarse& room, const Coarse& row) {
  Coarse left;
  for (size_t k = 0; k < 32; ++k) left.at[k] = static_cast<u8>(room.at[k] - row.at[k]);
  return left;
}

constexpr size_t kEndless = 0;  // the patience of a sieve that tests every pair

bool has_one_range(const Fan& fan) {
  return fan.c_first == fan.d_first && fan.c_last == fan.d_last;
}

// What a sampled tile has gained: each triple earns `patience`, and each pair tested costs one.
class Balance {
 public:
  explicit Balance(size_t patience) : patience_(static_cast<double>(patience)) {}

  void count(size_t pairs, size_t triples) {
    now_ += patience_ * static_cast<double>(triples) - static_cast<double>(pairs);
    best_ = std::max(best_, now_);
  }
  bool is_past_its_best() const { return patience_ > 0 && now_ < best_ - kBadLuck * patience_; }
  bool is_loss() const { return now_ < 0; }

 private:
  static constexpr double kBadLuck = 8;  // triples that may fail to come by chance
  double patience_, now_ = 0, best_ = 0;
};

}  // namespace

struct Sieve::Scratch {
  explicit Scratch(size_t tile_size) : rows(kTileRows), tile(tile_size) {}

  const SieveLoops& loop = loops<SieveLoops>();
  std::vector<u32> cs, ds;
  std::vector<Coarse> rooms, rows;
  std::vector<Query> queries;
  std::vector<Bitset> tile;
  std::vector<Pick> triples;
  std::unique_ptr<Match[]> matches{
      new Match[std::max(kQueryBatch * kTileRows + 1, kFewRooms* kFewRows)]};
};

Sieve::Sieve(const u16* spectra, size_t rows, size_t width, size_t frequencies, bool tiled)
    : spectra_(spectra),
      width_(width),
      frequencies_(std::clamp(frequencies, kTightest, size_t{32})),
      tile_size_(frequencies_ * kLevels),
      coarse_(rows),
      tiles_(tiled ? (rows + kTileRows - 1) / kTileRows * tile_size_ : 0) {
  // A symmetric row has a real, roughly normal transform, so levels are even in amplitude.
  for (size_t power = 0; power < 256; ++power) {
    const double amplitude = std::sqrt(static_cast<double>(power) / 160);
    level_of_[power] = static_cast<u8>(std::min(amplitude * kLevels, kLevels - 1.0));
  }
  for (size_t row = 0; row < rows; ++row)
    for (size_t k = 0; k < 32; ++k)
      coarse_[row].at[k] = static_cast<u8>(spectra[row * width + k] >> 6);
  for (size_t row = 0; tiled && row < rows; row += kTileRows)
    build_tile(&coarse_[row], std::min(kTileRows, rows - row),
               &tiles_[row / kTileRows * tile_size_]);
}

void Sieve::build_tile(const Coarse* rows, size_t count, Bitset* tile) const {
  const size_t frequencies = frequencies_;
  for (size_t k = 0; k < frequencies; ++k) {
    Bitset* const levels = tile + k * kLevels;
    std::fill_n(levels, kLevels, Bitset{});
    for (size_t row = 0; row < count; ++row)
      levels[level_of_[rows[row].at[k]]].limb[row / 64] |= u64{1} << row % 64;
    for (size_t level = 1; level < kLevels; ++level)
      for (size_t w = 0; w < kTileRows / 64; ++w)
        levels[level].limb[w] |= levels[level - 1].limb[w];
  }
}

// The rows of [first, last) that fit in the room, tile by tile.
void Sieve::rows_beside(Scratch& s, const Coarse& room, u32 first, u32 last,
                        std::vector<u32>& rows) const {
  rows.clear();
  Query query;
  s.loop.plan_queries(&room, 1, level_of_, &query);
  for (size_t start = first - first % kTileRows; start < last; start += kTileRows) {
    const Bitset* tile = &tiles_[start / kTileRows * tile_size_];
    if (start + kTileRows < last) {
      for (const u16 chosen : query.bitset)
        for (size_t w = 0; w < kTileRows / 64; w += 8)
          __builtin_prefetch(tile[tile_size_ + chosen].limb + w);
    }
    const size_t found = s.loop.scan_tile(tile, &coarse_[start], &query, &room, 1, s.matches.get());
    for (size_t at = 0; at < found; ++at) {
      const auto row = static_cast<u32>(start + s.matches[at].row);
      if (first <= row && row < last) rows.push_back(row);
    }
  }
}

Coarse Sieve::room_beside(u32 b) const {
  Coarse all;
  std::fill_n(all.at, 32, u8{255});
  return minus(all, coarse_[b]);
}

bool Sieve::run_fan(Scratch& s, const Fan& fan, const Stop& stop, const Sink& sink) const {
  if (fan.c_last - fan.c_first == 1 && fan.d_last - fan.d_first == 1) {
    Pick only{fan.b, fan.c_first, fan.d_first};  // as in type ii: no tile is worth building
    return !s.loop.fit_sums({spectra_, spectra_, spectra_, width_}, &only, 1) || sink(&only, 1);
  }
  const Coarse room = room_beside(fan.b);
  rows_beside(s, room, fan.c_first, fan.c_last, s.cs);
  if (s.cs.empty()) return true;
  if (!has_one_range(fan)) rows_beside(s, room, fan.d_first, fan.d_last, s.ds);
  return scan_pairs(s, fan, kEndless, stop, sink);
}

// Tests the pairs of the rows that the scratch lists for C and D.
bool Sieve::scan_pairs(Scratch& s, const Fan& fan, size_t patience, const Stop& stop,
                       const Sink& sink) const {
  const Coarse room = room_beside(fan.b);
  const bool same = has_one_range(fan);
  const std::vector<u32>&cs = s.cs, &ds = same ? s.cs : s.ds;

  // A full tile and its planned queries pay only for a long list.
  const bool tiled = ds.size() > 3 * kFewRows;
  const size_t most_rows = tiled ? kTileRows : kFewRows,
               most_rooms = tiled ? kQueryBatch : kFewRooms;
  s.rooms.resize(cs.size());
  s.queries.resize(cs.size());
  for (size_t c = 0; c < cs.size(); ++c) s.rooms[c] = minus(room, coarse_[cs[c]]);
  for (size_t c = 0; tiled && c < cs.size(); c += kQueryBatch)
    s.loop.plan_queries(&s.rooms[c], std::min(kQueryBatch, cs.size() - c), level_of_,
                        &s.queries[c]);

  for (size_t start = 0; start < ds.size(); start += most_rows) {
    if (stop) return false;
    const size_t size = std::min(most_rows, ds.size() - start);
    for (size_t d = 0; d < size; ++d) s.rows[d] = coarse_[ds[start + d]];
    if (tiled) build_tile(s.rows.data(), size, s.tile.data());
    const size_t queries = same ? start + size : cs.size();
    Balance balance(patience);
    for (size_t batch = 0; batch < queries && !balance.is_past_its_best(); batch += most_rooms) {
      const size_t rooms = std::min(most_rooms, queries - batch);
      const size_t found = tiled ? s.loop.scan_tile(s.tile.data(), s.rows.data(), &s.queries[batch],
                                                    &s.rooms[batch], rooms, s.matches.get())
                                 : s.loop.scan_rows(s.rows.data(), size, &s.rooms[batch], rooms,
                                                    frequencies_, s.matches.get());
      if (s.triples.size() < found) s.triples.resize(found);
      size_t count = 0;
      const bool diagonal = same && batch + most_rooms > start;
      for (size_t at = 0; at < found; ++at) {
        const size_t c = batch + s.matches[at].query, d = start + s.matches[at].row;
        if (!diagonal || c <= d) s.triples[count++] = {fan.b, cs[c], ds[d]};
      }
      count = s.loop.fit_sums({spectra_, spectra_, spectra_, width_}, s.triples.data(), count);
      if (count && !sink(s.triples.data(), count)) return false;
      balance.count(rooms * size, count);
    }
    if (balance.is_past_its_best() && balance.is_loss()) break;  // later tiles are worse
  }
  return true;
}

void Sieve::run(const Fan* fans, size_t count, const Stop& stop,
                const std::function<void(size_t)>& begin, const Sink& sink) const {
  Scratch scratch(tile_size_);
  for (size_t at = 0; at < count && !stop; ++at) {
    begin(at);
    if (!run_fan(scratch, fans[at], stop, sink)) return;
  }
}

void Sieve::sample(const Fan& fan, size_t patience, const Stop& stop, const Sink& sink) const {
  Scratch scratch(tile_size_);
  scratch.cs.resize(fan.c_last - fan.c_first);
  scratch.ds.resize(fan.d_last - fan.d_first);
  std::iota(scratch.cs.begin(), scratch.cs.end(), fan.c_first);
  std::iota(scratch.ds.begin(), scratch.ds.end(), fan.d_first);
  scan_pairs(scratch, fan, patience, stop, sink);
}

}  // namespace nwsat
