// What the join by parity knows of one order: the orbits of the roots, and the rows A of each root.
//
// A symmetric row that starts with + is given by its *half*, the entries 1 to m as m bits. The root
// of a triple is the symmetric row whose half is the complement of the sum of their three halves.
// Multipliers permute the roots, and the triples whose roots are in one orbit make a *group*.
//
// Let e be the sum of the idempotents of the components in which a root is 0. The rows A of even
// weight with A A* = root^2 are (root + e) v, where v v* is 0 in those components and 1 in the
// others. Shifting or reversing v does the same to A, so one v from each such orbit is enough. The
// list depends on e alone, and is made when a root first needs it.
//
// The congruence is the paper's, read from the side of A. docs/methods/parity.md has an example.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"
#include "native/memory.hpp"

namespace nwsat {

struct Progression {
  u64 first, ratio, length;
};
struct Component {
  u64 one;                                             // its idempotent
  std::vector<Progression> of_norm_one, of_norm_zero;  // the v with v v* = 1, and with v v* = 0
};

// A map of halves that is linear over GF(2) or over the integers, as a table for each byte.
using ByteTables = std::array<std::array<u32, 256>, 4>;

class Parities {
 public:
  // `multipliers` has one of each pair g, -g. `powers` are those of r modulo the prime.
  Parities(size_t n, const std::vector<size_t>& multipliers, std::vector<Component> components,
           u32 prime, const std::vector<u32>& powers);

  size_t order() const { return keys_.n; }
  size_t groups() const { return least_sums_.size(); }
  const KeyTables& key_tables() const { return keys_; }

  // For the sum of a triple's halves: its group, and the multiplier that carries that sum to the
  // group's least.
  struct Place {
    u32 group : 27, multiplier : 5;
  };
  const Place& place_of(u32 sum) const { return places_[sum]; }
  u32 least_sum(size_t group) const { return least_sums_[group]; }
  u32 multiple(u32 half, size_t multiplier) const {
    const ByteTables& by = multiples_[multiplier];
    return by[0][half & 255] ^ by[1][half >> 8 & 255] ^ by[2][half >> 16 & 255] ^ by[3][half >> 24];
  }
  u64 row_of(u32 half) const;
  u64 root_of(size_t group) const { return row_of(~least_sum(group)); }

  // The key that A must have beside the rows with these halves.
  u32 wanted_key(u32 b, u32 c, u32 d) const {
    const auto square = [&](u32 half) {
      const u64 value = values_[0][half & 255] + values_[1][half >> 8 & 255] +
                        values_[2][half >> 16 & 255] + values_[3][half >> 24];
      return value * value;
    };
    return reduced(keys_, n_and_multiple_of_prime_ - square(b) - square(c) - square(d));
  }

  // The rows A of a root are the products of `factor` and each of the `count` rows v.
  struct Rows {
    u64 factor;
    const u64* v;
    size_t count;
  };
  // Threads may ask at once. After a stop the list is empty.
  Rows rows_with_root(u64 root, const Stop& stop) const;

 private:
  struct List {
    std::mutex making;
    std::vector<u64> rows;  // empty until it is made; it then ends with kSlack spare items
  };
  std::vector<u64> listed(size_t zeros, const Stop& stop) const;

  KeyTables keys_;
  ByteTables values_;  // of a symmetric row at r
  // It is larger than any three squares of those values. At order 1, r is 1 and every key is 0.
  u64 n_and_multiple_of_prime_;
  std::vector<ByteTables> multiples_;
  Pages<Place> places_;
  std::vector<u32> least_sums_;
  std::vector<Component> components_;
  std::unique_ptr<List[]> lists_;  // for each set of components in which a root is 0
};

}  // namespace nwsat
