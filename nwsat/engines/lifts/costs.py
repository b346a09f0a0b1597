"""The cost model of the search by lifts, in core-seconds."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from math import ceil, exp, inf, log, sqrt

import numpy as np

from nwsat.core.structure import Structure
from nwsat.engines.lifts import tuning
from nwsat.engines.lifts.columns import Columns, folded_structure
from nwsat.engines.lifts.lifting import is_liftable
from nwsat.sieve.costs import fitting_fraction
from nwsat.sieve.counts import chances, expected_classes, log_cell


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
        cheap = min(self.triples / tuning.SMALL_SLICE, self.lift_seconds / 4 / self._stream_seconds)
        return min(tuning.MOST_SLICES, ceil(max(cheap, self.triples / tuning.LARGE_SLICE)))

    @property
    def _stream_seconds(self) -> float:
        return self.rows_a * tuning.ROW_SECONDS

    @property
    def build_seconds(self) -> float:
        return self.triples * tuning.TRIPLE_SECONDS

    @property
    def seconds(self) -> float:
        return self.build_seconds + self.slices * self._stream_seconds + self.lift_seconds

    @property
    def seconds_per_solution(self) -> float:
        return tuning.SET_UP_SECONDS + self.seconds / self.solutions


@lru_cache(maxsize=4096)
def lift_costs(structure: Structure, to_beat: float) -> list[LiftCosts]:
    """The searches that should find in half of `to_beat` core-seconds, the best first."""
    limit = to_beat / 2
    if (
        limit < tuning.SET_UP_SECONDS
        or expected_classes(structure) < tuning.LEAST_CLASSES
        or not is_liftable(structure)
    ):
        return []
    model = LiftModel(structure)
    solid_counts = np.flatnonzero(
        model.shares[: structure.n // 3 // 2] > tuning.LEAST_SHARE
    ).tolist()
    found = [cost for cost in map(model.costs, solid_counts) if cost.seconds_per_solution < limit]
    return sorted(found, key=lambda cost: cost.seconds_per_solution)


def seconds_to_find(structure: Structure, to_beat: float) -> float:
    """To expect until the first find. Past the time of all the searches if a solution is rare."""
    seconds, unlucky = 0.0, 1.0
    for cost in lift_costs(structure, to_beat):
        seconds += unlucky * (1 - exp(-cost.solutions)) * cost.seconds_per_solution
        unlucky *= exp(-cost.solutions)
    return seconds / (1 - unlucky) if seconds else inf


class LiftModel:
    """Its arrays go by the solid columns of A, since the triple has the rest of the d."""

    def __init__(self, structure: Structure) -> None:
        n, d = structure.n, structure.n // 3
        self._structure, self._d, self._folded = structure, d, folded_structure(structure)
        of_a, of_b = Columns(n, structure.a_group), Columns(n, structure.b_group)
        self._folds_a, self._rows_a = (of_a.by_solid(lifted=lifted) for lifted in (False, True))
        self._folded_triples, self._triples = (
            reduce(np.convolve, [of_b.by_solid(lifted=lifted)] * 3)[d::-1]
            for lifted in (False, True)
        )
        # There may be no quadruple at all with d solid columns, and then every share is 0.
        quadruples = self._rows_a * self._triples
        self.shares = quadruples / max(1.0, float(quadruples.sum()))
        self._seen_by_folds = structure.shifts % 3 == 0  # of the frequencies
        self._folded_shifts = len({shift % d for shift in structure.a_shifts})

    def costs(self, solid: int) -> LiftCosts:
        solutions = expected_classes(self._structure) * self.shares[solid]
        wanted = min(tuning.MOST_SOLUTIONS, solutions)
        solutions_per_fold, seconds_per_fold = self._lifting(solid)
        additive_folds = wanted / solutions_per_fold
        triples, rows_a = self._joining(solid, additive_folds, wanted / solutions)
        is_whole = bool(wanted < tuning.MOST_SOLUTIONS)
        return LiftCosts(
            solid, wanted, is_whole, triples, rows_a, additive_folds * seconds_per_fold
        )

    def _lifting(self, solid: int) -> tuple[float, float]:
        """The solutions among the lifts of one additive fold, and the seconds to try them all.

        The fold settles the frequencies that are multiples of 3. The others are *unseen*.

        1. A row's powers add up to n^2, by Parseval's identity, and its fold's to d (d + 8 solid),
           since a column's sum has the square 9 or 1. So A has 8 d (d - solid) where it is unseen.
        2. One autocorrelation stands for a cell of energies. The fold's own cell is divided out,
           and so is 8 d, the step in that total from one count of solid columns to the next.
        3. `chances` then gives the share of the lifted triples that fit, and of the pairs of a
           triple and a lift of A that match.
        4. A triple gives one equation over GF(3) for each unseen orbit. Those that the fold's
           shifts and the row sum imply are lost, and the rest each leave a third of A's lifts.
        """
        structure, d, unseen = self._structure, self._d, ~self._seen_by_folds
        # Symmetries that keep the fold: shifts of A by d, and multipliers that are 1 modulo d.
        images_of_a, images_of_b = len(structure.a_shifts) / self._folded_shifts, 2 if d % 3 else 3
        lifts_of_a = self._rows_a[solid] / self._folds_a[solid] / images_of_a
        lifts_of_triple = self._triples[solid] / self._folded_triples[solid]
        cell = log_cell(structure) - log_cell(self._folded) - log(8 * d)
        fit, match = chances(structure, unseen, 8 * d * (d - solid), cell)

        lifts_of_b = lifts_of_triple ** (1 / 3)
        fans = lifts_of_b * fitting_fraction(structure) / images_of_b
        seconds_per_fan = tuning.FAN_SECONDS * (1 + fans**tuning.FAN_EXPONENT)
        sieving = 3 * lifts_of_b * tuning.LISTED_SECONDS + fans * seconds_per_fan
        linear_equations = int(unseen.sum()) - len(self._folded.shifts) - 1
        coset_size = lifts_of_a / 3.0**linear_equations
        sieved_triples = lifts_of_triple * fit / images_of_b
        solving = sieved_triples * (tuning.SOLVE_SECONDS + coset_size * tuning.COSET_SECONDS)
        return lifts_of_a * lifts_of_triple * match / images_of_b, sieving + solving

    def _joining(self, solid: int, additive_folds: float, share: float) -> tuple[float, float]:
        """The folded triples and folded rows A that give so many additive folds most cheaply.

        A's fold has d (d + 8 solid) in all, of which the frequency 0 takes d + 8 solid on average.
        A stored triple and a multiple of a streamed row are additive with the chance match / fit,
        which fixes the `meetings`: triples times rows. With that product fixed, the time of both
        sides is least where they take equally long. But the rows cannot exceed all that there are,
        and must be at least the `share` of them that holds the wanted share of the solutions.
        """
        d, multiples = self._d, len(self._folded.multipliers)
        energy_of_a = (d - 1) * (d + 8 * solid)
        fit, match = chances(
            self._structure, self._seen_by_folds, energy_of_a, log_cell(self._folded)
        )
        meetings = additive_folds * tuning.PROBES_PER_USEFUL * fit / match / multiples
        every_a = self._folds_a[solid] * tuning.USEFUL_FOLDS / multiples / self._folded_shifts
        balanced = sqrt(meetings * tuning.TRIPLE_SECONDS / tuning.ROW_SECONDS)
        rows_a = min(every_a, max(every_a * share, balanced))
        return meetings / rows_a, rows_a
