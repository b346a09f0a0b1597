// The tunable numbers that the vector loops of the norms are compiled with. They bear on time and
// on the share of generators that is found: `python benchmarks norms recovery` measures both.
#pragma once

#include "native/types.hpp"

namespace nwsat {

// --- The small basis (small_basis.hpp) ---

constexpr size_t kHead = 18;         // more vectors leave smaller entries, and cost their cube
constexpr float kHeadDelta = 0.85f;  // Lovasz's factor
constexpr size_t kHeadPeriod = 4;    // sweeps between two size reductions
// Enough to spread one more digit over so many vectors.
constexpr size_t sweeps_for_a_digit(size_t head) { return 6 + 160 / head; }

// --- The reduction in the ideal's own metric (reduction.hpp) ---

constexpr size_t kPeriod = 5;       // with 8, floats lose a tenth of the generators at order 83
constexpr float kTolerance = 1.2f;  // the next shortest vector has nearly twice the square or more

// --- The tabu search (loops.cpp) ---

// A flipped variable rests for the least number of steps, and at random for up to this share of
// the number of variables more.
constexpr size_t kLeastRest = 3, kVariablesPerStepOfRest = 5;

}  // namespace nwsat
