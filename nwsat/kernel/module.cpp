// Python bindings. _native.pyi gives the types; every long call releases the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "canonical.hpp"
#include "join.hpp"
#include "lifts.hpp"
#include "pairs.hpp"
#include "paper.hpp"

namespace nb = nanobind;
using namespace nwsat;

namespace {

template <class Item, size_t kDimensions>
using Array = nb::ndarray<const Item, nb::ndim<kDimensions>, nb::c_contig, nb::device::cpu>;
using Fans = nb::ndarray<const u32, nb::shape<-1, 5>, nb::c_contig, nb::device::cpu>;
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
      .def("fitting", [](const Walk& walk, Array<u8, 2> prefixes, int weight, size_t fold,
                         u16 limit, const Stop& stop) {
        const u8* first = checked_prefixes(walk, prefixes);
        return records<u32, std::array<u32, 2>>([&](auto& found) {
          walk.run(first, prefixes.shape(0), weight, stop, [&](Walk::Leaf& leaf) {
            const size_t kept = loops().fit_squares(leaf.sums, leaf.picks, leaf.count, fold, limit);
            for (size_t at = 0; at < kept; ++at)
              found.push_back({leaf.prefix, leaf.tail(leaf.picks[at])});
          });
        });
      });
}

void bind_sieve(nb::module_& m) {
  nb::class_<Sieve>(m, "Sieve")
      .def(
          "__init__",
          [](Sieve* self, Array<u16, 2> spectra, size_t frequencies) {
            nb::gil_scoped_release unlocked;
            new (self) Sieve(spectra.data(), spectra.shape(0), spectra.shape(1), frequencies);
          },
          nb::arg().noconvert(), nb::arg(), nb::keep_alive<1, 2>())
      .def("count",
           [](const Sieve& sieve, Fans fans, const Stop& stop) {
             nb::gil_scoped_release unlocked;
             size_t total = 0;
             sieve.run(
                 reinterpret_cast<const Fan*>(fans.data()), fans.shape(0), stop, [](size_t) {},
                 [&](const Pick*, size_t count) {
                   total += count;
                   return true;
                 });
             return total;
           })
      .def("triples", [](const Sieve& sieve, Fans fans, const Stop& stop) {
        return records<u32, Pick>([&](auto& found) {
          sieve.run(
              reinterpret_cast<const Fan*>(fans.data()), fans.shape(0), stop, [](size_t) {},
              [&](const Pick* triples, size_t count) {
                found.insert(found.end(), triples, triples + count);
                return true;
              });
        });
      });
}

void bind_join(nb::module_& m) {
  nb::class_<CodeIndex>(m, "CodeIndex")
      .def(
          "__init__",
          [](CodeIndex* self, Array<u16, 2> codes) {
            nb::gil_scoped_release unlocked;
            new (self) CodeIndex(codes.data(), codes.shape(0), codes.shape(1));
          },
          nb::arg().noconvert(), nb::keep_alive<1, 2>());
  nb::class_<Join>(m, "Join")
      .def(
          "__init__",
          [](Join* self, const Sieve& sieve, const CodeIndex& index, Fans fans,
             Array<u16, 2> images, size_t buckets) {
            new (self) Join(sieve, index, copied<Fan>(fans), copied<u16>(images), buckets);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("fill", &Join::fill, Unlocked())
      .def("size", &Join::size)
      .def("stream", [](const Join& join, const Walk& walk, Array<u8, 2> prefixes, int weight,
                        size_t queue_bytes, const Stop& stop) {
        const u8* first = checked_prefixes(walk, prefixes);
        return records<u32, Hit>([&](auto& hits) {
          join.stream(walk, first, prefixes.shape(0), weight, queue_bytes, stop, hits);
        });
      });
}

void bind_pairs(nb::module_& m) {
  using Roots = nb::ndarray<const u64, nb::shape<4, 256>, nb::c_contig, nb::device::cpu>;
  nb::class_<Pairs>(m, "Pairs")
      .def("__init__", [](Pairs* self, u64 n, const std::vector<Pairs::Field>& fields,
                          Roots roots) { new (self) Pairs(n, fields, roots.data()); })
      .def("spectra",
           [](const Pairs& pairs, Array<u64, 1> rows) {
             return records<u16, Pairs::Spectrum>([&](auto& found) {
               for (size_t at = 0; at < rows.size(); ++at)
                 found.push_back(pairs.spectrum(rows(at)));
             });
           })
      .def("complete",
           [](const Pairs& pairs, Array<u64, 1> rows_a, Array<u64, 1> rows_b, const Stop& stop) {
             return records<u64, Quadruple>([&](auto& found) {
               found = pairs.complete(copied<u64>(rows_a), copied<u64>(rows_b), stop);
             });
           });
}

void bind_lifts(nb::module_& m) {
  using Turns = nb::ndarray<const u64, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
  using Words = nb::ndarray<const u64, nb::shape<-1, 12>, nb::c_contig, nb::device::cpu>;
  nb::class_<Lifts>(m, "Lifts")
      .def("__init__",
           [](Lifts* self, u64 d, Turns turns_a, Turns turns_b, std::vector<u64> shifts,
              const std::vector<u64>& frequencies) {
             new (self) Lifts(d, copied<Lifts::Turn>(turns_a), copied<Lifts::Turn>(turns_b),
                              std::move(shifts), frequencies);
           })
      .def("complete", [](const Lifts& lifts, Words quadruples, const Stop& stop) {
        return records<u64, Lifts::Rows>([&](auto& found) {
          for (const Lifts::Rows& rows : copied<Lifts::Rows>(quadruples))
            if (!stop) lifts.complete(rows, stop, found);
        });
      });
}

void bind_paper(nb::module_& m) {
  m.def("necklaces", [](int n, int a, u64 prefix, int prefix_bits) {
    return records<u64, u64>(
        [&](auto& found) { found = paper::necklaces(n, a, prefix, prefix_bits); });
  });
  nb::class_<paper::Completion>(m, "Completion")
      .def("__init__",
           [](paper::Completion* self, int n, Array<u64, 1> rows, size_t cache_bytes) {
             nb::gil_scoped_release unlocked;
             new (self) paper::Completion(n, copied<u64>(rows), cache_bytes);
           })
      .def("run", [](paper::Completion& completion, Array<u64, 1> rows, const Stop& stop) {
        return records<u64, paper::Quadruple>(
            [&](auto& found) { found = completion.run(rows.data(), rows.size(), stop); });
      });
}

}  // namespace

NB_MODULE(_native, m) {
  nb::set_leak_warnings(false);  // daemon threads may hold objects at exit
  m.attr("FULL_POWER") = kFullPower;
  m.attr("PAIR_LEVELS") = kPairLevels;
  m.attr("BUCKET_SLOTS") = kSlots;
  m.def("simd_paths", &simd_paths);
  m.def("use_simd", &use_simd);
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
  // A native thread, because some solvers never release the GIL.
  m.def("exit_with_parent", [](int parent) {
    std::thread([parent] {
      while (getppid() == parent) std::this_thread::sleep_for(std::chrono::milliseconds(100));
      _exit(1);
    }).detach();
  });
  bind_walk(m);
  bind_sieve(m);
  bind_join(m);
  bind_pairs(m);
  bind_lifts(m);
  bind_paper(m);
}
