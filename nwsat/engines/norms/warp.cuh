// A card's schedule of the reduction in reduction.hpp: one warp to a lattice.
//
// The triangle is cut into 7 *bands* of rows, and so into 28 square *tiles*. During a round of
// steps each of 28 lanes keeps one tile in its registers. A size reduction goes through shared
// memory.
#pragma once

#include "generators.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  constexpr u32 kWholeWarp = ~0u, kBands = 7, kDegree = 2 * kSubfieldPlaces;
  constexpr u32 kTile = (kDegree + 2 * kBands - 1) / (2 * kBands) * 2;  // even, so pairs fit in it
  constexpr u32 kRows = kBands * kTile, kPairs = kRows / 2;
  constexpr float kUnmoved = 1e6f;  // about the length of a row that only fills up the last band

  struct Warp {
    static constexpr size_t kSize = 32;
    static size_t member() { return threadIdx.x; }
    static void meet() { __syncwarp(); }
    static float from(float own, size_t lane) {
      return __shfl_sync(kWholeWarp, own, static_cast<int>(lane));
    }
  };

  // One row of a tile. It is aligned for the widest loads.
  struct alignas(kTile % 4 ? 8 : 16) Span {
    float at[kTile];
  };

  // The last entries of a pair of rows, as `plan_pair` takes them.
  struct alignas(16) Corner {
    float first, below, second, unused;
  };

  constexpr u32 kLine =
      ((kRows + 3) / 4 | 1) * 4;  // an odd number of 16 bytes, against bank conflicts

  // One tile in shared memory.
  struct StoredTile {
    float* first;
    Span& operator[](u32 i) const { return *reinterpret_cast<Span*>(first + i * kLine); }
  };

  struct Shared {
    // The rows of the three short bands lie behind those of the three that they complete to a whole
    // line.
    alignas(16) float lines[4 * kTile * kLine];
    Corner corners[2][kPairs + 1];  // of the even steps, and of the odd ones
    alignas(16) RowChange<float> changes[kPairs + 1];
    alignas(16) Rotation<float> rotations[kPairs + 1];
    Span inverses[kBands];  // of the diagonal
    float squares[kRows];
    Weights<float> weights;
    Turns<u32> turns;
    u16 starts[kRows];  // of each row, within the lines

    static u32 start_of(u32 j) {
      const u32 band = j / kTile, line = (band < 3 ? 2 - band : band - 3) * kTile + j % kTile;
      return line * kLine + (band < 3 ? (kBands - 1 - band) * kTile : 0);
    }
    float* row(size_t j) { return lines + starts[j]; }
    Span& span(u32 j, u32 column) { return reinterpret_cast<Span*>(row(j))[column]; }
    StoredTile tile(u32 band, u32 column) { return {span(band * kTile, column).at}; }
  };

  class Tile {
   public:
    // The last four lanes repeat the last tile.
    explicit Tile(Shared& shared) : shared_(shared) {
      const u32 last = static_cast<u32>(row_start(kBands)) - 1,
                own = threadIdx.x < last ? threadIdx.x : last;
      while (row_start(band_ + 1) <= own) ++band_;
      column_ = own - static_cast<u32>(row_start(band_));
      up_ = is_diagonal() ? own : own - band_, down_ = band_ + 1 < kBands ? own + band_ + 1 : own;
      left_ = column_ ? own - 1 : own, right_ = is_diagonal() ? own : own + 1;
    }

    // The lanes of this column take their rows among the 32 from `top` down.
    void load(u32 column, int top) {
      const StoredTile stored = shared_.tile(band_, column_);
      const auto below_top =
          static_cast<u32>(column == column_ ? top - static_cast<int>(band_ * kTile) : -1);
      NWSAT_UNROLLED
      for (u32 i = 0; i < kTile; ++i)
        if (below_top - i < 32) rows_[i] = stored[i];
    }
    void load() {
      NWSAT_UNROLLED
      for (u32 i = 0; i < kTile; ++i) rows_[i] = shared_.tile(band_, column_)[i];
    }
    void store() const {
      const StoredTile stored = shared_.tile(band_, column_);
      NWSAT_UNROLLED
      for (u32 i = 0; i < kTile; ++i) stored[i] = rows_[i];
    }

    // Pair p has the rows 2p - kOdd and 2p + 1 - kOdd. So in an odd step, the first and last row
    // and column of a tile belong to pairs that reach into its neighbours.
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
        rows_[0].at[0] = corners[0].second,
        rows_[kTile - 1].at[kTile - 1] = corners[kTile / 2].first;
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
        plan_pair(corners[i].first, corners[i].below, corners[i].second, delta, changes[i],
                  rotations[i]);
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
        first = (1 - top.swaps) * first + of_upper * upper,
        last = of_last * last + bottom.swaps * lower;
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
    u32 band_ = 0, column_, up_, down_, left_,
        right_;  // the last four are the lanes of its neighbours
    Span rows_[kTile];
  };

  // Reduces every row by the others as they were before, so that 32 rows can go at once. It works
  // on one column of tiles at a time, from the right. The lanes of those tiles then take the
  // entries back, and in their place stay the multiples that the later columns must subtract.
  //
  // The loops are kept rolled: together with the steps, this must fit the instruction cache.
  class SizeReduction {
   public:
    SizeReduction(Shared& shared, Tile& tile) : shared_(shared), tile_(tile) {}

    // Returns whether a row then has a square below `shortest`.
    bool run(float shortest) {
      tile_.store();
      __syncwarp();
      NWSAT_ROLLED
      for (u32 j = threadIdx.x; j < kRows; j += 32)
        shared_.inverses[j / kTile].at[j % kTile] = 1 / shared_.row(j)[j], shared_.squares[j] = 0;
      __syncwarp();
      NWSAT_ROLLED
      for (u32 column = kBands; column--;) {
        NWSAT_ROLLED
        for (int top = kRows - 1; top >= static_cast<int>(column * kTile); top -= 32)
          reduce(top, column);
      }
      bool has_short = false;
      for (u32 j = threadIdx.x; j < kRows; j += 32) has_short |= shared_.squares[j] < shortest;
      return __ballot_sync(kWholeWarp, has_short);
    }

   private:
    // The 32 rows from `top` down. The rows above them are done, and none below is needed by those.
    void reduce(int top, u32 column) {
      const int own = top - static_cast<int>(threadIdx.x),
                above_band = own - static_cast<int>(column * kTile);
      const bool has_row = above_band >= 0;
      Span* const spans = &shared_.span(static_cast<u32>(has_row ? own : top), 0);
      Span entries = spans[column], times;
      NWSAT_ROLLED
      for (u32 band = static_cast<u32>(top) / kTile; band > column; --band) {
        const Span earlier = own >= static_cast<int>(band * kTile) ? spans[band] : Span{};
        const StoredTile others = shared_.tile(band, column);
        NWSAT_UNROLLED
        for (u32 i = 0; i < kTile; ++i) {
          const Span other = others[i];
          for (u32 k = 0; k < kTile; ++k) entries.at[k] -= earlier.at[i] * other.at[k];
        }
      }
      const StoredTile diagonal = shared_.tile(column, column);
      const Span inverses = shared_.inverses[column];
      float square = 0;
      NWSAT_UNROLLED
      for (u32 back = 1; back <= kTile; ++back) {
        const u32 i = kTile - back;
        const Span other = diagonal[i];
        times.at[i] =
            above_band > static_cast<int>(i) ? rounded(entries.at[i] * inverses.at[i]) : 0;
        NWSAT_UNROLLED
        for (u32 k = 0; k <= i; ++k) entries.at[k] -= times.at[i] * other.at[k];
        square += entries.at[i] * entries.at[i];
      }
      __syncwarp();
      if (has_row) spans[column] = entries, shared_.squares[own] += square;
      __syncwarp();
      tile_.load(column, top);
      __syncwarp();
      if (has_row) spans[column] = times;
    }

    Shared& shared_;
    Tile& tile_;
  };

  inline void write_start(Shared & shared, const Subfield& field, const Lattice& lattice) {
    const u32 lane = threadIdx.x;
    for (u32 at = lane; at < sizeof shared.lines / sizeof(Corner); at += 32)
      reinterpret_cast<Corner*>(shared.lines)[at] = {};
    for (u32 j = lane; j < kRows; j += 32) shared.starts[j] = static_cast<u16>(Shared::start_of(j));
    for (u32 j = lane; j < field.places; j += 32) shared.weights.lengths[j] = lattice.lengths[j];
    for (u32 k = lane; k <= kDegree; k += 32) shared.turns.set(field, k, lattice.turns[k]);
    // The first and last pair of an odd step have one row each, and must never swap.
    shared.corners[1][0] = {1 / kUnmoved, 0, 0, 0},
    shared.corners[1][kPairs] = {0, 0, kUnmoved * kRows, 0};
    __syncwarp();
    shared.weights.complete<Warp>(field);
    const auto turn = [&](size_t k, size_t i) {
      return signed_value(shared.turns.at_dual_product(field, k, i));
    };
    write_basis<Warp>(field, shared.weights, [&](size_t j) { return shared.row(j); }, turn);
    for (u32 j = kDegree + lane; j < kRows; j += 32)
      shared.row(j)[j] = kUnmoved * static_cast<float>(j);
    __syncwarp();
  }

  NWSAT_KERNEL __launch_bounds__(32, 8)
      reduce_lattices(size_t, Queue<Lattice>* short_ones, const Lattice* lattices,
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
      for (auto left = static_cast<u32>(effort->steps); left; left -= 2)
        tile.step<0>(delta), tile.step<1>(delta);
      has_short = SizeReduction(shared, tile).run(kTolerance * kSubfieldPlaces);
    }
    if (has_short && !threadIdx.x) short_ones->push(lattices[blockIdx.x]);
  }

}  // namespace
}  // namespace nwsat
