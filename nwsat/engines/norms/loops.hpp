// The kernels of the search by norms, for each vector path.
#pragma once

#include "native/launch.hpp"

namespace nwsat {

struct NormLoops {
  const NamedKernel* kernels;
  size_t table_bytes;  // of the tables of a field, against which tables.py checks its layout

  static const NormLoops portable, avx2, avx512;
};

}  // namespace nwsat
