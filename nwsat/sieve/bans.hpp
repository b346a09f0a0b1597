// Symmetry breaking for a walk.
//
// A *ban* is a choice of values for some variables of the tail, under which a symmetry is sure to
// map the assignment to a lexicographically larger one. To find one, compare the assignment with
// its image place by place: the values that make them tie up to some place, and the image win
// there, are a ban. The largest assignment of an orbit meets no ban, so no orbit is lost.
//
// A prefix has hundreds of bans. A set of them is a bitset, so assigning a variable updates 64 at
// a time.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "loops.hpp"

namespace nwsat {

constexpr int kLongestBan = 11;  // a longer one forbids too little to repay its upkeep

// One limb of the set of the first `count` numbers.
inline u64 bits_below(size_t count, size_t limb) {
  return count / 64 > limb ? ~u64{0} : count / 64 < limb ? 0 : (u64{1} << count % 64) - 1;
}

class Bans {
 public:
  // The tail has `middle_bits` variables and then those of the leaf.
  Bans(size_t prefix_bits, size_t middle_bits, size_t variables)
      : prefix_bits_(prefix_bits), middle_bits_(middle_bits), variables_(variables) {}

  // Finds the bans of a prefix. Returns false if an image is larger whatever the tail.
  bool reset(const u8* prefix, const std::vector<u16>& symmetries) {
    if (!collect(prefix, symmetries)) return false;
    const auto length = [&](Ban ban) { return __builtin_popcount(ban.mask >> middle_bits_); };
    size_t first[kLeafBits + 2] = {};
    for (const Ban ban : found_) ++first[length(ban) + 1];
    std::partial_sum(first, first + kLeafBits + 2, first);
    inner_ = first[1];
    singles_ = first[2];
    bans_.resize(found_.size());
    for (const Ban ban : found_) bans_[first[length(ban)]++] = ban;

    // The bitsets of bans: all are alive at first, and a value of a variable clashes with some.
    limbs_ = bans_.size() / 64 + 1;
    alive_.resize((middle_bits_ + 2) * limbs_);
    for (size_t w = 0; w < limbs_; ++w) alive_[w] = bits_below(bans_.size(), w);
    clash_.assign(2 * (variables_ - prefix_bits_) * limbs_, 0);
    ending_.assign(middle_bits_ * limbs_, 0);
    leaves_.clear();
    for (size_t at = 0; at < bans_.size(); ++at) {
      const Ban ban = bans_[at];
      const u64 bit = u64{1} << at % 64;
      each_bit(ban.mask, 0, [&](size_t v) { clash(v, ~ban.value >> v & 1)[at / 64] |= bit; });
      const auto last = static_cast<size_t>(31 - __builtin_clz(ban.mask));
      if (at < inner_) ending_[last * limbs_ + at / 64] |= bit;
      leaves_.push_back(leaf_ban(ban.mask >> middle_bits_, ban.value >> middle_bits_));
    }
    return true;
  }

  // Assigns the middle variable at this depth. Returns false if that completes a ban.
  bool assign(size_t depth, u32 bit) {
    const size_t limbs = limbs_;
    const u64 *before = alive(depth), *clashing = clash(depth, bit);
    u64 *after = alive(depth + 1), complete = 0;
    for (size_t w = 0; w < limbs; ++w) after[w] = before[w] & ~clashing[w];
    for (size_t w = 0; w <= inner_ / 64; ++w) complete |= after[w] & ending_[depth * limbs + w];
    return !complete;
  }

  // Once the middle is assigned: what is left of the bans that it agrees with, shortest first.
  // Returns false if they plainly leave no leaf open.
  bool in_leaf(LeafBans& bans) {
    const size_t limbs = limbs_;
    u64* const left = alive(middle_bits_ + 1);
    std::copy_n(alive(middle_bits_), limbs, left);
    u32 ones = 0, zeros = 0;  // the leaf's variables that a ban of one variable forces
    for (size_t w = inner_ / 64; w <= singles_ / 64; ++w) {
      each_bit(left[w] & bits_below(singles_, w), 64 * w, [&](size_t at) {
        zeros |= bans_[at].value >> middle_bits_;
        ones |= (bans_[at].mask ^ bans_[at].value) >> middle_bits_;
      });
    }
    if (ones & zeros) return false;
    each_bit(ones | zeros, 0, [&](size_t v) {
      const u64* clashing = clash(middle_bits_ + v, ones >> v & 1);
      for (size_t w = 0; w < limbs; ++w) left[w] &= ~clashing[w];
    });
    bans = {leaf_ban(ones | zeros, ones), leaves_.data(), left, limbs};
    return true;
  }

 private:
  struct Ban {
    u32 mask, value;
  };

  // Compares the prefix with its image under each symmetry. `tied` has the values of the tail that
  // keep the two equal so far.
  bool collect(const u8* prefix, const std::vector<u16>& symmetries) {
    found_.clear();
    for (size_t start = 0; start < symmetries.size(); start += variables_) {
      Ban tied{0, 0};
      int length = 0;
      for (size_t v = 0; v < prefix_bits_ && length < kLongestBan; ++v) {
        const size_t source = symmetries[start + v] / 2;
        const u32 negated = symmetries[start + v] & 1;
        if (source < prefix_bits_) {
          const u32 image = prefix[source] ^ negated;
          if (image == prefix[v]) continue;
          if (image && !tied.mask) return false;
          if (image) found_.push_back(tied);
          break;
        }
        const size_t bit = source - prefix_bits_;
        tied.mask |= 1u << bit;
        ++length;
        if (!prefix[v]) found_.push_back({tied.mask, tied.value | (1 ^ negated) << bit});
        tied.value |= (prefix[v] ^ negated) << bit;
      }
    }
    return true;
  }

  u64* alive(size_t depth) { return alive_.data() + depth * limbs_; }
  u64* clash(size_t v, u32 bit) { return clash_.data() + (2 * v + bit) * limbs_; }

  size_t prefix_bits_, middle_bits_, variables_, limbs_ = 0;
  // Bans are sorted by the number of their leaf variables; those before inner_ have none and
  // those before singles_ at most one.
  size_t inner_ = 0, singles_ = 0;
  std::vector<Ban> found_, bans_;
  std::vector<LeafBan> leaves_;
  // Sets of bans: for each depth, those that the assignment agrees with so far; for each value of
  // a variable, those that it contradicts; for each middle variable, those whose last it is.
  std::vector<u64> alive_, clash_, ending_;
};

}  // namespace nwsat
