// The sieve of pairs over groups of rows. A group is the rows that have one fold.
//
// The folds of additive rows are additive, so the fold filter admits or drops a whole pair of
// groups. A group of rows B is listed from its fold, column by column, and only when some group of
// rows A may pair with it. So the rows B are never all in memory.
#pragma once

#include <array>

#include "pairs.hpp"

namespace nwsat {

// The rows of one shape. Column x of a fold stands for the positions that are x or -x modulo the
// divisor, and its digit is the count of minus signs at the former.
template <class Mask>
struct Columns {
  std::vector<std::vector<std::vector<Mask>>> fillings;  // [column][digit]: the ways to fill them
  bool symmetric;
  // Multipliers that keep every fold, as [multiplier][byte][value]. The least multiple is listed.
  std::vector<Mask> multipliers;
  // A second divisor sorts the rows of a group into kinds. The digits of a row's second fold, in
  // `base`, index `kinds`. A row of kind -1 is in no quadruple.
  std::vector<Mask> second_columns;
  size_t base;
  std::vector<std::int32_t> kinds;
};

template <class Mask>
class FoldGroups {
 public:
  using Found = typename Pairs<Mask>::Found;

  // `pairing` has a row for each kind of A, and says which kinds of B may pair with it. Only these
  // `frequencies` are sieved: the folds have settled the others.
  FoldGroups(const Pairs<Mask>& pairs, Columns<Mask> of_a, Columns<Mask> of_b,
             std::vector<std::vector<u8>> pairing, std::vector<u8> frequencies, size_t groups);

  size_t columns() const { return of_a_.fillings.size(); }
  // Lists the rows of one group of A, and returns the bytes that they take. Threads may load
  // different groups at once.
  size_t load(size_t group, const u8* digits);
  // Adds the quadruples whose B has this fold, and whose A is in one of these groups.
  void complete(const u8* digits, const u32* groups, size_t count, const Stop& stop,
                Found& found) const;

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

  static KindsOfTile kinds_of_tile(const Listing& listing, size_t start, size_t end);
  Partners partners_of(size_t kind_of_a, const KindsOfTile& kinds_of_b) const;
  Listing list(const Columns<Mask>& columns, const u8* digits) const;

  const Pairs<Mask>& pairs_;
  Columns<Mask> of_a_, of_b_;
  std::vector<std::vector<u8>> pairing_;
  std::vector<u8> frequencies_;
  std::vector<Loaded> loaded_;
};

}  // namespace nwsat
