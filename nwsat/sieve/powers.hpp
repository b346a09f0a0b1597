// What the scans of both devices share: spectra as bytes, their levels, and the work of a scan.
#pragma once

#include "native/kernel.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  constexpr size_t kMaxPlaces = 48;

  // A small number for each frequency, or place. As a power, 255 stands for 4n.
  struct alignas(16) Bytes {
    u32 word[kMaxPlaces / 4];
    u32 operator[](size_t k) const { return word[k / 4] >> k % 4 * 8 & 255; }
  };

  // Whether no byte of `powers` exceeds that of `room`. Then no subtraction borrows.
  inline bool fits_in(const Bytes& powers, const Bytes& room) {
    u32 borrows = 0;
    for (size_t at = 0; at < kMaxPlaces / 4; ++at) {
      const u32 x = room.word[at], y = powers.word[at];
      borrows |= (~x & y) | ((~x | y) & (x - y));
    }
    return !(borrows & 0x80808080);
  }

  // A symmetric row has a real, roughly normal transform, so the 32 levels should be even in
  // amplitude. This is a square root made of four straight lines.
  template <class Vector>
  inline Vector levels_of(Vector powers) {
    const auto lesser = [](Vector x, Vector y) { return x < y ? x : y; };
    return lesser(lesser(powers >> 1, (powers >> 2) + 3),
                  lesser((powers >> 3) + 8, (powers >> 4) + 16));
  }

  // The powers of up to kTaskRows rows D are tested against the rooms of some rows C. Where the two
  // ranges overlap, a pair comes once, with D not after C.
  constexpr size_t kTaskRows = 1024;
  struct ScanTask {
    u32 d_first, d_end, c_first, c_end;

    bool is_repeat(u32 c, u32 d) const { return d_first <= c && c < d; }
  };

  struct Pair {
    u32 c, d;
  };

}  // namespace
}  // namespace nwsat
