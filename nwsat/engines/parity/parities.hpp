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

#include <algorithm>
#include <array>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <vector>

#include "factor.hpp"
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

// Fills a table with the sum, by `add`, of the terms that the bits of each index select.
template <class Item, class Term, class Add>
void fill_sums(Item* table, size_t bits, Term term, Add add) {
  table[0] = 0;
  for (size_t bit = 0; bit < bits; ++bit)
    for (size_t at = 0; at >> bit == 0; ++at)
      table[at | size_t{1} << bit] = add(table[at], term(bit));
}

// The row read backwards: X* up to a shift.
inline u64 reversed(u64 row, size_t n) { return reversed_bits(row) >> (64 - n); }

inline bool is_least_of_its_orbit(u64 row, size_t n) {
  // The least shift begins with a longest run of zeros, and ends with a one. Most rows fail that.
  if (row && (row % 2 == 0 || row >> (n - 1))) return row == (u64{1} << n) - 1;
  for (const u64 image : {row, reversed(row, n)})
    for (size_t by = 0; by < n; ++by)
      if (shifted(image, by, n) < row) return false;
  return true;
}

template <class Visit>
void each_term(const std::vector<Progression>& progressions, size_t n, const Stop& stop,
               Visit visit) {
  for (const Progression& progression : progressions) {
    const Factor times_ratio(progression.ratio, n);
    u64 term = progression.first;
    for (u64 at = 0; at < progression.length && !stop; ++at, term = times_ratio(term)) visit(term);
  }
}

inline KeyTables key_tables_for(size_t n, u32 prime, const std::vector<u32>& powers) {
  KeyTables keys{};
  keys.n = n;
  keys.prime = prime;
  u32 inverse = prime;  // right to three bits, and each of Newton's steps doubles them
  for (int step = 0; step < 4; ++step) inverse *= 2 - prime * inverse;
  keys.minus_inverse = 0 - inverse;
  const auto add = [prime](u32 x, u32 y) { return (x + y) % prime; };
  const auto at_r = [&](size_t i) { return i < n ? powers[i] : 0; };
  const auto at_inverse = [&](size_t i) { return i < n ? powers[(n - i) % n] : 0; };
  for (size_t chunk = 0, first = 0; chunk < kChunks; ++chunk, first += kChunkBits) {
    fill_sums(keys.at_r[chunk], kChunkBits, [&](size_t bit) { return at_r(first + bit); }, add);
    fill_sums(
        keys.at_inverse[chunk], kChunkBits, [&](size_t bit) { return at_inverse(first + bit); },
        add);
  }
  for (size_t byte = 0; byte < 8; ++byte) {
    u32 low[256], high[256];
    fill_sums(low, 8, [&](size_t bit) { return at_r(8 * byte + bit); }, add);
    fill_sums(high, 8, [&](size_t bit) { return at_inverse(8 * byte + bit); }, add);
    for (size_t at = 0; at < 256; ++at) keys.by_byte[byte][at] = u64{high[at]} << 32 | low[at];
  }
  return keys;
}

// `term` gives the image of the row whose only minus signs are at k and -k.
template <class Term, class Add>
ByteTables tables_of_halves(size_t m, Term term, Add add) {
  ByteTables tables;
  for (size_t byte = 0; byte < tables.size(); ++byte) {
    const auto of_bit = [&](size_t bit) {
      return 8 * byte + bit < m ? term(8 * byte + bit + 1) : 0;
    };
    fill_sums(tables[byte].data(), 8, of_bit, add);
  }
  return tables;
}

class Parities {
 public:
  // `multipliers` has one of each pair g, -g. `powers` are those of r modulo the prime.
  Parities(size_t n, const std::vector<size_t>& multipliers, std::vector<Component> components,
           u32 prime, const std::vector<u32>& powers)
      : keys_(key_tables_for(n, prime, powers)),
        n_and_multiple_of_prime_((n > 1 ? n : 0) + 3 * (4 * u64{prime}) * (4 * u64{prime})),
        places_(size_t{1} << n / 2),
        components_(std::move(components)),
        lists_(new List[size_t{1} << components_.size()]) {
    const size_t m = n / 2;
    values_ = tables_of_halves(
        m, [&](size_t k) { return powers[k] + powers[n - k]; },
        [prime](u32 x, u32 y) { return (x + y) % prime; });
    std::vector<u32> inverses;
    for (const size_t g : multipliers) {
      const auto moved = [&](size_t k) {
        return u32{1} << (std::min(g * k % n, n - g * k % n) - 1);
      };
      multiples_.push_back(tables_of_halves(m, moved, std::bit_xor<u32>()));
      const auto undoes = [&](size_t h) {
        return (g * h + 1) % n == 0 || (g * h + n - 1) % n == 0;
      };
      const auto inverse = std::find_if(multipliers.begin(), multipliers.end(), undoes);
      inverses.push_back(static_cast<u32>(inverse - multipliers.begin()));
    }
    // The sum 0 is alone in group 0. So any other sum that is still in group 0 begins a new one.
    least_sums_.push_back(0);
    for (u32 sum = 1; sum >> m == 0; ++sum) {
      if (places_[sum].group) continue;
      const auto group = static_cast<u32>(least_sums_.size());
      least_sums_.push_back(sum);
      for (size_t g = 0; g < multipliers.size(); ++g)
        places_[multiple(sum, g)] = {group & ((1u << 27) - 1), inverses[g] & 31};
    }
  }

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

  u64 row_of(u32 half) const {
    const size_t n = order();
    const u64 first = half & ((u64{1} << n / 2) - 1);
    return first << 1 | reversed(first, n);
  }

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
  Rows rows_with_root(u64 root, const Stop& stop) const {
    size_t zeros = 0;
    u64 factor = root;
    for (size_t at = 0; at < components_.size(); ++at) {
      if (times(root, components_[at].one, order())) continue;
      zeros |= size_t{1} << at;
      factor ^= components_[at].one;
    }
    List& list = lists_[zeros];
    const std::lock_guard<std::mutex> lock(list.making);
    if (list.rows.empty()) list.rows = listed(zeros, stop);
    return {factor, list.rows.data(), list.rows.empty() ? 0 : list.rows.size() - kSlack};
  }

 private:
  struct List {
    std::mutex making;
    std::vector<u64> rows;  // empty until it is made; it then ends with kSlack spare items
  };

  // A row v is a sum of one term from each component. The sums of all but the largest are stored.
  std::vector<u64> listed(size_t zeros, const Stop& stop) const {
    const size_t n = order();
    std::vector<std::vector<Progression>> choices{{{0, 0, 1}}};
    for (size_t at = 0; at < components_.size(); ++at)
      choices.push_back(zeros >> at & 1 ? components_[at].of_norm_zero
                                        : components_[at].of_norm_one);
    std::sort(choices.begin(), choices.end(),
              [](const auto& x, const auto& y) { return x.back().length < y.back().length; });
    std::vector<u64> sums{0}, rows;
    for (size_t at = 0; at + 1 < choices.size(); ++at) {
      std::vector<u64> more;
      each_term(choices[at], n, stop, [&](u64 term) {
        for (const u64 sum : sums) more.push_back(sum ^ term);
      });
      sums.swap(more);
    }
    each_term(choices.back(), n, stop, [&](u64 term) {
      for (const u64 sum : sums)
        if (is_least_of_its_orbit(sum ^ term, n)) rows.push_back(sum ^ term);
    });
    if (stop) return {};
    rows.resize(rows.size() + kSlack);
    return rows;
  }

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
