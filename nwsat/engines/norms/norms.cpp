#include "norms.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "native/memory.hpp"

namespace nwsat {

// One call of `solve`: for each field, the ideals that wait there and their lattices.
class Norms::Run {
 public:
  Run(const Norms& norms, const std::int16_t* demands, std::vector<size_t>& reached)
      : norms_(norms),
        demands_(demands),
        reached_(reached),
        queues_(norms.stages_.size()),
        lattices_(queues_.size(), std::vector<IdealLattice>(kLatticeBatch)) {
    reached.assign(queues_.size(), 0);
    for (size_t k = 0; k < 2 * norms.places(); ++k)
      periods_[k] = norms.periods_[k % norms.places()];
  }

  void add(const Ideal& ideal) {
    const size_t places = norms_.places();
    Waiting waiting{ideal, {}};
    for (size_t k = 0; k < places; ++k) {
      const double coefficient = demands_[ideal.demand * places + k];
      for (size_t j = 0; j < places; ++j) waiting.lengths[j] += coefficient * periods_[j + k];
    }
    if (*std::min_element(waiting.lengths, waiting.lengths + places) > 0) enqueue(0, waiting);
  }

  std::vector<Generator> finish() {
    for (size_t stage = 0; stage < queues_.size(); ++stage) flush(stage);
    return std::move(found_);
  }

 private:
  struct Waiting {
    Ideal ideal;
    double lengths[kMaxPlaces];  // T at each place
  };

  void enqueue(size_t stage, const Waiting& waiting) {
    ++reached_[stage];
    describe(waiting, norms_.stages_[stage].degree, lattices_[stage][queues_[stage].size()]);
    queues_[stage].push_back(waiting);
    if (queues_[stage].size() == kLatticeBatch) flush(stage);
  }

  // A subfield's periods are sums of the field's, and its lengths are products.
  void describe(const Waiting& waiting, size_t degree, IdealLattice& lattice) const {
    const Ideal& ideal = waiting.ideal;
    lattice.digits = write_digits(ideal.norm, lattice.images[0]);
    for (size_t k = 1; k < degree; ++k) {
      Integer<kMaxLimbs> image;
      for (size_t term = k; term < 2 * norms_.places(); term += degree) {
        image.add(ideal.periods[term]);
        image.add(ideal.norm, image.subtract(ideal.norm));  // less N, unless that borrows
      }
      write_digits(image, lattice.images[k]);
    }
    for (size_t place = 0; place < degree / 2; ++place) {
      double length = 1;
      for (size_t j = place; j < norms_.places(); j += degree / 2) length *= waiting.lengths[j];
      lattice.weights[place] = static_cast<float>(1 / std::sqrt(length));
    }
  }

  void flush(size_t stage) {
    const Stage& own = norms_.stages_[stage];
    const Field field{own.degree, own.sweeps, own.delta, own.embedding.data()};
    std::vector<Waiting>& queue = queues_[stage];
    const IdealLattice* lattices = lattices_[stage].data();
    const auto reduce = loops<NormLoops>().reduce;
    const u32 passed = reduce(field, lattices, queue.size(), scratch_.data(), nullptr);
    if (stage + 1 < queues_.size()) {
      each_bit(passed, 0, [&](size_t at) { enqueue(stage + 1, queue[at]); });
    } else if (passed) {  // rare, so only now is the same reduction run with its coefficients
      std::int32_t coefficients[kLatticeBatch][kMaxDegree] = {};
      each_bit(reduce(field, lattices, queue.size(), scratch_.data(), coefficients[0]), 0,
               [&](size_t at) {
                 found_.push_back({static_cast<std::int32_t>(queue[at].ideal.demand), {}});
                 std::copy_n(coefficients[at], kMaxDegree, found_.back().coefficients);
               });
    }
    queue.clear();
  }

  const Norms& norms_;
  const std::int16_t* demands_;
  std::vector<size_t>& reached_;
  std::vector<std::vector<Waiting>> queues_;
  std::vector<std::vector<IdealLattice>> lattices_;
  std::vector<Generator> found_;
  double periods_[2 * kMaxPlaces];
  Pages<char> scratch_{kLatticeScratchBytes};
};

void Norms::add_field(size_t degree, size_t sweeps, float delta, std::vector<float> embedding) {
  if (!degree || degree % 2 || 2 * places() % degree || embedding.size() != degree * degree)
    throw std::invalid_argument("this is no complex subfield");
  stages_.push_back({degree, sweeps, delta, std::move(embedding)});
}

std::vector<Generator> Norms::solve(const std::int16_t* demands, size_t count, const Stop& stop,
                                    std::vector<size_t>& reached) const {
  if (stages_.empty()) throw std::invalid_argument("there is no field");
  Run run(*this, demands, reached);
  const Ideals::Sink sink = [&](const Ideal& ideal) { run.add(ideal); };
  for (size_t at = 0; at < count && !stop; ++at) ideals_.list(demands + at * places(), at, sink);
  return run.finish();
}

}  // namespace nwsat
