// Vectors over GF(3).
//
// A vector is two words of bits, so a sum of up to 64 entries is a few bitwise operations.
#pragma once

#include <algorithm>
#include <vector>

#include "loops.hpp"
#include "native/dispatch.hpp"

namespace nwsat {

// The sets of places that hold 1 and 2.
struct Trits {
  u64 one, two;
};

inline Trits operator+(Trits a, Trits b) {
  const u64 mixed = (a.one | b.two) ^ (a.two | b.one);
  return {(a.two | b.two) ^ mixed, (a.one | b.one) ^ mixed};
}
inline Trits operator-(Trits a) { return {a.two, a.one}; }
inline Trits operator-(Trits a, Trits b) { return a + -b; }
inline bool operator!=(Trits a, Trits b) { return a.one != b.one || a.two != b.two; }

// The factor is -1, 0 or 1.
inline Trits operator*(int factor, Trits a) {
  const u64 plus = -u64{factor > 0}, minus = -u64{factor < 0};
  return {(a.one & plus) | (a.two & minus), (a.two & plus) | (a.one & minus)};
}

// The first kRoots trits t, each as the power w^t of a cube root of unity in GF(4): the low byte
// has the coefficients of 1, and the high byte those of w. A sum becomes a product, which takes
// three bitwise operations once w times one factor is known.
using Roots = u16;
constexpr size_t kRoots = 8;

inline Roots roots(Trits t) { return static_cast<Roots>((~t.one & 255) | (t.one | t.two) << 8); }
inline Roots times_w(Roots a) { return static_cast<Roots>((a >> 8 | a << 8) ^ (a & 0xff00)); }
// (b0 + b1 w) a = b0 a + b1 (w a). Times 257, a byte stands in both halves.
inline Roots product(Roots a, Roots wa, Roots b) {
  return static_cast<Roots>((a & (b & 255) * 257) ^ (wa & (b >> 8) * 257));
}

// Compares an affine map on GF(3)^r with a table of 3^r values, and kSpareLanes more.
class Plane {
 public:
  // Visits each place where they agree. Digit v of a place, in base 3, multiplies slopes[v].
  template <class Visit>
  void meet(Trits constant, const std::vector<Trits>& slopes, const std::vector<Roots>& table,
            Visit visit) {
    // The map is a sum of one on the low digits and one on the high, and each is tabulated.
    const size_t split = std::min(kLowDigits, slopes.size());
    span({}, slopes.data(), split, low_);
    span(constant, slopes.data() + split, slopes.size() - split, high_);
    const size_t width = low_.size();
    low_.resize(width + kSpareLanes), places_.resize(table.size());
    const size_t count = loops<LiftLoops>().equal_products(
        low_.data(), width, high_.data(), high_.size(), table.data(), places_.data());
    std::for_each_n(places_.begin(), count, visit);
  }

 private:
  static constexpr size_t kLowDigits = 5;  // their 243 values nearly fill whole vectors

  // Every value of start + a combination of the slopes, in the order of the places.
  static void span(Trits start, const Trits* slopes, size_t count, std::vector<Roots>& values) {
    values.assign(1, roots(start));
    for (size_t v = 0, size = 1; v < count; ++v, size *= 3) {
      values.resize(3 * size);
      const Roots once = roots(slopes[v]), twice = roots(-slopes[v]);
      for (size_t at = 0; at < size; ++at) {
        const Roots value = values[at];
        values[size + at] = product(value, times_w(value), once);
        values[2 * size + at] = product(value, times_w(value), twice);
      }
    }
  }

  std::vector<Roots> low_, high_;
  std::vector<u32> places_;
};

}  // namespace nwsat
