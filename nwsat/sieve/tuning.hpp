// The tunable numbers that the sieve and the walk are compiled with. They bear on time, never on a
// verdict. `python benchmarks rates sieve` and `triples` show their effect. The sizes that lay out
// a tile, a leaf and a bucket are in loops.hpp.
#pragma once

#include "native/types.hpp"

namespace nwsat {

// --- The sieve (sieve.cpp) ---

// A room of three quarters of 4n excludes so few rows that its bitset is not worth a cache miss.
constexpr u8 kAmpleRoom = 192;
// A tile takes as long to build as this many pairs to test singly, and this many more for each row.
constexpr size_t kPairsPerTile = 1500, kPairsPerRow = 12;
// Triples wait for the test in 14 bits until there are so many, whose tests overlap.
constexpr size_t kTestedTogether = 256;
constexpr size_t kBlindBits = 6;  // partners that are listed without a branch

// --- The walk (bans.cpp) ---

constexpr int kLongestBan = 11;  // a longer one forbids too little to repay its upkeep

}  // namespace nwsat
