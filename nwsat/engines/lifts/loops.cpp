// The loop of loops.hpp. It makes the products of trits.hpp a vector at a time.
//
// A product seldom equals the table's entry. So a band of lines is first asked only whether any of
// its lanes agrees, and is gone through again if so.
#include "loops.hpp"

#include "native/simd.hpp"

namespace nwsat {
namespace {

size_t equal_products(const u16* low, size_t width, const u16* high, size_t height,
                      const u16* table, u32* places) {
  constexpr size_t kBand = 27;  // lines, which divides their number or exceeds it
  size_t kept = 0;
  for (size_t top = 0; top < height; top += kBand) {
    const size_t lines = height - top < kBand ? height - top : kBand;
    Lanes ones[kBand], omegas[kBand];
    for (size_t line = 0; line < lines; ++line) {
      ones[line] = Lanes{} + static_cast<u16>((high[top + line] & 255) * 257);
      omegas[line] = Lanes{} + static_cast<u16>((high[top + line] >> 8) * 257);
    }
    for (size_t start = 0; start < width; start += kLanes) {
      const auto a = load<Lanes>(low + start), wa = (a >> 8 | a << 8) ^ (a & 0xff00);
      const auto equal = [&](size_t line) {
        const auto values = load<Lanes>(table + (top + line) * width + start);
        return (Lanes)(((a & ones[line]) ^ (wa & omegas[line])) == values);
      };
      Lanes met{};
      for (size_t line = 0; line < lines; ++line) met |= equal(line);
      if (!any(met)) continue;
      for (size_t line = 0; line < lines; ++line) {
        const Lanes lanes = equal(line);
        if (!any(lanes)) continue;
        for (size_t lane = 0; lane < kLanes && start + lane < width; ++lane) {
          places[kept] = static_cast<u32>((top + line) * width + start + lane);
          kept += lanes[lane] & 1;
        }
      }
    }
  }
  return kept;
}

}  // namespace

const LiftLoops LiftLoops::NWSAT_PATH = {nwsat::equal_products};

}  // namespace nwsat
