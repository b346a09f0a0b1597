// Looks for an X with X X* = T in each ideal of the field.
//
// The lattices need only single precision, and only say which ideals have a short vector. Those few
// are reduced again, with their coordinates.
#pragma once

#include "lattices.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {

using Lattice = LatticeData<u32, float, kMaxPlaces>;

NWSAT_KERNEL describe_lattices(size_t count, Lattice* lattices, const Ideal* ideals,
                               const Triple* triples, const Field* field, const Subfield* itself) {
  for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
    describe(*field, *itself, ideals, triples, batch, lattices + batch.first);
  });
}

#if !defined(NWSAT_CARD)  // a card has its own schedule, in warp.cuh

NWSAT_KERNEL reduce_lattices(size_t count, Queue<Lattice>* short_ones, const Lattice* lattices,
                             const Subfield* field, const Effort* effort) {
  const float shortest = kTolerance * static_cast<float>(field->places);
  for_each_batch<kLanesOf<Floats>>(count, [&](Batch batch) {
    Triangle<Floats> basis;
    Lattices<Floats, Lattice>(*field, lattices, batch).write_to(basis);
    const Floats least = basis.reduce(field->degree(), *effort, shortest);
    for (size_t lane = 0; lane < batch.size; ++lane)
      if (least[lane] < shortest) short_ones->push(lattices[batch[lane]]);
  });
}

// Writes the r and y of each lattice's shortest row.
NWSAT_KERNEL recover_generators(size_t count, double* coordinates, const Lattice* lattices,
                                const Subfield* field, const Effort* effort) {
  const size_t rank = field->degree();
  for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
    const Lattices<Doubles, Lattice> some(*field, lattices, batch);
    Triangle<Doubles, true> basis;
    some.write_to(basis), some.write_coordinates(basis);
    basis.reduce(rank, *effort, kTolerance * static_cast<float>(field->places));
    Doubles least = basis.square_of(0);
    for (size_t j = 0; j < rank; ++j) {
      const Doubles square = basis.square_of(j);
      for (size_t lane = 0; lane < batch.size; ++lane) {
        if (!(square[lane] <= least[lane])) continue;
        least[lane] = square[lane];
        for (size_t i = 0; i < rank; ++i) coordinates[batch[lane] * rank + i] = basis.coordinates[j][i][lane];
      }
    }
  });
}

#endif

}  // namespace
}  // namespace nwsat
