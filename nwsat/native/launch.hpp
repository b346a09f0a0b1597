// How the processor calls a kernel (kernel.hpp): by its name, with each argument as 64 bits.
#pragma once

#include <type_traits>
#include <utility>

#include "types.hpp"

namespace nwsat {

// A list of these ends with one that has no name.
struct NamedKernel {
  const char* name;
  size_t arguments;
  void (*call)(const u64* arguments);
};

namespace {

template <class Parameter>
Parameter from_argument(u64 bits) {
  if constexpr (std::is_pointer_v<Parameter>)
    return reinterpret_cast<Parameter>(bits);
  else
    return bits;
}

template <auto kKernel, class... Parameters, size_t... kAt>
constexpr NamedKernel named(const char* name, void (*)(Parameters...),
                            std::index_sequence<kAt...>) {
  const auto call = [](const u64* arguments) {
    kKernel(from_argument<Parameters>(arguments[kAt])...);
  };
  return {name, sizeof...(Parameters), call};
}

template <auto kKernel, class... Parameters>
constexpr NamedKernel named(const char* name, void (*kernel)(Parameters...)) {
  return named<kKernel>(name, kernel, std::index_sequence_for<Parameters...>());
}

}  // namespace
}  // namespace nwsat

#define NWSAT_NAMED(kernel) named<nwsat::kernel>(#kernel, nwsat::kernel)
