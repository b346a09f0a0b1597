// Enumerates the assignments of a row's variables that have a given weight, up to symmetry,
// together with the value of a vector-valued quadratic polynomial at each.
//
// The caller fixes a prefix of the variables. The last dozen, the leaf, are tabulated, and
// those between are walked depth first. An assignment is skipped only if a symmetry maps it
// to a lexicographically larger one, so the largest of each orbit is always visited.
//
// With all else fixed, the polynomial is a sum of three tabulated vectors: the affine terms in each
// half of the leaf, and the products of the leaf's own variables. So a row costs two additions.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"
#include "native/memory.hpp"

namespace nwsat {

class Walk {
 public:
  static constexpr size_t kMaxTail = 32;

  // Assignments that differ in the leaf alone. The visitor may filter `picks` in place.
  struct Leaf {
    Sums sums;
    Pick* picks;
    size_t count;
    u32 middle;
    size_t middle_bits;
    u32 prefix;  // its number
    // The variables after the prefix, the first in the lowest bit.
    u32 tail(Pick pick) const { return middle | (pick.i | pick.j << kHalfLeafBits) << middle_bits; }
  };
  using Visitor = std::function<void(Leaf&)>;

  // `terms` is indexed [variables + 1][variables + 1][width]: [v][w] multiplies x_v x_w for
  // v <= w, and the last entry is the constant. Symmetry g sends x to the assignment whose
  // variable v is literal symmetries[g * variables + v] of x: 2w for x_w, 2w + 1 for not x_w.
  Walk(const u16* terms, size_t width, std::vector<int> weights, std::vector<u16> symmetries,
       size_t prefix_bits);

  void run(const u8* prefixes, size_t count, int weight, const Stop& stop,
           const Visitor& visit) const;
  void evaluate(const u8* prefix, u32 tail, u16* value) const;
  size_t width() const { return width_; }
  size_t prefix_bits() const { return prefix_bits_; }

 private:
  // Up to kLeafPicks leaves of one weight.
  struct Shell {
    std::vector<Pick> picks;
    Vectors products;  // the terms that involve leaf variables alone, for each pick
    std::vector<Bitset> bans;
  };
  struct State;

  const u16* term(size_t v, size_t w) const { return terms_[v * (variables_ + 1) + w]; }
  void tabulate_leaves();
  void start(State& state, const u8* prefix, int weight) const;
  void descend(State& state, const Vectors& slopes, size_t depth, u32 middle, int weight) const;
  void visit_leaf(State& state, const Vectors& slopes, u32 middle, const Shell& shell) const;

  size_t variables_, width_, prefix_bits_, leaf_bits_, middle_bits_;
  Vectors terms_;
  std::vector<int> weights_, least_, most_;  // least_[v]: the least weight of variables v...
  std::vector<u16> symmetries_;
  std::multimap<int, Shell> shells_;
};

}  // namespace nwsat
