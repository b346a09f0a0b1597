// Rejects the ideals that have no generator in a subfield. One with a generator has it in all.
//
// There T is a product of several conjugates, and so is large: the lattice needs doubles. Where
// even those are too short, it is reduced in *stages*. Each sees some more bits of T, and after
// each the r of the basis are computed again from its y, exactly. That is the gradual reduction of
// van Hoeij and Novocin (arXiv:1002.0739).
#pragma once

#include "lattices.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // Over the square of a generator. It is wide, since an ideal that passes wrongly costs only time.
  constexpr float kSubfieldTolerance = 1.4f;

  class StagedReduction {
   public:
    explicit StagedReduction(const Lattices<Doubles, u128>& lattices) : of_(lattices) {
      write_factors<Alone>(of_.field, of_.weights, [&](size_t j) { return factors_.row(j); });
      of_.write_coordinates(y_, r_);
    }

    // Returns the least square of a row.
    Doubles run(const Effort& effort, size_t bits_of_t, float enough) {
      const size_t rank = of_.field.degree();
      NWSAT_ROLLED
      for (size_t stage = 1; stage < effort.stages; ++stage) {
        Triangle<Doubles, 1> basis;
        basis.take(triangle<false>(u64{1} << bits_of_t * stage / effort.stages / 2), rank);
        copy(y_, basis.coordinates[0]), basis.reduce(rank, effort, 0),
            copy(basis.coordinates[0], y_);
        of_.write_r(y_, rank, r_);
      }
      Triangle<Doubles> basis;
      basis.take(triangle<true>(1), rank);
      return basis.reduce(rank, effort, enough);
    }

   private:
    using Coordinates = Doubles[2 * kSubfieldPlaces][kSubfieldPlaces];

    void copy(const Coordinates& from, Coordinates& to) const {
      NWSAT_UNROLLED
      for (size_t j = 0; j < of_.field.degree(); ++j)
        for (size_t k = 0; k < of_.field.places; ++k) to[j][k] = from[j][k];
    }

    // Of the present basis, by Gram and Schmidt. Before the last stage, the metric is that of a T
    // which is `root` squared at every place. That keeps each r small.
    template <bool kIsLast>
    const Triangle<Doubles>& triangle(u64 root) {
      const size_t places = of_.field.places, rank = 2 * places;
      const auto scale = static_cast<double>(root);
      Doubles directions[2 * kSubfieldPlaces][2 * kSubfieldPlaces];
      NWSAT_ROLLED
      for (size_t j = 0; j < rank; ++j) {
        Doubles own[2 * kSubfieldPlaces];
        for (size_t c = 0; c < places; ++c) {
          Doubles real{}, imaginary{};
          for (size_t i = c; i < places; ++i)
            real += r_[j][i] * factors_.row(i)[c],
                imaginary += y_[j][i] * factors_.row(places + i)[places + c];
          own[c] = kIsLast ? real : r_[j][c] * scale,
          own[places + c] = kIsLast ? imaginary : y_[j][c] * (1 / scale);
        }
        const auto along = [&](const Doubles* other) {
          Doubles sum{};
          for (size_t c = 0; c < rank; ++c) sum += own[c] * other[c];
          return sum;
        };
        NWSAT_ROLLED
        for (size_t i = 0; i < j; ++i) {
          const Doubles entry = start_.row(j)[i] = along(directions[i]);
          for (size_t c = 0; c < rank; ++c) own[c] -= entry * directions[i][c];
        }
        const Doubles square = along(own), inverse = inverse_root(square);
        start_.row(j)[j] = square * inverse;
        for (size_t c = 0; c < rank; ++c) directions[j][c] = own[c] * inverse;
      }
      return start_;
    }

    const Lattices<Doubles, u128>& of_;
    Triangle<Doubles> factors_, start_;
    Coordinates r_, y_;
  };

  template <bool kHasStages, class Real, class Fraction>
  inline void test_each(size_t count, Queue<Ideal>* passed, const Ideal* ideals,
                        const Triple* triples, const Field& field, const Subfield& subfield,
                        const Effort& effort) {
    const float shortest = kSubfieldTolerance * static_cast<float>(subfield.places);
    for_each_batch<kLanesOf<Real>>(count, [&](Batch batch) {
      constexpr size_t kAtOnce = kLanesOf<Doubles>;
      LatticeData<Fraction, LaneOf<Real>, kSubfieldPlaces> data[kLanesOf<Real>];
      for (size_t done = 0; done < batch.size; done += kAtOnce) {
        const Batch some{batch.first + done,
                         batch.size - done < kAtOnce ? batch.size - done : kAtOnce};
        describe(field, subfield, ideals, triples, some, data + done);
      }
      const Lattices<Real, Fraction> lattices(subfield, data, {0, batch.size});
      Real least;
      if constexpr (kHasStages) {
        least = StagedReduction(lattices).run(effort, field.norm_bits / subfield.places, shortest);
      } else {
        Triangle<Real> basis;
        lattices.write_to(basis);
        least = basis.reduce(subfield.degree(), effort, shortest);
      }
      for (size_t lane = 0; lane < batch.size; ++lane)
        if (lane_of(least, lane) < shortest) passed->push(ideals[batch[lane]]);
    });
  }

  NWSAT_KERNEL test_in_subfield(size_t count, Queue<Ideal>* passed, const Ideal* ideals,
                                const Triple* triples, const Field* field, const Subfield* subfield,
                                const Effort* effort) {
#if defined(NWSAT_CARD)  // it compiles only what it needs
    constexpr size_t stages = NWSAT_STAGES;
#else
    const size_t stages = effort->stages;
#endif
    if (stages == 0)
      test_each<false, Floats, u32>(count, passed, ideals, triples, *field, *subfield, *effort);
    if (stages == 1)
      test_each<false, Doubles, u128>(count, passed, ideals, triples, *field, *subfield, *effort);
    if (stages > 1)
      test_each<true, Doubles, u128>(count, passed, ideals, triples, *field, *subfield, *effort);
  }

}  // namespace
}  // namespace nwsat
