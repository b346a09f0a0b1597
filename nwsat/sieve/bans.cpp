#include "bans.hpp"

#include <algorithm>
#include <numeric>

#include "tuning.hpp"

namespace nwsat {
namespace {

// One limb of the set of the first `count` numbers.
u64 bits_below(size_t count, size_t limb) {
  return count / 64 > limb ? ~u64{0} : count / 64 < limb ? 0 : (u64{1} << count % 64) - 1;
}

}  // namespace

// Compares the prefix with its image under each symmetry. `tied` has the values of the tail that
// keep the two equal so far.
bool Bans::collect(const u8* prefix, const std::vector<u16>& symmetries) {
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

bool Bans::reset(const u8* prefix, const std::vector<u16>& symmetries) {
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

bool Bans::assign(size_t depth, u32 bit) {
  const size_t limbs = limbs_;
  const u64 *before = alive(depth), *clashing = clash(depth, bit);
  u64 *after = alive(depth + 1), complete = 0;
  for (size_t w = 0; w < limbs; ++w) after[w] = before[w] & ~clashing[w];
  for (size_t w = 0; w <= inner_ / 64; ++w) complete |= after[w] & ending_[depth * limbs + w];
  return !complete;
}

bool Bans::in_leaf(LeafBans& bans) {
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

}  // namespace nwsat
