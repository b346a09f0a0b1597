#include "native/bindings.hpp"

#include <nanobind/stl/string.h>

#include "checker.hpp"

using namespace nwsat;

NB_MODULE(_kernel, m) {
  import_native();
  nb::class_<ProofChecker>(m, "ProofChecker")
      .def("__init__",
           [](ProofChecker* self, Array<std::int32_t, 1> formula, size_t variables) {
             nb::gil_scoped_release unlocked;
             new (self) ProofChecker(formula.data(), formula.size(), variables);
           })
      .def("take",
           [](ProofChecker& self, Array<u8, 1> block, const Stop& stop) {
             nb::gil_scoped_release unlocked;
             return self.take(block.data(), block.size(), stop);
           })
      .def("is_refuted", &ProofChecker::is_refuted)
      .def("bytes", &ProofChecker::bytes);
  m.def("as_text", [](Array<u8, 1> block, size_t variables) {
    nb::gil_scoped_release unlocked;
    return as_text(block.data(), block.size(), variables);
  });
}
