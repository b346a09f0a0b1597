// The loops of loops.hpp: the spectra of rows, and the sieve of leads against a tile of rows B.
// The pairs that pass go on to conics.hpp.
#include "loops.hpp"

#include "conics.hpp"

namespace nwsat {
namespace {

// Whether the conic has a point in each small field: the test that the struct Ring describes.
template <size_t kFields, class Mask>
inline bool soluble_in_small_fields(const Ring<Mask>& ring, const Lead<Mask>& lead, u64 key_of_b) {
  const u64 key_of_s = lead.key_of_alpha ^ key_of_b;
  int odd = 0;
  for (size_t f = 0; f < kFields; ++f) {
    const auto s = static_cast<u16>(key_of_s >> kKeyBitsPerField * f);
    odd |= minus_signs(ring.duals[f][s] & lead.key_of_r >> kKeyBitsPerField * f);
  }
  return !(odd & 1);
}

// Writes, for each chosen lead, the bitset of the tile's rows that fit beside it at its peaks.
// Lists the limbs of those bitsets that are not 0, and returns how many.
template <class Mask>
inline size_t intersect(const Leads<Mask>& list, const u32* chosen, size_t count,
                        const PairTile<Mask>& tile, u64* limbs, u16* queue) {
  size_t queued = 0;
  for (size_t at = 0; at < count; ++at) {
    const u16* bitsets = list.peaks[chosen[at]].bitset;
    u32 nonzero = 0;
    for (size_t first = 0; first < kPairLimbs; first += kBytes / 8) {
      auto alive = load<Limbs>(list.partners + first);
      for (size_t k = 0; k < kPeaks; ++k) alive &= load<Limbs>(tile.bitsets[bitsets[k]] + first);
      store(limbs + at * kPairLimbs + first, alive);
      nonzero |= nonzero_limbs(alive) << first;
    }
    queued +=
        list_bits(static_cast<u8>(nonzero), static_cast<u16>(at * kPairLimbs), queue + queued);
  }
  return queued;
}

// Sieves up to kSome leads against the tile, and passes their pairs on.
template <size_t kSmallFields, class Mask>
void sieve_some(const Ring<Mask>& ring, const Leads<Mask>& list, const u32* chosen, size_t count,
                const PairTile<Mask>& tile, Conics<Mask>& conics) {
  alignas(64) u64 limbs[kSome * kPairLimbs];
  u16 queue[kSome * kPairLimbs + 8];
  const size_t queued = intersect(list, chosen, count, tile, limbs, queue);
  u16 pairs[kChunk + kBlindBits];  // each is the place of its bit among the limbs
  const auto lead = [&](size_t at) -> const Lead<Mask>& {
    return list.leads[chosen[pairs[at] / kPairRows]];
  };
  const auto row_b = [&](size_t at) { return pairs[at] % kPairRows; };
  const auto is_soluble = [&](size_t at) {
    return soluble_in_small_fields<kSmallFields>(ring, lead(at), tile.keys[row_b(at)]);
  };
  for (size_t next = 0; next < queued;) {
    size_t size = 0;
    for (; next < queued && size + 64 <= kChunk; ++next)
      size += list_blindly<kBlindBits>(limbs[queue[next]], [&](size_t at, u32 bit) {
        pairs[size + at] = static_cast<u16>(64u * queue[next] + bit);
      });
    conics.add([&](auto take) {
      const auto pass_on = [&](size_t at) { take(lead(at), tile.rows[row_b(at)]); };
      if (kSmallFields) return filter(size, is_soluble, pass_on);
      for (size_t at = 0; at < size; ++at) pass_on(at);
    });
  }
}

template <class Mask>
void complete_tile(const Ring<Mask>& ring, const Leads<Mask>* leads, size_t lists,
                   const PairTile<Mask>& tile, const Completion<Mask>& completion) {
  constexpr decltype(&sieve_some<0, Mask>) kSieves[kMaxSmallFields + 1] = {
      sieve_some<0, Mask>, sieve_some<1, Mask>, sieve_some<2, Mask>, sieve_some<3, Mask>,
      sieve_some<4, Mask>};
  Conics<Mask> conics(ring, completion);
  u32 chosen[kSome];
  for (const Leads<Mask>* list = leads; list < leads + lists; ++list) {
    for (u32 at = 0; at < list->count;) {
      size_t count = 0;
      for (; at < list->count && count < kSome; ++at) {
        chosen[count] = at;
        // A lead that has no room for the least powers of the tile has none for any of its rows.
        count += !list->rooms || fits(tile.least, list->rooms[at]);
      }
      kSieves[ring.small_fields](ring, *list, chosen, count, tile, conics);
    }
  }
  conics.finish();
}

// The transform is the sum of those of the bytes, in integers. Less its greatest possible error, it
// gives a power that is never too large. A symmetric row has no sine part.
template <class Mask>
bool levels(const Transform* table, u64 n, Mask row, bool symmetric, Levels& out) {
  constexpr size_t kCount = 4 * sizeof(Mask);  // frequencies: half the bits of a mask
  // Each byte's rounding puts a sum off by at most 1/2. One more covers the floats' error.
  constexpr int kError = sizeof(Mask) / 2 + 1;
  float power[kCount] = {};
  for (size_t part = 0; part < (symmetric ? 1 : 2); ++part) {
    std::int16_t sums[kCount] = {};
    for (size_t byte = 0; 8 * byte < n; ++byte) {
      const Transform& term = table[(byte * 256 + static_cast<u8>(row >> 8 * byte)) * 2 + part];
      for (size_t k = 0; k < kCount; ++k) sums[k] = static_cast<std::int16_t>(sums[k] + term.at[k]);
    }
    for (size_t k = 0; k < kCount; ++k) {
      const int size = (sums[k] < 0 ? -sums[k] : sums[k]) - kError;
      const auto least = static_cast<float>(size < 0 ? 0 : size);
      power[k] += least * least;
    }
  }
  const auto scale = static_cast<float>(
      (kPairLevels - 0.01) / (4 * static_cast<double>(n) * kTransformScale * kTransformScale));
  int bits = 0;  // of all the levels: they reach kPairLevels, a power of two, only if one does
  for (size_t k = 0; k < kCount; ++k) {
    const int level = static_cast<int>(power[k] * scale);
    bits |= level, out.at[k] = static_cast<u8>(level < 255 ? level : 255);
  }
  return bits < int{kPairLevels};
}

void accumulate(u64 (*bitsets)[kPairLimbs]) {
  for (size_t first = 0; first < kPairLimbs; first += kBytes / 8) {
    Limbs below{};
    for (size_t level = 0; level < kPairLevels; ++level)
      store(bitsets[level] + first, below |= load<Limbs>(bitsets[level] + first));
  }
}

}  // namespace

const NarrowLoops NarrowLoops::NWSAT_PATH = {
    {nwsat::levels<u64>, nwsat::accumulate, nwsat::complete_tile<u64>}};
const WideLoops WideLoops::NWSAT_PATH = {
    {nwsat::levels<u128>, nwsat::accumulate, nwsat::complete_tile<u128>}};

}  // namespace nwsat
