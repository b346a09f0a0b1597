// The tunable numbers that the sieve of pairs is compiled with. They bear on time, never on a
// verdict. They are round numbers, which keep a batch in the first cache.
#pragma once

#include "native/types.hpp"

namespace nwsat {

constexpr size_t kSome = 64;      // leads that are sieved together
constexpr size_t kPeaks = 16;     // of a lead, at which it is sieved; the others reject few pairs
constexpr size_t kBlindBits = 4;  // pairs that are listed without a branch
// Pairs reach the conics in chunks, and are solved in batches. So many points are tested together.
constexpr size_t kChunk = 256, kBatch = 1024, kPoints = 256;
constexpr size_t kAhead = 16;  // hashes, by which the filter of folds fetches ahead

}  // namespace nwsat
