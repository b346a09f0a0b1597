#include "native/bindings.hpp"

#include "lifts.hpp"

using namespace nwsat;

NB_MODULE(_kernel, m) {
  import_native();
  using Turns = Shaped<u64, -1, 3>;
  using Compressions = Shaped<u64, -1, 12>;
  nb::class_<Lifts>(m, "Lifts")
      .def("__init__",
           [](Lifts* self, u64 d, Turns turns_a, Turns turns_b, std::vector<u64> shifts,
              const std::vector<u64>& frequencies) {
             new (self) Lifts(d, copied<Turn>(turns_a), copied<Turn>(turns_b), std::move(shifts),
                              frequencies);
           })
      .def("complete", [](const Lifts& lifts, Compressions quadruples, const Stop& stop) {
        return records<u64, Rows>([&](auto& found) {
          for (const Rows& rows : copied<Rows>(quadruples))
            if (!stop) lifts.complete(rows, stop, found);
        });
      });
}
