#include "native/bindings.hpp"

#include <nanobind/stl/tuple.h>

#include <cstring>

#include "filter.hpp"
#include "groups.hpp"

using namespace nwsat;

namespace {

template <class Mask>
using Masks = Shaped<u64, -1, sizeof(Mask) / 8>;

// NumPy does not align masks of two limbs, so they are copied as bytes.
template <class Mask, class Source>
std::vector<Mask> masks_in(const Source& array) {
  std::vector<Mask> masks(array.nbytes() / sizeof(Mask));
  if (!masks.empty()) std::memcpy(masks.data(), array.data(), array.nbytes());
  return masks;
}

template <class Table, class Source>
void copy_into(Table& table, const Source& array) {
  if (array.nbytes() > sizeof table)
    throw std::invalid_argument("a table of the ring is too large");
  if (array.size()) std::memcpy(&table, array.data(), array.nbytes());
}

template <class Mask>
void bind_pairs(nb::module_& m, const char* name) {
  nb::class_<Pairs<Mask>>(m, name)
      .def("__init__",
           [](Pairs<Mask>* self, u64 n, Masks<Mask> idempotents, Array<u64, 1> degrees,
              Array<u64, 1> traces, Array<u64, 3> solutions, Array<u64, 3> keys,
              Shaped<u16, -1, 1 << kMaxSmallDegree> duals) {
             const auto ring = std::make_unique<Ring<Mask>>();
             ring->n = n, ring->fields = degrees.size(), ring->small_fields = duals.shape(0);
             copy_into(ring->idempotents, idempotents), copy_into(ring->degrees, degrees);
             copy_into(ring->traces, traces), copy_into(ring->solutions, solutions);
             copy_into(ring->keys, keys), copy_into(ring->duals, duals);
             new (self) Pairs<Mask>(*ring);
           })
      .def("spectra",
           [](const Pairs<Mask>& pairs, Masks<Mask> rows) {
             return records<u8, std::array<u8, 4 * sizeof(Mask)>>([&](auto& found) {
               for (const Mask mask : masks_in<Mask>(rows)) {
                 typename Pairs<Mask>::Row row{mask, {}};
                 pairs.describe(row, false);
                 std::copy_n(row.levels.at, 4 * sizeof(Mask), found.emplace_back().data());
               }
             });
           })
      .def("complete",
           [](const Pairs<Mask>& pairs, Masks<Mask> rows_a, Masks<Mask> rows_b, const Stop& stop) {
             return records<u64, Quadruple<Mask>>([&](auto& found) {
               found = pairs.complete(masks_in<Mask>(rows_a), masks_in<Mask>(rows_b), stop);
             });
           });
}

template <class Mask>
void bind_groups(nb::module_& m, const char* name) {
  using Given = std::tuple<std::vector<std::vector<Masks<Mask>>>, bool, Masks<Mask>, Masks<Mask>,
                           size_t, Array<std::int32_t, 1>>;
  static constexpr auto columns = [](const Given& given) {
    const auto& [fillings, symmetric, multipliers, second_columns, base, kinds] = given;
    Side<Mask> made{{},
                    symmetric,
                    masks_in<Mask>(multipliers),
                    masks_in<Mask>(second_columns),
                    base,
                    copied<std::int32_t>(kinds)};
    for (const auto& column : fillings) {
      made.fillings.emplace_back();
      for (const auto& ways : column) made.fillings.back().push_back(masks_in<Mask>(ways));
    }
    return made;
  };
  static constexpr auto check = [](const Groups<Mask>& groups, const Array<u8, 2>& digits,
                                   size_t rows) {
    if (digits.shape(1) != groups.columns() || digits.shape(0) != rows)
      throw std::invalid_argument("the digits have the wrong shape");
  };
  nb::class_<Groups<Mask>>(m, name)
      .def(
          "__init__",
          [](Groups<Mask>* self, const Pairs<Mask>& pairs, const Given& of_a, const Given& of_b,
             std::vector<std::vector<u8>> pairing, std::vector<u8> frequencies, size_t groups) {
            new (self) Groups<Mask>(pairs, columns(of_a), columns(of_b), std::move(pairing),
                                    std::move(frequencies), groups);
          },
          nb::keep_alive<1, 2>())
      .def("load",
           [](Groups<Mask>& groups, size_t first, Array<u8, 2> digits, const Stop& stop) {
             check(groups, digits, digits.shape(0));
             nb::gil_scoped_release unlocked;
             size_t bytes = 0;
             for (size_t at = 0; at < digits.shape(0) && !stop; ++at)
               bytes += groups.load(first + at, &digits(at, 0));
             return bytes;
           })
      .def("complete", [](const Groups<Mask>& groups, Array<u8, 2> digits,
                          std::vector<size_t> starts, Array<u32, 1> partners, const Stop& stop) {
        check(groups, digits, starts.size());
        starts.push_back(partners.size());
        return records<u64, Quadruple<Mask>>([&](auto& found) {
          for (size_t at = 0; at < digits.shape(0) && !stop; ++at)
            groups.complete(&digits(at, 0), partners.data() + starts[at],
                            starts[at + 1] - starts[at], stop, found);
        });
      });
}

void bind_compression_filter(nb::module_& m) {
  using Fans = Shaped<u32, -1, 5>;
  nb::class_<Filter>(m, "Filter")
      .def(
          "__init__",
          [](Filter* self, const Sieve& sieve, Shaped<u16, -1, 32> codes, size_t limbs) {
            new (self) Filter(sieve, codes.data(), limbs);
          },
          nb::arg(), nb::arg().noconvert(), nb::arg(), nb::keep_alive<1, 2>(),
          nb::keep_alive<1, 3>())
      .def("add",
           [](Filter& filter, Fans fans, const Stop& stop) {
             nb::gil_scoped_release unlocked;
             filter.add(copied<Fan>(fans), stop);
           })
      .def("matches", [](const Filter& filter, Fans fans, const Stop& stop) {
        return records<u32, Pick>(
            [&](auto& found) { found = filter.matches(copied<Fan>(fans), stop); });
      });
}

}  // namespace

NB_MODULE(_kernel, m) {
  import_native();
  m.attr("MAX_ORDER") = kMaxPairOrder;
  m.attr("PAIR_LEVELS") = kPairLevels;
  m.attr("MAX_SMALL_FIELDS") = kMaxSmallFields;
  m.attr("MAX_SMALL_DEGREE") = kMaxSmallDegree;
  bind_pairs<u64>(m, "Pairs");
  bind_pairs<u128>(m, "WidePairs");
  bind_groups<u64>(m, "Groups");
  bind_groups<u128>(m, "WideGroups");
  bind_compression_filter(m);
}
