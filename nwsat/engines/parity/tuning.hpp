// The tunable numbers that the join by parity is compiled with. They bear on time, never on a
// verdict. They are round numbers, which keep a batch in the first cache.
#pragma once

#include "native/types.hpp"

namespace nwsat {

constexpr size_t kStoredTogether = 256;     // triples; their cache misses overlap
constexpr size_t kStreamedTogether = 4096;  // rows v; those of the right weight stay in the cache
constexpr size_t kBatch = 256;              // rows A that get their keys together
constexpr size_t kMarkBits = 18;            // of a key, by which a group's triples are marked

}  // namespace nwsat
