// Compiles the kernels for the processor.
#include "loops.hpp"

#include "generators.hpp"
#include "ideals.hpp"
#include "partners.hpp"
#include "subfields.hpp"

namespace nwsat {
namespace {

constexpr NamedKernel kKernels[] = {
    NWSAT_NAMED(walk_flat_rows),          NWSAT_NAMED(describe_orbits),
    NWSAT_NAMED(find_partners),           NWSAT_NAMED(score_partners),
    NWSAT_NAMED(place_partners),          NWSAT_NAMED(make_triples),
    NWSAT_NAMED(keep_positive),           NWSAT_NAMED(factor_norms),
    NWSAT_NAMED(keep_prime_norms),        NWSAT_NAMED(list_ideals),
    NWSAT_NAMED(test_in_quadratic_field), NWSAT_NAMED(test_in_subfield),
    NWSAT_NAMED(describe_lattices),       NWSAT_NAMED(reduce_lattices),
    NWSAT_NAMED(recover_generators),      {}};

}  // namespace

const NormLoops NormLoops::NWSAT_PATH = {kKernels, sizeof(Field)};

}  // namespace nwsat
