// The inner loop of the published algorithm; workload.py drives it. It is the
// witness for the join, so it includes nothing of the walk, the sieve or the table.
//
// The algorithm is that of Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev (arXiv:2605.08661),
// and the labels are those of their section 4. For a pair (A, B), additivity modulo 2 gives the
// *signs* s_i = c_i d_i, and modulo 4 it is then a linear system for C. Every completion solves
// that system, and each solution is tested in integers. The matrix depends on the signs alone, so
// its echelon form is cached.
//
// A row is a mask: bit i is set where entry i is -1.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

namespace nwsat::paper {

using Row = std::uint64_t;
using Quadruple = std::array<Row, 4>;

// B3 and C1: the rows with row sum a or -a that are the largest of their signed shifts and
// whose first `prefix_bits` entries are those of `prefix`.
std::vector<Row> necklaces(int n, int a, Row prefix, int prefix_bits);

// C2 to D6. An object caches echelon forms, so it serves one thread.
class Completion {
 public:
  Completion(int n, const std::vector<Row>& candidates_b, std::size_t cache_bytes);
  std::vector<Quadruple> run(const Row* candidates_a, std::size_t count,
                             const std::atomic<bool>& stop);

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

  int changes(Row row, int shift) const;
  Row mirror(std::uint32_t half) const;
  Residues residues(Row row) const;
  bool eigenvalues(Row row, Eigenvalues& out) const;
  const Echelon& echelon(std::uint32_t signs);
  void complete(const Residues& a, const Residues& b, std::vector<Quadruple>& found);

  int n_, m_;
  std::vector<float> transform_;  // [byte][value][cosine or sine][frequency]
  std::vector<Row> mirrored_;     // [byte][value]
  std::vector<Residues> b_;
  std::vector<Eigenvalues> b_eigenvalues_;
  std::vector<Echelon> cache_;
};

}  // namespace nwsat::paper
