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

#include <algorithm>
#include <functional>
#include <map>
#include <stdexcept>
#include <vector>

#include "bans.hpp"
#include "loops.hpp"
#include "native/dispatch.hpp"
#include "native/memory.hpp"

namespace nwsat {

constexpr u32 kHalfLeaves = 1 << kHalfLeafBits;

inline void add(u16* to, const u16* a, const u16* b, size_t width) {
  for (size_t lane = 0; lane < width; lane += 8) {
    typedef u16 Eight __attribute__((vector_size(16), may_alias));
    *reinterpret_cast<Eight*>(to + lane) =
        *reinterpret_cast<const Eight*>(a + lane) + *reinterpret_cast<const Eight*>(b + lane);
  }
}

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
       size_t prefix_bits)
      : variables_(weights.size()),
        width_(width),
        prefix_bits_(prefix_bits),
        terms_((variables_ + 1) * (variables_ + 1), width),
        weights_(std::move(weights)),
        least_(variables_ + 1),
        most_(variables_ + 1),
        symmetries_(std::move(symmetries)) {
    if (prefix_bits > variables_ || variables_ - prefix_bits > kMaxTail || width % 16)
      throw std::invalid_argument("the prefix or the width does not suit a walk");
    leaf_bits_ = std::min(kLeafBits, variables_ - prefix_bits);
    middle_bits_ = variables_ - prefix_bits - leaf_bits_;
    std::copy_n(terms, (variables_ + 1) * (variables_ + 1) * width, terms_[0]);
    for (size_t v = variables_; v-- > 0;) {
      least_[v] = least_[v + 1] + std::min(weights_[v], 0);
      most_[v] = most_[v + 1] + std::max(weights_[v], 0);
    }
    tabulate_leaves();
  }

  void run(const u8* prefixes, size_t count, int weight, const Stop& stop,
           const Visitor& visit) const {
    State state{
        stop,
        visit,
        std::vector<Vectors>(middle_bits_ + 1, Vectors(variables_ - prefix_bits_ + 1, width_)),
        Bans(prefix_bits_, middle_bits_, variables_),
        Vectors(kHalfLeaves, width_),
        Vectors(kHalfLeaves, width_)};
    for (; state.prefix < count && !stop; ++state.prefix)
      start(state, prefixes + state.prefix * prefix_bits_, weight);
  }

  void evaluate(const u8* prefix, u32 tail, u16* value) const {
    std::vector<size_t> set;
    set.reserve(variables_);
    std::copy_n(term(variables_, variables_), width_, value);
    for (size_t w = 0; w < variables_; ++w) {
      if (!(w < prefix_bits_ ? prefix[w] : tail >> (w - prefix_bits_) & 1)) continue;
      set.push_back(w);
      for (const size_t v : set) add(value, value, term(v, w), width_);
    }
  }

  size_t width() const { return width_; }
  size_t prefix_bits() const { return prefix_bits_; }

 private:
  // Up to kLeafPicks leaves of one weight.
  struct Shell {
    std::vector<Pick> picks;
    Vectors products;  // the terms that involve leaf variables alone, for each pick
    std::vector<Bitset> bans;
  };
  struct State {
    const Stop& stop;
    const Visitor& visit;
    // For each depth: the slope of the polynomial in each variable, then its value.
    std::vector<Vectors> slopes;
    Bans bans;
    Vectors low, high;  // the affine terms, for each assignment of a half of the leaf
    std::vector<Pick> picks = std::vector<Pick>(kLeafPicks + 4);
    u32 prefix = 0;
    const SieveLoops& loop = loops<SieveLoops>();
  };

  const u16* term(size_t v, size_t w) const { return terms_[v * (variables_ + 1) + w]; }

  void tabulate_leaves() {
    const size_t first = variables_ - leaf_bits_;
    for (u32 leaf = 0; leaf < 1u << leaf_bits_; ++leaf) {
      int weight = 0;
      for (size_t v = 0; v < leaf_bits_; ++v) weight += leaf >> v & 1 ? weights_[first + v] : 0;
      auto shell = shells_.upper_bound(weight);
      if (!shells_.count(weight) || (--shell)->second.picks.size() == kLeafPicks)
        shell = shells_.emplace(weight, Shell{});
      auto& picks = shell->second.picks;
      picks.push_back({leaf % kHalfLeaves, leaf / kHalfLeaves, static_cast<u32>(picks.size())});
    }
    for (auto& [weight, shell] : shells_) {
      shell.products = Vectors(shell.picks.size(), width_);
      shell.bans.resize(kBanBitsets);
      for (const Pick pick : shell.picks) {
        const u32 leaf = pick.i + pick.j * kHalfLeaves;
        u16* sum = shell.products[pick.k];
        for (size_t w = 0; w < leaf_bits_; ++w)
          for (size_t v = 0; v < w; ++v)
            if (leaf >> v & leaf >> w & 1) add(sum, sum, term(first + v, first + w), width_);
        // Each of the sixteen masks of four variables, for all three fours at once.
        for (u32 mask = 0; mask <= 0xfff; mask += 0x111)
          for (const u16 bitset : leaf_ban(mask, leaf & mask).bitset)
            shell.bans[bitset].limb[pick.k / 64] |= u64{1} << pick.k % 64;
      }
      shell.picks.resize(kLeafPicks);  // open_picks reads past the last pick
    }
  }

  void start(State& state, const u8* prefix, int weight) const {
    for (size_t v = 0; v < prefix_bits_; ++v) weight -= prefix[v] ? weights_[v] : 0;
    if (weight < least_[prefix_bits_] || weight > most_[prefix_bits_]) return;
    if (!state.bans.reset(prefix, symmetries_)) return;
    const size_t tail_bits = variables_ - prefix_bits_;
    Vectors& slopes = state.slopes[0];
    for (size_t w = prefix_bits_; w < variables_; ++w)
      std::copy_n(term(w, w), width_, slopes[w - prefix_bits_]);
    evaluate(prefix, 0, slopes[tail_bits]);
    for (size_t v = 0; v < prefix_bits_; ++v)
      if (prefix[v]) add(slopes[0], slopes[0], term(v, prefix_bits_), tail_bits * width_);
    descend(state, slopes, 0, 0, weight);
  }

  void descend(State& state, const Vectors& slopes, size_t depth, u32 middle, int weight) const {
    const size_t v = prefix_bits_ + depth, tail_bits = variables_ - prefix_bits_;
    if (weight < least_[v] || weight > most_[v] || state.stop) return;
    if (depth == middle_bits_) {
      for (auto [shell, end] = shells_.equal_range(weight); shell != end; ++shell)
        visit_leaf(state, slopes, middle, shell->second);
      return;
    }
    if (state.bans.assign(depth, 0)) descend(state, slopes, depth + 1, middle, weight);
    if (!state.bans.assign(depth, 1)) return;
    Vectors& next = state.slopes[depth + 1];
    add(next[depth + 1], slopes[depth + 1], term(v, v + 1), (tail_bits - depth - 1) * width_);
    add(next[tail_bits], slopes[tail_bits], slopes[depth], width_);
    descend(state, next, depth + 1, middle | 1u << depth, weight - weights_[v]);
  }

  void visit_leaf(State& state, const Vectors& slopes, u32 middle, const Shell& shell) const {
    LeafBans bans;
    if (!state.bans.in_leaf(bans)) return;
    const size_t count =
        state.loop.open_picks(shell.bans.data(), bans, shell.picks.data(), state.picks.data());
    if (!count) return;
    const size_t low_bits = std::min(kHalfLeafBits, leaf_bits_);
    std::copy_n(slopes[middle_bits_ + leaf_bits_], width_, state.low[0]);
    state.loop.subset_sums(state.low[0], slopes[middle_bits_], low_bits, width_);
    state.loop.subset_sums(state.high[0], slopes[middle_bits_ + low_bits], leaf_bits_ - low_bits,
                           width_);
    const Sums sums{state.low[0], state.high[0], shell.products[0], width_};
    Leaf leaf{sums, state.picks.data(), count, middle, middle_bits_, state.prefix};
    state.visit(leaf);
  }

  size_t variables_, width_, prefix_bits_, leaf_bits_, middle_bits_;
  Vectors terms_;
  std::vector<int> weights_, least_, most_;  // least_[v]: the least weight of variables v...
  std::vector<u16> symmetries_;
  std::multimap<int, Shell> shells_;
};

}  // namespace nwsat
