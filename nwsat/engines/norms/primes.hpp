// Fermat's test, and square roots modulo primes: the long powers, which are most of the arithmetic.
//
// Each lane has a modulus of its own. A number is kept as digits of 29 bits, so that all the
// products of a column add up in 64 bits, with no carry between them. A residue x is *held* as a
// number below twice the modulus that is congruent to xR (integers.hpp), where R = 2^(29 kDigits).
#pragma once

#include "integers.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  constexpr size_t kDigitBits = 29, kModuliTogether = kLanesOf<Longs>;
  constexpr u32 kDigitMask = (1u << kDigitBits) - 1;
  using Number = Integer<kMaxLimbs>;

  // Of a prime that is 1 modulo 4, by quadratic reciprocity. One prime in two thousand has none so
  // small, and then gives no root.
  inline Limb nonresidue(const Number& prime) {
    if (prime.limb[0] % 8 != 1) return 2;
    constexpr u32 kProduct = 3u * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29;
    const auto residue = static_cast<u32>(prime % kProduct);
    for (u32 q = 3, left = kProduct; left > 1; q += 2) {
      if (left % q) continue;
      u32 squares = 0;
      for (u32 y = 0, square = 0; y <= q / 2; square += 2 * y++ + 1) {
        square -= square >= q ? q : 0;
        squares |= 1u << square;
      }
      if (!(squares >> residue % q & 1)) return q;
      left /= q;
    }
    return 1;
  }

  template <size_t kDigits>
  class Moduli {
   public:
    // They are odd, and have at most `bits` bits.
    Moduli(const Number (&moduli)[kModuliTogether], size_t bits)
        : moduli_(moduli),
          bits_(bits),
          modulus_(of_lanes([&](size_t lane) { return moduli[lane]; })) {
      one_ =
          of_lanes([&](size_t lane) { return power_of_two(kDigits * kDigitBits, moduli[lane]); });
      for (size_t lane = 0; lane < kModuliTogether; ++lane)
        set_lane(negated_inverse_, lane, negated_inverse(moduli[lane].limb[0]) & kDigitMask);
    }

    // To the base 2, where multiplying by the base is one shift. Bit k is the verdict on lane k.
    u32 are_probable_primes() const {
      Value exponent = modulus_, result = one_;
      exponent.digit[0] -= 1;
      for_each_window<1>(exponent, [&](Digits bit) { result = square(result, bit); });
      const auto is_prime = is_one(result);
      u32 verdicts = 0;
      for (size_t lane = 0; lane < kModuliTogether; ++lane)
        verdicts |= u32{lane_of(is_prime, lane) != 0} << lane;
      return verdicts;
    }

    // Replaces each x, which is below its prime, by a v with x v^2 = 1; or by 0 if there is none.
    // This is the method of Tonelli and Shanks, where p - 1 is an odd number times 2^twos.
    void take_inverse_roots(Number (&numbers)[kModuliTogether]) const {
      Digits twos{};
      u32 most_twos = 0;
      const Value half_of_odd = of_lanes([&](size_t lane) {
        Number half = moduli_[lane] >> 1;
        u32 count = 1;
        for (; !(half.limb[0] & 1) && count < bits_; half = half >> 1) ++count;
        set_lane(twos, lane, count), most_twos = count > most_twos ? count : most_twos;
        return half >> 1;
      });
      const Value radix = of_lanes(
          [&](size_t lane) { return power_of_two(2 * kDigits * kDigitBits, moduli_[lane]); });
      const Value x = times(of_lanes([&](size_t lane) { return numbers[lane]; }), radix);
      Value root = power(x, half_of_odd), error = times(square(root), x);
      if (most_twos > 1) {
        const Value base = times(
            of_lanes([&](size_t lane) { return Number{{nonresidue(moduli_[lane])}}; }), radix);
        Value generator = times(square(power(base, half_of_odd)), base);  // of the order 2^twos
        NWSAT_ROLLED
        for (u32 left = most_twos; left > 1; --left) {
          Value sign = error;
          NWSAT_ROLLED
          for (u32 step = 2; step < left; ++step) sign = square(sign);
          const auto has_begun = twos >= left;
          const auto is_to_mend = has_begun & !is_one(sign);
          root = chosen(is_to_mend, times(root, generator), root);
          generator = chosen(has_begun, square(generator), generator);
          error = chosen(is_to_mend, times(error, generator), error);
        }
      }
      root = chosen(is_one(error), plain(root), Value{});
      for (size_t lane = 0; lane < kModuliTogether; ++lane) {
        numbers[lane] = Number{};
        for (size_t at = kDigits; at--;)
          numbers[lane].shift_up(kDigitBits),
              numbers[lane].limb[0] |= static_cast<Limb>(lane_of(root.digit[at], lane));
      }
    }

   private:
    struct Value {
      Digits digit[kDigits];  // the lowest first
    };

    template <class NumberOfLane>
    static Value of_lanes(NumberOfLane number_of) {
      Value value{};
      for (size_t lane = 0; lane < kModuliTogether; ++lane) {
        Number number = number_of(lane);
        for (size_t at = 0; at < kDigits; ++at, number = number >> kDigitBits)
          set_lane(value.digit[at], lane, number.limb[0] & kDigitMask);
      }
      return value;
    }

    template <class Mask>
    static Value chosen(Mask is_first, const Value& first, const Value& second) {
      Value value;
      for (size_t at = 0; at < kDigits; ++at)
        value.digit[at] = is_first ? first.digit[at] : second.digit[at];
      return value;
    }

    // Gives the bits of an exponent from the top, kWidth at a time.
    template <size_t kWidth, class Take>
    void for_each_window(Value exponent, Take take) const {
      Digits window{};
      NWSAT_ROLLED
      for (u32 at = kDigits; at--;) {
        NWSAT_ROLLED
        for (u32 bit = kDigitBits; bit--;) {
          if (at * kDigitBits + bit >= bits_) continue;
          window = window << 1 | (exponent.digit[kDigits - 1] >> bit & 1);
          if ((at * kDigitBits + bit) % kWidth == 0) take(window), window = Digits{};
        }
        for (size_t i = kDigits; --i;) exponent.digit[i] = exponent.digit[i - 1];
      }
    }

    Value power(const Value& base, const Value& exponent) const {
      const Value squared = square(base), cubed = times(squared, base);
      Value result = one_;
      for_each_window<2>(exponent, [&](Digits bits) {
        const auto is_odd = (bits & 1) != 0;
        const Value factor =
            chosen(bits > 1, chosen(is_odd, cubed, squared), chosen(is_odd, base, one_));
        result = times(square(square(result)), factor);
      });
      return result;
    }

    auto is_one(const Value& x) const {
      const Value value = plain(x);
      Digits differing = value.digit[0] ^ 1;
      for (size_t at = 1; at < kDigits; ++at) differing |= value.digit[at];
      return differing == 0;
    }

    Value plain(const Value& x) const {
      Longs columns[2 * kDigits] = {};
      for (size_t at = 0; at < kDigits; ++at) columns[at] = x.digit[at];
      return over_radix(columns);
    }

    Value times(const Value& a, const Value& b) const {
      Longs columns[2 * kDigits] = {};
      for (size_t i = 0; i < kDigits; ++i)
        for (size_t j = 0; j < kDigits; ++j) columns[i + j] += long_product(a.digit[i], b.digit[j]);
      return over_radix(columns);
    }

    // Twice that, in the lanes where `doubles` is 1.
    Value square(const Value& a, Digits doubles = Digits{}) const {
      Longs columns[2 * kDigits] = {};
      for (size_t i = 0; i < kDigits; ++i) {
        const Digits once = a.digit[i] << doubles;
        columns[2 * i] += long_product(a.digit[i], once);
        for (size_t j = 0; j < i; ++j) columns[i + j] += long_product(a.digit[j], once + once);
      }
      return over_radix(columns);
    }

    // Adds the multiple of the modulus that clears the low columns, and drops those.
    Value over_radix(Longs (&columns)[2 * kDigits]) const {
      const auto digit_of = [](Longs x) { return static_cast<Digits>(x) & kDigitMask; };
      NWSAT_UNROLLED
      for (size_t i = 0; i < kDigits; ++i) {
        const Digits multiple =
            digit_of(long_product(static_cast<Digits>(columns[i]), negated_inverse_));
        for (size_t j = 0; j < kDigits; ++j)
          columns[i + j] += long_product(multiple, modulus_.digit[j]);
        columns[i + 1] += columns[i] >> kDigitBits;
      }
      Value value;
      for (size_t i = 0; i < kDigits; ++i) {
        value.digit[i] = digit_of(columns[kDigits + i]);
        if (i + 1 < kDigits) columns[kDigits + i + 1] += columns[kDigits + i] >> kDigitBits;
      }
      return value;
    }

    const Number (&moduli_)[kModuliTogether];
    const size_t bits_;
    Value modulus_, one_;
    Digits negated_inverse_{};
  };

  // Calls `work` with these moduli, in as few digits as they need. The threads of a card keep in
  // step, so there all take the length of the longest norm.
  template <size_t kDigits = 1, class Work>
  inline void with_moduli(const Number(&moduli)[kModuliTogether], Work work) {
    constexpr size_t kMostBits = kDigits * kDigitBits - kSpareBits;
    size_t bits = 0;
    for (const Number& modulus : moduli) bits = modulus.bits() > bits ? modulus.bits() : bits;
    constexpr bool is_longest = kMostBits >= kLongestNorm;
    if constexpr (is_longest || !kIsCard)
      if (is_longest || bits <= kMostBits)
        return work(Moduli<kDigits>(moduli, kIsCard ? kLongestNorm : bits));
    if constexpr (!is_longest) with_moduli<kDigits + 1>(moduli, work);
  }

}  // namespace
}  // namespace nwsat
