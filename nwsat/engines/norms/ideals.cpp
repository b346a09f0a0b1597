#include "ideals.hpp"

#include <cmath>
#include <stdexcept>

#include "native/dispatch.hpp"

namespace nwsat {
namespace {

constexpr size_t kMaxGroups = 2;   // of moduli
constexpr size_t kMaxFactors = 8;  // small ones; each doubles the ideals

size_t limbs_for(size_t bits) { return (bits + kSpareBits + 63) / 64; }

// Calls `work` with the number of limbs as a constant.
template <class Work>
auto with_limbs(size_t bits, Work work) {
  static_assert(kMaxLimbs == 4);
  if (limbs_for(bits) == 1) return work(std::integral_constant<size_t, 1>());
  if (limbs_for(bits) == 2) return work(std::integral_constant<size_t, 2>());
  if (limbs_for(bits) == 3) return work(std::integral_constant<size_t, 3>());
  return work(std::integral_constant<size_t, 4>());
}

u64 power(u64 base, u64 exponent, u64 prime) {
  u64 result = 1;
  for (; exponent; exponent /= 2, base = base * base % prime)
    if (exponent & 1) result = result * base % prime;
  return result;
}

// A plain v with x v^2 = 1 modulo a prime, from a plain x of any size.
template <size_t kLimbs>
std::optional<Integer<kLimbs>> inverse_root(const Montgomery<kLimbs>& ring,
                                            const Integer<kLimbs>& x) {
  const auto root = ring.inverse_root(ring.held(x));
  return root ? std::optional(ring.plain(*root)) : std::nullopt;
}

}  // namespace

size_t write_digits(const Integer<kMaxLimbs>& number, std::int32_t* digits) {
  for (size_t at = 0; at < kMaxDigits; ++at)
    digits[at] = static_cast<std::int32_t>(number.from_bit(at * kDigitBits) % (1 << kDigitBits));
  return (number.bits() + kDigitBits - 1) / kDigitBits;
}

struct Ideals::Factors {
  Integer<kMaxLimbs> large;  // 1 if there is none
  size_t count = 0;
  u64 small[kMaxFactors];
};

Ideals::Ideals(size_t places, std::vector<Moduli> moduli, const std::int32_t* products,
               const std::vector<std::int32_t>& trial)
    : places_(places), moduli_(std::move(moduli)), products_(places), trial_(trial) {
  if (!places || places > kMaxPlaces || moduli_.empty() || moduli_.size() > kMaxGroups ||
      trial.size() % 8)
    throw std::invalid_argument("the field does not suit the search by norms");
  // Adding p - 1 times a number to itself multiplies it by p.
  const auto product_without = [&](size_t skipped) {
    Wide product{{1}};
    for (size_t at = 0; at < moduli_.size() * kModuli; ++at)
      if (at != skipped)
        product.add(Wide(product),
                    static_cast<u64>(moduli_[at / kModuli].primes[at % kModuli] - 1));
    return product;
  };
  for (size_t at = 0; at < moduli_.size() * kModuli; ++at)
    cofactors_.push_back(product_without(at));
  product_ = product_without(cofactors_.size());
  for (size_t at = 0; at < places * places; ++at)
    if (products[at]) products_[at / places].push_back({at % places, products[at]});
  for (const std::int32_t prime : trial)
    primes_.push_back(std::abs(prime)), inverses_.push_back(1 / primes_.back());
  for (size_t digit = 0; digit < kMaxDigits; ++digit)
    for (const double prime : primes_)
      place_values_.push_back(
          static_cast<double>(power(2, digit * kDigitBits, static_cast<u64>(prime))));
}

// The Chinese remainder nearest to 0, in two's complement. The groups' residues are `apart`.
// They are scaled, so the sum of residue * cofactor is right modulo the product of the primes. That
// sum over the product is the sum of residue / prime, which floats give well enough to round.
template <size_t kLimbs>
Integer<kLimbs> Ideals::combined(const Residues* residues, size_t apart) const {
  Integer<kLimbs> sum, excess;
  float turns = 0.5f;
  for (size_t group = 0; group < moduli_.size(); ++group) {
    for (size_t lane = 0; lane < kModuli; ++lane) {
      const std::int32_t prime = moduli_[group].primes[lane];
      const std::int32_t residue = residues[group * apart].of[lane] + 4 * prime;  // not negative
      sum.add(cofactors_[group * kModuli + lane].template resized<kLimbs>(),
              static_cast<u64>(residue));
      turns += static_cast<float>(residue) / static_cast<float>(prime);
    }
  }
  excess.add(product_.resized<kLimbs>(), static_cast<u64>(turns));
  sum.subtract(excess);
  return sum;
}

void Ideals::list(const std::int16_t* demand, size_t number, const Sink& sink) const {
  const NormLoops& loop = loops<NormLoops>();
  Residues residues[kMaxGroups];
  for (size_t group = 0; group < moduli_.size(); ++group)
    residues[group] = loop.norm(moduli_[group], demand, places_);
  const Wide norm = combined<kMaxLimbs + 1>(residues, 1);
  const size_t bits = norm.bits();
  if (limbs_for(bits) > kMaxLimbs || norm.limb[0] % 2 == 0) return;  // too large, negative or even

  Factors factors{norm.resized<kMaxLimbs>(), 0, {}};
  std::int32_t digits[kMaxDigits];
  const size_t length = write_digits(factors.large, digits);
  u32 dividing[64 * kMaxLimbs];
  const TrialPrimes trial{trial_.size(), primes_.data(), inverses_.data(), place_values_.data()};
  factors.count = loop.small_factors(trial, digits, length, dividing);
  if (factors.count > kMaxFactors) return;
  for (size_t at = 0; at < factors.count; ++at) {
    if (trial_[dividing[at]] < 0) return;
    const u64 prime = factors.small[at] = static_cast<u64>(trial_[dividing[at]]);
    factors.large.divide(prime);
    if (factors.large % prime == 0) return;
  }
  const auto is_prime = [&](auto limbs) {
    return Montgomery<limbs>(factors.large.resized<limbs>()).is_probable_prime();
  };
  if (factors.large.bits() > 1 && !with_limbs(factors.large.bits(), is_prime)) return;
  Ideal ideal{number, norm.resized<kMaxLimbs>(), {}};
  with_limbs(bits, [&](auto limbs) { extend<limbs>(demand, factors, ideal, sink); });
}

template <size_t kLimbs>
void Ideals::extend(const std::int16_t* demand, const Factors& factors, Ideal& ideal,
                    const Sink& sink) const {
  using Value = Integer<kLimbs>;
  const Montgomery<kLimbs> large(factors.large.resized<kLimbs>());
  const bool has_large = factors.large.bits() > 1;

  // Step 1: the real map, times t = Tr(N/T), since a division is dear. Tr(s_k N/T) is t s_k. The
  // s_k add up to -1, which gives t, and `imaginary` is t delta_k delta_0, a combination of them.
  const Montgomery<kLimbs> ring =
      factors.count ? Montgomery<kLimbs>(ideal.norm.resized<kLimbs>()) : large;
  Residues traces[kMaxGroups * kMaxPlaces];
  for (size_t group = 0; group < moduli_.size(); ++group)
    loops<NormLoops>().cofactor_traces(moduli_[group], demand, places_, traces + group * places_);
  Value real[kMaxPlaces], imaginary[kMaxPlaces], t;
  for (size_t k = 0; k < places_; ++k) {
    auto trace = combined<kLimbs + 1>(traces + k, places_);
    trace.add(ideal.norm.resized<kLimbs + 1>(), u64{1} << 40);  // it may be negative
    real[k] = ring.reduced(trace);
    t = ring.difference(t, real[k]);
  }
  for (size_t k = 0; k < places_; ++k) {
    for (const auto [period, coefficient] : products_[k]) {
      const Value term = coefficient > 0 ? real[period] : ring.difference({}, real[period]);
      for (int copy = std::abs(coefficient); copy--;) imaginary[k] = ring.sum(imaginary[k], term);
    }
  }

  // Step 2: an image of delta_0, modulo each prime factor of N. `square` is t^4 delta_0^2, so its
  // inverse square root is v = 1 / (t^2 delta_0), which will undo the factor t as well. If there
  // is none, that prime does not split, and T is no X X*.
  const Value t_squared = ring.times(t, t);
  const Value square = ring.plain(ring.times(ring.times(imaginary[0], t), t_squared));
  const auto large_root = has_large ? inverse_root(large, square) : Value{};
  if (!large_root) return;
  u64 small_roots[kMaxFactors];
  for (size_t at = 0; at < factors.count; ++at) {
    const Montgomery<1> small(Integer<1>{{factors.small[at]}});
    const auto root = inverse_root(small, Integer<1>{{square % factors.small[at]}});
    if (!root) return;
    small_roots[at] = root->limb[0];
  }
  // Step 3: one ideal for each choice of signs. Negating all the roots gives the conjugate ideal,
  // which is that of the reversed row, so one of them keeps its sign.
  const size_t free_signs = factors.count - (factors.count && !has_large);
  for (size_t signs = 0; signs < size_t{1} << free_signs; ++signs) {
    // Chinese remainders, one prime at a time: v is right modulo `known`.
    Value v = *large_root, known = large.modulus();
    for (size_t at = 0; at < factors.count; ++at) {
      const u64 prime = factors.small[at];
      const u64 root = signs >> at & 1 ? prime - small_roots[at] : small_roots[at];
      v.add(known, (root + prime - v % prime) * power(known % prime, prime - 2, prime) % prime);
      known.add(Value(known), prime - 1);
    }
    // Step 4: eta_k = (s_k + delta_k) / 2, and its conjugate is the difference. So divide `real`
    // by 2t and `imaginary` by 2t delta_0. The second is to multiply by t v / 2, and the first by
    // delta_0 times that, where delta_0 = (t delta_0^2) t v.
    // `v` is plain, not in Montgomery's form, so the results are too.
    const Value over_2t_delta = ring.half(ring.times(t, v));
    const Value over_2t =
        ring.times(ring.times(ring.times(imaginary[0], t), ring.held(v)), over_2t_delta);
    for (size_t k = 0; k < places_; ++k) {
      const Value even = ring.times(real[k], over_2t),
                  odd = ring.times(imaginary[k], over_2t_delta);
      ideal.periods[k] = ring.sum(even, odd).template resized<kMaxLimbs>();
      ideal.periods[k + places_] = ring.difference(even, odd).template resized<kMaxLimbs>();
    }
    sink(ideal);
  }
}

}  // namespace nwsat
