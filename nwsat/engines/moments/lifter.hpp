// Finds the lifts of one compression that have the profile, the class and the keys of some target.
//
// The leading columns are split in two parts, and the partial lifts of each are listed. A profile,
// a class and the factors of a key all add over the parts. One part is sorted by profile and class.
// So for the targets of one profile and class, each entry of the other meets one run. There a first
// key costs two additions and one product, for a whole vector of lifts. Only a hit gets its second.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"

namespace nwsat {

// Signs for one leading column. Its terms add over the columns: A(r) and A(1/r) modulo each of the
// two primes, and then the profile.
constexpr size_t kProfile = 4, kTerms = 5;
struct Filling {
  u16 terms[kTerms], moment;
};

// The tables of columns.py.
struct Fillings {
  u16 p;
  std::array<u16, 2> primes;
  size_t count, equations;
  std::vector<Filling> fillings;
  std::vector<u32> firsts;  // [column][minus signs]: the number of a filling. Each has an end too.
  std::vector<u16> sides;   // [equation][column][column]
};

// What one multiple of a triple demands of A. The first equation gives the lowest digit.
struct Target {
  u64 demand;  // the profile, the class, the first key and the second key, in 16 bits each
  u32 triple, multiplier;
};

constexpr u16 kProfiles = 1 << kKeyBits;

inline u16 profile_of(const Target& target) { return static_cast<u16>(target.demand >> 48); }
u16 class_of(const Target& target) { return static_cast<u16>(target.demand >> 32); }
u16 first_key(const Target& target) { return static_cast<u16>(target.demand >> 16); }
bool demands_less(const Target& a, const Target& b) { return a.demand < b.demand; }

// Newton's method doubles the right bits each time, and an odd number starts with three.
inline u16 inverse_modulo_2_to_the_16(u32 odd) {
  u32 inverse = odd;
  for (int step = 0; step < 3; ++step) inverse *= 2 - odd * inverse;
  return static_cast<u16>(inverse);
}

template <class Item>
void make_room(std::vector<Item>& items, size_t count) {
  if (items.size() < count + kSlack) items.resize(count + kSlack);
}

class Lifter {
 public:
  // Receives a target, and the filling of each column.
  using Sink = std::function<void(const Target&, const u32* fillings)>;

  explicit Lifter(const Fillings& columns) : columns_(columns) {}

  // `compression` has the minus signs of each leading column. The targets are reordered and
  // coarsened.
  void run(const u8* compression, std::vector<Target>& targets, const Stop& stop,
           const Sink& sink) {
    compression_ = compression;
    size_t profiles = 0;
    for (const Target& target : targets)
      profiles += !std::exchange(shelf_of_[profile_of(target)], 1);
    for (const Target& target : targets) shelf_of_[profile_of(target)] = 0;
    split(std::min(static_cast<double>(targets.size()),
                   kMostTargets * static_cast<double>(profiles)));
    list(sorted_, kProfile), list(listed_, kProfile);
    shelve();
    choose_digits(targets, profiles);
    for (size_t line = 0; line < kTerms + places_.size(); ++line)
      if (line != kProfile) list(sorted_, line), list(listed_, line);
    sort();

    for (Target& target : targets)
      target.demand -= static_cast<u64>(class_of(target) / classes_ * classes_) << 32;
    std::sort(targets.begin(), targets.end(), demands_less);
    for (Targets first = targets.begin(), end = first; first != targets.end() && !stop;
         first = end) {
      while (end != targets.end() && end->demand >> 32 == first->demand >> 32) ++end;
      if (first == targets.begin() || profile_of(*first) != profile_of(first[-1])) {
        selected_.resize(select(profile_of(*first)), places_.size());
        for (size_t line = 0; line < kTerms + places_.size(); ++line) {
          const u16* const from = listed_.line(line);
          u16* const to = selected_.line(line);
          for (size_t at = 0; at < selected_.size; ++at) to[at] = from[selection_[at]];
        }
        u16* const first_runs = selected_.line(kProfile);
        for (size_t at = 0; at < selected_.size; ++at)
          first_runs[at] = static_cast<u16>(
              (shelf_of_[(profile_of(*first) - first_runs[at]) & (kProfiles - 1)] - 1) * classes_);
      }
      join(first, end, stop, sink);
    }
    for (const u16 profile : shelf_profiles_) shelf_of_[profile] = 0;
  }

 private:
  struct Column {
    size_t number;
    u32 first, size;  // of its fillings
  };
  // Some partial lifts. There is a line for each term, and then one for each digit of the class,
  // times that digit's place value. In a whole list, the first column changes fastest.
  struct Part {
    std::vector<Column> columns;
    size_t size;
    std::vector<u16> lanes;
    u16* line(size_t number) { return lanes.data() + number * (size + kSlack); }

    void resize(size_t count, size_t equations) {
      size = count;
      make_room(lanes, (kTerms + equations) * (size + kSlack));
    }
  };
  using Targets = std::vector<Target>::const_iterator;

  // The largest columns are sorted. Column 0 is tied to no other, so with multipliers a profile all
  // but settles it: it is listed, where the selection drops it early.
  void split(double targets) {
    std::vector<Column>& all = listed_.columns;
    all.clear();
    double lifts = 1, sorted = 1;
    for (size_t at = 0; at < columns_.count; ++at) {
      const u32* const first = &columns_.firsts[at * (columns_.p + 2u) + compression_[at]];
      all.push_back({at, first[0], first[1] - first[0]});
      lifts *= all.back().size;
    }
    std::sort(all.begin() + 1, all.end(), [](Column a, Column b) { return a.size > b.size; });
    const double aim =
        std::max(lifts / kMostListed, std::min(kMostSorted, std::sqrt(lifts * targets * kBalance)));
    sorted_.columns.clear();
    for (auto column = all.begin() + 1; column != all.end();) {
      if (sorted * std::sqrt(column->size) > aim) {
        ++column;
        continue;
      }
      sorted *= column->size;
      sorted_.columns.push_back(*column);
      column = all.erase(column);
    }
    sorted_.resize(static_cast<size_t>(sorted), columns_.equations);
    listed_.resize(static_cast<size_t>(lifts / sorted), columns_.equations);
  }

  // The listed part has its digits negated, so that adding a target's gives the class that it
  // needs.
  void list(Part& part, size_t number) {
    const int p = columns_.p;
    const bool is_digit = number >= kTerms;
    const size_t digit = number - kTerms;
    const auto modulus = static_cast<u16>(is_digit             ? p * places_[digit]
                                          : number == kProfile ? kProfiles
                                                               : columns_.primes[number / 2]);
    u16* const line = part.line(number);
    size_t known = 1;
    line[0] = 0;
    for (const Column& column : part.columns) {
      int slope = 0;  // of this digit, in the column's moment. A column's sum is -2 minus modulo p.
      for (size_t at = 0; is_digit && at < columns_.count; ++at)
        slope += columns_.sides[(digit * columns_.count + column.number) * columns_.count + at] *
                 compression_[at];
      slope *= &part == &listed_ ? 2 : p - 2;
      // Each copy is made from the one before it, since a loop may overrun what follows.
      for (int at = 0, last = 0; at < static_cast<int>(column.size); ++at) {
        const Filling& filling = columns_.fillings[column.first + static_cast<u32>(at)];
        const int term =
            is_digit ? slope * filling.moment % p * places_[digit] : filling.terms[number];
        const int step = term - std::exchange(last, term);
        u16* const copy = line + static_cast<size_t>(at) * known;
        loop_.add_modulo(at ? copy - known : copy, known,
                         static_cast<u16>(step < 0 ? step + modulus : step), modulus, copy);
      }
      known *= column.size;
    }
  }

  // Puts each sorted entry's shelf, from 0, in the place of its profile.
  void shelve() {
    shelf_profiles_.clear(), shelf_sizes_.assign(1, 0);
    for (u16 *entry = sorted_.line(kProfile), *end = entry + sorted_.size; entry != end; ++entry) {
      u16& shelf = shelf_of_[*entry];
      if (!shelf) {
        shelf = static_cast<u16>(shelf_sizes_.size());
        shelf_profiles_.push_back(*entry), shelf_sizes_.push_back(0);
      }
      ++shelf_sizes_[shelf];
      *entry = static_cast<u16>(shelf - 1);
    }
  }

  // Returns how many listed entries have a shelf with which they make this profile.
  size_t select(u16 profile) {
    make_room(selection_, listed_.size);
    const u16* const own = listed_.line(kProfile);
    size_t count = 0;
    for (u32 at = 0; at < listed_.size; ++at) {
      selection_[count] = at;
      count += shelf_of_[(profile - own[at]) & (kProfiles - 1)] != 0;
    }
    return count;
  }

  // More equations leave fewer lifts, but in more and shorter runs. One profile stands for all.
  void choose_digits(const std::vector<Target>& targets, size_t profiles) {
    const u16 profile = profile_of(targets[0]);
    const size_t selected = select(profile);
    double lifts = 0, least = HUGE_VAL;
    for (size_t at = 0; at < selected; ++at)
      lifts += shelf_sizes_[shelf_of_[(profile - listed_.line(kProfile)[selection_[at]]) &
                                      (kProfiles - 1)]];
    const auto wanted = static_cast<double>(targets.size()),
               shelves = static_cast<double>(shelf_profiles_.size());
    size_t digits = 0;
    double classes = 1;
    for (size_t count = 0; count <= columns_.equations && shelves * classes <= UINT16_MAX;
         ++count, classes *= columns_.p) {
      const double every = classes * static_cast<double>(profiles),
                   met = every * wanted / (every + wanted);
      const double cost = shelves * classes * kClassCost +
                          met * (kSeekCost + static_cast<double>(selected) * kRunCost) +
                          (met * kLiftCost + wanted * kTargetCost) * lifts / classes;
      if (cost < least) least = cost, digits = count;
    }
    places_.clear();
    for (classes_ = 1; places_.size() < digits; classes_ = static_cast<u16>(classes_ * columns_.p))
      places_.push_back(classes_);
  }

  void sort() {
    const size_t size = sorted_.size;
    make_room(order_, size), make_room(x_, size), make_room(y_, size);
    make_room(run_of_, kRunsTogether), make_room(hits_, size + kHitsTogether);
    u16* const runs = sorted_.line(kProfile);
    for (size_t at = 0; at < size; ++at) runs[at] = static_cast<u16>(runs[at] * classes_);
    for (size_t digit = 0; digit < places_.size(); ++digit)
      loop_.add_digit(sorted_.line(kTerms + digit), size, 0, kProfiles, runs);
    starts_.assign(shelf_profiles_.size() * classes_ + 2, 0);
    for (size_t at = 0; at < size; ++at) ++starts_[runs[at] + 2u];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (u32 at = 0; at < size; ++at) order_[starts_[runs[at] + 1u]++] = at;
    const u16 *const x = sorted_.line(0), *const y = sorted_.line(1);
    for (size_t at = 0; at < size; ++at) x_[at] = x[order_[at]], y_[at] = y[order_[at]];
  }

  // Puts the first keys of these targets in layers.
  void seek(Targets first, Targets end) {
    size_t depths[32] = {};
    layers_.clear();
    for (Targets target = first; target != end; ++target) {
      const u16 key = first_key(*target);
      if (target != first && key == first_key(target[-1])) continue;
      const size_t slot = key & (loop_.slots - 1), depth = depths[slot]++;
      if (depth == layers_.size()) std::fill_n(layers_.emplace_back().slot, 32, kNoKey);
      for (size_t lane = slot; lane < 32; lane += loop_.slots) layers_[depth].slot[lane] = key;
    }
  }

  // The targets are those of one profile and class.
  void join(Targets first, Targets end, const Stop& stop, const Sink& sink) {
    seek(first, end);
    const u16 prime = columns_.primes[0], wanted = class_of(*first);
    const Runs runs{
        {x_.data(), y_.data()}, starts_.data(), prime, inverse_modulo_2_to_the_16(prime),
        layers_.data(),         layers_.size()};
    std::bitset<4096> second_keys;  // most hits fail here, with no search
    for (Targets target = first; target != end; ++target) second_keys.set(target->demand % 4096);
    const auto confirm = [&](size_t selected, size_t sorted, u16 key) {
      const auto factor = [&](size_t line) {
        return u32{selected_.line(line)[selected]} + sorted_.line(line)[sorted];
      };
      const u32 second_key = factor(2) * factor(3) % columns_.primes[1];
      if (!second_keys[second_key % 4096]) return;
      const Target own{first->demand >> 32 << 32 | u64{key} << 16 | second_key, 0, 0};
      for (Targets target = std::lower_bound(first, end, own, demands_less);
           target != end && target->demand == own.demand; ++target) {
        std::vector<u32> fillings(columns_.count);
        for (auto [part, place] :
             {std::pair{&listed_, size_t{selection_[selected]}}, std::pair{&sorted_, sorted}})
          for (const Column& column : part->columns) {
            fillings[column.number] = column.first + static_cast<u32>(place % column.size);
            place /= column.size;
          }
        sink(*target, fillings.data());
      }
    };
    for (size_t start = 0; start < selected_.size && !stop; start += kRunsTogether) {
      const size_t count = std::min(kRunsTogether, selected_.size - start);
      std::copy_n(selected_.line(kProfile) + start, count, run_of_.begin());
      for (size_t digit = 0; digit < places_.size(); ++digit) {
        const auto modulus = static_cast<u16>(places_[digit] * columns_.p);
        const auto addend = static_cast<u16>(wanted % modulus - wanted % places_[digit]);
        loop_.add_digit(selected_.line(kTerms + digit) + start, count, addend, modulus,
                        run_of_.data());
      }
      const Factors factors{selected_.line(0) + start, selected_.line(1) + start};
      for (size_t at = 0; at < count && !stop;) {
        const size_t found = loop_.stream(runs, factors, run_of_.data(), at, count, hits_.data());
        for (size_t hit = 0; hit < found; ++hit)
          confirm(start + hits_[hit].listed, order_[hits_[hit].sorted], hits_[hit].key);
      }
    }
  }

  const Fillings& columns_;
  const MomentLoops& loop_ = loops<MomentLoops>();
  const u8* compression_ = nullptr;
  std::vector<u16> places_;  // the value of each digit that is in use
  u16 classes_ = 1;
  Part listed_, sorted_;
  // A *shelf* is the entries of the sorted part with one profile. They are numbered from 1.
  std::vector<u16> shelf_of_ = std::vector<u16>(1 << kKeyBits), shelf_profiles_;
  std::vector<u32> shelf_sizes_;
  // The sorted part: where each run starts, each entry's place in `sorted_`, and its factors.
  std::vector<u32> starts_, order_;
  std::vector<u16> x_, y_, run_of_;
  // The entries of the listed part that have a shelf, for the profile in hand; and their places.
  Part selected_;
  std::vector<u32> selection_;
  std::vector<Layer> layers_;
  std::vector<KeyHit> hits_;
};

}  // namespace nwsat
