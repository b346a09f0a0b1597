// The canonical form of nwsat.core.equivalence, for lists of millions.
//
// The group is small once B, C and D are symmetric: only a multiplier, their signs and their order
// can change them. So each multiplier is tried, and A is made least under those that tie.
#pragma once

#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

#include "types.hpp"

namespace nwsat {

class Canonicaliser {
 public:
  explicit Canonicaliser(size_t n)
      : n_(n), half_(n / 2 + 1), twice_(2 * n), image_(4 * half_), best_(4 * half_), best_a_(n) {
    for (size_t g = 1; g <= std::max<size_t>(n / 2, 1); ++g)
      if (std::gcd(g, n) == 1) multipliers_.push_back(g);
  }

  void operator()(u8* rows) {
    const size_t first = normalise(rows), count = 4 - first;
    least_symmetric_rows(rows + first * n_, count);
    if (first) {
      std::fill(best_a_.begin(), best_a_.end(), u8{1});
      for (const size_t g : ties_)
        for (const size_t multiplier : {g, n_ - g}) least_shift(rows, multiplier);
      std::copy_n(best_a_.data(), n_, rows);
    }
    for (size_t r = 0; r < count; ++r) {
      u8* row = rows + (first + r) * n_;
      for (size_t i = 1; i < half_; ++i) row[i] = row[n_ - i] = best_[r * half_ + i];
    }
  }

  // The multipliers and shifts that keep A and the set of the others, times the shifts that keep
  // each of those, times the orders of equal rows.
  u64 automorphisms(u8* rows) {
    const size_t first = normalise(rows);
    // The multipliers that fix the set of symmetric rows are as many as give its least form.
    least_symmetric_rows(rows + first * n_, 4 - first);
    u64 count = n_ > 1 ? 2 * ties_.size() : 1;
    if (first) {
      std::vector<u8> multiple(n_);
      decimate(rows, ties_[0], n_, multiple.data());
      count = 0;
      for (const size_t g : ties_)
        count += shifts_onto(rows, g, multiple.data()) + shifts_onto(rows, n_ - g, multiple.data());
    } else {
      count *= shifts_onto(rows, 1, rows);
    }
    for (size_t r = 1; r < 4; ++r) count *= shifts_onto(rows + r * n_, 1, rows + r * n_);
    for (size_t r = 1, equal = 1; r < 4 - first; ++r) {
      equal = std::memcmp(&best_[r * half_], &best_[(r - 1) * half_], half_) ? 1 : equal + 1;
      count *= equal;
    }
    return count;
  }

 private:
  // Makes the symmetric rows start with +, and returns the number of the first of them.
  size_t normalise(u8* rows) {
    const size_t first = centre(rows) ? 0 : 1;
    for (u8* row = rows + first * n_; row < rows + 4 * n_; row += n_)
      for (size_t i = n_; i-- > 0;) row[i] ^= row[0];
    return first;
  }

  // How many shifts of a multiple of the row equal another row. No sign does, as sums are odd.
  u64 shifts_onto(const u8* row, size_t g, const u8* other) {
    decimate(row, g % n_, n_, twice_.data());
    std::copy_n(twice_.data(), n_, twice_.data() + n_);
    u64 count = 0;
    for (size_t shift = 0; shift < n_; ++shift) count += !std::memcmp(&twice_[shift], other, n_);
    return count;
  }

  void decimate(const u8* row, size_t g, size_t length, u8* out) const {
    const size_t n = n_;
    for (size_t i = 0, at = 0; i < length; ++i, at = at + g < n ? at + g : at + g - n)
      out[i] = row[at];
  }

  // Shifts the row so that it is symmetric, if some shift is.
  bool centre(u8* row) {
    std::copy_n(row, n_, std::copy_n(row, n_, twice_.data()));
    for (size_t shift = 0; shift < n_; ++shift) {
      size_t i = 1;
      while (i < half_ && twice_[shift + i] == twice_[shift + n_ - i]) ++i;
      if (i < half_) continue;
      std::copy_n(twice_.data() + shift, n_, row);
      return true;
    }
    return false;
  }

  // Leaves the least sorted list of half rows in best_, and its multipliers in ties_.
  void least_symmetric_rows(const u8* rows, size_t count) {
    ties_.clear();
    for (const size_t g : multipliers_) {
      const u8* sorted[4];
      for (size_t r = 0; r < count; ++r) {
        u8* half = image_.data() + r * half_;
        decimate(rows + r * n_, g, half_, half);
        size_t at = r;
        for (; at && std::memcmp(half, sorted[at - 1], half_) < 0; --at)
          sorted[at] = sorted[at - 1];
        sorted[at] = half;
      }
      int order = ties_.empty() ? -1 : 0;
      for (size_t r = 0; r < count && !order; ++r)
        order = std::memcmp(sorted[r], &best_[r * half_], half_);
      if (order < 0) {
        ties_.clear();
        for (size_t r = 0; r < count; ++r) std::copy_n(sorted[r], half_, &best_[r * half_]);
      }
      if (order <= 0) ties_.push_back(g);
    }
  }

  // Lowers best_a_ to the least signed shift of a multiple of the row.
  void least_shift(const u8* row, size_t g) {
    decimate(row, g, n_, twice_.data());
    std::copy_n(twice_.data(), n_, twice_.data() + n_);
    for (int sign = 0; sign < 2; ++sign) {
      for (const u8* shifted = twice_.data(); shifted < twice_.data() + n_; ++shifted)
        if (std::memcmp(shifted, best_a_.data(), n_) < 0) std::copy_n(shifted, n_, best_a_.data());
      for (u8& entry : twice_) entry ^= 1;
    }
  }

  size_t n_, half_;
  std::vector<size_t> multipliers_, ties_;
  std::vector<u8> twice_, image_, best_, best_a_;
};

// Rewrites `count` quadruples in place: four rows of n bytes each, 0 for + and 1 for -.
// The last three rows of each must be symmetric.
inline void canonicalise(u8* quadruples, size_t count, size_t n) {
  Canonicaliser canonicalise_one(n);
  for (size_t at = 0; at < count; ++at) canonicalise_one(quadruples + at * 4 * n);
}

// For each of such quadruples, the order of its stabiliser in the paper's group.
inline std::vector<u64> automorphisms(const u8* quadruples, size_t count, size_t n) {
  Canonicaliser canonicaliser(n);
  std::vector<u64> orders;
  std::vector<u8> rows(4 * n);
  for (size_t at = 0; at < count; ++at) {
    std::copy_n(quadruples + at * 4 * n, 4 * n, rows.data());
    orders.push_back(canonicaliser.automorphisms(rows.data()));
  }
  return orders;
}

}  // namespace nwsat
