// The loops of loops.hpp, but for the reduction of lattices.
//
// A norm has some hundreds of bits. It is computed modulo several primes at which the field splits,
// one to a lane. There each conjugate of T is a residue, and the norm is their product.
#include "loops.hpp"

#include "reduction.hpp"

namespace nwsat {
namespace {

// As many of the moduli as one vector holds.
typedef std::int32_t Residue __attribute__((vector_size(kNarrowBytes)));
typedef u32 Wrapping __attribute__((vector_size(kNarrowBytes)));
typedef float Rough __attribute__((vector_size(kNarrowBytes)));
constexpr size_t kResidues = kNarrowBytes / 4;

// Arithmetic modulo primes below 2^22. Floats give the quotient nearly, and the remainder, which
// is then below the prime in size, is exact modulo 2^32.
class Modular {
 public:
  Modular(const Moduli& moduli, size_t first)
      : moduli_(moduli),
        first_(first),
        prime_(load<Wrapping>(moduli.primes + first)),
        inverse_(1 / rough((Residue)prime_)) {}

  Residue scale() const { return load<Residue>(moduli_.scales + first_); }
  Residue period(size_t k) const { return load<Residue>(moduli_.periods[k] + first_); }
  Residue reduced(Wrapping x) const { return remainder(x, rough((Residue)x)); }
  Residue times(Residue a, Residue b) const {
    return remainder((Wrapping)a * (Wrapping)b, rough(a) * rough(b));
  }

  // The conjugates of T, four in one pass. `values` has room for three more.
  void conjugates(const std::int16_t* demand, size_t places, Residue* values) const {
    Wrapping factors[kMaxPlaces];
    for (size_t k = 0; k < places; ++k) factors[k] = Wrapping{} + static_cast<u32>(demand[k]);
    for (size_t j = 0; j < places; j += 4) {
      Wrapping sums[4] = {};
      for (size_t k = 0; k < places; ++k)
        for (size_t i = 0; i < 4; ++i) sums[i] += factors[k] * (Wrapping)period(j + i + k);
      for (size_t i = 0; i < 4; ++i) values[j + i] = reduced(sums[i]);
    }
  }

 private:
  static Rough rough(Residue x) { return __builtin_convertvector(x, Rough); }
  Residue remainder(Wrapping low_bits, Rough roughly) const {
    const Rough quotient = (roughly * inverse_ + 0x1.8p23f) - 0x1.8p23f;
    return (Residue)(low_bits - (Wrapping) __builtin_convertvector(quotient, Residue) * prime_);
  }

  const Moduli& moduli_;
  const size_t first_;
  const Wrapping prime_;
  const Rough inverse_;
};

Residues norm(const Moduli& moduli, const std::int16_t* demand, size_t places) {
  Residues product;
  for (size_t first = 0; first < kModuli; first += kResidues) {
    const Modular ring(moduli, first);
    Residue values[kMaxPlaces + 4];
    ring.conjugates(demand, places, values);
    values[places] = ring.scale();
    // As a tree, since a chain would wait for each product in turn.
    for (size_t size = places + 1; size > 1; size = (size + 1) / 2)
      for (size_t j = 0; j < size / 2; ++j) values[j] = ring.times(values[j], values[size - 1 - j]);
    store(product.of + first, values[0]);
  }
  return product;
}

// A conjugate of norm / T is the product of T's other conjugates: those before it, and those after.
void cofactor_traces(const Moduli& moduli, const std::int16_t* demand, size_t places,
                     Residues* traces) {
  for (size_t first = 0; first < kModuli; first += kResidues) {
    const Modular ring(moduli, first);
    Residue values[kMaxPlaces + 4], before[kMaxPlaces], after[kMaxPlaces];
    ring.conjugates(demand, places, values);
    before[0] = ring.scale(), after[places - 1] = Residue{} + 1;
    for (size_t j = 1, k = places - 1; j < places; ++j, --k) {
      before[j] = ring.times(before[j - 1], values[j - 1]);
      after[k - 1] = ring.times(after[k], values[k]);
    }
    for (size_t j = 0; j < places; ++j) values[j] = ring.times(before[j], after[j]);
    for (size_t k = 0; k < places; ++k) {
      Residue sum{};
      for (size_t j = 0; j < places; ++j) sum += ring.times(values[j], ring.period(j + k));
      store(traces[k].of + first, ring.reduced((Wrapping)sum));
    }
  }
}

// The digits times their place values modulo a prime add up to under 2^53, so doubles are exact.
size_t small_factors(const TrialPrimes& trial, const std::int32_t* digits, size_t length,
                     u32* factors) {
  constexpr size_t kWidth = sizeof(Doubles) / sizeof(double);
  Doubles spread[kMaxDigits];
  for (size_t at = 0; at < length; ++at) spread[at] = Doubles{} + digits[at];
  size_t count = 0;
  for (size_t first = 0; first < trial.count; first += kWidth) {
    Doubles sum{};
    for (size_t at = 0; at < length; ++at)
      sum += spread[at] * load<Doubles>(trial.place_values + at * trial.count + first);
    const Doubles quotient = rounded(sum * load<Doubles>(trial.inverses + first));
    const auto divides = sum == quotient * load<Doubles>(trial.primes + first);
    if (!any((Lanes)divides)) continue;
    for (size_t lane = 0; lane < kWidth; ++lane)
      if (divides[lane]) factors[count++] = static_cast<u32>(first + lane);
  }
  return count;
}

// Tabu search (Glover, ORSA J. Comput. 1, 1989): each step flips the variable that leaves the row
// flattest, among those that were not flipped lately. Lane v tries the flip of variable v.
size_t flat_rows(const Waves& waves, u64 row, size_t steps, float limit, u64* found, size_t room) {
  constexpr float kNever = 1e30f;
  constexpr size_t kApart = kMaxVariables + 1, kVectors = kMaxVariables / kLattices;
  alignas(64) float flips[kMaxVariables] = {};     // what a flip adds to each variable's sign
  alignas(64) float fourth_powers[kMaxVariables];  // the sum that each flip would give
  float transform[kApart + 1];
  size_t free_from[kMaxVariables] = {}, count = 0;
  for (size_t v = 0; v < waves.variables; ++v) flips[v] = row >> v & 1 ? 2 : -2;
  for (size_t k = 0; k < waves.frequencies; ++k) {
    const float* wave = waves.values + k * kApart;
    transform[k] = wave[kMaxVariables];
    for (size_t v = 0; v < waves.variables; ++v) transform[k] -= flips[v] / 2 * wave[v];
  }
  for (size_t step = 0; step < steps && count + waves.variables <= room; ++step) {
    Floats sums[kVectors] = {};
    for (size_t k = 0; k < waves.frequencies; ++k) {
      for (size_t at = 0; at < kVectors; ++at) {
        const auto wave = load<Floats>(waves.values + k * kApart + at * kLattices);
        const Floats flipped = transform[k] + load<Floats>(flips + at * kLattices) * wave;
        sums[at] += (flipped * flipped) * (flipped * flipped);
      }
    }
    __builtin_memcpy(fourth_powers, sums, sizeof fourth_powers);
    size_t best = 0;
    float least = kNever;
    for (size_t v = 0; v < waves.variables; ++v) {
      if (fourth_powers[v] <= limit) found[count++] = row ^ u64 { 1 } << v;
      const float own = free_from[v] <= step ? fourth_powers[v] : kNever;
      best = own < least ? v : best, least = own < least ? own : least;
    }
    for (size_t k = 0; k < waves.frequencies; ++k)
      transform[k] += flips[best] * waves.values[k * kApart + best];
    flips[best] = -flips[best], row ^= u64{1} << best;
    // A varying rest keeps the walk out of short cycles.
    const u64 random = (row + step) * kGolden >> 40;
    free_from[best] = step + kLeastRest + random % (waves.variables / kVariablesPerStepOfRest + 1);
  }
  return count;
}

}  // namespace

const NormLoops NormLoops::NWSAT_PATH = {nwsat::norm, nwsat::cofactor_traces, nwsat::small_factors,
                                         nwsat::reduce, nwsat::flat_rows};

}  // namespace nwsat
