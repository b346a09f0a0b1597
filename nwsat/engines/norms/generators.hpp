// Looks for an X with X X* = T in each ideal of the field.
//
// The lattices need only single precision, and only say which ideals have a short vector. Those few
// are reduced again, with their coordinates.
#pragma once

#include "lattices.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // Over the square of a generator. At order 83 no ideal without one has a vector below 1.13.
  constexpr float kTolerance = 1.1f;

  using Lattice = LatticeData<u32, float, kMaxPlaces>;

  NWSAT_KERNEL describe_lattices(size_t count, Lattice* lattices, const Ideal* ideals,
                                 const Triple* triples, const Field* field,
                                 const Subfield* itself) {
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
      Lattices<Floats, u32>(*field, lattices, batch).write_to(basis);
      const Floats least = basis.reduce(field->degree(), *effort, shortest);
      for (size_t lane = 0; lane < batch.size; ++lane)
        if (least[lane] < shortest) short_ones->push(lattices[batch[lane]]);
    });
  }

  // Writes the r and y of each lattice's shortest row.
  NWSAT_KERNEL recover_generators(size_t count, double* coordinates, const Lattice* lattices,
                                  const Subfield* field, const Effort* effort) {
    const size_t places = field->places;
    for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
      const Lattices<Doubles, u32> some(*field, lattices, batch);
      Triangle<Doubles, 2> basis;
      auto& [y, r] = basis.coordinates;
      some.write_to(basis), some.write_coordinates(y, r);
      basis.reduce(2 * places, *effort, kTolerance * static_cast<float>(places));
      Doubles least = in_all_lanes<Doubles>(1e30);
      for (size_t j = 0; j < 2 * places; ++j) {
        const Doubles square = basis.square_of(j);
        for (size_t lane = 0; lane < batch.size; ++lane) {
          if (!(square[lane] < least[lane])) continue;
          least[lane] = square[lane];
          double* const own = coordinates + 2 * places * batch[lane];
          for (size_t k = 0; k < places; ++k)
            own[k] = r[j][k][lane], own[places + k] = y[j][k][lane];
        }
      }
    });
  }

#endif

}  // namespace
}  // namespace nwsat
