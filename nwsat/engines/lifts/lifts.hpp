// Lifts a complementary quadruple of compressed rows to order n = 3d. Column x of a row is its
// entries x, x + d and x + 2d, and the compression is the sum of each column. So the rows with one
// compression differ by turns of their columns.
//
// A column that is not solid has one odd entry, in one of three places, so a lift is a vector over
// GF(3). The lifts of B, C and D are sieved at the frequencies that the compression does not see.
// Modulo 3, the autocorrelations at s and s + d differ by an affine function of the vector, so a
// triple leaves A one coset of a subspace, which is listed (cosets.hpp). Each candidate is then
// tested in integers.
//
// The compression is that of Djokovic and Kotsireas (arXiv:1302.0571). docs/methods/lifts.md
// has the steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "cosets.hpp"
#include "native/dispatch.hpp"
#include "sieve/sieve.hpp"
#include "turns.hpp"

namespace nwsat {

class Lifts {
 public:
  static constexpr size_t kMaxFrequencies = 32;

  // One of each orbit: the `shifts` modulo d, and the `frequencies` that 3 does not divide.
  Lifts(u64 d, std::vector<Turn> turns_a, std::vector<Turn> turns_b, std::vector<u64> shifts,
        const std::vector<u64>& frequencies)
      : d_(d),
        turns_a_(std::move(turns_a)),
        turns_b_(std::move(turns_b)),
        shifts_(std::move(shifts)),
        frequencies_(frequencies.size()),
        waves_(3 * d) {
    if (d > 63 || shifts_.empty() || shifts_.size() > Cosets::kMaxShifts ||
        frequencies_ > kMaxFrequencies)
      throw std::invalid_argument("the order does not suit a lift");
    const auto n = static_cast<double>(3 * d);
    const double scale = std::sqrt(kFullPower / (4 * n));
    for (u64 position = 0; position < 3 * d; ++position)
      for (size_t k = 0; k < frequencies_; ++k)
        waves_[position][k] = static_cast<float>(
            2 * scale * std::cos(2 * M_PI * static_cast<double>(position * frequencies[k]) / n));
  }

  // Adds the complementary quadruples that turns make of these rows, whose compression must be
  // complementary. Unless 3 divides d, the odd entry of a column must be at a multiple of 3. A row
  // with very many lifts has only some of them tried, so this proves no absence.
  void complete(Rows rows, const Stop& stop, std::vector<Rows>& found) const {
    // A fan has a fixed cost, so B is the row with the fewest lifts.
    std::stable_sort(rows.begin() + 1, rows.end(), [&](const Row& left, const Row& right) {
      return turns_of(left, turns_b_, false).size() < turns_of(right, turns_b_, false).size();
    });
    Listing listing;
    u32 ends[4] = {};  // of the lifts of each row in the listing; A has none there
    for (size_t role = 1; role < 4; ++role) {
      list(rows[role], role == 1, listing);
      ends[role] = static_cast<u32>(listing.rows.size());
      if (ends[role] == ends[role - 1]) return;
    }
    const u32 after_b = ends[1], after_c = ends[2], after_d = ends[3];
    std::vector<Fan> fans;
    for (u32 b = 0; b < after_b; ++b) fans.push_back({b, after_b, after_c, after_c, after_d});

    std::optional<Cosets> of_a;  // many compressions have no triple, and need none
    const auto solve_for_a = [&](const Pick* triples, size_t count) {
      if (!of_a) of_a.emplace(rows[0], turns_of(rows[0], turns_a_, true), shifts_, d_);
      for (const Pick* pick = triples; pick < triples + count && !stop; ++pick)
        of_a->complete(listing.rows[pick->i], listing.rows[pick->j], listing.rows[pick->k], found);
      return true;
    };
    const Sieve sieve({listing.spectra.data(), kMaxFrequencies, frequencies_}, after_d);
    sieve.run(fans.data(), fans.size(), stop, [](size_t) {}, solve_for_a);
  }

 private:
  using Transform = std::array<float, kMaxFrequencies>;
  // Some turns, and the transform that they give or add.
  struct Lift {
    Transform transform;
    Trits steps;
  };
  // Symmetric rows, with their spectra as a Sieve takes them.
  struct Listing {
    std::vector<Row> rows;
    std::vector<u16> spectra;
  };

  // Of a symmetric row, up to sign, and scaled so that its square is the fine spectrum.
  Transform transform(const Row& row) const {
    Transform sum{};
    for (size_t j = 0; j < 3; ++j) {
      each_bit(row[j], j * d_, [&](size_t position) {
        for (size_t k = 0; k < kMaxFrequencies; ++k) sum[k] += waves_[position][k];
      });
    }
    return sum;
  }

  // A turn adds to the transform, whatever the other columns are. So the turns are dealt to two
  // halves, and a lift is one combination from each, at the cost of one addition.
  std::array<std::vector<Lift>, 2> halves(const Row& row, const std::vector<Trits>& turns) const {
    const Transform own = transform(row);
    std::array<std::vector<Lift>, 2> both = {{{Lift{own, {}}}, {Lift{}}}};
    for (size_t turn = 0; turn < std::min(turns.size(), kMaxTurns); ++turn) {
      std::vector<Lift>& half = both[turn % 2];
      const size_t size = half.size();
      for (const Trits steps : {turns[turn], -turns[turn]}) {
        const Transform after = transform(turned(row, steps));
        for (size_t at = 0; at < size; ++at) {
          Lift lift{half[at].transform, half[at].steps + steps};
          for (size_t k = 0; k < kMaxFrequencies; ++k) lift.transform[k] += after[k] - own[k];
          half.push_back(lift);
        }
      }
    }
    return both;
  }

  // Lists the lifts whose power stays below 4n. The multipliers that keep a compression undo a
  // redundant turn if 3 divides d. Otherwise one of them negates all the steps.
  void list(const Row& row, bool up_to_multipliers, Listing& listing) const {
    const auto [firsts, seconds] = halves(row, turns_of(row, turns_b_, up_to_multipliers));
    const bool up_to_negation = up_to_multipliers && d_ % 3;
    for (const Lift& first : firsts) {
      for (const Lift& second : seconds) {
        int power[kMaxFrequencies], bits = 0;  // kFullPower is all ones, so the bits show an excess
        for (size_t k = 0; k < kMaxFrequencies; ++k) {
          const float amplitude = first.transform[k] + second.transform[k];
          // The margin is above the error of the floats, so the power is never too large.
          bits |= power[k] = static_cast<int>(amplitude * amplitude - 0.5f);
        }
        const Trits steps = first.steps + second.steps;
        if (bits > kFullPower || (up_to_negation && steps.one < steps.two)) continue;
        listing.rows.push_back(turned(row, steps));
        listing.spectra.insert(listing.spectra.end(), power, power + kMaxFrequencies);
      }
    }
  }

  u64 d_;
  std::vector<Turn> turns_a_, turns_b_;
  std::vector<u64> shifts_;
  size_t frequencies_;
  std::vector<Transform> waves_;  // for each position, what a minus sign there adds
};

}  // namespace nwsat
