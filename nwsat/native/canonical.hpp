// The canonical form of nwsat.core.equivalence, for lists of millions.
//
// The group is small once B, C and D are symmetric: only a multiplier, their signs and their order
// can change them. So each multiplier is tried, and A is made least under those that tie.
#pragma once

#include <vector>

#include "types.hpp"

namespace nwsat {

// Rewrites `count` quadruples in place: four rows of n bytes each, 0 for + and 1 for -.
// The last three rows of each must be symmetric.
void canonicalise(u8* quadruples, size_t count, size_t n);
// For each of such quadruples, the order of its stabiliser in the paper's group.
std::vector<u64> automorphisms(const u8* quadruples, size_t count, size_t n);

}  // namespace nwsat
