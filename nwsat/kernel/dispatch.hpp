// The choice of instruction set, and the flag that stops native work.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "loops.hpp"

namespace nwsat {

// The paths that this processor can run, the widest last.
std::vector<std::string> simd_paths();
void use_simd(const std::string& name);
const Loops& loops();

// Once it is set, native calls return early with partial results, which the caller discards.
using Stop = std::atomic<bool>;

}  // namespace nwsat
