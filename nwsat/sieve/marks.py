"""The test of compressions, inside the sieve.

The compressions of a quadruple to a divisor d are complementary. So a triple fixes the
autocorrelation of A's compression, and most triples ask for one that no compression has. A row's
*mark* is a linear hash of its own compression's autocorrelation, so the marks of a quadruple add up
to a constant. Where rows have few marks, they are shelved by them, and the sieve pairs only the
shelves that suit some compression of A. Two compressions that share a mark by chance can only let
more triples through.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from nwsat.core.arithmetic import orbit_leaders
from nwsat.core.bits import Truths, Uint32s
from nwsat.core.compressions import Compressions, choices, compression_count, representatives
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.codes import Codes, Lanes
from nwsat.sieve.counts import FITTING_SHARE
from nwsat.sieve.rows import Orbits
from nwsat.sieve.triples import Dealt, Fans, RowTable, fans_of

# Rows are shelved by their compressions to a divisor only if A's take a moment to list, and if
# there are so many rows for each compression that B could have. Measured by `python benchmarks
# moments marks`.
_LARGEST_MARKING, _MOST_COMPRESSIONS_OF_A, _ROWS_FOR_A_COMPRESSION = 13, 3e7, 5000


class Marking:
    """The marks of a structure's compressions to d. A must be free but for multipliers."""

    def __init__(self, structure: Structure, d: int) -> None:
        self.structure, self.d = structure, d
        leaders = orbit_leaders(d, structure.shift_group)
        self._shifts = np.unique(leaders)
        self._factors = random_uint64s(d, "marks").astype(np.uint32)[leaders]
        # The multipliers, by their numbers; together those that move the compressions' shifts
        # alike.
        moves = leaders[np.array(structure.multipliers) % d]
        self.cosets = np.array([np.flatnonzero(moves == move) for move in np.unique(moves)])

    def of_rows(self, changes: Lanes, image: int = 0) -> Uint32s:
        """Of the multiples, by the multiplier of that number, of rows with these changes."""
        structure = self.structure
        factors = self._factors[np.arange(structure.n) % self.d]
        weights = structure.by_shifts(factors, structure.multipliers[image]).astype(np.uint32)
        return np.einsum("rk,k->r", changes[:, : len(weights)], weights)  # type: ignore[no-any-return]

    def compressions(
        self, a: int, threads: Threads, columns: ArrayLike = ()
    ) -> tuple[Compressions, Uint32s]:
        """Some columns of those of A with the row sum a, up to symmetry; and their `demands`."""
        structure, d = self.structure, self.d
        multiples = np.outer(sorted(structure.symmetries), np.arange(d))
        images = (multiples[:, None] + np.array(structure.a_shifts)[:, None]).reshape(-1, d) % d
        lists, n = choices(structure.patterns[:1], d), structure.n
        batches = representatives(lists, n, (n - a) // 2, np.unique(images, axis=0))

        def described(batch: Compressions) -> tuple[Compressions, Uint32s]:
            return batch.take(np.asarray(columns, np.intp), axis=1), self.demands(batch)

        parts = threads.map(described, chain([lists[0][:0]], batches))
        compressions, demands = zip(*parts, strict=True)
        return np.concatenate(compressions), np.concatenate(demands)

    def demands(self, compressions: Compressions) -> Uint32s:
        """For each compression and coset: what the marks of a triple add up to, if its multiples by
        that coset fit a row A with that compression.
        """
        n, d, p = self.structure.n, self.d, self.structure.n // self.d
        minus = np.ascontiguousarray(compressions.T, np.uint16)
        # A's changes at the shifts that are s modulo d; the four rows have n at each shift but 0.
        products = (minus * (p - np.roll(minus, s, axis=0)) for s in self._shifts)
        own = [each.sum(axis=0, dtype=np.uint32) for each in products]
        left = np.array([n * (p - (s == 0)) for s in self._shifts], np.uint32)[:, None] - own
        sizes = np.bincount(orbit_leaders(d, self.structure.shift_group))[self._shifts]
        moved = np.outer(np.array(self.structure.multipliers)[self.cosets[:, 0]], self._shifts) % d
        weights = (self._factors[moved] * sizes).astype(np.uint32)
        return np.einsum("sf,gs->fg", left, weights)  # type: ignore[no-any-return]


class MarkedRows(RowTable):
    """A *shelf* is the rows of one bin that have one mark. They are consecutive, and go by rank.

    B, C and D must share one list of orbits, and have no twist.
    """

    def __init__(self, codes: Codes, orbits: Orbits, d: int) -> None:
        self._marking = Marking(codes.structure, d)
        super().__init__(codes, [orbits])

    def _number_rows(self, members: Truths) -> None:
        orbit, image = np.nonzero(members)
        marks = [self._marking.of_rows(self._orbits.changes, g) for g in range(members.shape[1])]
        shelves = self._bins[orbit].astype(np.int64) << 32 | np.stack(marks, axis=1)[members]
        order = np.argsort(shelves, kind="stable")
        self._orbit_of, self._image_of = orbit[order], image[order]
        self._shelves, shelf_of = np.unique(shelves[order], return_inverse=True)
        self._places = shelf_of * len(self._orbits) + self._rank[self._orbit_of]

    def fans_beside(self, a: int, parts: int, threads: Threads) -> Dealt:
        """Only of the triples whose marks suit some compression of an A with this row sum."""
        demands = np.unique(self._marking.compressions(a, threads)[1])
        every = (bins for case in cases_by_a(self.structure)[a] for bins in self._bins_of(case))
        return self._dealt([fans for bins in every for fans in self._suited(bins, demands)], parts)

    def _suited(self, bins: list[int], demands: Uint32s) -> Iterator[Fans]:
        of_b, of_c, of_d = (np.flatnonzero(self._shelves >> 32 == each) for each in bins)
        marks, orbits = self._shelves.astype(np.uint32), len(self._orbits)
        is_new = (of_c[:, None] <= of_d) | (bins[1] != bins[2])
        for b in of_b:
            c, d = np.nonzero(is_new & np.isin(marks[of_c, None] + marks[of_d] + marks[b], demands))
            rows_b = np.arange(*np.searchsorted(self._places, [b * orbits, (b + 1) * orbits]))
            rows_b = rows_b[self._image_of[rows_b] == 0]
            # C and D come only from the orbits that are at least as flat as B.
            ranks = np.append(0, self._rank[self._orbit_of[rows_b]] + 1)
            for pair in zip(of_c[c], of_d[d], strict=True):
                edges = (np.searchsorted(self._places, shelf * orbits + ranks) for shelf in pair)
                yield fans_of(rows_b, *((each[0], each[1:]) for each in edges))


@lru_cache(maxsize=4096)
def marking_divisor(structure: Structure) -> int | None:
    """The largest whose shelves are few and long enough to pay, if there is one.

    With no multiplier, most triples suit some compression, and shelves only make the sieve slower.
    """
    n = structure.n
    if not structure.fix or structure.beyond({"fix", "row_sums"}):
        return None
    rows = 2.0 ** structure.patterns[1].size * FITTING_SHARE ** len(structure.shifts)
    for d in (d for d in range(min(n // 3, _LARGEST_MARKING), 2, -1) if n % d == 0):
        of_a, of_b = (compression_count(pattern, d) for pattern in structure.patterns[:2])
        if of_a <= _MOST_COMPRESSIONS_OF_A and of_b <= rows / _ROWS_FOR_A_COMPRESSION:
            return d
    return None
