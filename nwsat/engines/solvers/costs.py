"""The work of the solvers. Its counts are rough."""

from dataclasses import astuple, dataclass
from functools import lru_cache
from math import exp, sqrt

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.structure import Structure
from nwsat.encodings.cubes import divisors_of, free_and_fixed_bits
from nwsat.engines.protocol import Estimate
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.counts import expected_classes, expected_counts
from nwsat.support.rates import seconds_of

MOST_TARGETS = 8000  # in one model: more find sooner, but take longer to translate
_FEWEST_TARGETS = 100  # in the model of a sample
# These are fitted to `python benchmarks cubes`. The plain model has this power of its whole space
# as nodes. A cube has 2^(slope * its free bits), and the compressions number 2^(slope * the bits
# they fix).
_UNSIEVED_EXPONENT, _WILLIAMSON_SLOPE, _SLOPE, _COMPRESSION_SLOPE = 0.74, 0.42, 0.5, 0.26


@dataclass(frozen=True)
class SolverCosts:
    """Expected counts, and then core-seconds, for one structure."""

    solutions: float
    targets: float
    sample: int  # how many targets find soonest
    batches: float  # models that hold all targets between them
    sieving: float
    translating: float  # one model
    solving: float  # one model, to exhaustion
    to_find: float
    to_exhaust: float


@lru_cache(maxsize=1024)
def solver_costs(structure: Structure, *, every: bool) -> SolverCosts:
    """Behind the sieve."""
    blocks, multiples = sieve_costs(structure).values(), len(structure.multipliers)
    rows_a, _, triples, solutions = _totals(structure)
    hits, targets = solutions * multiples, triples * (1 if every else multiples)
    per_target = seconds_of(target_entries=1 + len(structure.shifts))
    sieving = sum(block.build_seconds for block in blocks)
    solving = seconds_of(refuted_entries=rows_a * multiples * structure.n)
    # More targets find sooner in proportion, and take longer to translate in proportion.
    balanced = 2 * sqrt(solving * targets / hits / per_target)
    sample = int(min(MOST_TARGETS, _FEWEST_TARGETS + balanced))
    batches, translating = max(1, targets / MOST_TARGETS), per_target * min(targets, MOST_TARGETS)
    whole = sieving + batches * (translating + solving) + seconds_of(solutions=hits if every else 0)
    empty = exp(-solutions / 2)  # the estimate of the solutions may itself be too high
    first = min(targets, sample) * per_target + whole / max(min(1, solutions), hits * (1 - empty))
    times = seconds_of(processes=1) + first + whole * empty, seconds_of(processes=1) + whole
    return SolverCosts(solutions, targets, sample, batches, sieving, translating, solving, *times)


def _totals(structure: Structure) -> list[float]:
    """The rows A, the triples before and after the sieve, and the solutions."""
    every = [astuple(counts) for counts in expected_counts(structure).values()]
    return [1e-9 + sum(counts[at] for counts in every) for at in range(4)]


@lru_cache(maxsize=1024)
def unsieved_estimate(structure: Structure, engine: str, *, by_cubes: bool) -> Estimate:
    """It does not list the cubes, which can take seconds."""
    cubes = nodes = 0.0
    if not by_cubes:
        rows_a, candidates, *_ = _totals(structure)
        nodes = (rows_a * candidates * len(structure.multipliers) ** 2) ** _UNSIEVED_EXPONENT
    elif structure.is_consistent:
        free, fixed = free_and_fixed_bits(structure, divisors_of(structure))
        slope = _WILLIAMSON_SLOPE if structure.a_is_symmetric else _SLOPE
        cubes = 2 ** (_COMPRESSION_SLOPE * fixed)
        unbroken = len(all_multipliers(structure.n)) / len(structure.symmetries)
        nodes = cubes * 2 ** (slope * free) * unbroken
    start, whole = seconds_of(processes=1), seconds_of(cubes=cubes, **{f"{engine}_nodes": nodes})
    return Estimate(start + whole / max(1, expected_classes(structure)), start + whole)
