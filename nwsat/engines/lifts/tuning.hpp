// The tunable numbers that the search by lifts is compiled with. They are round numbers, which keep
// the tables of one fold in the cache. Whatever lies past them is not tried.
#pragma once

#include "native/types.hpp"

namespace nwsat {

constexpr size_t kMaxTurns = 11;      // so a symmetric row has at most 3^11 lifts
constexpr size_t kMaxDimension = 10;  // of a coset, so a triple has at most 3^10 rows A

}  // namespace nwsat
