// Integers of a few limbs, and Montgomery's arithmetic modulo an odd one (Math. Comp. 44, 1985).
//
// Millions of numbers of one to four limbs pass through here, each with a modulus of its own. So
// the length is a constant of the code, and nothing is allocated.
#pragma once

#include <array>
#include <optional>

#include "native/types.hpp"

namespace nwsat {

constexpr size_t kSpareBits = 3;  // of a modulus

// The lowest limb is first, and arithmetic wraps around.
template <size_t kLimbs>
struct Integer {
  std::array<u64, kLimbs> limb{};

  template <size_t kOther>
  Integer<kOther> resized() const {
    Integer<kOther> other;
    for (size_t at = 0; at < kLimbs && at < kOther; ++at) other.limb[at] = limb[at];
    return other;
  }
  size_t bits() const {
    for (size_t at = kLimbs; at--;)
      if (limb[at]) return 64 * at + 64 - static_cast<size_t>(__builtin_clzll(limb[at]));
    return 0;
  }
  // The 64 bits from this one up.
  u64 from_bit(size_t first) const {
    const size_t at = first / 64;
    if (at >= kLimbs) return 0;
    return static_cast<u64>((u128{at + 1 < kLimbs ? limb[at + 1] : 0} << 64 | limb[at]) >>
                            first % 64);
  }
  Integer operator>>(size_t shift) const {
    Integer shifted;
    for (size_t at = 0; at < kLimbs; ++at) shifted.limb[at] = from_bit(64 * at + shift);
    return shifted;
  }
  bool operator==(const Integer& other) const {
    u64 differing = 0;
    for (size_t at = 0; at < kLimbs; ++at) differing |= limb[at] ^ other.limb[at];
    return !differing;
  }
  // Returns the carry.
  u64 add(const Integer& other, u64 times = 1) {
    u128 sum = 0;
    for (size_t at = 0; at < kLimbs; ++at) {
      sum = (sum >> 64) + limb[at] + u128{other.limb[at]} * times;
      limb[at] = static_cast<u64>(sum);
    }
    return static_cast<u64>(sum >> 64);
  }
  // Returns the borrow.
  bool subtract(const Integer& other) {
    bool borrow = false;
    for (size_t at = 0; at < kLimbs; ++at) {
      const bool first = __builtin_sub_overflow(limb[at], other.limb[at], &limb[at]);
      borrow = first | __builtin_sub_overflow(limb[at], u64{borrow}, &limb[at]);
    }
    return borrow;
  }
  // Returns the remainder.
  u64 divide(u64 divisor) {
    u64 remainder = 0;
    for (size_t at = kLimbs; at--;) {
      const u128 part = u128{remainder} << 64 | limb[at];
      limb[at] = static_cast<u64>(part / divisor);
      remainder = static_cast<u64>(part) - limb[at] * divisor;
    }
    return remainder;
  }
  u64 operator%(u64 divisor) const { return Integer(*this).divide(divisor); }
};

// A residue x is held as xR, below the modulus, where R = 2^(64 kLimbs) is over 8 times the
// modulus.
template <size_t kLimbs>
class Montgomery {
 public:
  using Value = Integer<kLimbs>;

  explicit Montgomery(const Value& odd) : modulus_(odd) {
    u64 inverse = odd.limb[0];
    for (int step = 0; step < 5; ++step) inverse *= 2 - inverse * odd.limb[0];  // Newton's
    negated_inverse_ = 0 - inverse;
    const size_t top = odd.bits() - 1;
    if (top) one_.limb[top / 64] = u64{1} << top % 64;
    for (size_t bit = top; bit < 64 * kLimbs; ++bit) one_ = sum(one_, one_);
  }

  const Value& modulus() const { return modulus_; }
  const Value& one() const { return one_; }
  // Of a plain x of any size.
  Value held(const Value& x) const {
    Value r = one_;  // becomes R as a residue: 2^kLimbs, squared six times
    for (size_t step = 0; step < kLimbs; ++step) r = sum(r, r);
    for (int step = 0; step < 6; ++step) r = times(r, r);
    return times(r, x);
  }
  Value plain(const Value& x) const { return times(x, Value{{1}}); }

  Value sum(Value a, const Value& b) const { return a.add(b), lowered(a); }
  Value difference(Value a, const Value& b) const { return a.add(modulus_, a.subtract(b)), a; }
  Value half(Value a) const { return a.add(modulus_, a.limb[0] & 1), a >> 1; }

  // Only `a` need be below the modulus.
  Value times(const Value& a, const Value& b) const { return lowered(product(a, b)); }

  // x / R, for an x below R times the modulus.
  Value reduced(const Integer<kLimbs + 1>& x) const {
    Value total = x.template resized<kLimbs>();
    for (size_t at = 0; at < kLimbs; ++at) shift_out(total, at ? 0 : x.limb[kLimbs]);
    return lowered(total);
  }

  Value power(const Value& base, const Value& exponent) const {
    Value table[8] = {one_};
    for (size_t at = 1; at < 8; ++at) table[at] = times(table[at - 1], base);
    Value result = one_;
    for (size_t window = (exponent.bits() + 2) / 3; window--;) {
      for (int step = 0; step < 3; ++step) result = product(result, result);
      result = product(result, table[exponent.from_bit(3 * window) & 7]);
    }
    return lowered(result);
  }

  // Fermat's test to the base 2, where multiplying by the base is one shift.
  bool is_probable_prime() const {
    Value result = one_;
    for (size_t bit = modulus_.bits(); bit--;) {
      const u64 shift = modulus_.limb[bit / 64] >> bit % 64 & 1;
      Value doubled = result;
      for (size_t at = kLimbs; at--;)
        doubled.limb[at] = result.limb[at] << shift | (at ? result.limb[at - 1] >> 63 & shift : 0);
      result = product(result, doubled);
    }
    return lowered(result) == sum(one_, one_);
  }

  // A v with x v^2 = 1, by the method of Tonelli and Shanks. The modulus should be prime.
  std::optional<Value> inverse_root(const Value& x) const {
    size_t twos = 1;
    while (!(modulus_.from_bit(twos) & 1)) ++twos;
    Value root = power(x, modulus_ >> (twos + 1)), error = times(times(root, root), x);
    if (error == one_) return root;
    if (order(error, twos) >= twos) return std::nullopt;
    Value generator, base = one_;
    for (int tries = 0;; ++tries) {
      if (tries == 40) return std::nullopt;
      base = sum(base, one_);
      if (tries == 0 && twos > 2) continue;  // 2 is a square
      generator = power(base, modulus_ >> twos);
      if (order(generator, twos) == twos) break;
    }
    while (!(error == one_)) {
      const size_t lower = order(error, twos);
      if (lower >= twos) return std::nullopt;
      for (; twos > lower + 1; --twos) generator = times(generator, generator);
      root = times(root, generator);
      generator = times(generator, generator), twos = lower;
      error = times(error, generator);
    }
    return root;
  }

 private:
  // Below twice the modulus, if the factors are below 2 and 4 times it. Chains need no more.
  Value product(const Value& a, const Value& b) const {
    Value total;
    for (size_t at = 0; at < kLimbs; ++at) {
      const u64 carry = total.add(a, b.limb[at]);
      shift_out(total, carry);
    }
    return total;
  }

  // Adds the multiple of the modulus that clears the lowest limb, and drops that limb.
  void shift_out(Value& total, u64 top) const {
    top += total.add(modulus_, total.limb[0] * negated_inverse_);
    for (size_t at = 0; at + 1 < kLimbs; ++at) total.limb[at] = total.limb[at + 1];
    total.limb[kLimbs - 1] = top;
  }

  Value lowered(const Value& x) const {
    Value less = x;
    const u64 keep = 0 - u64{less.subtract(modulus_)};
    for (size_t at = 0; at < kLimbs; ++at) less.limb[at] ^= (less.limb[at] ^ x.limb[at]) & keep;
    return less;
  }

  // How many squarings make x equal 1, or more than `most`.
  size_t order(Value x, size_t most) const {
    size_t count = 0;
    for (; count <= most && !(x == one_); ++count) x = times(x, x);
    return count;
  }

  Value modulus_, one_;
  u64 negated_inverse_;
};

}  // namespace nwsat
