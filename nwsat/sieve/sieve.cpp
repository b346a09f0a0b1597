#include "sieve.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

namespace nwsat {
namespace {

// These bear on time, and never on a verdict: see `python benchmarks parity stages`.
// A room of three quarters of 4n excludes so few rows that its bitset is not worth a cache miss.
constexpr u8 kAmpleRoom = 192;
// A tile takes as long to build as this many pairs to test singly, and this many more for each row.
constexpr size_t kPairsPerTile = 1500, kPairsPerRow = 12;
// Triples wait for the test in 14 bits until there are so many, whose tests overlap.
constexpr size_t kTestedTogether = 256;
constexpr size_t kBlindBits = 6;  // partners that are listed without a branch

Coarse room_beside(const u16* spectrum) {
  Coarse room;
  for (size_t k = 0; k < kCoarseFrequencies; ++k)
    room.at[k] = static_cast<u8>(255 - (spectrum[k] >> kFineBits));
  return room;
}

bool has_one_range(const Fan& fan) { return fan.c_first == fan.d_first && fan.c_end == fan.d_end; }

size_t tile_frequencies(Spectra spectra) {
  return std::clamp(spectra.frequencies, kTightest, kCoarseFrequencies);
}

// Tests the pairs (C, D) of fans whose rows all fit beside B. It keeps its lists from fan to fan.
class PairScan {
 public:
  explicit PairScan(size_t frequencies) : frequencies_(frequencies), tile_(frequencies * kLevels) {}

  // Returns false if it was told to stop.
  bool run(Spectra spectra, const Fan& fan, const Stop& stop, const TripleSink& sink) {
    const size_t count_c = fan.c_end - fan.c_first;
    const auto row = [&](size_t number) { return spectra.lanes + number * spectra.width; };
    plan(row(fan.b), row(fan.c_first), spectra.width, count_c);
    for (u32 first_d = fan.d_first; first_d < fan.d_end; first_d += kTileRows) {
      if (stop) return false;
      const size_t size = std::min<size_t>(kTileRows, fan.d_end - first_d);
      const size_t queries = has_one_range(fan) ? first_d - fan.d_first + size : count_c;
      const bool is_tiled = size * queries > kPairsPerTile + kPairsPerRow * (size + queries);
      loop_.coarsen(row(first_d), spectra.width, size, rows_);
      if (is_tiled) loop_.build_tile(rows_, size, frequencies_, tile_.data());
      for (u32 batch = 0; batch < queries; batch += kQueryBatch) {
        const size_t rooms = std::min(kQueryBatch, queries - batch);
        const size_t found =
            is_tiled ? loop_.scan_tile(tile_.data(), rows_, &queries_[batch], &rooms_[batch], rooms,
                                       matches_.get())
                     : loop_.scan_rows(rows_, size, &rooms_[batch], rooms, matches_.get());
        add_triples(fan, fan.c_first + batch, first_d, found);
        if (waiting_ >= kTestedTogether && !pass_on(spectra, sink)) return false;
      }
    }
    return pass_on(spectra, sink);
  }

 private:
  // The room that B leaves with each C, and its query.
  void plan(const u16* b, const u16* first_c, size_t width, size_t count) {
    if (rooms_.size() < count) rooms_.resize(count), queries_.resize(count);
    const Coarse whole = room_beside(b);
    loop_.coarsen(first_c, width, count, rooms_.data());
    loop_.plan_queries(whole, frequencies_, rooms_.data(), count, queries_.data());
  }

  void add_triples(const Fan& fan, u32 first_c, u32 first_d, size_t matches) {
    if (triples_.size() < waiting_ + matches) triples_.resize(waiting_ + matches);
    const bool is_ordered = !has_one_range(fan);
    size_t waiting = waiting_;
    for (size_t at = 0; at < matches; ++at) {
      const u32 c = first_c + matches_[at].query, d = first_d + matches_[at].row;
      triples_[waiting] = {fan.b, c, d};
      waiting += is_ordered | (c <= d);
    }
    waiting_ = waiting;
  }

  // Tests the waiting triples in 14 bits, and gives the sink those that fit.
  bool pass_on(Spectra spectra, const TripleSink& sink) {
    const Sums sums{spectra.lanes, spectra.lanes, spectra.lanes, spectra.width};
    const size_t fitting = loop_.fit_sums(sums, triples_.data(), std::exchange(waiting_, 0));
    return !fitting || sink(triples_.data(), fitting);
  }

  const SieveLoops& loop_ = loops<SieveLoops>();
  size_t frequencies_, waiting_ = 0;
  Coarse rows_[kTileRows];  // those of the tile
  std::vector<TileBits> tile_;
  std::vector<Coarse> rooms_;
  std::vector<Query> queries_;
  std::vector<Pick> triples_;
  std::unique_ptr<Match[]> matches_{new Match[kQueryBatch * kTileRows]};
};

}  // namespace

// B, and then the rows that fit beside it. Their spectra are copied, so that they lie together.
struct Sieve::Partners {
  std::vector<u32> numbers;
  Vectors spectra;
  size_t room = 0;  // for so many spectra

  void make_room(size_t kept, size_t width) {
    if (room >= numbers.size()) return;
    Vectors larger(room = 2 * numbers.size(), width);
    std::copy_n(spectra[0], kept * width, larger[0]);
    spectra = std::move(larger);
  }
};

Sieve::Sieve(Spectra spectra, size_t rows)
    : spectra_(spectra),
      tile_size_(tile_frequencies(spectra) * kLevels),
      tiles_((rows + kTileRows - 1) / kTileRows * tile_size_) {
  const SieveLoops& loop = loops<SieveLoops>();
  Coarse coarse[kTileRows];
  for (size_t row = 0; row < rows; row += kTileRows) {
    const size_t size = std::min(kTileRows, rows - row);
    loop.coarsen(spectra.lanes + row * spectra.width, spectra.width, size, coarse);
    loop.build_tile(coarse, size, tile_frequencies(spectra), &tiles_[row / kTileRows * tile_size_]);
  }
}

// Adds the rows of [first, last) that fit beside B, and returns how many partners there then are.
// These tiles are not in any cache.
u32 Sieve::add_partners(u32 first, u32 last, Partners& partners) const {
  constexpr size_t kTilesAhead = 4;
  const SieveLoops& loop = loops<SieveLoops>();
  const Coarse room = room_beside(partners.spectra[0]);
  Coarse levels;
  loop.levels(room, levels);
  size_t tight[kCoarseFrequencies],
      count = 0;  // the bitsets to intersect, by their place in a tile
  for (size_t k = 0; k < tile_size_ / kLevels; ++k)
    if (room.at[k] < kAmpleRoom || k == 0) tight[count++] = k * kLevels + levels.at[k];

  std::vector<u32>& numbers = partners.numbers;
  const size_t before = numbers.size();
  for (size_t start = first - first % kTileRows; start < last; start += kTileRows) {
    const TileBits* tile = &tiles_[start / kTileRows * tile_size_];
    for (size_t at = 0; at < count && start + kTilesAhead * kTileRows < last; ++at)
      __builtin_prefetch(tile + kTilesAhead * tile_size_ + tight[at]);
    TileBits alive = tile[tight[0]];
    for (size_t at = 1; at < count; ++at)
      for (size_t w = 0; w < kTileRows / 64; ++w) alive.limb[w] &= tile[tight[at]].limb[w];
    u32 listed[kTileRows + kBlindBits], *end = listed;
    for (size_t w = 0; w < kTileRows / 64; ++w)
      end += list_blindly<kBlindBits>(alive.limb[w], [&](size_t at, u32 bit) {
        end[at] = static_cast<u32>(start + 64 * w + bit);
      });
    if (start + kTileRows > last) end = std::lower_bound(listed, end, last);
    numbers.insert(numbers.end(), start < first ? std::lower_bound(listed, end, first) : listed,
                   end);
  }
  partners.make_room(before, spectra_.width);
  numbers.resize(before + loop.copy_fitting(spectra_.lanes, spectra_.width, partners.spectra[0],
                                            numbers.data() + before, numbers.size() - before,
                                            partners.spectra[before]));
  return static_cast<u32>(numbers.size());
}

void Sieve::run(const Fan* fans, size_t count, const Stop& stop,
                const std::function<void(size_t)>& begin, const TripleSink& sink) const {
  const auto [lanes, width, frequencies] = spectra_;
  const auto scan = std::make_unique<PairScan>(tile_frequencies(spectra_));
  Partners partners;
  const TripleSink numbered = [&](Pick* triples, size_t found) {
    const u32* const numbers = partners.numbers.data();
    for (Pick* pick = triples; pick < triples + found; ++pick)
      *pick = {numbers[0], numbers[pick->j], numbers[pick->k]};
    return sink(triples, found);
  };
  for (size_t at = 0; at < count && !stop; ++at) {
    const Fan& fan = fans[at];
    begin(at);
    if (fan.c_end - fan.c_first == 1 && fan.d_end - fan.d_first == 1) {
      Pick only{fan.b, fan.c_first, fan.d_first};  // as in type ii: no tile is worth reading
      if (loops<SieveLoops>().fit_sums({lanes, lanes, lanes, width}, &only, 1) && !sink(&only, 1))
        return;
      continue;
    }
    partners.numbers.assign(1, fan.b);
    partners.make_room(0, width);
    std::copy_n(lanes + fan.b * width, width, partners.spectra[0]);
    const u32 after_c = add_partners(fan.c_first, fan.c_end, partners);
    if (after_c == 1) continue;
    const Fan local = has_one_range(fan) ? Fan{0, 1, after_c, 1, after_c}
                                         : Fan{0, 1, after_c, after_c,
                                               add_partners(fan.d_first, fan.d_end, partners)};
    if (!scan->run({partners.spectra[0], width, frequencies}, local, stop, numbered)) return;
  }
}

}  // namespace nwsat
