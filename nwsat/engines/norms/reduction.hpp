// Lattice reduction (Lenstra, Lenstra and Lovasz, Math. Ann. 261, 1982) without branches.
//
// The basis is kept as a lower triangle: its vectors are the rows, in coordinates along their own
// Gram-Schmidt directions. A *step* takes every other pair of neighbouring rows at once (Villard,
// ISSAC 1992). It swaps a pair if the first then has at most delta times its square, and turns the
// two columns to keep the triangle. Steps let the other entries grow, so a size reduction follows
// each *round* of them. A lattice gets a fixed number of rounds. Rounding can only make a generator
// be missed: whatever is found is checked in integers later.
#pragma once

#include "field.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // How hard to reduce, as solver.py lays it out.
  struct Effort {
    size_t rounds, steps;  // an even number of steps in a round
    double delta;          // Lovasz's factor
    size_t stages;         // of a subfield's lattice (subfields.hpp); 0 is one in single precision
  };

  // What a step does to one pair. Each change is three shears, which need no choice between values.
  template <class Real>
  struct RowChange {
    Real times, swaps;  // the second is 1 or 0

    // Adds a multiple of the first to the second; or makes that sum the first, and negates the old.
    void apply(Real& first, Real& second) const {
      second += times * first, first += swaps * second, second -= swaps * first;
    }
  };

  template <class Real>
  struct Rotation {
    Real half_tangent, sine;

    void apply(Real& first, Real& second) const {
      first += half_tangent * second, second -= sine * first, first += half_tangent * second;
    }
  };

  // The rows of a pair end in (first, 0) and (below, second). Those three are brought up to date.
  template <class Real>
  inline void plan_pair(Real & first, Real & below, Real & second, Real delta,
                        RowChange<Real> & change, Rotation<Real> & rotation) {
    const Real zero{}, one = zero + 1;
    const Real times = rounded(below / first), left = below - times * first;
    const Real square = left * left + second * second;
    const auto swaps = square < delta * first * first;
    // With this sign the cosine is not negative, so the half tangent is at most 1.
    const Real inverse = left < 0 ? -inverse_root(square) : inverse_root(square);
    const Real cosine = swaps ? left * inverse : one, sine = swaps ? second * inverse : zero;
    change = {swaps ? -times - 1 : -times, swaps ? one : zero};
    rotation = {sine / (1 + cosine), sine};
    below = swaps ? -cosine * first : left;
    second = swaps ? sine * first : second;
    first = swaps ? square * inverse : first;
  }

  constexpr size_t row_start(size_t j) { return j * (j + 1) / 2; }

  // A lattice for each lane. Each row takes kLists lists of its coordinates (lattices.hpp) along:
  // none, or its y, or its y and its r.
  template <class Real, size_t kLists = 0>
  struct Triangle {
    static constexpr size_t kRank = 2 * kSubfieldPlaces;
    Real entries[row_start(kRank)];
    Real coordinates[kLists ? kLists : 1][kLists ? kRank : 1][kLists ? kSubfieldPlaces : 1];

    // A card keeps the basis in registers only if no loop with a variable index touches it. So a
    // start is written elsewhere, and copied.
    void take(const Triangle<Real>& start, size_t rank) {
      NWSAT_UNROLLED
      for (size_t at = 0; at < row_start(rank); ++at) entries[at] = start.entries[at];
    }

    Real* row(size_t j) { return entries + row_start(j); }

    // Returns the least square that a row had after any round. It ends early once nothing moves, or
    // once every lane has a row whose square is below `enough`.
    Real reduce(size_t rank, const Effort& effort, float enough) {
      const auto delta = in_all_lanes<Real>(effort.delta);
      Real least = size_reduce(rank);
      NWSAT_ROLLED
      for (size_t round = 0; round < effort.rounds && any_lane(least > enough); ++round) {
        Real swaps{};
        NWSAT_ROLLED
        for (size_t done = 0; done < effort.steps; done += 2) {
          swaps = step<0>(rank, delta);
          swaps += step<1>(rank, delta);
        }
        const Real square = size_reduce(rank);
        least = square < least ? square : least;
        if (!any_lane(swaps > 0)) break;
      }
      return least;
    }

    Real square_of(size_t j) {
      Real sum{};
      NWSAT_UNROLLED
      for (size_t i = 0; i <= j; ++i) sum += row(j)[i] * row(j)[i];
      return sum;
    }

   private:
    // The pairs begin at the row kFirst. Returns how many were swapped.
    template <size_t kFirst>
    Real step(size_t rank, Real delta) {
      Rotation<Real> rotations[kRank / 2];
      Real swaps{};
      NWSAT_UNROLLED
      for (size_t k = kFirst; k + 1 < rank; k += 2) {
        Real *const upper = row(k), *const lower = row(k + 1);
        RowChange<Real> change;
        plan_pair(upper[k], lower[k], lower[k + 1], delta, change, rotations[k / 2]);
        swaps += change.swaps;
        if (kFirst) change.apply(upper[0], lower[0]);
        NWSAT_UNROLLED
        for (size_t i = kFirst; i < k; i += 2) {
          Real a = upper[i], b = upper[i + 1], c = lower[i], d = lower[i + 1];
          const Rotation<Real> rotation = rotations[i / 2];
          change.apply(a, c), change.apply(b, d), rotation.apply(a, b), rotation.apply(c, d);
          upper[i] = a, upper[i + 1] = b, lower[i] = c, lower[i + 1] = d;
        }
        for (size_t list = 0; list != kLists; ++list)
          for (size_t i = 0; 2 * i < rank; ++i)
            change.apply(coordinates[list][k][i], coordinates[list][k + 1][i]);
      }
      if ((rank - kFirst) % 2) {  // the last row has no partner, but its columns turn
        NWSAT_UNROLLED
        for (size_t i = kFirst; i + 2 < rank; i += 2)
          rotations[i / 2].apply(row(rank - 1)[i], row(rank - 1)[i + 1]);
      }
      return swaps;
    }

    // Subtracts from each row the nearest combination of the earlier ones. Returns the least
    // square.
    Real size_reduce(size_t rank) {
      Real inverses[kRank], least = in_all_lanes<Real>(1e30f);
      NWSAT_UNROLLED
      for (size_t j = 0; j < rank; ++j) {
        inverses[j] = 1 / row(j)[j];
        NWSAT_UNROLLED
        for (size_t done = 0; done + 4 <= j; done += 4)
          subtract<4>(rank, j, j - done - 4, inverses);
        NWSAT_UNROLLED
        for (size_t i = j % 4; i > 0; --i) subtract<1>(rank, j, i - 1, inverses);
        const Real square = square_of(j);
        least = square < least ? square : least;
      }
      return least;
    }

    // The size reduction of row j by kCount rows. Several in one pass save loads and stores.
    template <size_t kCount>
    void subtract(size_t rank, size_t j, size_t first, const Real* inverses) {
      Real *const own = row(j), times[kCount];
      NWSAT_UNROLLED
      for (size_t back = 1; back <= kCount; ++back) {
        const size_t i = kCount - back;
        Real left = own[first + i];
        for (size_t later = i + 1; later < kCount; ++later)
          left -= times[later] * row(first + later)[first + i];
        times[i] = rounded(left * inverses[first + i]);
        own[first + i] = left - times[i] * row(first + i)[first + i];
      }
      NWSAT_UNROLLED
      for (size_t k = 0; k < first; ++k) {
        Real left = own[k];
        for (size_t i = 0; i < kCount; ++i) left -= times[i] * row(first + i)[k];
        own[k] = left;
      }
      for (size_t list = 0; list != kLists; ++list)
        for (size_t k = 0; 2 * k < rank; ++k)
          for (size_t i = 0; i < kCount; ++i)
            coordinates[list][j][k] -= times[i] * coordinates[list][first + i][k];
    }
  };

}  // namespace
}  // namespace nwsat
