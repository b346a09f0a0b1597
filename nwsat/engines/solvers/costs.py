"""The cost model of the solvers, in core-seconds. It is rough."""

from dataclasses import dataclass
from functools import lru_cache
from math import exp, sqrt

from nwsat.core.structure import Structure
from nwsat.encodings.cubes import divisors_of, free_and_fixed_bits
from nwsat.encodings.tuning import MOST_FOLDS, MOST_PAIRS_OF_FOLDS
from nwsat.engines.protocol import Estimate
from nwsat.engines.solvers import tuning
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.counts import expected_classes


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
def solver_costs(structure: Structure, *, sieve: bool, every: bool) -> SolverCosts:
    blocks, multiples = sieve_costs(structure).values(), len(structure.multipliers)
    rows_a, candidates, triples, solutions = (
        1e-9 + sum(getattr(block.counts, name) for block in blocks)
        for name in ("rows_a", "candidates", "triples", "solutions")
    )
    hits, per_target = solutions * multiples, tuning.SECONDS_PER_ENTRY * (1 + len(structure.shifts))
    targets = sieving = 0.0
    solving = (
        tuning.SECONDS_PER_ROW * (rows_a * candidates * multiples**2) ** tuning.UNSIEVED_EXPONENT
    )
    if sieve:
        targets = triples * (1 if every else multiples)
        sieving = sum(block.build_seconds for block in blocks)
        solving = tuning.SECONDS_PER_ROW * rows_a * multiples
    # More targets find sooner in proportion, and take longer to translate in proportion.
    balanced = 2 * sqrt(solving * targets / hits / per_target)
    sample = int(min(tuning.MOST_TARGETS, tuning.FEWEST_TARGETS + balanced))
    batches, translating = (
        max(1, targets / tuning.MOST_TARGETS),
        per_target * min(targets, tuning.MOST_TARGETS),
    )
    whole = sieving + batches * (translating + solving) + every * tuning.SECONDS_PER_SOLUTION * hits
    empty = exp(-solutions / 2)  # the estimate of the solutions may itself be too high
    first = min(targets, sample) * per_target + whole / max(min(1, solutions), hits * (1 - empty))
    return SolverCosts(
        solutions,
        targets,
        sample,
        batches,
        sieving,
        translating,
        solving,
        tuning.START_SECONDS + first + whole * empty,
        tuning.START_SECONDS + whole,
    )


@lru_cache(maxsize=1024)
def cube_estimate(structure: Structure, engine: str) -> Estimate:
    """It does not list the cubes, which can take seconds."""
    if not structure.is_consistent:
        return Estimate(tuning.START_SECONDS, tuning.START_SECONDS)
    free, fixed = free_and_fixed_bits(
        structure, divisors_of(structure, MOST_FOLDS, MOST_PAIRS_OF_FOLDS)
    )
    slope = tuning.WILLIAMSON_SLOPE if structure.a_is_symmetric else tuning.SLOPE
    one_fold = tuning.CUBE_SECONDS + tuning.SEARCH_SECONDS * 2 ** (slope * free)
    whole = (
        2 ** (tuning.FOLD_SLOPE * fixed)
        * one_fold
        * (tuning.CPSAT_FACTOR if engine == "cpsat" else 1)
    )
    to_find = whole / max(1, expected_classes(structure))
    return Estimate(tuning.START_SECONDS + to_find, tuning.START_SECONDS + whole)
