#include "native/bindings.hpp"

#include "groups.hpp"

using namespace nwsat;

NB_MODULE(_kernel, m) {
  import_native();
  nb::module_::import_("nwsat.sieve._kernel");  // for the type Sieve
  m.attr("KEY_BITS") = kKeyBits;
  nb::class_<Fillings>(m, "Fillings")
      .def("__init__",
           [](Fillings* self, u16 p, std::array<u16, 2> primes,
              Shaped<u16, -1, kTerms + 1> fillings, Array<u32, 2> firsts, Array<u16, 3> sides) {
             new (self) Fillings{p,
                                 primes,
                                 firsts.shape(0),
                                 sides.shape(0),
                                 copied<Filling>(fillings),
                                 copied<u32>(firsts),
                                 copied<u16>(sides)};
           });
  nb::class_<Groups>(m, "Groups")
      .def(
          "__init__",
          [](Groups* self, const Fillings& columns, const Sieve& sieve, Array<u32, 1> marks,
             Array<u16, 2> changes, Array<u32, 4> forms, Array<u64, 1> profiles,
             Array<u32, 2> demands, size_t room) {
            nb::gil_scoped_release unlocked;
            const RowData rows{marks.data(), changes.data(), changes.shape(1), forms.shape(1) - 1};
            new (self)
                Groups(columns, sieve, rows,
                       {forms.shape(0), forms.shape(2), copied<u32>(forms), copied<u64>(profiles)},
                       demands.data(), demands.size(), room);
          },
          nb::arg(), nb::arg(), nb::arg().noconvert(), nb::arg().noconvert(), nb::arg(), nb::arg(),
          nb::arg(), nb::arg(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(),
          nb::keep_alive<1, 4>(), nb::keep_alive<1, 5>())
      .def("fill",
           [](Groups& groups, Shaped<u32, -1, 5> fans, const Stop& stop) {
             nb::gil_scoped_release unlocked;
             return groups.fill(reinterpret_cast<const Fan*>(fans.data()), fans.shape(0), stop);
           })
      .def("used_bytes", &Groups::used_bytes)
      .def("join", [](const Groups& groups, Array<u8, 2> compressions, Array<u32, 1> numbers,
                      const Stop& stop) {
        return records<u32, u32>([&](auto& found) {
          groups.join(compressions.data(), numbers.data(), numbers.size(), stop, found);
        });
      });
}
