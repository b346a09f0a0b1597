// Sieves the pairs (A, B) whose power spectra add up to at most 4n, and solves each for C and D.
//
// The powers of C and D are not negative, so no other pair can be completed, and powers are rounded
// down. Rows B lie in tiles, with a bitset for each frequency and level, so one row A is tested
// against 512 of them by a few intersections. A pair that passes gives a conic (conics.hpp), whose
// points are the only candidates for C and D. Each is tested in integers.
//
// Solving for C and D modulo 2 and 4 is due to Holzmann, Kharaghani and Tayfeh-Rezaie (2008) and to
// the paper.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"

namespace nwsat {

template <class Mask>
class Pairs {
 public:
  using Found = std::vector<Quadruple<Mask>>;
  using Loops = std::conditional_t<sizeof(Mask) == 8, NarrowLoops, WideLoops>;
  struct Row {
    Mask mask;
    Levels levels;
  };

  // Only the `ring`'s first idempotents need be set, one for each field.
  explicit Pairs(const Ring<Mask>& ring) : ring_(ring), transform_(sizeof(Mask) * 256 * 2) {
    const u64 n = ring.n;
    if (n % 2 == 0 || n > kMaxPairOrder || n / 64 + 1 != sizeof(Mask) / 8 || !ring.fields ||
        ring.fields > kMaxFields || ring.small_fields > kMaxSmallFields)
      throw std::invalid_argument("the ring is malformed");
    // The idempotent of a set of fields is the sum of theirs.
    ring_.degree = 1, ring_.idempotents[0] = 0;
    for (size_t f = 0, sets = 1; f < ring.fields; ++f, sets *= 2) {
      ring_.degree = std::lcm(ring_.degree, ring.degrees[f]);
      for (size_t set = 0; set < sets; ++set)
        ring_.idempotents[sets + set] = ring_.idempotents[set] ^ ring.idempotents[f];
    }
    tabulate_transform();
  }

  u64 order() const { return ring_.n; }
  // Returns whether the row's power is at most 4n everywhere.
  bool describe(Row& row, bool symmetric) const {
    return loops<Loops>().levels(transform_.data(), ring_.n, row.mask, symmetric, row.levels);
  }

  // Modulo the row of ones, B^2 + C^2 + D^2 must be T, with T[k] = changes(A, k) - n. So
  // alpha = B + C + D is the square root of T modulo 2, and r is that of (3 alpha^2 - T) / 2.
  // Squaring doubles the positions, so entry i of a square root is entry 2i of its square.
  Lead<Mask> lead(Mask a) const {
    const u64 n = ring_.n;
    const auto both = [n](u64 bit, u64 i) { return Mask{bit & 1} << i | Mask{bit & 1} << (n - i); };
    Mask alpha = 0, r = 0;
    u64 target[kMaxFrequencies];
    for (u64 i = 1; 2 * i < n; ++i) {
      target[i] = changes(a, 2 * i, n) - n;
      alpha |= both(target[i], i);
    }
    for (u64 i = 1; 2 * i < n; ++i) r |= both((changes(alpha, 2 * i, n) - target[i]) / 2, i);
    return {a, alpha, r, key(alpha), key(r) | kTopBitsOfKey};
  }

  // Among these frequencies, which count from 0 for the frequency 1.
  static Peaks peaks(const Levels& levels, const std::vector<u8>& frequencies) {
    // A frequency's rank is the number of those with a greater height: no branch to mispredict.
    // The heights have the place as a last digit, so that no two are equal.
    const size_t count = frequencies.size();
    std::int16_t heights[kMaxFrequencies], above[kMaxFrequencies] = {};
    for (size_t at = 0; at < count; ++at)
      heights[at] =
          static_cast<std::int16_t>(size_t{levels.at[frequencies[at]]} * kMaxFrequencies + at);
    std::fill(heights + count, heights + kMaxFrequencies, 0);
    for (size_t other = 0; other < count; ++other)
      for (size_t at = 0; at < 4 * sizeof(Mask); ++at)
        above[at] = static_cast<std::int16_t>(above[at] + (heights[other] > heights[at]));
    u16 sorted[kMaxFrequencies];
    for (size_t at = 0; at < count; ++at) {
      const size_t room = kPairLevels - 1 - levels.at[frequencies[at]];
      sorted[above[at]] = static_cast<u16>(at * kPairLevels + room);
    }
    Peaks chosen;
    for (size_t at = 0; at < kPeaks; ++at) chosen.bitset[at] = sorted[std::min(at, count - 1)];
    return chosen;
  }

  // Makes the tile of up to kPairRows rows B.
  void fill(PairTile<Mask>& tile, const Row* rows, size_t count,
            const std::vector<u8>& frequencies) const {
    for (size_t at = 0; at < frequencies.size(); ++at) {
      const auto bitsets = tile.bitsets + at * kPairLevels;
      const size_t k = frequencies[at];
      std::memset(bitsets, 0, kPairLevels * sizeof bitsets[0]);
      for (size_t row = 0; row < count; ++row)
        bitsets[rows[row].levels.at[k]][row / 64] |= u64{1} << row % 64;
      loops<Loops>().accumulate(bitsets);
    }
    Coarse least;
    std::fill_n(least.at, kCoarseFrequencies, u8{255});
    for (size_t row = 0; row < count; ++row) {
      tile.rows[row] = rows[row].mask,
      tile.keys[row] = ring_.small_fields ? key(rows[row].mask) : 0;
      for (size_t k = 0; k < kCoarseFrequencies; ++k)
        least.at[k] = std::min(least.at[k], rows[row].levels.at[k]);
    }
    tile.least = least;
  }

  // The rows A must share an absolute row sum, and so must the rows B.
  void complete(const std::vector<Leads<Mask>>& leads, const PairTile<Mask>& tile,
                Found& found) const {
    const auto report = [](void* list, const Quadruple<Mask>& rows) {
      static_cast<Found*>(list)->push_back(rows);
    };
    Completion<Mask> completion{{}, report, &found};
    // The squares of the four row sums must add up to 4n.
    const auto n = static_cast<int>(ring_.n);
    const auto square = [n](int minus) { return (n - 2 * minus) * (n - 2 * minus); };
    const int left =
        4 * n - square(minus_signs(leads[0].leads[0].a)) - square(minus_signs(tile.rows[0]));
    for (int c = 0; 2 * c < n; ++c)
      for (int d = 0; 2 * d < n && square(2 * c) <= left; ++d)
        completion.halves_of_d[c] |= u64{square(2 * c) + square(2 * d) == left} << d;
    loops<Loops>().complete_tile(ring_, leads.data(), leads.size(), tile, completion);
  }

  // Every complementary quadruple with these A and B, up to the signs and the order of C and D. The
  // rows B are symmetric and start with +1. It is fastest when neighbours among them have their
  // peaks at the same frequencies.
  Found complete(const std::vector<Mask>& rows_a, const std::vector<Mask>& rows_b,
                 const Stop& stop) const {
    std::vector<u8> frequencies(ring_.n / 2);
    std::iota(frequencies.begin(), frequencies.end(), u8{0});
    std::vector<Lead<Mask>> leads;
    std::vector<Peaks> all_peaks;
    std::vector<Coarse> rooms;
    for (const Mask a : rows_a) {
      Row row{a, {}};
      if (!describe(row, false)) continue;
      leads.push_back(lead(a));
      all_peaks.push_back(peaks(row.levels, frequencies));
      rooms.emplace_back();
      for (size_t k = 0; k < kCoarseFrequencies; ++k)
        rooms.back().at[k] = static_cast<u8>(kPairLevels - 1 - row.levels.at[k]);
    }
    Found found;
    const std::vector<u64> everyone(kPairLimbs, ~u64{0});
    const std::vector<Leads<Mask>> all{
        {leads.data(), all_peaks.data(), rooms.data(), leads.size(), everyone.data()}};
    const auto tile = std::make_unique<PairTile<Mask>>();
    std::vector<Row> some(kPairRows);
    for (size_t next = 0; !leads.empty() && next < rows_b.size() && !stop;) {
      size_t count = 0;
      for (; count < kPairRows && next < rows_b.size(); ++next) {
        some[count].mask = rows_b[next];
        count += describe(some[count], true);
      }
      if (count) fill(*tile, some.data(), count, frequencies), complete(all, *tile, found);
    }
    return found;
  }

 private:
  // Away from the frequency 0, the transform of a row is -2 times that of its mask.
  void tabulate_transform() {
    const u64 n = ring_.n;
    const auto wave = [n](size_t position, size_t k, bool is_sine) {
      const double angle =
          2 * M_PI * static_cast<double>(position * k % n) / static_cast<double>(n);
      return 2 * kTransformScale * (is_sine ? std::sin(angle) : std::cos(angle));
    };
    for (size_t k = 1; 2 * k < n; ++k) {
      for (const bool is_sine : {false, true}) {
        for (size_t byte = 0; 8 * byte < n; ++byte) {
          double sums[256] = {};  // for each value of the byte
          for (size_t bit = 0; bit < 8 && 8 * byte + bit < n; ++bit) {
            const double added = wave(8 * byte + bit, k, is_sine);
            for (size_t low = 0; low < size_t{1} << bit; ++low)
              sums[low | size_t{1} << bit] = sums[low] + added;
          }
          for (size_t value = 0; value < 256; ++value)
            transform_[(byte * 256 + value) * 2 + is_sine].at[k - 1] =
                static_cast<std::int16_t>(std::lround(sums[value]));
        }
      }
    }
  }

  u64 key(Mask element) const {
    u64 sum = 0;
    for (size_t byte = 0; byte < ring_.kHalfBytes; ++byte)
      sum ^= ring_.keys[byte][static_cast<u8>(element >> 8 * byte)];
    return sum;
  }

  Ring<Mask> ring_;
  std::vector<Transform> transform_;
};

}  // namespace nwsat
