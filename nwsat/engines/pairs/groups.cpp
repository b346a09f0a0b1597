#include "groups.hpp"

#include <algorithm>

namespace nwsat {
namespace {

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

// A row with the fold is the union of one filling of the even columns and one of the odd.
template <class Mask>
struct HalfFillings {
  std::vector<Mask> masks{0};
  // For each, what it adds to the index of the second fold. Digits add up, so indices do.
  std::vector<size_t> indices;

  HalfFillings(const Columns<Mask>& columns, const u8* digits, size_t first_column) {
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

}  // namespace

template <class Mask>
FoldGroups<Mask>::FoldGroups(const Pairs<Mask>& pairs, Columns<Mask> of_a, Columns<Mask> of_b,
                             std::vector<std::vector<u8>> pairing, std::vector<u8> frequencies,
                             size_t groups)
    : pairs_(pairs),
      of_a_(std::move(of_a)),
      of_b_(std::move(of_b)),
      pairing_(std::move(pairing)),
      frequencies_(std::move(frequencies)),
      loaded_(groups) {}

// The rows with this fold whose power stays below 4n, sorted by kind.
template <class Mask>
auto FoldGroups<Mask>::list(const Columns<Mask>& columns, const u8* digits) const -> Listing {
  const HalfFillings<Mask> even(columns, digits, 0), odd(columns, digits, 1);
  std::vector<typename Pairs<Mask>::Row> rows;
  std::vector<u64> order;  // of each row: its kind, and below that its place, as one number to sort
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

template <class Mask>
size_t FoldGroups<Mask>::load(size_t group, const u8* digits) {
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

// Each kind among the rows [start, end), with its rows.
template <class Mask>
auto FoldGroups<Mask>::kinds_of_tile(const Listing& listing, size_t start, size_t end)
    -> KindsOfTile {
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

template <class Mask>
auto FoldGroups<Mask>::partners_of(size_t kind_of_a, const KindsOfTile& kinds_of_b) const
    -> Partners {
  Partners all{};
  for (const auto& [kind_of_b, rows] : kinds_of_b)
    for (size_t limb = 0; limb < kPairLimbs; ++limb)
      all[limb] |= pairing_[kind_of_a][kind_of_b] ? rows[limb] : 0;
  return all;
}

template <class Mask>
void FoldGroups<Mask>::complete(const u8* digits, const u32* groups, size_t count, const Stop& stop,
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

template class FoldGroups<u64>;
template class FoldGroups<u128>;

}  // namespace nwsat
