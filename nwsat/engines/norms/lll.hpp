// Lattice reduction (Lenstra, Lenstra and Lovasz, Math. Ann. 261, 1982) on several lattices at
// once, one to a lane. Only loops.cpp includes this file.
//
// Lanes cannot branch apart, so a *sweep* takes each pair of neighbouring vectors in turn, and
// swaps them in those lanes where the first then has at most delta times its square. A lattice gets
// a fixed number of sweeps. Rounding can only make a generator be missed: whatever is found is
// checked in integers later.
#pragma once

#include "loops.hpp"
#include "native/simd.hpp"

namespace nwsat {
namespace {

typedef float Floats __attribute__((vector_size(kBytes)));
typedef double Doubles __attribute__((vector_size(kBytes)));

// Adding this much pushes the fraction out of the mantissa.
inline Floats rounded(Floats x) { return (x + 0x1.8p23f) - 0x1.8p23f; }
inline Doubles rounded(Doubles x) { return (x + 0x1.8p52) - 0x1.8p52; }

// The Gram-Schmidt form of a basis b_j: b_j = b*_j + the sum of mu(j)[i] b*_i over i < j, where the
// b*_i are orthogonal. Reduction works on that form alone. Each step is also taken on the integer
// coordinates of the vectors, if `width` is not 0.
template <class Real>
struct Basis {
  size_t rank;            // even
  Real* all_mu;           // [vector][rank + 1]
  Real* all_coordinates;  // [vector][width]
  size_t width;
  Real squares[kMaxDegree];  // of the b*_i

  Real* mu(size_t j) const { return all_mu + j * (rank + 1); }
  Real* coordinates(size_t j) const { return all_coordinates + j * width; }

  // Takes `count` vectors of `rank` entries, and spoils them. Those past the rank only get a mu.
  void orthogonalise(Real* vectors, size_t count) {
    Real inverses[kMaxDegree];
    for (size_t j = 0; j < count; ++j) {
      Real* const v = vectors + j * rank;
      for (size_t i = 0; i < j && i < rank; ++i) {
        const Real *const u = vectors + i * rank, along = dot(u, v) * inverses[i];
        mu(j)[i] = along;
        for (size_t k = 0; k < rank; ++k) v[k] -= along * u[k];
      }
      if (j < rank) squares[j] = dot(v, v), inverses[j] = 1 / squares[j];
    }
  }

  // Subtracts from b_j the nearest combination of the earlier vectors, so that each mu(j)[i] is at
  // most 1/2 in size. It takes four of them in one pass, which saves loads and stores.
  void size_reduce(size_t j) {
    size_t top = j < rank ? j : rank;
    for (; top >= 4; top -= 4) subtract<4>(j, top - 4);
    for (; top; --top) subtract<1>(j, top - 1);
  }

  // Sweeps alone let the mu grow, so a size reduction follows each `period` of them.
  void reduce(float delta, size_t sweeps, size_t period) {
    for (bool changed = true; changed && sweeps;) {
      for (size_t at = 0; at < period && changed && sweeps; ++at, --sweeps) changed = sweep(delta);
      for (size_t j = 1; j < rank; ++j) size_reduce(j);
    }
  }

  // Of b_j.
  Real square(size_t j) const {
    Real sum = squares[j];
    for (size_t i = 0; i < j; ++i) sum += mu(j)[i] * mu(j)[i] * squares[i];
    return sum;
  }

 private:
  Real dot(const Real* u, const Real* v) const {
    Real even{}, odd{};  // two sums, so that neither waits for the other
    for (size_t k = 0; k < rank; k += 2) even += u[k] * v[k], odd += u[k + 1] * v[k + 1];
    return even + odd;
  }

  // The size reduction of b_j by the kCount vectors from b_first on.
  template <size_t kCount>
  void subtract(size_t j, size_t first) {
    Real* const own = mu(j);
    Real times[kCount];
    for (size_t i = kCount; i--;) {
      Real left = own[first + i];
      for (size_t later = kCount - 1; later > i; --later)
        left -= times[later] * mu(first + later)[first + i];
      times[i] = rounded(left);
      own[first + i] = left - times[i];
    }
    const auto take = [&](Real* __restrict from, const Real* others, size_t apart, size_t length) {
      for (size_t k = 0; k < length; ++k) {
        Real left = from[k];
        for (size_t i = 0; i < kCount; ++i) left -= times[i] * others[i * apart + k];
        from[k] = left;
      }
    };
    take(own, mu(first), rank + 1, first);
    take(coordinates(j), coordinates(first), width, width);
  }

  // Returns whether any lane swapped.
  bool sweep(float delta) {
    bool changed = false;
    for (size_t k = 1; k < rank; ++k) {
      // Less `times` b_(k-1), the vector b_k has the part `along` b*_(k-1) + b*_k. After a swap
      // that is the new b*_(k-1), and the product of the two squares stays as it was.
      const Real times = rounded(mu(k)[k - 1]), along = mu(k)[k - 1] - times;
      const Real before = squares[k - 1], after = squares[k] + along * along * before;
      const auto swaps = after < before * delta;
      if (!any((Lanes)swaps)) continue;
      changed = true;
      const Real along_new = along * before / after;  // the old b_(k-1), along the new b*_(k-1)
      squares[k - 1] = swaps ? after : before;
      squares[k] = swaps ? squares[k] * before / after : squares[k];
      mu(k)[k - 1] = swaps ? along_new : along;
      const auto exchange = [&](Real* __restrict first, Real* __restrict second, size_t length) {
        for (size_t i = 0; i < length; ++i) {
          const Real kept = first[i], reduced = second[i] - times * kept;
          first[i] = swaps ? reduced : kept, second[i] = swaps ? kept : reduced;
        }
      };
      exchange(mu(k - 1), mu(k), k - 1);
      exchange(coordinates(k - 1), coordinates(k), width);
      // The later vectors stay, but the two b* turn under them. In the new ones, the old b*_(k-1)
      // is (along_new, 1), and the old b*_k is (1 - along_new * along, -along).
      const Real zero{}, one = zero + 1;
      const Real old_first[2] = {swaps ? along_new : one, swaps ? one : zero};
      const Real old_second[2] = {swaps ? one - along_new * along : zero, swaps ? -along : one};
      const size_t apart = rank + 1;
      for (Real *pair = mu(k + 1) + k - 1, *end = mu(rank); pair < end; pair += apart) {
        const Real x = pair[0], y = pair[1];
        pair[0] = old_first[0] * x + old_second[0] * y;
        pair[1] = old_first[1] * x + old_second[1] * y;
      }
    }
    return changed;
  }
};

}  // namespace
}  // namespace nwsat
