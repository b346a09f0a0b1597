// The tables of a field, as tables.py lays them out, and the records that pass between the kernels.
// field.py defines the periods eta_k, their real parts s_k, and delta_k.
#pragma once

#include "integers.hpp"
#include "sieve/powers.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  constexpr size_t kMaxModuli = 6, kTrialPrimes = 512, kTrialPrimeBits = 19;
  constexpr size_t kMaxFactors = 4;    // small ones of a norm; each doubles its ideals
  constexpr size_t kSumsTogether = 7;  // in `correlate`: it wastes little at 27, 35 and 41 places
  // A list of periods goes round twice and a little more, so that an index need not wrap.
  constexpr size_t kRounds = 2 * kMaxPlaces + kSumsTogether;

#if !defined(NWSAT_CARD)
#define NWSAT_PLACES kMaxPlaces
#define NWSAT_SUBFIELD_PLACES kMaxPlaces
#endif
  constexpr size_t kPlaces = NWSAT_PLACES, kSubfieldPlaces = NWSAT_SUBFIELD_PLACES;  // at most

  // A prime below 2^46 at which the field splits, and the images of some integers modulo it.
  struct Modulus {
    double prime, reciprocal;
    double scale;                              // the inverse of the product of the other moduli
    double real[kRounds], imaginary[kRounds];  // s_k and delta_k
    double theta[kMaxPlaces];                  // the conjugates of theta (ideals.hpp)
    u64 others[kStoredBits / 64 + 1];          // the product of the other moduli
  };

  template <size_t kPlacesOnCard>
  struct FieldTables {
    NWSAT_SIZE(places, kPlacesOnCard);
    NWSAT_SIZE(n, NWSAT_ORDER);
    NWSAT_SIZE(moduli, NWSAT_MODULI);
    NWSAT_SIZE(norm_bits, NWSAT_NORM_BITS);  // a longer norm is passed over
    double real[kRounds];                    // the values of the s_k
    Modulus modulus[kMaxModuli];
    u64 product[kStoredBits / 64 + 1];  // of the moduli
    // For each exponent e below n - 1, the k such that z^(1 + g^e) is a term of eta_k; or twice the
    // degree, if that term is 1. These are Zech's logarithms, modulo the degree.
    u8 zech[1024];

    size_t degree() const { return 2 * places; }
    // The bytes of this word that have a place.
    u32 in_use(u32 word) const {
      const int left = 8 * (static_cast<int>(places) - 4 * static_cast<int>(word));
      return left >= 32 ? ~0u : left <= 0 ? 0 : (1u << left) - 1;
    }
    size_t terms() const { return (n - 1) / degree(); }  // of a period
  };
  using Field = FieldTables<kPlaces>;
  using Subfield = FieldTables<kSubfieldPlaces>;  // or the field itself

  // Rows B, C and D, and their demand: T is the sum of demand[k] - kDemandBias times s_k, and of
  // n / 4 + n % 4. A row is named by 64 times its orbit, plus its rotation.
  constexpr u32 kDemandBias = 96;
  struct Triple {
    Bytes demand;
    u32 rows[4];
  };

  // The norm of a triple's T, which is `large` times some small primes.
  struct Norm {
    Stored value, large;
    u32 triple, count, small[kMaxFactors], unused[2];
  };

  // The ideal is the kernel of the map onto Z/N that sends T to 0, and theta to 1 / `root`.
  struct Ideal {
    Stored norm, root;
    u32 triple, unused[3];
  };

  // sums[j] becomes the sum of term(x[k], table[j + k]) over the places k.
  template <size_t kMost, class Real, class Term>
  inline void correlate(size_t places, const Real(&x)[kMost], const double* table, Term term,
                        Real* sums) {
    NWSAT_ROLLED
    for (size_t first = 0; first < places; first += kSumsTogether) {
      Real some[kSumsTogether] = {};
      NWSAT_UNROLLED
      for (size_t k = 0; k < places; ++k)
        for (size_t i = 0; i < kSumsTogether; ++i)
          some[i] += term(x[k], in_all_lanes<Real>(table[first + i + k]));
      for (size_t i = 0; i < kSumsTogether; ++i) sums[first + i] = some[i];
    }
  }

  // The conjugates of the real integer with the coefficients x, plus a rational one. They are
  // values or residues, as the periods are.
  struct Conjugates {
    Doubles at[kPlaces + kSumsTogether];

    Conjugates(const Field& field, const Doubles (&x)[kPlaces], const double* periods) {
      correlate(field.places, x, periods, [](Doubles a, Doubles b) { return a * b; }, at);
    }
  };

  // The coefficients of T, for the triple of each lane. Its rational part is kept apart, since
  // small coefficients keep a sum of residues exact.
  struct Demands {
    Doubles coefficients[kPlaces];
    double rational;

    template <class TripleOfLane>
    Demands(const Field& field, TripleOfLane triple_of)
        : rational(static_cast<double>(field.n / 4 + field.n % 4)) {
      for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane) {
        const Bytes demand = triple_of(lane).demand;
        NWSAT_UNROLLED
        for (size_t k = 0; k < field.places; ++k)
          set_lane(coefficients[k], lane, static_cast<int>(demand[k] - kDemandBias));
      }
    }
  };

}  // namespace
}  // namespace nwsat
