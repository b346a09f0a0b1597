#include "partners.hpp"

#include <algorithm>
#include <numeric>

#include "sieve/sieve.hpp"

namespace nwsat {
namespace {

struct Partner {
  u32 unevenness;  // the sum of the squared powers of B and the row together
  u32 row;
  bool operator<(const Partner& other) const {
    return (u64{unevenness} << 32 | row) < (u64{other.unevenness} << 32 | other.row);
  }
};

void keep_flattest(std::vector<Partner>& partners, size_t most) {
  if (partners.size() <= most) return;
  std::nth_element(partners.data(), partners.data() + most, partners.data() + partners.size());
  partners.resize(most);
}

// For each multiple, B's spectrum in the order of an orbit's own lanes. A row of zeros follows.
Vectors turned_back(const FlatOrbits& orbits, u32 b) {
  Vectors turned(orbits.multiples + 1, orbits.width);
  for (size_t g = 0; g < orbits.multiples; ++g)
    for (size_t k = 0; k < orbits.frequencies; ++k)
      turned[g][orbits.images[g * orbits.width + k]] = orbits.spectra[b * orbits.width + k];
  return turned;
}

u32 unevenness(const u16* first, const u16* second, size_t width) {
  int squares = 0;
  for (size_t k = 0; k < width; ++k) {
    const auto power = static_cast<std::int16_t>((first[k] + second[k]) >> 2);
    squares += power * power;
  }
  return static_cast<u32>(squares);
}

// The partners in the range. The more even the room that one leaves beside B, the more rows fit.
std::vector<Partner> partners_in(const FlatOrbits& orbits, const Vectors& turned_b,
                                 OrbitRange range, size_t most, const Stop& stop) {
  const auto multiples = static_cast<u32>(orbits.multiples);
  const Sums beside_b{orbits.spectra, turned_b[0], turned_b[multiples], orbits.width};
  std::vector<Partner> partners;
  std::vector<Pick> picks(multiples);
  for (u32 orbit = range.first; orbit < range.last && !stop; ++orbit) {
    for (u32 g = 0; g < multiples; ++g) picks[g] = {orbit, g, 0};
    const size_t fitting = loops<SieveLoops>().fit_sums(beside_b, picks.data(), multiples);
    const u16* spectrum = orbits.spectra + orbit * orbits.width;
    for (size_t at = 0; at < fitting; ++at) {
      const u32 g = picks[at].j, row = orbit * multiples + g;
      if (orbits.distinct[row])
        partners.push_back({unevenness(spectrum, turned_b[g], orbits.width), row});
    }
    if (partners.size() > 2 * most) keep_flattest(partners, most);
  }
  keep_flattest(partners, most);
  return partners;
}

// Appends their numbers, the flattest first. They are only sorted into narrow steps of unevenness.
void append_by_evenness(const std::vector<Partner>& partners, std::vector<u32>& rows) {
  constexpr size_t kSteps = 1024;
  const auto [least, most] = std::minmax_element(partners.begin(), partners.end());
  const double steps_per_unit = (kSteps - 1.0) / (most->unevenness - least->unevenness + 1.0);
  const auto step_of = [steps_per_unit, floor = least->unevenness](Partner partner) {
    return static_cast<size_t>((partner.unevenness - floor) * steps_per_unit);
  };
  size_t next[kSteps + 1] = {rows.size()};
  for (const Partner partner : partners) ++next[step_of(partner) + 1];
  std::partial_sum(next, next + kSteps, next);
  rows.resize(rows.size() + partners.size());
  for (const Partner partner : partners) rows[next[step_of(partner)]++] = partner.row;
}

void lay_out_spectra(const FlatOrbits& orbits, const std::vector<u32>& rows, u16* spectra) {
  const auto multiples = static_cast<u32>(orbits.multiples);
  for (size_t at = 0; at < rows.size(); ++at) {
    const u16* spectrum = orbits.spectra + rows[at] / multiples * orbits.width;
    const u16* image = orbits.images + rows[at] % multiples * orbits.width;
    u16* const lanes = spectra + at * orbits.width;
    for (size_t k = 0; k < orbits.frequencies; ++k) lanes[k] = spectrum[image[k]];
  }
}

}  // namespace

void sample_triples(const FlatOrbits& orbits, u32 b, OrbitRange of_c, OrbitRange of_d, size_t most,
                    size_t patience, const Stop& stop, std::vector<Pick>& triples) {
  const Vectors turned_b = turned_back(orbits, b);
  std::vector<u32> rows{b * static_cast<u32>(orbits.multiples)};  // B, then those for C and for D
  const auto add = [&](OrbitRange range) {
    const std::vector<Partner> partners = partners_in(orbits, turned_b, range, most, stop);
    if (!partners.empty()) append_by_evenness(partners, rows);
    return static_cast<u32>(rows.size());
  };
  const u32 after_c = add(of_c);
  const bool has_one_range = of_c.first == of_d.first && of_c.last == of_d.last;
  const Fan fan =
      has_one_range ? Fan{0, 1, after_c, 1, after_c} : Fan{0, 1, after_c, after_c, add(of_d)};
  if (fan.c_first == fan.c_end || fan.d_first == fan.d_end) return;

  const Pages<u16> spectra(rows.size() * orbits.width);
  lay_out_spectra(orbits, rows, spectra.data());
  sample_fan({spectra.data(), orbits.width, orbits.frequencies}, fan, patience, stop,
             [&](const Pick* found, size_t count) {
               for (size_t at = 0; at < count; ++at)
                 triples.push_back({rows[0], rows[found[at].j], rows[found[at].k]});
               return true;
             });
}

}  // namespace nwsat
