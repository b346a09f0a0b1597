// The inner loop of the published algorithm; __init__.py drives it. It is the
// witness for the join, so it includes nothing of the walk, the sieve or the table.
//
// The algorithm is that of Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev (arXiv:2605.08661),
// and the labels are those of their section 4. For a pair (A, B), complementarity modulo 2 gives
// the *signs* s_i = c_i d_i, and modulo 4 it is then a linear system for C. Every completion solves
// that system, and each solution is tested in integers. The matrix depends on the signs alone, so
// its echelon form is cached.
//
// A row is a mask: bit i is set where entry i is -1.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <vector>

namespace nwsat::paper {

using Row = std::uint64_t;
using Quadruple = std::array<Row, 4>;

using std::size_t;
using std::uint32_t;
using std::uint64_t;

inline Row all_of(int n) { return (Row{1} << n) - 1; }
Row shifted(Row row, int shift, int n) { return (row >> shift | row << (n - shift)) & all_of(n); }

// Whether x is lexicographically larger than y: it has +1 where they first differ.
inline bool larger(Row x, Row y) { return (y & (x ^ y) & (0 - (x ^ y))) != 0; }

// Extends the prefixes of largest shifts as Fredricksen, Kessler and Maiorana do.
struct Necklaces {
  int n, minus_signs;
  Row prefix;
  int prefix_bits;
  std::vector<Row>& found;

  void extend(Row row, int length, int period, int count) const {
    if (count > minus_signs || count + n - length < minus_signs) return;
    if (length == n) {
      if (n % period) return;
      for (int shift = 0; shift < n; ++shift)
        if (larger(shifted(row ^ all_of(n), shift, n), row)) return;
      found.push_back(row);
      return;
    }
    const Row repeated = row >> (length - period) & 1;
    for (Row entry = repeated; entry < 2; ++entry) {
      if (length < prefix_bits && entry != (prefix >> length & 1)) continue;
      extend(row | entry << length, length + 1, entry == repeated ? period : length + 1,
             count + static_cast<int>(entry));
    }
  }
};

// B3 and C1: the rows with row sum a or -a that are the largest of their signed shifts and
// whose first `prefix_bits` entries are those of `prefix`.
inline std::vector<Row> necklaces(int n, int a, Row prefix, int prefix_bits) {
  std::vector<Row> found;
  if (prefix & 1) return found;
  for (const int sum : {a, -a})
    Necklaces{n, (n - sum) / 2, prefix, prefix_bits, found}.extend(0, 1, 1, 0);
  return found;
}

// C2 to D6. An object caches echelon forms, so it serves one thread.
class Completion {
 public:
  Completion(int n, const std::vector<Row>& candidates_b, std::size_t cache_bytes)
      : n_(n), m_(n / 2), transform_(8 * 256 * 64), mirrored_(4 * 256) {
    if (n < 1 || n % 2 == 0 || m_ > kMaxHalf)
      throw std::invalid_argument("the order must be odd and below 64");
    for (int i = 0; i < n; ++i) {
      for (int k = 1; k <= m_; ++k) {
        const double angle = 2 * M_PI * (i * k % n) / n;
        const auto cosine = static_cast<float>(std::cos(angle)),
                   sine = static_cast<float>(std::sin(angle));
        for (int value = 0; value < 256; ++value) {
          if (!(value >> i % 8 & 1)) continue;
          float* sums = transform_.data() + (i / 8 * 256 + value) * 64 + k - 1;
          sums[0] += 2 * cosine;
          sums[32] += 2 * sine;
        }
      }
    }
    for (int i = 0; i < m_; ++i)
      for (int value = 0; value < 256; ++value)
        if (value >> i % 8 & 1)
          mirrored_.data()[i / 8 * 256 + value] |= Row{2} << i | Row{1} << (n - 1 - i);
    for (const Row row : candidates_b) {
      Eigenvalues values;
      if (!eigenvalues(row, values)) continue;
      b_.push_back(residues(row));
      b_eigenvalues_.push_back(values);
    }
    size_t entries = 1;
    while (entries < size_t{1} << m_ && 2 * entries * sizeof(Echelon) <= cache_bytes) entries *= 2;
    cache_.resize(entries);
  }

  std::vector<Quadruple> run(const Row* candidates_a, std::size_t count,
                             const std::atomic<bool>& stop) {
    typedef std::uint8_t Bytes __attribute__((vector_size(16), may_alias));
    typedef uint64_t Limbs __attribute__((vector_size(16)));
    std::vector<Quadruple> found;
    std::vector<uint32_t> fitting(b_.size());
    for (size_t at = 0; at < count && !stop; ++at) {
      Eigenvalues values;
      if (!eigenvalues(candidates_a[at], values)) continue;  // C2
      const Bytes* own = reinterpret_cast<const Bytes*>(values.at);
      const Bytes room[2] = {~own[0], ~own[1]};
      size_t kept = 0;
      for (uint32_t z = 0; z < b_.size(); ++z) {  // C3 and D1
        const Bytes* other = reinterpret_cast<const Bytes*>(b_eigenvalues_[z].at);
        const Limbs over = (Limbs)((other[0] > room[0]) | (other[1] > room[1]));
        fitting[kept] = z;
        kept += !(over[0] | over[1]);
      }
      const Residues a = residues(candidates_a[at]);
      for (size_t z = 0; z < kept; ++z) {
        if (z + 4 < kept) {
          const uint32_t signs = ~(a.low ^ b_[fitting[z + 4]].low);
          const char* form = reinterpret_cast<const char*>(&cache_[signs & (cache_.size() - 1)]);
          for (size_t line = 0; line < sizeof(Echelon); line += 64) __builtin_prefetch(form + line);
        }
        complete(a, b_[fitting[z]], found);
      }
    }
    return found;
  }

 private:
  static constexpr int kMaxHalf = 31;
  // Eigenvalues 1..m, rounded down, with 4n as 255.
  struct alignas(16) Eigenvalues {
    std::uint8_t at[32];
  };
  // A row, and the two low bits of changes(row, 2i) in bit i - 1 of `low` and `high`.
  struct Residues {
    Row row;
    std::uint32_t low, high;
  };
  // The solved system of one sign pattern. A limb's low half is a set of unknowns.
  struct Echelon {
    std::uint32_t signs = ~0u, high = 0;
    int free = 0;
    // Equation i adds response[i] to the solution; the high half must add up to zero.
    std::uint64_t response[kMaxHalf];
    std::uint32_t kernel[kMaxHalf];
  };

  // Half the number of places where a row differs from its shift: (n - p_k) / 4.
  int changes(Row row, int shift) const {
    return __builtin_popcountll(row ^ shifted(row, shift, n_)) / 2;
  }

  // The symmetric row with first entry 1 and entries 1..m given.
  Row mirror(std::uint32_t half) const {
    Row row = 0;
    for (uint32_t byte = 0; byte < 4; ++byte)
      row |= mirrored_[byte * 256 + (half >> 8 * byte & 255)];
    return row;
  }

  Residues residues(Row row) const {
    Residues result{row, 0, 0};
    for (int i = 0; i < m_; ++i) {
      const auto count = static_cast<uint32_t>(changes(row, 2 * (i + 1)));
      result.low |= (count & 1) << i;
      result.high |= (count >> 1 & 1) << i;
    }
    return result;
  }

  // Returns false if an eigenvalue exceeds 4n. The margin is far above the rounding error.
  bool eigenvalues(Row row, Eigenvalues& out) const {
    float sums[64] = {};
    for (size_t byte = 0; row; ++byte, row >>= 8) {
      const float* part = &transform_[(byte * 256 + (row & 255)) * 64];
      for (size_t k = 0; k < 64; ++k) sums[k] += part[k];
    }
    const float scale = 255 / (4 * static_cast<float>(n_));
    int over = 0;
    for (size_t k = 0; k < 32; ++k) {
      const int value =
          static_cast<int>((sums[k] * sums[k] + sums[32 + k] * sums[32 + k]) * scale - 0.05f);
      over |= value;
      out.at[k] = static_cast<std::uint8_t>(value);
    }
    return over < 256;
  }

  // D3 and D4. With c_i = 1 - 2 y_i, the system modulo 4 is linear over GF(2): at shift k, the
  // sum of y_i + y_j over the pairs {i, j} at distance k, up to mirroring, with s_i = s_j.
  const Echelon& echelon(std::uint32_t signs) {
    Echelon& form = cache_[signs & (cache_.size() - 1)];
    if (form.signs == signs) return form;
    const Row pattern = mirror(signs);
    form.signs = signs;
    form.high = residues(pattern).high;
    // Unknowns in the low half of a limb; in the high half, the equations added up in it.
    uint64_t equations[kMaxHalf];
    for (int e = 0; e < m_; ++e) {
      const int shift = 2 * (e + 1);
      const Row unlike = shifted(pattern, shift, n_) ^ shifted(pattern, n_ - shift, n_);
      // y_i occurs if just one of its neighbours shares its sign; entry k/2 is its own neighbour.
      const auto unknowns = static_cast<uint32_t>(unlike >> 1 & all_of(m_)) ^ 1u << e;
      equations[e] = unknowns | uint64_t{1} << (32 + e);
    }
    int rank = 0, pivots[kMaxHalf], frees[kMaxHalf];
    form.free = 0;
    for (int unknown = 0; unknown < m_; ++unknown) {
      int e = rank;
      while (e < m_ && !(equations[e] >> unknown & 1)) ++e;
      if (e == m_) {
        frees[form.free++] = unknown;
        continue;
      }
      const uint64_t pivot = equations[e];
      equations[e] = equations[rank];
      for (e = 0; e < m_; ++e) equations[e] ^= pivot & (0 - (equations[e] >> unknown & 1));
      equations[rank] = pivot;
      pivots[rank++] = unknown;
    }
    std::fill_n(form.response, m_, 0);
    for (int e = 0; e < m_; ++e)
      for (uint64_t used = equations[e] >> 32; used; used &= used - 1)
        form.response[__builtin_ctzll(used)] |= uint64_t{1} << (e < rank ? pivots[e] : 32 + e);
    for (int f = 0; f < form.free; ++f) {
      form.kernel[f] = 1u << frees[f];
      for (int e = 0; e < rank; ++e)
        form.kernel[f] |= static_cast<uint32_t>(equations[e] >> frees[f] & 1) << pivots[e];
    }
    return form;
  }

  void complete(const Residues& a, const Residues& b, std::vector<Quadruple>& found) {
    // D2. C and D must supply n - changes(A) - changes(B), whose parity at shift 2i gives s_i.
    const auto all = static_cast<uint32_t>(all_of(m_));
    const uint32_t signs = ~(a.low ^ b.low) & all;
    // Bit 1 of that difference, with the carry of the sum. It is the right side of the system.
    const uint32_t high = a.high ^ b.high ^ (a.low & b.low) ^ (n_ & 2 ? all : 0);
    const Echelon& form = echelon(signs);
    // D5.
    uint64_t solution = 0;
    for (uint32_t right = high ^ form.high; right; right &= right - 1)
      solution ^= form.response[__builtin_ctz(right)];
    if (solution >> 32) return;
    // D6, over the solutions in Gray code order.
    const Row pattern = mirror(signs);
    auto half = static_cast<uint32_t>(solution);
    for (uint64_t step = 1;; ++step) {
      const Row c = mirror(half), d = c ^ pattern;
      int shift = 1;
      while (shift <= m_ && changes(a.row, shift) + changes(b.row, shift) + changes(c, shift) +
                                    changes(d, shift) ==
                                n_)
        ++shift;
      if (shift > m_) found.push_back({a.row, b.row, c, d});
      if (step >> form.free) return;
      half ^= form.kernel[__builtin_ctzll(step)];
    }
  }

  int n_, m_;
  std::vector<float> transform_;  // [byte][value][cosine or sine][frequency]
  std::vector<Row> mirrored_;     // [byte][value]
  std::vector<Residues> b_;
  std::vector<Eigenvalues> b_eigenvalues_;
  std::vector<Echelon> cache_;
};

}  // namespace nwsat::paper
