#include "native/bindings.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "norms.hpp"
#include "partners.hpp"

using namespace nwsat;

namespace {

void bind_triples(nb::module_& m) {
  using Arrays = std::tuple<Array<u16, 2>, Array<bool, 2>, Array<u16, 2>>;
  m.def("sample_triples", [](Arrays arrays, size_t frequencies, std::array<u32, 5> fan, size_t most,
                             size_t patience, const Stop& stop) {
    const auto& [spectra, distinct, images] = arrays;
    const FlatOrbits orbits{images.shape(0), frequencies,     spectra.shape(1),
                            spectra.data(),  distinct.data(), images.data()};
    return records<u32, Pick>([&](auto& triples) {
      sample_triples(orbits, fan[0], {fan[1], fan[2]}, {fan[3], fan[4]}, most, patience, stop,
                     triples);
    });
  });
  // For each triple, the changes of its three rows added up. A multiple has its orbit's changes in
  // the order that `lanes` gives.
  m.def("added_changes",
        [](Array<u16, 2> changes, Array<u16, 2> lanes, Shaped<u32, -1, 3> triples) {
          const size_t multiples = lanes.shape(0), shifts = lanes.shape(1);
          return records<std::int16_t, u16>([&](auto& totals) {
            totals.resize(triples.shape(0) * shifts);
            for (size_t at = 0; at < triples.size(); ++at) {
              const u32 row = triples.data()[at];
              const u16 *own = &changes(row / multiples, 0), *order = &lanes(row % multiples, 0);
              u16* const total = &totals[at / 3 * shifts];
              for (size_t k = 0; k < shifts; ++k)
                total[k] = static_cast<u16>(total[k] + own[order[k]]);
            }
          });
        });
}

}  // namespace

NB_MODULE(_kernel, m) {
  import_native();
  bind_triples(m);
  m.attr("MAX_DEGREE") = kMaxDegree;
  m.attr("MAX_VARIABLES") = kMaxVariables;
  m.attr("MODULI") = kModuli;
  using ModuliRows = Shaped<std::int32_t, -1, 2 + 2 * kMaxPlaces, kModuli>;
  nb::class_<Norms>(m, "Norms")
      .def("__init__",
           [](Norms* self, std::vector<double> periods, ModuliRows moduli,
              Array<std::int32_t, 2> products, const std::vector<std::int32_t>& trial) {
             if (products.size() != periods.size() * periods.size())
               throw std::invalid_argument("the arrays differ in their number of places");
             Ideals ideals(periods.size(), copied<Moduli>(moduli), products.data(), trial);
             new (self) Norms(std::move(ideals), std::move(periods));
           })
      .def("add_field", &Norms::add_field)
      .def("solve", [](const Norms& norms, Array<std::int16_t, 2> demands, const Stop& stop) {
        if (demands.shape(1) != norms.places())
          throw std::invalid_argument("a demand has the wrong length");
        std::vector<size_t> reached;
        auto generators = records<std::int32_t, Generator>([&](auto& found) {
          found = norms.solve(demands.data(), demands.shape(0), stop, reached);
        });
        return std::pair(std::move(generators), std::move(reached));
      });
  m.def("flat_rows", [](Shaped<float, -1, kMaxVariables + 1> values, size_t variables,
                        Array<u64, 1> starts, size_t steps, float limit) {
    if (!variables || variables > kMaxVariables || values.shape(0) > kMaxVariables + 1)
      throw std::invalid_argument("the row has too many variables");
    return records<u64, u64>([&](auto& found) {
      const Waves waves{variables, values.shape(0), values.data()};
      std::vector<u64> some(4 * steps + kMaxVariables);
      for (size_t at = 0; at < starts.size(); ++at) {
        const size_t count =
            loops<NormLoops>().flat_rows(waves, starts(at), steps, limit, some.data(), some.size());
        found.insert(found.end(), some.data(), some.data() + count);
      }
    });
  });
}
