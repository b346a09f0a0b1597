"""The cost model of the solvers, in core-seconds of the benchmark machine. It is rough.

`python benchmarks/rates.py solvers` measures the fitted times together, against the model.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import exp, sqrt

from nwsat.core.structure import Structure
from nwsat.encodings.cubes import divisors_of, free_and_fixed_bits
from nwsat.engines.protocol import Estimate
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.counts import expected_classes

MOST_TARGETS = 8000  # in one model: more find sooner, but take longer to translate
_START_SECONDS = 0.5  # to start a solver's process
_SECONDS_PER_ROW = 1.5e-4  # to rule out one row A
_SECONDS_PER_ENTRY = 1.2e-5  # to translate one entry of the table of targets
_SECONDS_PER_SOLUTION = 2e-3  # to report one solution and block it
_UNSIEVED_EXPONENT = 0.74  # without the sieve, time grows as this power of the whole space
# A cube takes 2^(slope * its free bits) times the seconds below, and a fixed time. Fitted to
# `python benchmarks/cubes.py`; they are within a factor of about five.
_WILLIAMSON_SLOPE, _SLOPE, _SEARCH_SECONDS, _CUBE_SECONDS = 0.42, 0.5, 2e-4, 2e-3
_FOLD_SLOPE = 0.26  # the folds number 2^(this * the bits that they fix)
_CPSAT_FACTOR = 6  # times as long as CaDiCaL


@dataclass(frozen=True)
class SolverCosts:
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
    hits, per_target = solutions * multiples, _SECONDS_PER_ENTRY * (1 + len(structure.shifts))
    targets = sieving = 0.0
    solving = _SECONDS_PER_ROW * (rows_a * candidates * multiples**2) ** _UNSIEVED_EXPONENT
    if sieve:
        targets = triples * (1 if every else multiples)
        sieving = sum(block.build_seconds for block in blocks)
        solving = _SECONDS_PER_ROW * rows_a * multiples
    sample = int(min(MOST_TARGETS, 100 + 2 * sqrt(solving * targets / hits / per_target)))
    batches, translating = max(1, targets / MOST_TARGETS), per_target * min(targets, MOST_TARGETS)
    whole = sieving + batches * (translating + solving) + every * _SECONDS_PER_SOLUTION * hits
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
        _START_SECONDS + first + whole * empty,
        _START_SECONDS + whole,
    )


@lru_cache(maxsize=1024)
def cube_estimate(structure: Structure, engine: str) -> Estimate:
    """It does not list the cubes, which can take seconds."""
    if not structure.is_consistent:
        return Estimate(_START_SECONDS, _START_SECONDS)
    free, fixed = free_and_fixed_bits(structure, divisors_of(structure))
    slope = _WILLIAMSON_SLOPE if structure.a_is_symmetric else _SLOPE
    one_fold = _CUBE_SECONDS + _SEARCH_SECONDS * 2 ** (slope * free)
    whole = 2 ** (_FOLD_SLOPE * fixed) * one_fold * (_CPSAT_FACTOR if engine == "cpsat" else 1)
    to_find = whole / max(1, expected_classes(structure))
    return Estimate(_START_SECONDS + to_find, _START_SECONDS + whole)
