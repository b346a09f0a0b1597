#include "native/bindings.hpp"

#include <nanobind/stl/string.h>

#include "checker.hpp"

using namespace nwsat;

NB_MODULE(_kernel, m) {
  import_native();
  m.def("fault_in_proof",
        [](Array<std::int32_t, 1> formula, size_t variables, Array<u8, 1> proof, const Stop& stop) {
          nb::gil_scoped_release unlocked;
          return fault_in_proof(formula.data(), formula.size(), variables, proof.data(),
                                proof.size(), stop);
        });
}
