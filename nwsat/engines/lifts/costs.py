"""The work of the search by lifts."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from math import ceil, exp, inf, log, sqrt

import numpy as np

from nwsat.core.structure import Structure
from nwsat.engines.lifts.columns import Columns, compressed_structure
from nwsat.engines.lifts.lifting import is_liftable
from nwsat.sieve.costs import fitting_fraction
from nwsat.sieve.counts import chances, expected_classes, log_cell
from nwsat.support.rates import seconds_of

_LEAST_CLASSES = 0.01  # expected; a structure with fewer gets no block
_LEAST_SHARE = 0.004  # of the solutions; a count of solid columns with fewer gets no block
_MOST_SOLUTIONS = 4  # a search expects no more, and then gives way to the next
MOST_PARTS = 1024  # slices or pieces of one block
_SMALL_SLICE, _LARGE_SLICE = 4e6, 6e7  # in triples
_FAN_EXPONENT = 0.25  # a fan's time grows as this power of their number; fitted at orders 57 to 69
# Of the compressions of A, those with one sign, a possible row sum and one of two reversals.
_USEFUL_SHARE = 1 / 8
_PROBES_PER_USEFUL = 6  # a row A has the row sum that a given triple needs about once in six


@dataclass(frozen=True)
class LiftCosts:
    """Of the search among the quadruples whose A has so many solid columns."""

    solid: int
    solutions: float
    is_whole: bool  # whether it aims at all of them
    triples: float  # compressed
    rows_a: float  # compressed
    lift_seconds: float

    @property
    def slices(self) -> int:
        """Each meets all the rows A, so they are small only while that is cheap beside lifting."""
        cheap = min(self.triples / _SMALL_SLICE, self.lift_seconds / 4 / self._stream_seconds)
        return min(MOST_PARTS, ceil(max(cheap, self.triples / _LARGE_SLICE)))

    @property
    def _stream_seconds(self) -> float:
        return seconds_of(compressed_rows=self.rows_a)

    @property
    def build_seconds(self) -> float:
        return seconds_of(compressed_triples=self.triples)

    @property
    def seconds(self) -> float:
        return self.build_seconds + self.slices * self._stream_seconds + self.lift_seconds

    @property
    def seconds_per_solution(self) -> float:
        return seconds_of(compression_samples=1) + self.seconds / self.solutions


@lru_cache(maxsize=4096)
def lift_costs(structure: Structure, to_beat: float) -> list[LiftCosts]:
    """The searches that should find in half of `to_beat` core-seconds, the best first."""
    limit, is_hopeful = to_beat / 2, expected_classes(structure) >= _LEAST_CLASSES
    if limit < seconds_of(compression_samples=1) or not is_hopeful or not is_liftable(structure):
        return []
    model = LiftModel(structure)
    counts = np.flatnonzero(model.shares[: structure.n // 3 // 2] > _LEAST_SHARE).tolist()
    found = [cost for cost in map(model.costs, counts) if cost.seconds_per_solution < limit]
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
        self._structure, self._d, self._compressed = structure, d, compressed_structure(structure)
        of_a, of_b = Columns(n, structure.a_group), Columns(n, structure.b_group)
        self._compressions_a, self._rows_a = of_a.by_solid(lifted=False), of_a.by_solid(lifted=True)
        of_triples = (reduce(np.convolve, [of_b.by_solid(lifted=x)] * 3) for x in (False, True))
        self._compressed_triples, self._triples = (counts[d::-1] for counts in of_triples)
        # There may be no quadruple at all with d solid columns, and then every share is 0.
        quadruples = self._rows_a * self._triples
        self.shares = quadruples / max(1.0, float(quadruples.sum()))
        self._seen_by_compressions = structure.shifts % 3 == 0  # of the frequencies
        self._compressed_shifts = len({shift % d for shift in structure.a_shifts})

    def costs(self, solid: int) -> LiftCosts:
        solutions = expected_classes(self._structure) * self.shares[solid]
        wanted = min(_MOST_SOLUTIONS, solutions)
        solutions_per_compression, seconds_per_compression = self._lifting(solid)
        needed = wanted / solutions_per_compression
        triples, rows_a = self._joining(solid, needed, wanted / solutions)
        is_whole, lifting = bool(wanted < _MOST_SOLUTIONS), needed * seconds_per_compression
        return LiftCosts(solid, wanted, is_whole, triples, rows_a, lifting)

    def _lifting(self, solid: int) -> tuple[float, float]:
        """The solutions among the lifts of one compressed quadruple, and the seconds to try all.

        The compression settles the frequencies that are multiples of 3. The others are *unseen*.

        1. A row's powers add up to n^2, by Parseval's identity, and its compression's to
           d (d + 8 solid), since a column's sum has the square 9 or 1. So A has 8 d (d - solid)
           where it is unseen.
        2. One autocorrelation stands for a cell of energies. The compression's own cell is divided
           out, and so is 8 d, the step in that total from one count of solid columns to the next.
        3. `chances` then gives the share of the lifted triples that fit, and of the pairs of a
           triple and a lift of A that match.
        4. A triple gives one equation over GF(3) for each unseen orbit. Those that the
           compression's shifts and the row sum imply are lost, and the rest each leave a third of
           A's lifts.
        """
        structure, d, unseen = self._structure, self._d, ~self._seen_by_compressions
        # Symmetries that keep the compression: shifts of A by d, and multipliers that are 1 modulo
        # d.
        images_of_a = len(structure.a_shifts) / self._compressed_shifts
        images_of_b = 2 if d % 3 else 3
        lifts_of_a = self._rows_a[solid] / self._compressions_a[solid] / images_of_a
        lifts_of_triple = self._triples[solid] / self._compressed_triples[solid]
        cell = log_cell(structure) - log_cell(self._compressed) - log(8 * d)
        fit, match = chances(structure, unseen, 8 * d * (d - solid), cell)

        lifts_of_b = lifts_of_triple ** (1 / 3)
        fans = lifts_of_b * fitting_fraction(structure) / images_of_b
        scans = fans * (1 + fans**_FAN_EXPONENT)
        sieving = seconds_of(listed_lifts=3 * lifts_of_b, lifted_fans=scans)
        linear_equations = int(unseen.sum()) - len(self._compressed.shifts) - 1
        coset_size = lifts_of_a / 3.0**linear_equations
        sieved_triples = lifts_of_triple * fit / images_of_b
        solving = sieved_triples * seconds_of(lifted_triples=1, coset_members=coset_size)
        return lifts_of_a * lifts_of_triple * match / images_of_b, sieving + solving

    def _joining(self, solid: int, needed: float, share: float) -> tuple[float, float]:
        """The compressed triples and rows A that give the needed quadruples most cheaply.

        A's compression has d (d + 8 solid) in all, of which the frequency 0 takes d + 8 solid on
        average. A stored triple and a multiple of a streamed row are complementary with the chance
        match / fit, which fixes the `meetings`: triples times rows. With that product fixed, the
        time of both sides is least where they take equally long. But the rows cannot exceed all
        that there are, and must be at least the `share` of them that holds the wanted share of the
        solutions.
        """
        d, multiples = self._d, len(self._compressed.multipliers)
        energy_of_a, cell = (d - 1) * (d + 8 * solid), log_cell(self._compressed)
        fit, match = chances(self._structure, self._seen_by_compressions, energy_of_a, cell)
        meetings = needed * _PROBES_PER_USEFUL * fit / match / multiples
        every_a = self._compressions_a[solid] * _USEFUL_SHARE / multiples / self._compressed_shifts
        balanced = sqrt(seconds_of(compressed_triples=meetings) / seconds_of(compressed_rows=1))
        rows_a = min(every_a, max(every_a * share, balanced))
        return meetings / rows_a, rows_a
