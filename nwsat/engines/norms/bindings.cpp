#include "native/bindings.hpp"

#include "loops.hpp"

using namespace nwsat;

NB_MODULE(_kernel, m) {
  import_native();
  bind_kernels<NormLoops>(m);
  m.attr("TABLE_BYTES") = NormLoops::portable.table_bytes;
}
