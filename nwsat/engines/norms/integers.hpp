// Integers of a few limbs, and Montgomery's arithmetic modulo an odd one (Math. Comp. 44, 1985).
//
// Millions of numbers of up to 256 bits pass through here, each with a modulus of its own. So the
// length is a constant of the code, and nothing is allocated. No limb is chosen by a variable
// index, which on a card would move the number out of the registers.
#pragma once

#include "native/kernel.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
#if defined(NWSAT_CARD)
  using Limb = u32;
  using TwoLimbs = u64;
#else
  using Limb = u64;
  using TwoLimbs = u128;
#endif
  constexpr size_t kLimbBits = 8 * sizeof(Limb);
  constexpr size_t kSpareBits = 3;  // of a modulus
  constexpr size_t kStoredBits = 256;

  constexpr size_t limbs_for(size_t bits) {
    return (bits + kSpareBits + kLimbBits - 1) / kLimbBits;
  }

  // The lowest limb is first, and arithmetic wraps around.
  template <size_t kLimbs>
  struct Integer {
    Limb limb[kLimbs] = {};

    static Integer of(const u64* words) {
      Integer number;
      for (size_t at = 0; at < kLimbs; ++at)
        number.limb[at] = static_cast<Limb>(words[at * kLimbBits / 64] >> at * kLimbBits % 64);
      return number;
    }
    template <size_t kOther>
    Integer<kOther> resized() const {
      Integer<kOther> other;
      for (size_t at = 0; at < kLimbs && at < kOther; ++at) other.limb[at] = limb[at];
      return other;
    }
    size_t bits() const {
      size_t count = 0;
      for (size_t at = 0; at < kLimbs; ++at)
        if (limb[at]) count = kLimbBits * (at + 1) - leading_zeros(limb[at]);
      return count;
    }
    bool is_negative() const { return limb[kLimbs - 1] >> (kLimbBits - 1); }
    double roughly() const {
      constexpr double kBase = 2 * static_cast<double>(Limb{1} << (kLimbBits - 1));
      double value = 0;
      for (size_t at = kLimbs; at--;) value = value * kBase + static_cast<double>(limb[at]);
      return value;
    }
    // By less than a limb.
    Integer operator>>(size_t shift) const {
      Integer shifted;
      for (size_t at = 0; at < kLimbs; ++at) {
        const TwoLimbs pair = TwoLimbs{at + 1 < kLimbs ? limb[at + 1] : 0} << kLimbBits | limb[at];
        shifted.limb[at] = static_cast<Limb>(pair >> shift);
      }
      return shifted;
    }
    // By less than a limb. Returns the bits that leave at the top.
    Limb shift_up(Limb shift) {
      const auto leaving = [&](size_t at) { return limb[at] >> 1 >> (kLimbBits - 1 - shift); };
      const Limb left = leaving(kLimbs - 1);
      for (size_t at = kLimbs; at--;) limb[at] = limb[at] << shift | (at ? leaving(at - 1) : 0);
      return left;
    }
    bool operator==(const Integer& other) const {
      Limb differing = 0;
      for (size_t at = 0; at < kLimbs; ++at) differing |= limb[at] ^ other.limb[at];
      return !differing;
    }
    // Returns the carry.
    Limb add(const Integer& other, Limb times = 1) {
      TwoLimbs sum = 0;
      for (size_t at = 0; at < kLimbs; ++at) {
        sum = (sum >> kLimbBits) + limb[at] + TwoLimbs{other.limb[at]} * times;
        limb[at] = static_cast<Limb>(sum);
      }
      return static_cast<Limb>(sum >> kLimbBits);
    }
    // The same, with a factor that may be longer than a limb.
    void add_long(Integer other, u64 times) {
      for (size_t shift = 0; shift < 64; shift += kLimbBits) {
        add(other, static_cast<Limb>(times >> shift));
        for (size_t at = kLimbs; at--;) other.limb[at] = at ? other.limb[at - 1] : 0;
      }
    }
    Integer times(Limb factor) const {
      Integer product;
      return product.add(*this, factor), product;
    }
    // Returns the borrow.
    bool subtract(const Integer& other) {
      TwoLimbs difference = 0;
      for (size_t at = 0; at < kLimbs; ++at) {
        difference = TwoLimbs{limb[at]} - other.limb[at] - (difference >> (2 * kLimbBits - 1));
        limb[at] = static_cast<Limb>(difference);
      }
      return difference >> (2 * kLimbBits - 1);
    }
    Integer negated() const {
      Integer difference;
      return difference.subtract(*this), difference;
    }
    // Returns the remainder.
    Limb divide(Limb divisor) {
      Limb remainder = 0;
      for (size_t at = kLimbs; at--;) {
        const TwoLimbs part = TwoLimbs{remainder} << kLimbBits | limb[at];
        limb[at] = static_cast<Limb>(part / divisor);
        remainder = static_cast<Limb>(part) - limb[at] * divisor;
      }
      return remainder;
    }
    Limb operator%(Limb divisor) const { return Integer(*this).divide(divisor); }
  };

  // As a record holds a number. The bytes are the same on both devices.
  using Stored = Integer<kStoredBits / kLimbBits>;

// Calls `work` with a 0 of as many limbs as a modulus of so many bits needs. The threads of a card
// keep in step, so there all take the length of the longest norm.
#if defined(NWSAT_CARD)
  constexpr size_t kLongestNorm = NWSAT_NORM_BITS, kMaxLimbs = limbs_for(kLongestNorm);
  template <class Work>
  inline void with_limbs(size_t, Work work) {
    work(Integer<kMaxLimbs>());
  }
#else
  constexpr size_t kLongestNorm = kStoredBits - kSpareBits, kMaxLimbs = limbs_for(kLongestNorm);
  template <class Work>
  inline void with_limbs(size_t bits, Work work) {
    if (limbs_for(bits) == 1) return work(Integer<1>());
    if (limbs_for(bits) == 2) return work(Integer<2>());
    if (limbs_for(bits) == 3) return work(Integer<3>());
    return work(Integer<4>());
  }
#endif
  template <class Value>
  constexpr size_t kLimbsOf = sizeof(Value) / sizeof(Limb);

  // Modulo a limb's base, by Newton's method.
  inline Limb negated_inverse(Limb odd) {
    Limb inverse = odd;
    for (int step = 0; step < 5; ++step) inverse *= 2 - inverse * odd;
    return 0 - inverse;
  }

  // A number below twice the modulus that is congruent to 2^exponent. Doubles give each quotient,
  // and never too large a one.
  template <size_t kLimbs>
  inline Integer<kLimbs> power_of_two(size_t exponent, const Integer<kLimbs>& modulus) {
    const double reciprocal = (1 - 0x1p-40) / modulus.roughly();
    const size_t top = modulus.bits() - 1;
    Integer<kLimbs> power;
    for (size_t at = 0; at < kLimbs; ++at)
      power.limb[at] = at == top / kLimbBits ? Limb{1} << top % kLimbBits : 0;
    NWSAT_ROLLED
    for (size_t done = top; done < exponent; done += 30) {
      const auto step = static_cast<Limb>(exponent - done < 30 ? exponent - done : 30);
      const auto quotient = static_cast<Limb>(power.roughly() * reciprocal * (1 << step));
      power.shift_up(step), power.subtract(modulus.times(quotient));
    }
    return power;
  }

  // A residue x is *held* as xR, below the modulus, where R = 2^(kLimbBits kLimbs) is over 8 times
  // the modulus.
  template <size_t kLimbs>
  class Montgomery {
   public:
    using Value = Integer<kLimbs>;

    Montgomery() = default;
    explicit Montgomery(const Value& odd)
        : modulus_(odd),
          negated_inverse_(negated_inverse(odd.limb[0])),
          radix_(lowered(power_of_two(2 * kLimbBits * kLimbs, odd))) {}

    // It may be of any size.
    Value held(const Value& x) const { return times(radix_, x); }

    Value sum(Value a, const Value& b) const { return a.add(b), lowered(a); }
    Value difference(Value a, const Value& b) const { return a.add(modulus_, a.subtract(b)), a; }

    // a b / R. Only `a` need be below the modulus.
    Value times(const Value& a, const Value& b) const {
      Value total;
      for (size_t at = 0; at < kLimbs; ++at) {
        const Limb carry = total.add(a, b.limb[at]);
        shift_out(total, carry);
      }
      return lowered(total);
    }

    // x / R, for an x in two's complement that is less than 2^24 times the modulus in size.
    Value reduced(Integer<kLimbs + 1> x) const {
      x.add(modulus_.template resized<kLimbs + 1>(), 1 << 24);
      Value total = x.template resized<kLimbs>();
      for (size_t at = 0; at < kLimbs; ++at) shift_out(total, at ? 0 : x.limb[kLimbs]);
      return lowered(total);
    }

    // The residue over the modulus, in fixed point. Dividing a held x by R adds q times the
    // modulus to it, and then q / R is that fraction, to the length of the modulus. So no division
    // is needed. Further limbs come from x R, x R^2 and so on.
    template <class Fraction>
    Fraction fraction(Value x) const {
      constexpr size_t kBits = 8 * sizeof(Fraction), kEach = kLimbBits * kLimbs;
      Fraction sum = 0;
      for (size_t done = 0; done < kBits; done += kEach) {
        if (done) x = held(x);
        Value rest = x;
        for (size_t at = 0; at < kLimbs; ++at) {
          const Limb digit = shift_out(rest, 0);
          const size_t end = done + kEach - at * kLimbBits;  // the digit counts 2^-end
          if (end <= kBits)
            sum += static_cast<Fraction>(Fraction(digit) << (kBits - end));
          else if (end < kBits + kLimbBits)
            sum += static_cast<Fraction>(digit >> (end - kBits));
        }
      }
      return sum;
    }

   private:
    // Adds the multiple of the modulus that clears the lowest limb, and drops that limb. Returns
    // how many times the modulus that is.
    Limb shift_out(Value& total, Limb top) const {
      const Limb digit = total.limb[0] * negated_inverse_;
      top += total.add(modulus_, digit);
      for (size_t at = 0; at + 1 < kLimbs; ++at) total.limb[at] = total.limb[at + 1];
      total.limb[kLimbs - 1] = top;
      return digit;
    }

    Value lowered(const Value& x) const {
      Value less = x;
      const Limb keep = 0 - Limb{less.subtract(modulus_)};
      for (size_t at = 0; at < kLimbs; ++at) less.limb[at] ^= (less.limb[at] ^ x.limb[at]) & keep;
      return less;
    }

    Value modulus_;
    Limb negated_inverse_;
    Value radix_;  // R, held
  };

}  // namespace
}  // namespace nwsat
