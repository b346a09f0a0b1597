#include "native/bindings.hpp"

#include "table.hpp"

using namespace nwsat;

namespace {

using Fans = Shaped<u32, -1, 5>;

const u8* checked_prefixes(const Walk& walk, const Array<u8, 2>& prefixes) {
  if (prefixes.shape(1) != walk.prefix_bits())
    throw std::invalid_argument("a prefix has the wrong length");
  return prefixes.data();
}

void bind_walk(nb::module_& m) {
  nb::class_<Walk>(m, "Walk")
      .def("__init__",
           [](Walk* self, Array<u16, 3> terms, std::vector<int> weights, Array<u16, 2> symmetries,
              size_t prefix_bits) {
             if (terms.shape(0) != weights.size() + 1 || terms.shape(1) != weights.size() + 1 ||
                 symmetries.shape(1) != weights.size())
               throw std::invalid_argument("the arrays differ in their number of variables");
             new (self) Walk(terms.data(), terms.shape(2), std::move(weights),
                             copied<u16>(symmetries), prefix_bits);
           })
      .def("fitting", [](const Walk& walk, Array<u8, 2> prefixes, int weight, size_t twists,
                         u16 limit, const Stop& stop) {
        const u8* first = checked_prefixes(walk, prefixes);
        return records<u32, std::array<u32, 2>>([&](auto& found) {
          walk.run(first, prefixes.shape(0), weight, stop, [&](Walk::Leaf& leaf) {
            const size_t kept =
                loops<SieveLoops>().fit_squares(leaf.sums, leaf.picks, leaf.count, twists, limit);
            for (size_t at = 0; at < kept; ++at)
              found.push_back({leaf.prefix, leaf.tail(leaf.picks[at])});
          });
        });
      });
}

TripleSink appending_to(std::vector<Pick>& found) {
  return [&found](const Pick* triples, size_t count) {
    found.insert(found.end(), triples, triples + count);
    return true;
  };
}

void bind_sieve(nb::module_& m) {
  nb::class_<Sieve>(m, "Sieve")
      .def(
          "__init__",
          [](Sieve* self, Array<u16, 2> spectra, size_t frequencies) {
            nb::gil_scoped_release unlocked;
            new (self) Sieve({spectra.data(), spectra.shape(1), frequencies}, spectra.shape(0));
          },
          nb::arg().noconvert(), nb::arg(), nb::keep_alive<1, 2>())
      .def("count",
           [](const Sieve& sieve, Fans fans, const Stop& stop) {
             nb::gil_scoped_release unlocked;
             size_t total = 0;
             sieve.run(
                 reinterpret_cast<const Fan*>(fans.data()), fans.shape(0), stop, [](size_t) {},
                 [&](Pick*, size_t count) {
                   total += count;
                   return true;
                 });
             return total;
           })
      .def("triples", [](const Sieve& sieve, Fans fans, const Stop& stop) {
        return records<u32, Pick>([&](auto& found) {
          sieve.run(
              reinterpret_cast<const Fan*>(fans.data()), fans.shape(0), stop, [](size_t) {},
              appending_to(found));
        });
      });
}

void bind_table(nb::module_& m) {
  nb::class_<CodeIndex>(m, "CodeIndex")
      .def(
          "__init__",
          [](CodeIndex* self, Array<u16, 2> codes) {
            nb::gil_scoped_release unlocked;
            new (self) CodeIndex(codes.data(), codes.shape(0), codes.shape(1));
          },
          nb::arg().noconvert(), nb::keep_alive<1, 2>());
  nb::class_<Table>(m, "Table")
      .def(
          "__init__",
          [](Table* self, const Sieve& sieve, const CodeIndex& index, Fans fans,
             Array<u16, 2> images, size_t buckets) {
            new (self) Table(sieve, index, copied<Fan>(fans), copied<u16>(images), buckets);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("fill", &Table::fill, Unlocked())
      .def("size", &Table::size)
      .def("stream", [](const Table& table, const Walk& walk, Array<u8, 2> prefixes, int weight,
                        size_t queue_bytes, const Stop& stop) {
        const u8* first = checked_prefixes(walk, prefixes);
        return records<u32, Hit>([&](auto& hits) {
          table.stream(walk, first, prefixes.shape(0), weight, queue_bytes, stop, hits);
        });
      });
}

}  // namespace

NB_MODULE(_kernel, m) {
  import_native();
  m.attr("FULL_POWER") = kFullPower;
  m.attr("BUCKET_SLOTS") = kSlots;
  bind_walk(m);
  bind_sieve(m);
  bind_table(m);
  bind_kernels<SieveLoops>(m);
}
