// From a demanded autocorrelation T to the ideals that a row X with X X* = T could generate.
//
// Let the norm N of T have no square factor. Then the real integers modulo T are Z/N, by the map
// x -> Tr(x N/T) / Tr(N/T). If X exists, the integers modulo X are Z/N too, by a map that extends
// this one. Let theta be delta_0 of the least complex subfield, which every complex subfield holds.
// Its square is real, and its image fixes the extension. So the candidates for (X) are the kernels
// of the extensions: one for each square root, modulo N, of the image of theta^2.
//
// A square root needs the factors of N, so only a norm that is one large prime times small ones is
// taken. Each step is a kernel of its own, since each drops many norms, and the threads of a card
// would wait for those that are left.
//
// The approach is that of Howgrave-Graham and Szydlo (ANTS 2004). docs/methods/norms.md has an
// example, which a test runs.
#pragma once

#include "primes.hpp"
#include "residues.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // A prime that splits in the real subfield. Only these can divide a norm exactly once.
  struct alignas(16) TrialPrime {
    double prime, reciprocal;
    double place_values[kStoredBits / 32 - 1];  // 2^32, 2^64 and so on modulo it, nearest to 0
    double stays_prime;                         // 1 if it does in the whole field, or else 0
  };

  // Divides the trial primes out of each lane's norm. Returns a bit for each norm that is no use.
  inline u32 divide_by_trial(const Field& field, const TrialPrime* primes, Norm* norms) {
    const size_t length = (field.norm_bits + 31) / 32;
    Doubles digits[kStoredBits / 32] = {};
    for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane)
      for (size_t at = 0; at < length; ++at)
        set_lane(
            digits[at], lane,
            static_cast<u32>(norms[lane].value.limb[32 * at / kLimbBits] >> 32 * at % kLimbBits));
    u32 dropped = 0;
    for (const TrialPrime* trial = primes; trial < primes + kTrialPrimes; ++trial) {
      Doubles sum = digits[0];
      for (size_t at = 1; at < length; ++at) sum += digits[at] * trial->place_values[at - 1];
      const auto divides = rounded(sum * trial->reciprocal) * trial->prime == sum;
      if (!any_lane(divides)) continue;
      for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane) {
        if (!lane_of(divides, lane)) continue;
        Norm& norm = norms[lane];
        if (trial->stays_prime != 0 || norm.count == kMaxFactors)
          dropped |= 1u << lane;
        else
          norm.small[norm.count++] = static_cast<u32>(trial->prime);
      }
    }
    for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane) {
      auto large = norms[lane].value.resized<kMaxLimbs>();
      for (u32 at = 0; at < norms[lane].count; ++at)
        if (large.divide(norms[lane].small[at]) || large % norms[lane].small[at] == 0)
          dropped |= 1u << lane;
      norms[lane].large = large.resized<kLimbsOf<Stored>>();
    }
    return dropped;
  }

  NWSAT_KERNEL factor_norms(size_t count, Queue<Norm>* factored, const Triple* triples,
                            const Field* field, const TrialPrime* primes) {
    for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
      const Demands demands(*field, [&](size_t lane) { return triples[batch[lane]]; });
      const Residues residues = norm_of(*field, demands);
      Norm norms[kLanesOf<Doubles>] = {};
      u32 dropped = 0;
      for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane) {
        const auto value = residues.combined<kMaxLimbs + 1>(*field, lane);
        const bool is_usable = value.bits() <= field->norm_bits && value.limb[0] % 2;
        norms[lane].value = is_usable ? value.resized<kLimbsOf<Stored>>() : Stored{{1}};
        norms[lane].triple = static_cast<u32>(batch[lane]);
        dropped |= u32{!is_usable} << lane;
      }
      dropped |= divide_by_trial(*field, primes, norms);
      for (size_t lane = 0; lane < batch.size; ++lane)
        if (!(dropped >> lane & 1)) factored->push(norms[lane]);
    });
  }

  NWSAT_KERNEL keep_prime_norms(size_t count, Queue<Norm>* kept, const Norm* norms) {
    for_each_batch<kModuliTogether>(count, [&](Batch batch) {
      Number large[kModuliTogether];
      for (size_t lane = 0; lane < kModuliTogether; ++lane)
        large[lane] = norms[batch[lane]].large.resized<kMaxLimbs>();
      with_moduli(large, [&](const auto& moduli) {
        const u32 verdicts = moduli.are_probable_primes();
        for (size_t lane = 0; lane < batch.size; ++lane)
          if (verdicts >> lane & 1 || large[lane].bits() == 1) kept->push(norms[batch[lane]]);
      });
    });
  }

  // The inverse square roots of the image of theta^2, modulo one norm.
  //
  // The traces are t = Tr(N/T), and Tr(theta^2 N/T), which is t times that image. The inverse root
  // of their product is 1 / (t theta), so no division is needed. A root is a sum of one *part* for
  // each prime factor p, which is 0 modulo the cofactor c = N/p: that is t c times the inverse
  // root, modulo p, of c^2 times the product. If there is no such root, p does not split, and T is
  // no X X*.
  class Roots {
   public:
    static constexpr size_t kLarge = kMaxFactors;  // as the number of a factor

    Roots() = default;
    Roots(const Norm* norm, const Integer<kMaxLimbs + 1>& unit,
          const Integer<kMaxLimbs + 1>& theta_squared)
        : norm_(norm), ring_(norm->value.resized<kMaxLimbs>()) {
      const auto held = [&](auto trace) { return ring_.held(ring_.held(ring_.reduced(trace))); };
      t_ = held(unit), product_ = ring_.times(held(theta_squared), t_);
    }

    bool has(size_t factor) const {
      return factor == kLarge ? norm_->large.bits() > 1 : factor < norm_->count;
    }
    Number prime(size_t factor) const {
      return factor == kLarge ? norm_->large.resized<kMaxLimbs>() : Number{{norm_->small[factor]}};
    }

    // Begins a part, and returns the number whose inverse root it needs.
    Number begin_part(size_t factor) {
      Number cofactor = factor == kLarge ? Number{{1}} : norm_->value.resized<kMaxLimbs>();
      for (size_t at = 0; factor == kLarge && at < norm_->count; ++at)
        cofactor = cofactor.times(norm_->small[at]);
      if (factor != kLarge) cofactor.divide(norm_->small[factor]);
      const Number held = ring_.held(cofactor);
      parts_[count_] = ring_.times(t_, held);
      const Number square = ring_.times(ring_.times(product_, held), cofactor);
      if (factor != kLarge) return {{square % norm_->small[factor]}};
      const Montgomery<kMaxLimbs> large(prime(kLarge));
      return large.times(large.held(square), {{1}});
    }
    void end_part(const Number& root) {
      parts_[count_] = ring_.times(parts_[count_], root);
      ++count_, splits_ &= root.bits() > 0;
    }

    // Negating all the parts gives the conjugate ideal, which is that of the reversed row. So the
    // last keeps its sign. A norm of 1 has no parts, and one ideal.
    void push_ideals(Queue<Ideal>* ideals) const {
      for (u32 signs = 0; splits_ && signs < ((1u << count_) + 1) / 2; ++signs) {
        Number root;
        for (size_t at = 0; at < count_; ++at)
          root = signs >> at & 1 ? ring_.difference(root, parts_[at]) : ring_.sum(root, parts_[at]);
        ideals->push({norm_->value, root.resized<kLimbsOf<Stored>>(), norm_->triple, {}});
      }
    }

   private:
    const Norm* norm_;
    Montgomery<kMaxLimbs> ring_;
    Number t_, product_, parts_[kMaxFactors + 1];
    u32 count_ = 0;
    bool splits_ = true;
  };

  // Adds the part of one factor, in each lane that has it. The others work modulo 3 meanwhile.
  template <bool kIsLarge>
  inline void add_parts(Roots(&roots)[kModuliTogether], size_t factor) {
    Number primes[kModuliTogether], numbers[kModuliTogether];
    bool is_needed = false;
    for (size_t lane = 0; lane < kModuliTogether; ++lane) {
      const bool has = roots[lane].has(factor);
      primes[lane] = has ? roots[lane].prime(factor) : Number{{3}};
      if (has) numbers[lane] = roots[lane].begin_part(factor), is_needed = true;
    }
    if (!is_needed) return;
    if constexpr (kIsLarge)
      with_moduli(primes, [&](const auto& moduli) { moduli.take_inverse_roots(numbers); });
    else
      Moduli<1>(primes, kTrialPrimeBits).take_inverse_roots(numbers);
    for (size_t lane = 0; lane < kModuliTogether; ++lane)
      if (roots[lane].has(factor)) roots[lane].end_part(numbers[lane]);
  }

  // `itself` is the field again.
  NWSAT_KERNEL list_ideals(size_t count, Queue<Ideal>* ideals, const Norm* norms,
                           const Triple* triples, const Field* field, const Subfield* itself) {
    for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
      const Demands demands(*field,
                            [&](size_t lane) { return triples[norms[batch[lane]].triple]; });
      Residues unit, theta_squared;
      NWSAT_ROLLED
      for (size_t at = 0; at < field->moduli; ++at) {
        const Modulus& modulus = field->modulus[at];
        Cofactor cofactor(*field, *itself, demands, at);
        unit.modulo[at] = cofactor.trace(*itself, modulus);
        for (int twice = 0; twice < 2; ++twice) cofactor.multiply(*itself, modulus, modulus.theta);
        theta_squared.modulo[at] = cofactor.trace(*itself, modulus);
      }
      Roots roots[kModuliTogether];
      for (size_t lane = 0; lane < kModuliTogether; ++lane)
        roots[lane] = {norms + batch[lane], unit.combined<kMaxLimbs + 1>(*field, lane),
                       theta_squared.combined<kMaxLimbs + 1>(*field, lane)};
      NWSAT_ROLLED
      for (size_t factor = 0; factor < kMaxFactors; ++factor) add_parts<false>(roots, factor);
      add_parts<true>(roots, Roots::kLarge);
      for (size_t lane = 0; lane < batch.size; ++lane) roots[lane].push_ideals(ideals);
    });
  }

  // In the imaginary quadratic subfield theta^2 is -n, and the ideal is the x + y theta with
  // x root + y = 0 modulo N. It has a generator if x^2 + n y^2 is N or 4N for one of those.
  // Euclid's algorithm on N and the root then meets it, with y as a remainder (Cornacchia, 1908).
  template <size_t kLimbs>
  inline bool is_principal_in_quadratic_field(double n, Integer<kLimbs> earlier,
                                              Integer<kLimbs> y) {
    const double norm = earlier.roughly();
    double x = 1, earlier_x = 0, earlier_size = norm;
    while (x * x < 5 * norm) {
      const double size = y.roughly(), multiple = (x * x + n * size * size) / norm;
      if (multiple < 4.5) return multiple < 1.5 || multiple > 3.5;
      const double quotient = earlier_size / size + 0.5;
      if (!(quotient < 0x1p31)) return true;  // too rare to be worth a long division
      const auto times = static_cast<Limb>(quotient);
      Integer<kLimbs> next = earlier;
      next.subtract(y.times(times));
      const double next_x = earlier_x - static_cast<double>(times) * x;
      earlier = y, earlier_x = x, earlier_size = size;
      y = next.is_negative() ? next.negated() : next, x = next.is_negative() ? -next_x : next_x;
    }
    return false;
  }

  NWSAT_KERNEL test_in_quadratic_field(size_t count, Queue<Ideal>* passed, const Ideal* ideals,
                                       const Field* field) {
    for_each_item(count, [&](size_t at) {
      const Ideal ideal = ideals[at];
      with_limbs(ideal.norm.bits(), [&](auto zero) {
        constexpr size_t kLimbs = kLimbsOf<decltype(zero)>;
        const auto norm = ideal.norm.resized<kLimbs>(), root = ideal.root.resized<kLimbs>();
        if (is_principal_in_quadratic_field(static_cast<double>(field->n), norm, root))
          passed->push(ideal);
      });
    });
  }

}  // namespace
}  // namespace nwsat
