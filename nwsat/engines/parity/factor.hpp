// Multiplies rows by one factor, over GF(2) and modulo x^n - 1.
//
// It has internal linkage, because each compilation of loops.cpp sees a different version.
#pragma once

#include "native/types.hpp"

#if defined(__PCLMUL__)
#include <immintrin.h>
#endif

namespace nwsat {
namespace {

inline u64 shifted(u64 row, size_t by, size_t n) {
  return (row << by | row >> (n - by)) & ((u64{1} << n) - 1);
}

#if defined(__PCLMUL__)

// With the factor moved up by 64 - n, the terms past x^n are exactly the high half of a product.
class Factor {
 public:
  Factor(u64 factor, size_t n)
      : lowering_(64 - n),
        raised_(_mm_cvtsi64_si128(static_cast<long long>(factor << lowering_))) {}
  u64 operator()(u64 row) const {
    const __m128i product =
        _mm_clmulepi64_si128(_mm_cvtsi64_si128(static_cast<long long>(row)), raised_, 0);
    return static_cast<u64>(product[0]) >> lowering_ ^ static_cast<u64>(product[1]);
  }

 private:
  size_t lowering_;
  __m128i raised_;
};

#else

// The product is linear in the row, so it is the sum of one table entry for each byte.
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
