// Solves X X* = T for an integer X of an abelian field.
//
// An ideal with such a generator has one in every subfield too, so it meets the fields in order
// of degree, and most fail in a small one. Lattices wait at each field until a batch is full.
//
// The generator is found as a shortest vector of the ideal, in the metric that divides each
// conjugate by that of T: the idea of Gentry and Szydlo (Eurocrypt 2002). Whatever is found is
// checked exactly.
#pragma once

#include "ideals.hpp"
#include "native/dispatch.hpp"

namespace nwsat {

struct Generator {
  std::int32_t demand;                    // its number
  std::int32_t coefficients[kMaxDegree];  // of 1, eta_1, eta_2, ...
};

class Norms {
 public:
  // The whole field is the last. `periods` has the values of the real periods.
  Norms(Ideals ideals, std::vector<double> periods)
      : ideals_(std::move(ideals)), periods_(std::move(periods)) {}
  void add_field(size_t degree, size_t sweeps, float delta, std::vector<float> embedding);
  size_t places() const { return periods_.size(); }

  // A demand has the coefficient of each real period. The result holds candidates, not yet checked.
  // `reached` receives the number of ideals that came to each field.
  std::vector<Generator> solve(const std::int16_t* demands, size_t count, const Stop& stop,
                               std::vector<size_t>& reached) const;

 private:
  struct Stage {
    size_t degree, sweeps;
    float delta;
    std::vector<float> embedding;
  };
  class Run;

  Ideals ideals_;
  std::vector<double> periods_;
  std::vector<Stage> stages_;
};

}  // namespace nwsat
