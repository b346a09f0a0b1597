// Rejects the ideals that have no generator in a subfield. One with a generator has it in all.
//
// There T is a product of several conjugates, and so is large: the lattice needs doubles. Where even
// those are too short, it is reduced in *stages*. Each sees some more bits of T, and after each the r
// of the basis are computed again from its y, exactly. That is the gradual reduction of van Hoeij and
// Novocin (arXiv:1002.0739).
#pragma once

#include "lattices.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {

using SubfieldLattice = LatticeData<u128, double, kSubfieldPlaces>;

class StagedReduction {
 public:
  explicit StagedReduction(const Lattices<Doubles, SubfieldLattice>& lattices)
      : of_(lattices), places_(lattices.field.places) {
    write_factors<Alone>(of_.field, of_.weights, [&](size_t j) { return factors_.row(j); });
    of_.write_coordinates(basis_);
  }

  // Returns the least square of a row.
  Doubles run(const Effort& effort, size_t bits_of_t) {
    Doubles least{};
    NWSAT_ROLLED
    for (size_t left = effort.stages; left--;) {
      const size_t hidden = bits_of_t * left / effort.stages;
      write_triangle(1 / static_cast<double>(u64{1} << hidden / 2));
      least = basis_.reduce(2 * places_, effort, 0);
      if (left) refresh();
    }
    return least;
  }

 private:
  // In the metric of a T that is `scale` squared times as large, by Gram and Schmidt.
  void write_triangle(double scale) {
    const size_t rank = 2 * places_;
    Doubles vectors[2 * kSubfieldPlaces][2 * kSubfieldPlaces];
    for (size_t j = 0; j < rank; ++j) {
      Doubles* const own = vectors[j];
      for (size_t c = 0; c < rank; ++c) {
        own[c] = Doubles{};
        for (size_t i = c; i < (c < places_ ? places_ : rank); ++i)
          own[c] += basis_.coordinates[j][i] * factors_.row(i)[c];
        own[c] *= c < places_ ? scale : 1 / scale;
      }
      for (size_t i = 0; i <= j; ++i) {
        Doubles along{};
        for (size_t c = 0; c < rank; ++c) along += own[c] * vectors[i][c];
        const Doubles inverse = inverse_root(along);
        for (size_t c = 0; c < rank; ++c) own[c] = i < j ? own[c] - along * vectors[i][c] : own[c] * inverse;
        basis_.row(j)[i] = i < j ? along : along * inverse;
      }
    }
  }

  // The y give each r modulo 1, and its rounded value gives the rest.
  void refresh() {
    for (size_t i = 0; i < places_; ++i) {
      Doubles smooth[kSubfieldPlaces];
      u128 turns[kLanesOf<Doubles>][kSubfieldPlaces];
      for (size_t k = 0; k < places_; ++k) {
        smooth[k] = of_.weights.smooth_entry(of_.field, k, i);
        for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane)
          turns[lane][k] = turn_of_entry(of_.field, of_.data[of_.batch[lane]].turns, k, i);
      }
      for (size_t j = 0; j < 2 * places_; ++j) {
        const Doubles* const y = basis_.coordinates[j] + places_;
        Doubles r{};
        for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane) {
          u128 turn = 0;
          for (size_t k = 0; k < places_; ++k) turn -= turns[lane][k] * wrapped(lane_of(y[k], lane));
          set_lane(r, lane, signed_value(turn));
        }
        for (size_t k = 0; k < places_; ++k) r += y[k] * smooth[k];
        basis_.coordinates[j][i] = r + rounded(basis_.coordinates[j][i] - r);
      }
    }
  }

  // Modulo 2^128. A lattice that rounding has spoilt may have any y.
  static u128 wrapped(double integer) {
    return integer * integer < 0x1p124 ? static_cast<u128>(static_cast<long long>(integer)) : 0;
  }

  const Lattices<Doubles, SubfieldLattice>& of_;
  const size_t places_;
  Triangle<Doubles> factors_;
  Triangle<Doubles, true> basis_;
};

// A card knows this when it compiles, and so keeps no memory for stages that it does not take.
inline bool is_staged([[maybe_unused]] const Effort& effort) {
#if defined(NWSAT_CARD)
  return NWSAT_IS_STAGED;
#else
  return effort.stages > 1;
#endif
}

NWSAT_KERNEL test_in_subfield(size_t count, Queue<Ideal>* passed, const Ideal* ideals,
                              const Triple* triples, const Field* field, const Subfield* subfield,
                              const Effort* effort) {
  const float shortest = kTolerance * static_cast<float>(subfield->places);
  for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
    SubfieldLattice data[kLanesOf<Doubles>];
    describe(*field, *subfield, ideals, triples, batch, data);
    const Lattices<Doubles, SubfieldLattice> lattices(*subfield, data, {0, batch.size});
    Doubles least;
    if (is_staged(*effort)) {
      least = StagedReduction(lattices).run(*effort, field->norm_bits / subfield->places);
    } else {
      Triangle<Doubles> basis;
      lattices.write_to(basis);
      least = basis.reduce(subfield->degree(), *effort, shortest);
    }
    for (size_t lane = 0; lane < batch.size; ++lane)
      if (lane_of(least, lane) < shortest) passed->push(ideals[batch[lane]]);
  });
}

}  // namespace
}  // namespace nwsat
