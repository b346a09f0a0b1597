#include "lifts.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "sieve/sieve.hpp"

namespace nwsat {
namespace {

using Row = Lifts::Row;

// Past 3^11 lifts of a symmetric row, or 3^10 rows A for one triple, the rest are left out.
constexpr size_t kMaxTurns = 11, kMaxKernel = 10;

Row turned(const Row& row, Trits steps) {
  const u64 still = ~(steps.one | steps.two);
  const auto limb = [&](size_t j) {
    return (row[j] & still) | (row[(j + 2) % 3] & steps.one) | (row[(j + 1) % 3] & steps.two);
  };
  return {limb(0), limb(1), limb(2)};
}

// The places where a row differs from its shift by `shift` + kLimbs * d.
template <size_t kLimbs>
int differences(const Row& row, u64 shift, u64 d) {
  int count = 0;
  for (size_t j = 0; j < 3; ++j) {
    const u64 moved = row[(j + kLimbs) % 3] >> shift | row[(j + kLimbs + 1) % 3] << (d - shift);
    count += __builtin_popcountll((row[j] ^ moved) & ~(~u64{0} << d));
  }
  return count;
}

// The turns that change the row. With `spare`, the first redundant one is left out.
std::vector<Trits> turns_of(const Row& row, const std::vector<Lifts::Turn>& turns, bool spare) {
  std::vector<Trits> moving;
  for (const auto& [steps, redundant] : turns) {
    if (turned(row, steps) == row) continue;
    if (spare && redundant) {
      spare = false;
    } else {
      moving.push_back(steps);
    }
  }
  return moving;
}

}  // namespace

// Finds the lifts of A that complete a triple. Modulo 3, the differences at shift s are quadratic
// in the turns, and those at s + d, less those at s, are affine. So a triple leaves one coset of
// the affine map's kernel, and on every coset the quadratic map has the same terms of degree 2.
class Lifts::Solver {
 public:
  Solver(const Lifts& lifts, const Row& a)
      : d_(lifts.d_), shifts_(lifts.shifts_), a_(a), own_(counts(a)) {
    for (const Trits steps : turns_of(a, lifts.turns_a_, true)) {
      const Effect left = reduced({affine(counts(turned(a, steps))) - affine(own_), steps});
      if (left.affine != Trits{}) {
        pivots_.push_back(left.affine.one ? left : Effect{-left.affine, -left.steps});
      } else if (basis_.size() < kMaxKernel) {
        basis_.push_back(kernel_.size());
        for (size_t at = 0; at < 2 * basis_.back(); ++at)
          kernel_.push_back(kernel_[at] + left.steps);
      }
    }
    const Trits start = quadratic(a);
    for (const Trits steps : kernel_) curve_.push_back(roots(start - quadratic(turned(a, steps))));
    curve_.resize(curve_.size() + kSpareLanes);
    for (const size_t at : basis_) bends_.push_back(start - quadratic(turned(a, kernel_[at])));
  }

  void complete(const Row& b, const Row& c, const Row& d, std::vector<Rows>& found) {
    Counts triple{};
    for (const Row* row : {&b, &c, &d}) add(*row, triple);
    const Effect left = reduced({affine(own_) + affine(triple), {}});
    if (left.affine != Trits{}) return;
    const Row first = turned(a_, left.steps);
    const Trits start = quadratic(first);
    slopes_.clear();
    for (size_t v = 0; v < basis_.size(); ++v)
      slopes_.push_back(quadratic(turned(first, kernel_[basis_[v]])) - start + bends_[v]);
    const Trits constant = start + residues(kRoots, [&](size_t at) { return triple.near[at]; });
    plane_.meet(constant, slopes_, curve_, [&](size_t at) {
      const Row a = turned(first, kernel_[at]);
      Counts all = triple;
      add(a, all);
      const auto right = [&](size_t k) { return all.near[k] == 6 * d_ && all.far[k] == 6 * d_; };
      size_t k = 0;
      while (k < shifts_.size() && right(k)) ++k;
      if (k == shifts_.size()) found.push_back({a, b, c, d});
    });
  }

 private:
  // The differences at each shift s, and at s + d. Those of an additive quadruple add up to 2n.
  struct Counts {
    u16 near[kMaxShifts], far[kMaxShifts];
  };
  struct Effect {
    Trits affine, steps;
  };

  void add(const Row& row, Counts& sum) const {
    for (size_t at = 0; at < shifts_.size(); ++at) {
      sum.near[at] = static_cast<u16>(sum.near[at] + differences<0>(row, shifts_[at], d_));
      sum.far[at] = static_cast<u16>(sum.far[at] + differences<1>(row, shifts_[at], d_));
    }
  }

  Counts counts(const Row& row) const {
    Counts made{};
    add(row, made);
    return made;
  }

  template <class Value>
  Trits residues(size_t most, Value value) const {
    Trits made{};
    for (size_t at = std::min(most, shifts_.size()); at--;) {
      const u32 residue = static_cast<u32>(value(at)) % 3;
      made = {2 * made.one + (residue & 1), 2 * made.two + (residue >> 1)};
    }
    return made;
  }

  Trits affine(const Counts& of) const {
    return residues(kMaxShifts, [&](size_t at) { return of.far[at] + 2 * of.near[at]; });
  }

  Trits quadratic(const Row& row) const {
    return residues(kRoots, [&](size_t at) { return differences<0>(row, shifts_[at], d_); });
  }

  // Gaussian elimination. A pivot clears the lowest place where it holds 1.
  Effect reduced(Effect effect) const {
    for (const auto& [image, steps] : pivots_) {
      const u64 place = image.one & -image.one;
      const int factor = !!(effect.affine.two & place) - !!(effect.affine.one & place);
      effect = {effect.affine + factor * image, effect.steps + factor * steps};
    }
    return effect;
  }

  const u64 d_;
  const std::vector<u64>& shifts_;
  const Row a_;
  const Counts own_;
  std::vector<Effect> pivots_;
  std::vector<Trits> kernel_{Trits{}};
  std::vector<size_t> basis_;  // places in `kernel_`
  std::vector<Roots> curve_;   // q(A) - q(A + k) for each k in the kernel, where q is `quadratic`
  std::vector<Trits> bends_, slopes_;  // the same for the basis; a triple's terms of degree 1
  Plane plane_;
};

// Symmetric rows, with their spectra as a Sieve takes them.
struct Lifts::Listing {
  std::vector<Row> rows;
  std::vector<u16> spectra;
};

Lifts::Lifts(u64 d, std::vector<Turn> turns_a, std::vector<Turn> turns_b, std::vector<u64> shifts,
             const std::vector<u64>& frequencies)
    : d_(d),
      turns_a_(std::move(turns_a)),
      turns_b_(std::move(turns_b)),
      shifts_(std::move(shifts)),
      frequencies_(frequencies.size()),
      waves_(3 * d) {
  if (d > 63 || shifts_.empty() || shifts_.size() > kMaxShifts || frequencies_ > kMaxFrequencies)
    throw std::invalid_argument("the order does not suit a lift");
  const auto n = static_cast<double>(3 * d);
  const double scale = std::sqrt(kFullPower / (4 * n));
  for (u64 position = 0; position < 3 * d; ++position)
    for (size_t k = 0; k < frequencies_; ++k)
      waves_[position][k] = static_cast<float>(
          2 * scale * std::cos(2 * M_PI * static_cast<double>(position * frequencies[k]) / n));
}

// Of a symmetric row, up to sign, and scaled so that its square is the fine spectrum.
Lifts::Transform Lifts::transform(const Row& row) const {
  Transform sum{};
  for (size_t j = 0; j < 3; ++j) {
    each_bit(row[j], j * d_, [&](size_t position) {
      for (size_t k = 0; k < kMaxFrequencies; ++k) sum[k] += waves_[position][k];
    });
  }
  return sum;
}

// Lists the lifts whose power stays below 4n. The turns are dealt to two halves, and a lift is
// one combination from each. The row that `leads` is listed up to the multipliers that keep its
// fold: they undo a redundant turn if 3 divides d, and otherwise one of them negates all steps.
void Lifts::list(const Row& row, bool leads, Listing& listing) const {
  struct Lift {
    Transform transform;
    Trits steps;
  };
  const std::vector<Trits> turns = turns_of(row, turns_b_, leads);
  const bool mirrored = leads && d_ % 3;
  const Transform own = transform(row);
  std::vector<Lift> halves[2] = {{Lift{own, {}}}, {Lift{}}};
  for (size_t turn = 0; turn < std::min(turns.size(), kMaxTurns); ++turn) {
    std::vector<Lift>& half = halves[turn % 2];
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
  for (const Lift& first : halves[0]) {
    for (const Lift& second : halves[1]) {
      int power[kMaxFrequencies], bits = 0;
      for (size_t k = 0; k < kMaxFrequencies; ++k) {
        const float amplitude = first.transform[k] + second.transform[k];
        // The margin is above the error of the floats, so the power is never too large.
        bits |= power[k] = static_cast<int>(amplitude * amplitude - 0.5f);
      }
      const Trits steps = first.steps + second.steps;
      if (bits > kFullPower || (mirrored && steps.one < steps.two)) continue;
      listing.rows.push_back(turned(row, steps));
      listing.spectra.insert(listing.spectra.end(), power, power + kMaxFrequencies);
    }
  }
}

void Lifts::complete(Rows rows, const Stop& stop, std::vector<Rows>& found) const {
  // A fan has a fixed cost, so B is the row with the fewest lifts.
  std::stable_sort(rows.begin() + 1, rows.end(), [&](const Row& left, const Row& right) {
    return turns_of(left, turns_b_, false).size() < turns_of(right, turns_b_, false).size();
  });
  Listing listing;
  u32 ends[4] = {};
  for (size_t role = 1; role < 4; ++role) {
    list(rows[role], role == 1, listing);
    ends[role] = static_cast<u32>(listing.rows.size());
    if (ends[role] == ends[role - 1]) return;
  }
  std::vector<Fan> fans;
  for (u32 b = 0; b < ends[1]; ++b) fans.push_back({b, ends[1], ends[2], ends[2], ends[3]});
  std::optional<Solver> solver;
  Sieve({listing.spectra.data(), kMaxFrequencies, frequencies_}, ends[3])
      .run(
          fans.data(), fans.size(), stop, [](size_t) {},
          [&](const Pick* triples, size_t count) {
            if (!solver) solver.emplace(*this, rows[0]);
            for (const Pick* pick = triples; pick < triples + count && !stop; ++pick)
              solver->complete(listing.rows[pick->i], listing.rows[pick->j], listing.rows[pick->k],
                               found);
            return true;
          });
}

}  // namespace nwsat
