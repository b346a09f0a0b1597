// Norms and traces of some hundreds of bits, by way of their residues.
//
// The field splits at each modulus. There each conjugate of T is a residue, and the norm N is their
// product. A conjugate of N / T is the product of the others. Residues have 46 bits and a sign, so
// doubles hold them, and add their small multiples exactly.
#pragma once

#include "field.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  inline Doubles reduced(const Modulus& modulus, Doubles x) {
    return fused(rounded(x * modulus.reciprocal), in_all_lanes<Doubles>(-modulus.prime), x);
  }

  // The error of a rounded product is exact, and so is the remainder of that product.
  inline Doubles times(const Modulus& modulus, Doubles a, Doubles b) {
    const Doubles product = a * b;
    return reduced(modulus, product) + fused(a, b, -product);
  }

  // One integer for each lane, by its residues. They are scaled for `combined`.
  struct Residues {
    Doubles modulo[kMaxModuli];

    // The Chinese remainder nearest to 0, in two's complement. The sum of residue * others is right
    // modulo the product of the moduli. Over that product, it is the sum of residue / prime.
    template <size_t kLimbs>
    Integer<kLimbs> combined(const Field& field, size_t lane) const {
      Integer<kLimbs> sum;
      double turns = 0.5;
      for (size_t at = 0; at < field.moduli; ++at) {
        const Modulus& modulus = field.modulus[at];
        const double residue = lane_of(modulo[at], lane) + modulus.prime;  // not negative
        sum.add_long(Integer<kLimbs>::of(modulus.others), static_cast<u64>(residue));
        turns += residue * modulus.reciprocal;
      }
      sum.subtract(Integer<kLimbs>::of(field.product).times(static_cast<Limb>(turns)));
      return sum;
    }
  };

  inline Residues norm_of(const Field& field, const Demands& demands) {
    Residues norm;
    NWSAT_ROLLED
    for (size_t at = 0; at < field.moduli; ++at) {
      const Modulus& modulus = field.modulus[at];
      const Conjugates of_t(field, demands.coefficients, modulus.real);
      // In two chains, since each product waits for the one before it.
      Doubles product = in_all_lanes<Doubles>(modulus.scale), other = in_all_lanes<Doubles>(1);
      for (size_t j = 0; j < field.places; ++j) {
        const Doubles next = times(modulus, other, reduced(modulus, of_t.at[j] + demands.rational));
        other = product, product = next;
      }
      norm.modulo[at] = reduced(modulus, times(modulus, product, other));
    }
    return norm;
  }

  // The conjugates of N / T' modulo one prime, scaled. T' is the norm of T down to the subfield.
  struct Cofactor {
    Doubles at[kSubfieldPlaces];

    Cofactor(const Field& field, const Subfield& subfield, const Demands& demands, size_t number) {
      const Modulus& modulus = field.modulus[number];
      Conjugates of_t(field, demands.coefficients, modulus.real);
      for (size_t j = 0; j < field.places; ++j) {
        const Doubles own = reduced(modulus, of_t.at[j] + demands.rational);
        Doubles& of_subfield = of_t.at[j % subfield.places];
        of_subfield = j < subfield.places ? own : times(modulus, of_subfield, own);
      }
      Doubles before = in_all_lanes<Doubles>(modulus.scale), after = in_all_lanes<Doubles>(1);
      for (size_t j = 0; j < subfield.places; ++j)
        at[j] = before, before = times(modulus, before, of_t.at[j]);
      for (size_t j = subfield.places; j--;)
        at[j] = times(modulus, at[j], after), after = times(modulus, after, of_t.at[j]);
    }

    void multiply(const Subfield& subfield, const Modulus& modulus, const double* conjugates) {
      for (size_t j = 0; j < subfield.places; ++j)
        at[j] = times(modulus, at[j], in_all_lanes<Doubles>(conjugates[j]));
    }

    Doubles trace(const Subfield& subfield, const Modulus& modulus) const {
      Doubles sum{};
      for (size_t j = 0; j < subfield.places; ++j) sum += at[j];
      return reduced(modulus, sum);
    }

    // Of its product with each of the periods, whose residues modulo that prime are given.
    void traces(const Subfield& subfield, size_t number, const double* periods,
                Residues* out) const {
      const Modulus& modulus = subfield.modulus[number];
      Doubles sums[kSubfieldPlaces + kSumsTogether];
      const auto term = [&](Doubles a, Doubles b) { return times(modulus, a, b); };
      correlate(subfield.places, at, periods, term, sums);
      for (size_t k = 0; k < subfield.places; ++k)
        out[k].modulo[number] = reduced(modulus, sums[k]);
    }
  };

}  // namespace
}  // namespace nwsat
