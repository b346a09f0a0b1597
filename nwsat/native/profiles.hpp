// An invariant of the pairs of rows of a matrix over 1, -1, i and -i.
//
// Multiply four rows entry by entry, and add up the products. The modulus of that sum does not
// change when rows or columns are multiplied by units, or columns are permuted. Counting its values
// gives the *profile* of Cooper, Milas and Wallis (Combinatorial Mathematics, Canberra 1977). Here
// each pair of rows gets the sum of a hash of it, over the sets of four that hold the pair.
#pragma once

#include <vector>

#include "types.hpp"

namespace nwsat {

// Exponents add modulo 4.
inline void multiply(const u64* x, const u64* y, size_t limbs, u64* product) {
  for (size_t at = 0; at < limbs; ++at) {
    product[limbs + at] = x[limbs + at] ^ y[limbs + at] ^ (x[at] & y[at]);
    product[at] = x[at] ^ y[at];
  }
}

// The squared modulus of the sum of the products.
template <bool kIsReal>
u64 power(const u64* x, const u64* y, size_t limbs, size_t order) {
  int odd = 0, negative = 0, both = 0;
  for (size_t at = 0; at < limbs; ++at) {
    const u64 low = kIsReal ? 0 : x[at] ^ y[at];
    const u64 high = x[limbs + at] ^ y[limbs + at] ^ (kIsReal ? 0 : x[at] & y[at]);
    odd += __builtin_popcountll(low);
    negative += __builtin_popcountll(high);
    both += __builtin_popcountll(low & high);
  }
  const int real = static_cast<int>(order) - odd - 2 * (negative - both),
            imaginary = odd - 2 * both;
  return static_cast<u64>(real * real + imaginary * imaginary);
}

template <bool kIsReal>
void add(const u64* rows, size_t order, size_t limbs, size_t i, u32* sums) {
  const auto row = [&](size_t number) { return rows + 2 * limbs * number; };
  std::vector<u64> two(2 * limbs), three(2 * limbs);
  for (size_t j = i + 1; j < order; ++j) {
    multiply(row(i), row(j), limbs, two.data());
    for (size_t k = j + 1; k < order; ++k) {
      multiply(two.data(), row(k), limbs, three.data());
      u32 total = 0;
      for (size_t l = k + 1; l < order; ++l) {
        const u64 spread = power<kIsReal>(three.data(), row(l), limbs, order) * kGolden;
        const auto hash = static_cast<u32>((spread ^ spread >> 32) * kGolden >> 32);
        for (const size_t other : {i, j, k}) sums[other * order + l] += hash;
        total += hash;
      }
      for (const size_t pair : {i * order + j, i * order + k, j * order + k}) sums[pair] += total;
    }
  }
}

// Takes the sets whose first row is `first`, and adds to the upper triangle of `sums`. The entries
// are powers of i, and each row is `limbs` limbs of their low bits, and then as many of the high.
inline void add_profiles(const u64* rows, size_t order, size_t limbs, size_t first, u32* sums) {
  u64 odd = 0;
  for (size_t at = 0; at < order * limbs; ++at) odd |= rows[at / limbs * 2 * limbs + at % limbs];
  (odd ? add<false> : add<true>)(rows, order, limbs, first, sums);
}

}  // namespace nwsat
