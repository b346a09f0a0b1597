// Looks for an X with X X* = T in each of some ideals. Only loops.cpp includes this file.
//
// Give x the square that is the sum of |x|^2 / T over the places. Then X has the square `places`,
// and by the inequality of the means no other member of (X) has less: it is X y for an integer y,
// whose |y|^2 have a product of at least 1. So reduction should show X, if it is there. The idea is
// that of Gentry and Szydlo (Eurocrypt 2002).
//
// A small basis comes first, in doubles. From there single precision is enough, so twice as many
// lattices share a vector.
#pragma once

#include "small_basis.hpp"

namespace nwsat {
namespace {

constexpr size_t kLattices = sizeof(Floats) / sizeof(float);

// Writes a small basis of each lattice, as [vector][coefficient]. Returns the size of its head.
size_t write_small_bases(size_t degree, const IdealLattice* const* lattices, Floats* coefficients,
                         Doubles* scratch) {
  size_t head = 0;
  for (size_t first = 0; first < kLattices; first += SmallBasis::kWidth) {
    const SmallBasis small(degree, lattices + first, scratch);
    head = small.head();
    for (size_t j = 0; j < degree; ++j)
      for (size_t k = 0; k < head; ++k)
        for (size_t lane = 0; lane < SmallBasis::kWidth; ++lane)
          coefficients[j * degree + k][first + lane] = static_cast<float>(small.entry(j, k)[lane]);
  }
  for (size_t j = 0; j < degree; ++j)
    for (size_t k = head; k < degree; ++k)
      coefficients[j * degree + k] = Floats{} + (j == k ? 1.f : 0.f);
  return head;
}

// Writes the same vectors in the lattice's metric. Each place has two axes, real and imaginary.
void embed(const Field& field, const IdealLattice* const* lattices, const Floats* coefficients,
           size_t head, Floats* vectors) {
  const size_t degree = field.degree;
  for (size_t axis = 0; axis < degree; ++axis) {
    Floats weight;
    for (size_t lane = 0; lane < kLattices; ++lane)
      weight[lane] = lattices[lane]->weights[axis / 2];
    for (size_t j = 0; j < degree; ++j) {
      Floats sum = Floats{} + (j < head ? 0.f : field.embedding[j * degree + axis]);
      for (size_t k = 0; k < head; ++k)
        sum += coefficients[j * degree + k] * field.embedding[k * degree + axis];
      vectors[j * degree + axis] = sum * weight;
    }
  }
}

// Returns a bit for each lane whose basis has a vector as short as a generator.
u32 read_generators(const Basis<Floats>& basis, std::int32_t* generators) {
  constexpr float kLargestSquare = 1e12f;  // of a coefficient that rounding has not spoilt
  const float longest = kTolerance * static_cast<float>(basis.rank / 2);
  u32 found = 0;
  for (size_t j = 0; j < basis.rank; ++j) {
    const Floats square = basis.square(j);
    for (size_t lane = 0; lane < kLattices; ++lane) {
      if (!(square[lane] < longest)) continue;  // so written that a NaN is passed over too
      found |= 1u << lane;
      for (size_t k = 0; generators && k < basis.rank; ++k) {
        const float value = basis.coordinates(j)[k][lane];
        generators[lane * kMaxDegree + k] =
            value * value < kLargestSquare ? static_cast<std::int32_t>(value) : 0;
      }
    }
  }
  return found;
}

u32 reduce_lanes(const Field& field, const IdealLattice* const* lattices, Floats* scratch,
                 std::int32_t* generators) {
  const size_t degree = field.degree, area = degree * (degree + 1);
  Floats *const coefficients = scratch, *const vectors = scratch + area;
  Floats* const rest = scratch + 2 * area;  // for the small bases, and then for the mu
  const size_t head =
      write_small_bases(degree, lattices, coefficients, reinterpret_cast<Doubles*>(rest));
  embed(field, lattices, coefficients, head, vectors);
  Basis<Floats> basis{degree, rest, coefficients, generators ? degree : 0, {}};
  basis.orthogonalise(vectors, degree);
  for (size_t j = 1; j < degree; ++j) basis.size_reduce(j);
  basis.reduce(field.delta, field.sweeps, kPeriod);
  return read_generators(basis, generators);
}

// A lane that has no lattice of its own repeats the first.
u32 reduce(const Field& field, const IdealLattice* lattices, size_t count, void* scratch,
           std::int32_t* generators) {
  u32 found = 0;
  for (size_t first = 0; first < count; first += kLattices) {
    const IdealLattice* lanes[kLattices];
    for (size_t lane = 0; lane < kLattices; ++lane)
      lanes[lane] = lattices + (first + lane < count ? first + lane : first);
    found |= reduce_lanes(field, lanes, static_cast<Floats*>(scratch),
                          generators ? generators + first * kMaxDegree : nullptr)
             << first;
  }
  return found & ((1u << count) - 1);
}

}  // namespace
}  // namespace nwsat
