#include "bindings.hpp"

#include "canonical.hpp"
#include "profiles.hpp"

using namespace nwsat;

namespace {

Path widest_path() {
#if defined(NWSAT_X86)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
      __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("fma")) {
    const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw");
    return wide ? Path::kAvx512 : Path::kAvx2;
  }
#endif
  return Path::kPortable;
}

std::atomic<Path> path{widest_path()};

}  // namespace

NB_MODULE(_kernel, m) {
  nb::set_leak_warnings(false);  // daemon threads may hold objects at exit
  m.attr("_chosen_path") = nb::capsule(&path);
  m.attr("WIDEST_PATH") = static_cast<int>(widest_path());
  m.def("use_path", [](int number) { path = std::min(static_cast<Path>(number), widest_path()); });
  nb::class_<Stop>(m, "Stop")
      .def("__init__", [](Stop* self) { new (self) Stop(false); })
      .def("set", [](Stop& stop) { stop = true; })
      .def("is_set", [](const Stop& stop) { return stop.load(); });
  m.def(
      "canonicalise",
      [](nb::ndarray<u8, nb::shape<-1, 4, -1>, nb::c_contig, nb::device::cpu> quadruples) {
        nb::gil_scoped_release unlocked;
        canonicalise(quadruples.data(), quadruples.shape(0), quadruples.shape(2));
      },
      nb::arg().noconvert());
  m.def("automorphisms", [](Shaped<u8, -1, 4, -1> quadruples) {
    nb::gil_scoped_release unlocked;
    return automorphisms(quadruples.data(), quadruples.shape(0), quadruples.shape(2));
  });
  m.def(
      "add_profiles",
      [](Shaped<u64, -1, 2, -1> rows, size_t first,
         nb::ndarray<u32, nb::ndim<2>, nb::c_contig, nb::device::cpu> sums) {
        nb::gil_scoped_release unlocked;
        add_profiles(rows.data(), rows.shape(0), rows.shape(2), first, sums.data());
      },
      nb::arg(), nb::arg(), nb::arg().noconvert());
}
