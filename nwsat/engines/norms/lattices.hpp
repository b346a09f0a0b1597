// A basis of an ideal that is already small, in the field or in a subfield of m places.
//
// Give x the square that is the sum of |x|^2 / T over the places. Then a generator X with X X* = T
// has the square m, and by the inequality of the means no other member of (X) has less: it is X y
// for an integer y, whose |y|^2 have a product of at least 1. So reduction should show X, if it is
// there. The idea is that of Gentry and Szydlo (Eurocrypt 2002).
//
// Write a member as T (r_0 s_0 + r_1 s_1 + ...) + (y_0 delta_0 + y_1 delta_1 + ...) / 2. The ideal
// has the basis T s_k and eta_k - e_k, for k below m, where the rational integer e_k is the image
// of eta_k. So any integers y_k occur, and they fix the r_i modulo 1: the vector of y = (.., 1, ..)
// has as its r the coordinates of (s_k / 2 - e_k) / T. The square is a quadratic form in r plus one
// in y. With their Cholesky factors L and L', and those coordinates as F, the basis is the triangle
//
//     L     0
//     F L   L'
//
// The dual basis of the s_i is (s_i - 2h) / n, if a period has h terms. So each entry of the three
// is a linear function of a product of two periods, and that product is a sum of h periods.
#pragma once

#include "reduction.hpp"
#include "residues.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // What the lattice of an ideal is made from. The *turn* of an integer x is the image of
  // x Tr(N/T) / n, over N: a fraction, which counts modulo 1.
  template <class Fraction, class Length, size_t kMost>
  struct LatticeData {
    Fraction turns[2 * kMost + 1];  // of each period, and then of the number h
    Length lengths[kMost];          // T at each place
    u32 triple;
  };

  // The inverse of 2n modulo a number that is prime to it.
  template <size_t kLimbs>
  inline Integer<kLimbs> inverse_of_twice(u32 n, const Integer<kLimbs>& odd) {
    const auto residue = static_cast<u32>(odd % (2 * n));
    u32 times = 1;  // the multiple of the number that is -1 modulo 2n
    for (u32 product = residue; product != 2 * n - 1 && times < 2 * n; ++times)
      product += product + residue < 2 * n ? residue : residue - 2 * n;
    Integer<kLimbs + 1> multiple{{1}};
    multiple.add(odd.template resized<kLimbs + 1>(), times), multiple.divide(2 * n);
    return multiple.template resized<kLimbs>();
  }

  // Fills in the data of each lane's ideal. The trace of s_k N/T is Tr(N/T) times the image of s_k,
  // and likewise for delta_k theta. The root undoes that theta.
  template <class Data>
  inline void describe(const Field& field, const Subfield& subfield, const Ideal* ideals,
                       const Triple* triples, Batch batch, Data* data) {
    const size_t places = subfield.places;
    const Demands demands(field, [&](size_t lane) { return triples[ideals[batch[lane]].triple]; });
    Residues real[kSubfieldPlaces], imaginary[kSubfieldPlaces];
    NWSAT_ROLLED
    for (size_t at = 0; at < field.moduli; ++at) {
      const Modulus& modulus = subfield.modulus[at];
      Cofactor cofactor(field, subfield, demands, at);
      NWSAT_ROLLED
      for (int is_imaginary = 0; is_imaginary < 2; ++is_imaginary) {
        if (is_imaginary) cofactor.multiply(subfield, modulus, modulus.theta);
        cofactor.traces(subfield, at, is_imaginary ? modulus.imaginary : modulus.real,
                        is_imaginary ? imaginary : real);
      }
    }
    Conjugates of_t(field, demands.coefficients, field.real);
    for (size_t j = 0; j < field.places; ++j)
      of_t.at[j % places] =
          (of_t.at[j] + demands.rational) * (j < places ? 1 + Doubles{} : of_t.at[j % places]);

    for (size_t lane = 0; lane < batch.size; ++lane) {
      const Ideal& ideal = ideals[batch[lane]];
      Data& own = data[lane];
      using Fraction = decltype(+own.turns[0]);
      using Length = decltype(+own.lengths[0]);
      own.triple = ideal.triple;
      for (size_t j = 0; j < places; ++j)
        own.lengths[j] = static_cast<Length>(lane_of(of_t.at[j], lane));
      with_limbs(ideal.norm.bits(), [&](auto zero) {
        constexpr size_t kLimbs = kLimbsOf<decltype(zero)>;
        const auto norm = ideal.norm.resized<kLimbs>();
        const Montgomery<kLimbs> ring(norm);
        // `reduced` divides by R and so does a product, so these are held three times over.
        const auto inverse = inverse_of_twice(static_cast<u32>(field.n), norm);
        const auto of_real = ring.held(ring.held(ring.held(inverse)));
        const auto of_imaginary = ring.times(of_real, ring.held(ideal.root.resized<kLimbs>()));
        auto unit = zero;  // the periods add up to -1
        NWSAT_ROLLED
        for (size_t k = 0; k < places; ++k) {
          const auto even =
              ring.times(ring.reduced(real[k].combined<kLimbs + 1>(field, lane)), of_real);
          const auto odd = ring.times(ring.reduced(imaginary[k].combined<kLimbs + 1>(field, lane)),
                                      of_imaginary);
          own.turns[k] = ring.template fraction<Fraction>(ring.sum(even, odd));
          own.turns[places + k] = ring.template fraction<Fraction>(ring.difference(even, odd));
          unit = ring.difference(unit, ring.sum(even, even));
        }
        own.turns[2 * places] =
            ring.template fraction<Fraction>(unit) * static_cast<u32>(subfield.terms());
      });
    }
  }

  // A linear function on the field. It keeps its values at the periods twice over, so that an index
  // need not wrap, and then its value at the number h.
  template <class Value, class Scalar = Value>
  struct LinearFunction {
    Value values[4 * kSubfieldPlaces + 1];

    // At eta_k, or for k equal to the degree at h.
    void set(const Subfield& field, size_t k, Value value) {
      values[k + field.degree()] = value;
      if (k < field.degree()) values[k] = value;
    }

    // At eta_k eta_i, for k below m.
    Value at_product(const Subfield& field, u32 k, u32 i) const {
      const auto degree = static_cast<u32>(field.degree());
      const u8* const logarithms = field.zech + (k < i ? k + degree - i : k - i);
      Value sum{};
      for (u32 term = 0; term < field.terms(); ++term) {
        const u32 index = logarithms[term * degree] + i;
        sum += values[index < 2 * degree ? index : 2 * degree];
      }
      return sum;
    }

    // At eta_k (s_i - 2h).
    Value at_dual_product(const Subfield& field, u32 k, u32 i) const {
      return at_product(field, k, i) + at_product(field, k, i + static_cast<u32>(field.places)) -
             values[k] * static_cast<Scalar>(2 * field.terms());
    }
  };
  // At a dual product it gives the part of F[k][i] that comes from e_k, with its sign changed.
  template <class Fraction>
  using Turns = LinearFunction<Fraction>;

  // Between -1/2 and 1/2.
  inline float signed_value(u32 fraction) {
    return static_cast<float>(static_cast<int>(fraction)) * 0x1p-32f;
  }
  inline double signed_value(u128 fraction) {
    const bool is_negative = fraction >> 127;
    const u128 size = is_negative ? 0 - fraction : fraction;
    const double value = static_cast<double>(static_cast<u64>(size >> 64)) * 0x1p-64 +
                         static_cast<double>(static_cast<u64>(size)) * 0x1p-128;
    return is_negative ? -value : value;
  }

  // The linear functions that add the real part of x over the places, times T and over T.
  template <class Real>
  struct Weights {
    LinearFunction<Real, LaneOf<Real>> times_t, over_t;
    Real lengths[kSubfieldPlaces], inverses[kSubfieldPlaces];  // T and 1 / T; the caller fills in T

    template <class Team>
    void complete(const Subfield& field) {
      using Scalar = LaneOf<Real>;
      const size_t places = field.places;
      for (size_t j = Team::member(); j < places; j += Team::kSize) inverses[j] = 1 / lengths[j];
      Team::meet();
      for (size_t k = Team::member(); k <= places; k += Team::kSize) {
        Real with{}, against{};
        for (size_t j = 0; j < places; ++j) {
          const auto part = k < places ? static_cast<Scalar>(field.real[k + j]) / 2
                                       : static_cast<Scalar>(field.terms());
          with += lengths[j] * part, against += inverses[j] * part;
        }
        times_t.set(field, k + places, with), over_t.set(field, k + places, against);
        if (k < places) times_t.set(field, k, with), over_t.set(field, k, against);
      }
      Team::meet();
    }

    // The part of F[k][i] that comes from s_k / 2.
    Real smooth_entry(const Subfield& field, u32 k, u32 i) const {
      return over_t.at_dual_product(field, k, i) * (1 / static_cast<LaneOf<Real>>(field.n));
    }
  };

  // Writes L and L' into the triangle whose rows `row` gives.
  template <class Team, class Real, class Row>
  inline void write_factors(const Subfield& field, const Weights<Real>& weights, Row row) {
    using Scalar = LaneOf<Real>;
    const auto places = static_cast<u32>(field.places);
    // One square holds the two triangles of the forms, so that the team shares them evenly.
    for (u32 at = static_cast<u32>(Team::member()); at < places * (places + 1); at += Team::kSize) {
      const u32 down = at / (places + 1), across = at % (places + 1);
      const bool is_real = across <= down;
      const u32 k = is_real ? down : across - 1, i = is_real ? across : down,
                start = is_real ? 0 : places;
      const auto& function = is_real ? weights.times_t : weights.over_t;
      const Real same = function.at_product(field, k, i),
                 conjugate = function.at_product(field, k, i + places);
      row(start + k)[start + i] =
          is_real ? (conjugate + same) * 2 : (conjugate - same) * Scalar{0.5};
    }
    Team::meet();
    // Column by column, of both factors at once.
    NWSAT_ROLLED
    for (u32 column = 0; column < places; ++column) {
      Real scales[2];
      for (u32 first = 0; first < 2 * (places - column); first += Team::kSize) {
        const u32 at = first + static_cast<u32>(Team::member()), start = at % 2 * places;
        const bool has_entry = at < 2 * (places - column);
        Real* const own = row(start + (has_entry ? column + at / 2 : column)) + start;
        const Real* const pivot = row(start + column) + start;
        Real entry = own[column];
        for (u32 i = 0; i < column; ++i) entry -= own[i] * pivot[i];
        if (first < 2) scales[Team::kSize == 1 ? at : 0] = inverse_root(Team::from(entry, at % 2));
        if (has_entry) own[column] = entry * scales[Team::kSize == 1 ? at % 2 : 0];
      }
      Team::meet();
    }
  }

  // Writes the whole triangle. `turn(k, i)` is the signed value of `turn_of_entry` in each lane.
  template <class Team, class Real, class Row, class Turn>
  inline void write_basis(const Subfield& field, const Weights<Real>& weights, Row row, Turn turn) {
    const auto places = static_cast<u32>(field.places);
    write_factors<Team>(field, weights, row);
    for (u32 at = static_cast<u32>(Team::member()); at < places * places; at += Team::kSize) {
      const u32 k = at / places, i = at % places;
      const Real entry = weights.smooth_entry(field, k, i) - turn(k, i);
      row(places + k)[i] = entry - rounded(entry);
    }
    Team::meet();
    // F becomes F L in place, a few columns of a row at a time, since later ones do not need the
    // earlier.
    constexpr u32 kColumns = 6;
    const u32 parts = (places + kColumns - 1) / kColumns * places;
    NWSAT_ROLLED
    for (u32 done = 0; done < parts; done += Team::kSize) {
      const u32 part = done + static_cast<u32>(Team::member());
      const u32 first = part < parts ? part / places * kColumns : places;
      Real *const own = row(places + part % places), sums[kColumns] = {};
      NWSAT_UNROLLED
      for (u32 down = 0; down < kColumns; ++down)
        for (u32 c = 0; c <= down && first + down < places; ++c)
          sums[c] += own[first + down] * row(first + down)[first + c];
      for (u32 i = first + kColumns; i < places; ++i) {
        const Real* const of_l = row(i) + first;
        for (u32 c = 0; c < kColumns; ++c) sums[c] += own[i] * of_l[c];
      }
      Team::meet();
      for (u32 c = 0; c < kColumns; ++c)
        if (first + c < places) own[first + c] = sums[c];
    }
    Team::meet();
  }

  // The lattices of some lanes, on their way to a triangle.
  template <class Real, class Fraction>
  struct Lattices {
    const Subfield& field;
    Weights<Real> weights;
    Turns<Fraction> turns[kLanesOf<Real>];

    template <class Data>
    Lattices(const Subfield& of, const Data* data, Batch batch) : field(of) {
      for (size_t lane = 0; lane < kLanesOf<Real>; ++lane) {
        for (size_t j = 0; j < field.places; ++j)
          set_lane(weights.lengths[j], lane, data[batch[lane]].lengths[j]);
        for (size_t k = 0; k <= field.degree(); ++k)
          turns[lane].set(field, k, data[batch[lane]].turns[k]);
      }
      weights.template complete<Alone>(field);
    }

    template <size_t kLists>
    void write_to(Triangle<Real, kLists>& basis) const {
      const auto turn = [&](u32 k, u32 i) {
        Real value{};
        for (size_t lane = 0; lane < kLanesOf<Real>; ++lane)
          set_lane(value, lane, signed_value(turns[lane].at_dual_product(field, k, i)));
        return value;
      };
      Triangle<Real> start;
      write_basis<Alone>(field, weights, [&](size_t j) { return start.row(j); }, turn);
      basis.take(start, field.degree());
    }

    using Coordinates = Real[kSubfieldPlaces];

    // Those of the basis that `write_to` gives.
    void write_coordinates(Coordinates* y, Coordinates* r) const {
      const size_t places = field.places;
      for (size_t j = 0; j < 2 * places; ++j)
        for (size_t k = 0; k < places; ++k)
          y[j][k] = in_all_lanes<Real>(j == places + k), r[j][k] = in_all_lanes<Real>(j == k);
      write_r(y + places, places, r + places);
    }

    // The y of a member give each r modulo 1, exactly. This writes the least such r, for some
    // members.
    void write_r(const Coordinates* y, size_t count, Coordinates* r) const {
      for (u32 i = 0; i < field.places; ++i) {
        Real smooth[kSubfieldPlaces];
        Fraction entries[kLanesOf<Real>][kSubfieldPlaces];
        for (u32 k = 0; k < field.places; ++k) {
          smooth[k] = weights.smooth_entry(field, k, i);
          for (size_t lane = 0; lane < kLanesOf<Real>; ++lane)
            entries[lane][k] = turns[lane].at_dual_product(field, k, i);
        }
        for (size_t j = 0; j < count; ++j) {
          Real sum{};
          for (size_t lane = 0; lane < kLanesOf<Real>; ++lane) {
            Fraction turn = 0;
            for (size_t k = 0; k < field.places; ++k)
              turn -= entries[lane][k] * wrapped(lane_of(y[j][k], lane));
            set_lane(sum, lane, signed_value(turn));
          }
          for (size_t k = 0; k < field.places; ++k) sum += y[j][k] * smooth[k];
          r[j][i] = sum - rounded(sum);
        }
      }
    }

   private:
    // A lattice that rounding has spoilt may have any y.
    static Fraction wrapped(double integer) {
      return integer * integer < 0x1p124 ? static_cast<Fraction>(static_cast<long long>(integer))
                                         : 0;
    }
  };

}  // namespace
}  // namespace nwsat
