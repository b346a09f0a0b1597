// The sieve of pairs over groups of rows. A group is the rows that have one compression.
//
// The compressions of complementary rows are complementary, so the compression filter admits or
// drops a whole pair of groups. A group of rows B is listed from its compression, column by column,
// and only when some group of rows A may pair with it. So the rows B are never all in memory.
#pragma once

#include <algorithm>
#include <array>

#include "pairs.hpp"

namespace nwsat {

// The rows of one shape. Column x of a compression stands for the positions that are x or -x modulo
// the divisor, and its digit is the count of minus signs at the former.
template <class Mask>
struct Side {
  std::vector<std::vector<std::vector<Mask>>> fillings;  // [column][digit]: the ways to fill them
  bool symmetric;
  // Multipliers that keep every compression, as [multiplier][byte][value]. The least multiple is
  // listed.
  std::vector<Mask> multipliers;
  // A second divisor sorts the rows of a group into kinds. The digits of a row's second
  // compression, in `base`, index `kinds`. A row of kind -1 is in no quadruple.
  std::vector<Mask> second_columns;
  size_t base;
  std::vector<std::int32_t> kinds;
};

template <class Mask>
bool is_least(Mask row, const std::vector<Mask>& multipliers) {
  for (size_t start = 0; start < multipliers.size(); start += 256 * sizeof(Mask)) {
    Mask multiple = 0;
    for (size_t byte = 0; byte < sizeof(Mask); ++byte)
      multiple |= multipliers[start + 256 * byte + static_cast<u8>(row >> 8 * byte)];
    if (multiple < row) return false;
  }
  return true;
}

// A row with the compression is the union of one filling of the even columns and one of the odd.
template <class Mask>
struct HalfFillings {
  std::vector<Mask> masks{0};
  // For each, what it adds to the index of the second compression. Digits add up, so indices do.
  std::vector<size_t> indices;

  HalfFillings(const Side<Mask>& columns, const u8* digits, size_t first_column) {
    for (size_t x = first_column; x < columns.fillings.size(); x += 2) {
      std::vector<Mask> longer;
      for (const Mask filling : columns.fillings[x].at(digits[x]))
        for (const Mask known : masks) longer.push_back(known | filling);
      masks = std::move(longer);
    }
    for (const Mask mask : masks) {
      size_t index = 0;
      for (const Mask column : columns.second_columns)
        index = index * columns.base + static_cast<size_t>(minus_signs(mask & column));
      indices.push_back(index);
    }
  }
};

template <class Mask>
class Groups {
 public:
  using Found = typename Pairs<Mask>::Found;

  // `pairing` has a row for each kind of A, and says which kinds of B may pair with it. Only these
  // `frequencies` are sieved: the compressions have settled the others.
  Groups(const Pairs<Mask>& pairs, Side<Mask> of_a, Side<Mask> of_b,
         std::vector<std::vector<u8>> pairing, std::vector<u8> frequencies, size_t groups)
      : pairs_(pairs),
        of_a_(std::move(of_a)),
        of_b_(std::move(of_b)),
        pairing_(std::move(pairing)),
        frequencies_(std::move(frequencies)),
        loaded_(groups) {}

  size_t columns() const { return of_a_.fillings.size(); }

  // Lists the rows of one group of A, and returns the bytes that they take. Threads may load
  // different groups at once.
  size_t load(size_t group, const u8* digits) {
    Listing listing = list(of_a_, digits);
    Loaded& loaded = loaded_.at(group);
    loaded.leads.reserve(listing.rows.size()), loaded.peaks.reserve(listing.rows.size());
    for (const auto& row : listing.rows) {
      loaded.leads.push_back(pairs_.lead(row.mask));
      loaded.peaks.push_back(pairs_.peaks(row.levels, frequencies_));
    }
    loaded.kinds = std::move(listing.kinds);
    return listing.rows.size() * (sizeof(Lead<Mask>) + sizeof(Peaks)) +
           loaded.kinds.size() * sizeof(Kind);
  }

  // Adds the quadruples whose B has this compression, and whose A is in one of these groups.
  void complete(const u8* digits, const u32* groups, size_t count, const Stop& stop,
                Found& found) const {
    const Listing listing = list(of_b_, digits);
    const std::unique_ptr<PairTile<Mask>> tile(new PairTile<Mask>);
    std::vector<Partners> partners(pairing_.size());  // for each kind of A, once it is known
    std::vector<Leads<Mask>> leads;
    for (size_t start = 0; start < listing.rows.size() && !stop; start += kPairRows) {
      const size_t end = std::min(start + kPairRows, listing.rows.size());
      const KindsOfTile kinds_of_b = kinds_of_tile(listing, start, end);
      std::vector<bool> is_known(pairing_.size());
      leads.clear();
      for (const u32* group = groups; group < groups + count; ++group) {
        const Loaded& loaded = loaded_.at(*group);
        for (const Kind& kind : loaded.kinds) {
          Partners& own = partners[kind.number];
          if (!is_known[kind.number])
            own = partners_of(kind.number, kinds_of_b), is_known[kind.number] = true;
          if (own != Partners{})
            leads.push_back({&loaded.leads[kind.first], &loaded.peaks[kind.first], nullptr,
                             kind.last - kind.first, own.data()});
        }
      }
      if (leads.empty()) continue;
      pairs_.fill(*tile, &listing.rows[start], end - start, frequencies_);
      pairs_.complete(leads, *tile, found);
    }
  }

 private:
  // The rows [first, last) of a group are of this kind.
  struct Kind {
    size_t number, first, last;
  };
  struct Listing {
    std::vector<typename Pairs<Mask>::Row> rows;
    std::vector<Kind> kinds;
  };
  struct Loaded {
    std::vector<Lead<Mask>> leads;
    std::vector<Peaks> peaks;
    std::vector<Kind> kinds;
  };
  using Partners = std::array<u64, kPairLimbs>;  // a bitset of the rows of a tile
  using KindsOfTile = std::vector<std::pair<size_t, Partners>>;

  // Each kind among the rows [start, end), with its rows.
  static KindsOfTile kinds_of_tile(const Listing& listing, size_t start, size_t end) {
    KindsOfTile kinds;
    for (const Kind& kind : listing.kinds) {
      if (kind.last <= start || kind.first >= end) continue;
      Partners& rows = kinds.emplace_back(kind.number, Partners{}).second;
      const size_t first = std::max(kind.first, start) - start;
      for (size_t row = first; row < std::min(kind.last, end) - start; ++row)
        rows[row / 64] |= u64{1} << row % 64;
    }
    return kinds;
  }

  Partners partners_of(size_t kind_of_a, const KindsOfTile& kinds_of_b) const {
    Partners all{};
    for (const auto& [kind_of_b, rows] : kinds_of_b)
      for (size_t limb = 0; limb < kPairLimbs; ++limb)
        all[limb] |= pairing_[kind_of_a][kind_of_b] ? rows[limb] : 0;
    return all;
  }

  // The rows with this compression whose power stays below 4n, sorted by kind.
  Listing list(const Side<Mask>& columns, const u8* digits) const {
    const HalfFillings<Mask> even(columns, digits, 0), odd(columns, digits, 1);
    std::vector<typename Pairs<Mask>::Row> rows;
    std::vector<u64>
        order;  // of each row: its kind, and below that its place, as one number to sort
    typename Pairs<Mask>::Row row{};
    for (size_t i = 0; i < even.masks.size(); ++i) {
      for (size_t j = 0; j < odd.masks.size(); ++j) {
        const std::int32_t kind = columns.kinds.at(even.indices[i] + odd.indices[j]);
        row.mask = even.masks[i] | odd.masks[j];
        if (kind < 0 || !is_least(row.mask, columns.multipliers) ||
            !pairs_.describe(row, columns.symmetric))
          continue;
        order.push_back(static_cast<u64>(kind) << 32 | rows.size());
        rows.push_back(row);
      }
    }
    if (columns.kinds.size() > 1) std::sort(order.begin(), order.end());
    Listing listing;
    listing.rows.reserve(rows.size());
    for (const u64 entry : order) {
      const size_t kind = entry >> 32, place = static_cast<u32>(entry);
      if (listing.kinds.empty() || listing.kinds.back().number != kind)
        listing.kinds.push_back({kind, listing.rows.size(), 0});
      listing.rows.push_back(rows[place]);
      listing.kinds.back().last = listing.rows.size();
    }
    return listing;
  }

  const Pairs<Mask>& pairs_;
  Side<Mask> of_a_, of_b_;
  std::vector<std::vector<u8>> pairing_;
  std::vector<u8> frequencies_;
  std::vector<Loaded> loaded_;
};

}  // namespace nwsat
