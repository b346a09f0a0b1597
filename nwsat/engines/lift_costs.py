"""The cost model of the search by lifts, in core-seconds of the benchmark machine."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from math import ceil, exp, inf, log, sqrt

import numpy as np

from nwsat.core.abundance import chances, log_cell
from nwsat.core.fold import Columns, folded_structure
from nwsat.core.structure import Structure
from nwsat.engines.costs import costs, fitting_fraction
from nwsat.kernel.lifts import is_liftable

_SET_UP_SECONDS = 2.0
_TRIPLE_SECONDS = 2.5e-7  # to sieve and store one folded triple
_ROW_SECONDS = 5e-8  # to hash and probe one folded A
_LISTED_SECONDS = 2.5e-8  # for each lift of a symmetric row
_FAN_SECONDS = 2.5e-6  # for each lift of B that fits
_SOLVE_SECONDS = 9e-7  # for each triple of lifts
_COSET_SECONDS = 2e-10  # for each lift of A that a triple leaves
_MOST_SOLUTIONS = 4  # a search expects no more, and then gives way to the next
_SMALL_SLICE, _LARGE_SLICE = 4e6, 6e7  # in triples


@dataclass(frozen=True)
class LiftCosts:
    """Of the search among the quadruples whose A has so many solid columns."""

    solid: int
    solutions: float
    is_whole: bool  # whether it aims at all of them
    triples: float  # folded
    rows_a: float  # folded
    lift_seconds: float

    @property
    def slices(self) -> int:
        """Each meets all the rows A, so they are small only while that is cheap beside lifting."""
        cheap = min(self.triples / _SMALL_SLICE, self.lift_seconds / 4 / self._stream_seconds)
        return min(1024, ceil(max(cheap, self.triples / _LARGE_SLICE)))

    @property
    def _stream_seconds(self) -> float:
        return self.rows_a * _ROW_SECONDS

    @property
    def build_seconds(self) -> float:
        return self.triples * _TRIPLE_SECONDS

    @property
    def seconds(self) -> float:
        return self.build_seconds + self.slices * self._stream_seconds + self.lift_seconds

    @property
    def seconds_per_solution(self) -> float:
        return _SET_UP_SECONDS + self.seconds / self.solutions


@lru_cache(maxsize=4096)
def lift_costs(structure: Structure) -> list[LiftCosts]:
    """The searches that should be faster than sampling whole rows, the best first."""
    plain = costs(structure).values()
    limit = min((cost.seconds_to_find for cost in plain), default=0) / 2
    solutions = sum(cost.counts.solutions for cost in plain)
    if limit < _SET_UP_SECONDS or solutions < 0.01 or not is_liftable(structure):
        return []
    found = [
        cost for cost in _every_cost(structure, solutions) if cost.seconds_per_solution < limit
    ]
    return sorted(found, key=lambda cost: cost.seconds_per_solution)


def seconds_to_lift(structure: Structure) -> float:
    """To expect until the first find. Past the time of all the searches if a solution is rare."""
    seconds, unlucky = 0.0, 1.0
    for cost in lift_costs(structure):
        seconds += unlucky * (1 - exp(-cost.solutions)) * cost.seconds_per_solution
        unlucky *= exp(-cost.solutions)
    return seconds / (1 - unlucky) if seconds else inf


def _every_cost(structure: Structure, solutions: float) -> list[LiftCosts]:
    n, d, folded = structure.n, structure.n // 3, folded_structure(structure)
    own, other = Columns(n, structure.a_group), Columns(n, structure.b_group)
    # All four are indexed by the solid columns of A, since the triple has the rest of the d.
    folds_a, lifts_a = (own.by_solid(lifted=lifted) for lifted in (False, True))
    folds, lifts = (
        reduce(np.convolve, [other.by_solid(lifted=lifted)] * 3)[d::-1] for lifted in (False, True)
    )
    shares = lifts_a * lifts / (lifts_a @ lifts)
    coarse = structure.shifts % 3 == 0
    fine, cell = int((~coarse).sum()), log_cell(structure) - log_cell(folded) - log(8 * d)
    shifts = len({shift % d for shift in structure.a_shifts})
    turns_a, turns_b = len(structure.a_shifts) / shifts, 2 if d % 3 else 3
    found = []
    for solid in np.flatnonzero(shares[: d // 2] > 0.004).tolist():
        # The lifts of one folded quadruple, up to the symmetries that keep it.
        rows, candidates = lifts_a[solid] / folds_a[solid] / turns_a, lifts[solid] / folds[solid]
        fit, match = chances(structure, ~coarse, 8 * d * (d - solid), cell)
        listed, triples = candidates ** (1 / 3), candidates * fit / turns_b
        coset = rows / 3.0 ** (fine - len(folded.shifts) - 1)
        fans = listed * fitting_fraction(structure) / turns_b
        seconds = 3 * listed * _LISTED_SECONDS + fans * _FAN_SECONDS * (1 + fans**0.25)
        seconds += triples * (_SOLVE_SECONDS + coset * _COSET_SECONDS)
        wanted = min(_MOST_SOLUTIONS, solutions * shares[solid])
        quadruples = wanted / (rows * candidates * match / turns_b)
        # The join of folds. Half of the rows A have a useful row sum, and a sixth the right one.
        fit, match = chances(structure, coarse, (d - 1) * (d + 8 * solid), log_cell(folded))
        probes = quadruples * 6 * fit / match / len(folded.multipliers)
        every_a = folds_a[solid] / 8 / len(folded.multipliers) / shifts
        least_a = every_a * wanted / (solutions * shares[solid])
        rows_a = min(every_a, max(least_a, sqrt(probes * _TRIPLE_SECONDS / _ROW_SECONDS)))
        is_whole = bool(wanted < _MOST_SOLUTIONS)
        found.append(
            LiftCosts(solid, wanted, is_whole, probes / rows_a, rows_a, quadruples * seconds)
        )
    return found
