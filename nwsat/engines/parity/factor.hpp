// Multiplies rows by one factor, over GF(2) and modulo x^n - 1.
//
// It has internal linkage, because each compilation of loops.cpp sees a different version.
#pragma once

#include "native/products.hpp"

namespace nwsat {
namespace {

inline u64 shifted(u64 row, size_t by, size_t n) {
  return (row << by | row >> (n - by)) & ((u64{1} << n) - 1);
}

#if defined(__AVX2__)

struct Factor {
  u64 factor, n;
  u64 operator()(u64 row) const { return times(factor, row, n); }
};

#else

// With no carry-less instruction a table is quicker than `times`: the product is linear in the row,
// so it is the sum of one entry for each byte.
class Factor {
 public:
  Factor(u64 factor, size_t n) {
    for (size_t byte = 0; byte < 8; ++byte) {
      u64* const table = by_byte_[byte];
      table[0] = 0;
      for (size_t known = 1; known < 256; known *= 2, factor = shifted(factor, 1, n))
        for (size_t at = 0; at < known; ++at) table[known + at] = table[at] ^ factor;
    }
  }
  u64 operator()(u64 row) const {
    u64 product = 0;
    for (size_t byte = 0; byte < 8; ++byte) product ^= by_byte_[byte][row >> 8 * byte & 255];
    return product;
  }

 private:
  u64 by_byte_[8][256];
};

#endif

}  // namespace
}  // namespace nwsat
