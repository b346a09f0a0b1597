#include "dispatch.hpp"

#include <stdexcept>

namespace nwsat {

extern const Loops portable_loops, avx2_loops, avx512_loops;

namespace {

std::vector<const Loops*> supported() {
  std::vector<const Loops*> paths{&portable_loops};
#if defined(NWSAT_X86)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("pclmul")) {
    paths.push_back(&avx2_loops);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw"))
      paths.push_back(&avx512_loops);
  }
#endif
  return paths;
}

std::atomic<const Loops*> chosen{supported().back()};

}  // namespace

std::vector<std::string> simd_paths() {
  std::vector<std::string> names;
  for (const Loops* path : supported()) names.emplace_back(path->name);
  return names;
}

void use_simd(const std::string& name) {
  for (const Loops* path : supported()) {
    if (name == path->name) {
      chosen = path;
      return;
    }
  }
  throw std::invalid_argument("this processor has no path named " + name);
}

const Loops& loops() { return *chosen; }

}  // namespace nwsat
