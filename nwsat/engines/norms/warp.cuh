// A card's schedule of the reduction in reduction.hpp: one warp to a lattice.
//
// The triangle is cut into 7 *bands* of rows, and so into 28 square *tiles*. During a round of steps
// each of 28 lanes keeps one tile in its registers. A size reduction goes through shared memory.
#pragma once

#include "generators.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {

constexpr u32 kWholeWarp = ~0u, kBands = 7, kDegree = 2 * kSubfieldPlaces;
constexpr u32 kTile = (kDegree + 2 * kBands - 1) / (2 * kBands) * 2;  // even, so pairs fit in it
constexpr u32 kRows = kBands * kTile, kPairs = kRows / 2;
constexpr u32 kSlots = (kRows + 31) / 32;  // the rows that a lane takes in a size reduction
constexpr float kUnmoved = 1e6f;           // about the length of a row that only fills up the last band

struct Warp {
  static constexpr size_t kSize = 32;
  static size_t member() { return threadIdx.x; }
  static void meet() { __syncwarp(); }
  static float from(float own, size_t lane) { return __shfl_sync(kWholeWarp, own, static_cast<int>(lane)); }
};

// One row of a tile. It is aligned for the widest loads.
struct alignas(kTile % 4 ? 8 : 16) Span {
  float at[kTile];
};

// The last entries of a pair of rows, as `plan_pair` takes them.
struct alignas(16) Corner {
  float first, below, second, unused;
};

struct Shared {
  // The rows of the three short bands lie behind those of the three that they complete to a whole
  // line. An odd number of 16 bytes to a line keeps neighbouring rows in different banks.
  static constexpr u32 kLine = ((kRows + 3) / 4 | 1) * 4, kFolded = 3 * kTile;
  alignas(16) float lines[4 * kTile * kLine];
  Corner corners[2][kPairs + 1];  // of the even steps, and of the odd ones
  alignas(16) RowChange<float> changes[kPairs + 1];
  alignas(16) Rotation<float> rotations[kPairs + 1];
  Span inverses[kBands];  // of the diagonal
  Weights<float> weights;
  u32 turns[kDegree + 1];

  float* row(size_t number) {
    const auto j = static_cast<u32>(number);
    return lines + (j >= kFolded ? (j - kFolded) * kLine : (kFolded - 1 - j) * kLine + (kBands - 1 - j / kTile) * kTile);
  }
  Span& span(u32 j, u32 column) { return reinterpret_cast<Span*>(row(j))[column]; }
};

class Tile {
 public:
  // The last four lanes repeat the last tile.
  explicit Tile(Shared& shared) : shared_(shared) {
    const u32 last = static_cast<u32>(row_start(kBands)) - 1, own = threadIdx.x < last ? threadIdx.x : last;
    while (row_start(band_ + 1) <= own) ++band_;
    column_ = own - static_cast<u32>(row_start(band_));
    up_ = is_diagonal() ? own : own - band_, down_ = band_ + 1 < kBands ? own + band_ + 1 : own;
    left_ = column_ ? own - 1 : own, right_ = is_diagonal() ? own : own + 1;
  }

  u32 column() const { return column_; }
  void load() {
    NWSAT_UNROLLED
    for (u32 i = 0; i < kTile; ++i) rows_[i] = shared_.span(band_ * kTile + i, column_);
  }
  void store() const {
    NWSAT_UNROLLED
    for (u32 i = 0; i < kTile; ++i) shared_.span(band_ * kTile + i, column_) = rows_[i];
  }

  // Pair p has the rows 2p - kOdd and 2p + 1 - kOdd. So in an odd step, the first and last row and
  // column of a tile belong to pairs that reach into its neighbours.
  template <u32 kOdd>
  void step(float delta) {
    Corner* const corners = shared_.corners[kOdd] + band_ * kTile / 2;
    if (is_diagonal()) {
      NWSAT_UNROLLED
      for (u32 i = 0; i < kTile; ++i) {
        Corner& corner = corners[(i + kOdd) / 2];
        ((i + kOdd) % 2 ? corner.second : corner.first) = rows_[i].at[i];
        if (i && (i + kOdd) % 2) corner.below = rows_[i].at[i - 1];
      }
    }
    if (kOdd && is_beside_diagonal()) corners[0].below = rows_[0].at[kTile - 1];
    __syncwarp();
    plan<kOdd>(delta);
    __syncwarp();
    change_rows<kOdd>(shared_.changes + band_ * kTile / 2);
    turn_columns<kOdd>(shared_.rotations + column_ * kTile / 2);
    if (kOdd && is_diagonal())
      rows_[0].at[0] = corners[0].second, rows_[kTile - 1].at[kTile - 1] = corners[kTile / 2].first;
    if (kOdd && is_beside_diagonal()) rows_[0].at[kTile - 1] = corners[0].below;
  }

 private:
  bool is_diagonal() const { return band_ == column_; }
  bool is_beside_diagonal() const { return band_ == column_ + 1; }

  // A lane plans its pairs together, since each is one long chain of waits.
  template <u32 kOdd>
  void plan(float delta) {
    constexpr u32 kCount = kPairs + kOdd, kEach = (kCount + 31) / 32;
    Corner corners[kEach];
    RowChange<float> changes[kEach];
    Rotation<float> rotations[kEach];
    for (u32 i = 0, pair = threadIdx.x; i < kEach; ++i, pair += 32)
      corners[i] = shared_.corners[kOdd][pair < kCount ? pair : kCount - 1];
    for (u32 i = 0; i < kEach; ++i)
      plan_pair(corners[i].first, corners[i].below, corners[i].second, delta, changes[i], rotations[i]);
    for (u32 i = 0, pair = threadIdx.x; i < kEach; ++i, pair += 32) {
      if (pair >= kCount) continue;
      shared_.changes[pair] = changes[i], shared_.rotations[pair] = rotations[i];
      if (kOdd) shared_.corners[kOdd][pair] = corners[i];
    }
  }

  template <u32 kOdd>
  void change_rows(const RowChange<float>* changes) {
    NWSAT_UNROLLED
    for (u32 i = kOdd; i + 1 < kTile; i += 2) {
      const RowChange<float> change = changes[(i + kOdd) / 2];
      NWSAT_UNROLLED
      for (u32 k = 0; k < kTile; ++k) change.apply(rows_[i].at[k], rows_[i + 1].at[k]);
    }
    if (!kOdd) return;
    // The same shears, multiplied out. Above a diagonal tile there are only zeros.
    const RowChange<float> top = changes[0], bottom = changes[kTile / 2];
    const float of_upper = is_diagonal() ? 0 : top.swaps != 0 ? -1 : top.times;
    const float of_last = 1 + bottom.swaps * bottom.times;
    NWSAT_UNROLLED
    for (u32 k = 0; k < kTile; ++k) {
      float &first = rows_[0].at[k], &last = rows_[kTile - 1].at[k];
      const float upper = Warp::from(last, up_), lower = Warp::from(first, down_);
      first = (1 - top.swaps) * first + of_upper * upper, last = of_last * last + bottom.swaps * lower;
    }
  }

  template <u32 kOdd>
  void turn_columns(const Rotation<float>* rotations) {
    NWSAT_UNROLLED
    for (u32 k = kOdd; k + 1 < kTile; k += 2) {
      const Rotation<float> rotation = rotations[(k + kOdd) / 2];
      NWSAT_UNROLLED
      for (u32 i = 0; i < kTile; ++i) rotation.apply(rows_[i].at[k], rows_[i].at[k + 1]);
      if (is_diagonal()) rows_[k].at[k + 1] = 0;
    }
    if (!kOdd) return;
    const Rotation<float> front = rotations[0], back = rotations[kTile / 2];
    const float of_right = is_diagonal() ? 0 : back.sine;
    NWSAT_UNROLLED
    for (u32 i = 0; i < kTile; ++i) {
      float &first = rows_[i].at[0], &last = rows_[i].at[kTile - 1];
      const float left = Warp::from(last, left_), right = Warp::from(first, right_);
      first = (1 - front.half_tangent * front.sine) * first - front.sine * left;
      last = (1 - back.half_tangent * back.sine) * last + of_right * right;
    }
  }

  Shared& shared_;
  u32 band_ = 0, column_, up_, down_, left_, right_;  // the last four are the lanes of its neighbours
  Span rows_[kTile];
};

// Reduces every row by the others as they were before, so that all can go at once: a lane takes one
// in each slot. It works on one column of tiles at a time, from the right. The lanes of those tiles
// then take them back, and in their place stay the multiples that the later columns must subtract.
class SizeReduction {
 public:
  explicit SizeReduction(Shared& shared) : shared_(shared) {}

  // Returns the least square among this lane's rows.
  float run(Tile& tile) {
    tile.store();
    __syncwarp();
    for (u32 j = threadIdx.x; j < kRows; j += 32) shared_.inverses[j / kTile].at[j % kTile] = 1 / shared_.row(j)[j];
    __syncwarp();
    NWSAT_ROLLED
    for (u32 column = kBands; column--;) reduce_column<1>(column, tile);
    float least = kUnmoved;
    for (u32 slot = 0; slot < kSlots; ++slot)
      if (has(slot, 0) && squares_[slot] < least) least = squares_[slot];
    return least;
  }

 private:
  // Slot 0 has the longest rows, so the later slots end first.
  static int own(u32 slot) { return static_cast<int>(kRows - 1 - 32 * slot - threadIdx.x); }
  static bool has(u32 slot, u32 column) { return own(slot) >= static_cast<int>(column * kTile); }
  static bool any_has(u32 slot, u32 column) { return kRows > 32 * slot + column * kTile; }
  Span own_span(u32 slot, u32 column) const {
    return has(slot, column) ? shared_.span(static_cast<u32>(own(slot)), column) : Span{};
  }

  template <u32 kUsed>
  void reduce_column(u32 column, Tile& tile) {
    if constexpr (kUsed < kSlots)
      if (any_has(kUsed, column)) return reduce_column<kUsed + 1>(column, tile);
    Span entries[kUsed], times[kUsed];
    for (u32 slot = 0; slot < kUsed; ++slot) entries[slot] = own_span(slot, column);
    subtract_bands<1, kUsed>(kBands - 1, column, entries);
    NWSAT_UNROLLED
    for (u32 back = 1; back <= kTile; ++back) {
      const u32 i = kTile - back, j = column * kTile + i;
      const Span other = shared_.span(j, column);
      NWSAT_UNROLLED
      for (u32 slot = 0; slot < kUsed; ++slot) {
        float* const left = entries[slot].at;
        const float multiple = own(slot) > static_cast<int>(j) ? rounded(left[i] * shared_.inverses[column].at[i]) : 0;
        NWSAT_UNROLLED
        for (u32 k = 0; k <= i; ++k) left[k] -= multiple * other.at[k];
        times[slot].at[i] = multiple, squares_[slot] += left[i] * left[i];
      }
    }
    write(column, entries);
    if (tile.column() == column) tile.load();
    write(column, times);
  }

  // Subtracts the rows of the bands from `band` down, with as few slots as each needs.
  template <u32 kActive, u32 kUsed>
  void subtract_bands(u32 band, u32 column, Span (&entries)[kUsed]) {
    NWSAT_ROLLED
    for (; band > column && (kActive == kUsed || !any_has(kActive, band)); --band) {
      Span times[kActive];
      for (u32 slot = 0; slot < kActive; ++slot) times[slot] = own_span(slot, band);
      const float* const first = shared_.span(band * kTile, column).at;
      const int apart = band * kTile < Shared::kFolded ? -int{Shared::kLine} : int{Shared::kLine};
      NWSAT_UNROLLED
      for (int i = 0; i < int{kTile}; ++i) {
        const Span other = *reinterpret_cast<const Span*>(first + i * apart);
        NWSAT_UNROLLED
        for (u32 slot = 0; slot < kActive; ++slot)
          for (u32 k = 0; k < kTile; ++k) entries[slot].at[k] -= times[slot].at[i] * other.at[k];
      }
    }
    if constexpr (kActive < kUsed) subtract_bands<kActive + 1>(band, column, entries);
  }

  template <u32 kUsed>
  void write(u32 column, const Span (&spans)[kUsed]) {
    __syncwarp();
    for (u32 slot = 0; slot < kUsed; ++slot)
      if (has(slot, column)) shared_.span(static_cast<u32>(own(slot)), column) = spans[slot];
    __syncwarp();
  }

  Shared& shared_;
  float squares_[kSlots] = {};
};

inline void write_start(Shared& shared, const Subfield& field, const Lattice& lattice) {
  const u32 lane = threadIdx.x;
  for (u32 at = lane; at < sizeof shared.lines / sizeof(float); at += 32) shared.lines[at] = 0;
  for (u32 j = lane; j < field.places; j += 32) shared.weights.lengths[j] = lattice.lengths[j];
  for (u32 k = lane; k <= kDegree; k += 32) shared.turns[k] = lattice.turns[k];
  // The first and last pair of an odd step have one row each, and must never swap.
  shared.corners[1][0] = {1 / kUnmoved, 0, 0, 0}, shared.corners[1][kPairs] = {0, 0, kUnmoved * kRows, 0};
  __syncwarp();
  shared.weights.complete<Warp>(field);
  const auto turn = [&](size_t k, size_t i) { return signed_value(turn_of_entry(field, shared.turns, k, i)); };
  write_basis<Warp>(field, shared.weights, [&](size_t j) { return shared.row(j); }, turn);
  for (u32 j = kDegree + lane; j < kRows; j += 32) shared.row(j)[j] = kUnmoved * static_cast<float>(j);
  __syncwarp();
}

NWSAT_KERNEL __launch_bounds__(32, 8) reduce_lattices(size_t, Queue<Lattice>* short_ones, const Lattice* lattices,
                                                  const Subfield* field, const Effort* effort) {
  NWSAT_SHARED_MEMORY(Shared, memory);
  Shared& shared = *memory;
  write_start(shared, *field, lattices[blockIdx.x]);
  Tile tile(shared);
  tile.load();
  const auto delta = static_cast<float>(effort->delta);
  bool has_short = false;
  NWSAT_ROLLED
  for (size_t round = effort->rounds; round-- && !has_short;) {
    NWSAT_ROLLED
    for (auto left = static_cast<u32>(effort->steps); left; left -= 2) tile.step<0>(delta), tile.step<1>(delta);
    has_short = __ballot_sync(kWholeWarp, SizeReduction(shared).run(tile) < kTolerance * kSubfieldPlaces);
  }
  if (has_short && !threadIdx.x) short_ones->push(lattices[blockIdx.x]);
}

}  // namespace
}  // namespace nwsat
