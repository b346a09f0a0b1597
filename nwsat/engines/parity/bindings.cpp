#include "native/bindings.hpp"

#include <nanobind/stl/tuple.h>

#include "groups.hpp"

using namespace nwsat;

namespace {

using Progressions = std::vector<std::array<u64, 3>>;
using Components = std::vector<std::tuple<u64, Progressions, Progressions>>;

std::vector<Progression> progressions_of(const Progressions& given) {
  std::vector<Progression> progressions;
  for (const auto [first, ratio, length] : given) progressions.push_back({first, ratio, length});
  return progressions;
}

void bind_parities(nb::module_& m) {
  nb::class_<Parities>(m, "Parities")
      .def("__init__",
           [](Parities* self, size_t n, const std::vector<size_t>& multipliers,
              const Components& given, u32 prime, const std::vector<u32>& powers) {
             if (n % 2 == 0 || n > 63 || powers.size() != n || prime >> kKeyBits)
               throw std::invalid_argument("the order or its prime is out of range");
             std::vector<Component> components;
             for (const auto& [one, of_norm_one, of_norm_zero] : given)
               components.push_back(
                   {one, progressions_of(of_norm_one), progressions_of(of_norm_zero)});
             nb::gil_scoped_release unlocked;
             new (self) Parities(n, multipliers, std::move(components), prime, powers);
           })
      .def("rows_with_root", [](const Parities& parities, u64 root, int weight, const Stop& stop) {
        return records<u64, u64>([&](auto& found) {
          const Parities::Rows rows = parities.rows_with_root(root, stop);
          found.resize(rows.count + kSlack);
          found.resize(loops<ParityLoops>().products(rows.factor, rows.v, rows.count,
                                                     parities.order(), weight, found.data()));
        });
      });
}

void bind_groups(nb::module_& m) {
  nb::class_<RootGroups>(m, "RootGroups")
      .def(
          "__init__",
          [](RootGroups* self, const Parities& parities, const Sieve& sieve, Array<u32, 1> halves,
             int weight,
             size_t room) { new (self) RootGroups(parities, sieve, halves.data(), weight, room); },
          nb::arg(), nb::arg(), nb::arg().noconvert(), nb::arg(), nb::arg(), nb::keep_alive<1, 2>(),
          nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>())
      .def("fill",
           [](RootGroups& groups, Shaped<u32, -1, 5> fans, const Stop& stop) {
             nb::gil_scoped_release unlocked;
             return groups.fill(reinterpret_cast<const Fan*>(fans.data()), fans.shape(0), stop);
           })
      .def("used_bytes", &RootGroups::used_bytes)
      .def("quadruples", [](const RootGroups& groups, size_t first, size_t step, const Stop& stop) {
        return records<u64, Quadruple>([&](auto& found) { groups.join(first, step, stop, found); });
      });
}

}  // namespace

NB_MODULE(_kernel, m) {
  import_native();
  nb::module_::import_("nwsat.sieve._kernel");  // for the type Sieve
  m.attr("KEY_BITS") = kKeyBits;
  bind_parities(m);
  bind_groups(m);
}
