// From a demanded autocorrelation T to the ideals that a row X with X X* = T could generate.
// field.py defines the periods eta_k, their real parts s_k, and delta_k.
//
// Let the norm N of T have no square factor. Then the real integers modulo T are Z/N, by the map
// x -> Tr(x N/T) / Tr(N/T). If X exists, the integers modulo X are Z/N too, by a map that extends
// this one. An extension is fixed by the image of delta_0, whose square is real. So the candidates
// for (X) are the kernels of the extensions: one for each square root, modulo N, of the image of
// delta_0^2. An ideal is handed on as N and the images of the periods, which give its lattice.
//
// A square root needs the factors of N, so only a norm that is one large prime times small ones is
// taken. N and the traces are computed modulo several primes at once, in the lanes of a vector.
//
// The approach is that of Howgrave-Graham and Szydlo (ANTS 2004). docs/methods/norms.md has an
// example, which a test runs.
#pragma once

#include <functional>
#include <vector>

#include "integers.hpp"
#include "loops.hpp"

namespace nwsat {

constexpr size_t kMaxLimbs = 4;

struct Ideal {
  size_t demand;  // its number
  Integer<kMaxLimbs> norm;
  Integer<kMaxLimbs> periods[kMaxDegree];  // their images modulo the norm
};

// Writes a number's kMaxDigits digits, and returns how many it needs.
size_t write_digits(const Integer<kMaxLimbs>& number, std::int32_t* digits);

class Ideals {
 public:
  using Sink = std::function<void(const Ideal&)>;

  // `products` is indexed [k][j]: the coefficient of s_j in delta_k delta_0. `trial` has the small
  // primes that can divide a norm once, negated if they stay prime beyond the real subfield.
  Ideals(size_t places, std::vector<Moduli> moduli, const std::int32_t* products,
         const std::vector<std::int32_t>& trial);

  // Gives `sink` the ideals up to conjugation, if N is a probable prime times distinct small ones.
  void list(const std::int16_t* demand, size_t number, const Sink& sink) const;

 private:
  using Wide = Integer<kMaxLimbs + 1>;
  struct Term {
    size_t period;
    std::int32_t coefficient;
  };
  struct Factors;

  template <size_t kLimbs>
  Integer<kLimbs> combined(const Residues* residues, size_t apart) const;
  template <size_t kLimbs>
  void extend(const std::int16_t* demand, const Factors& factors, Ideal& ideal,
              const Sink& sink) const;

  size_t places_;
  std::vector<Moduli> moduli_;
  std::vector<Wide> cofactors_;  // for each modulus, the product of the others
  Wide product_;
  std::vector<std::vector<Term>> products_;
  std::vector<std::int32_t> trial_;
  std::vector<double> primes_, inverses_, place_values_;
};

}  // namespace nwsat
