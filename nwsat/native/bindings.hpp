// What the bindings of all extension modules share. `make lint` generates each one's types for
// mypy. Every long call releases the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>

#include "dispatch.hpp"
#include "launch.hpp"

namespace nb = nanobind;

namespace nwsat {

template <class Item, size_t kDimensions>
using Array = nb::ndarray<const Item, nb::ndim<kDimensions>, nb::c_contig, nb::device::cpu>;
template <class Item, nb::ssize_t... kSizes>
using Shaped = nb::ndarray<const Item, nb::shape<kSizes...>, nb::c_contig, nb::device::cpu>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

template <class Item, class Source>
std::vector<Item> copied(const Source& array) {
  const auto* first = reinterpret_cast<const Item*>(array.data());
  return {first, first + array.nbytes() / sizeof(Item)};
}

// Runs `work` without the GIL and returns the records it made, one to a row of an array.
template <class Scalar, class Record, class Work>
auto records(Work work) {
  auto made = std::make_unique<std::vector<Record>>();
  {
    nb::gil_scoped_release unlocked;
    made->reserve(1);
    work(*made);
  }
  auto* list = made.release();
  nb::capsule owner(list, [](void* p) noexcept { delete static_cast<std::vector<Record>*>(p); });
  constexpr size_t kScalarBytes = sizeof(Scalar);
  return nb::ndarray<nb::numpy, Scalar>(list->data(), {list->size(), sizeof(Record) / kScalarBytes},
                                        owner);
}

// Adds `launch`, which runs one of the kernels in a table of loops. device.py is its only caller.
template <class Loops>
void bind_kernels(nb::module_& m) {
  const auto launch = [](const std::string& name, const std::vector<u64>& arguments) {
    for (const NamedKernel* kernel = loops<Loops>().kernels; kernel->name; ++kernel)
      if (name == kernel->name && arguments.size() == kernel->arguments)
        return kernel->call(arguments.data());
    throw std::invalid_argument("no kernel " + name + " takes so many arguments");
  };
  m.def("launch", launch, Unlocked());
}

// The first call of every other module: it takes the vector path and the type Stop from there.
inline void import_native() {
  const nb::capsule path(nb::module_::import_("nwsat.native._kernel").attr("_chosen_path"));
  chosen_path = static_cast<std::atomic<Path>*>(path.data());
}

}  // namespace nwsat
