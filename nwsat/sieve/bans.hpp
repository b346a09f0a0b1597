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

#include <vector>

#include "loops.hpp"

namespace nwsat {

class Bans {
 public:
  // The tail has `middle_bits` variables and then those of the leaf.
  Bans(size_t prefix_bits, size_t middle_bits, size_t variables)
      : prefix_bits_(prefix_bits), middle_bits_(middle_bits), variables_(variables) {}

  // Finds the bans of a prefix. Returns false if an image is larger whatever the tail.
  bool reset(const u8* prefix, const std::vector<u16>& symmetries);
  // Assigns the middle variable at this depth. Returns false if that completes a ban.
  bool assign(size_t depth, u32 bit);
  // Once the middle is assigned: what is left of the bans that it agrees with, shortest first.
  // Returns false if they plainly leave no leaf open.
  bool in_leaf(LeafBans& bans);

 private:
  struct Ban {
    u32 mask, value;
  };
  bool collect(const u8* prefix, const std::vector<u16>& symmetries);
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
