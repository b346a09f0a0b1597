"""Keeps a triple out of the join's table when no fold of A completes its folds.

The fold of a row of order n = 3d adds the entries whose positions agree modulo d. The changes
of the fold at a shift are those of the row, added over the shifts that agree with it modulo d. So
the folds of an additive quadruple are additive, and the filter loses no quadruple. About half
of the triples pass. That saves memory, and so passes, but no time within a pass.
"""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.native.threads import Threads
from nwsat.sieve import _kernel
from nwsat.sieve.codes import Codes, Lanes, demanded_changes
from nwsat.sieve.triples import RowTable
from nwsat.sieve.walks import RowWalk

_LEAST_ORDER = 45  # at 39, seven triples in ten pass, and the table is small anyway
_LARGEST_ORDER = 57  # past it, the filter itself takes gigabytes
_FOLDS_PER_LIMB = 2  # of the Bloom filter, which then admits under 1% of the other demands
_MOST_WITH_ONE_SUM = 1 / 8  # of the folds
_PARTS = 63  # of the walk over the folds; an odd number divides it evenly


def suits(structure: Structure) -> bool:
    n = structure.n
    is_plain = structure == Structure(n, row_sums=structure.row_sums)
    return is_plain and n % 3 == 0 and _LEAST_ORDER <= n <= _LARGEST_ORDER


def pays(rows: RowTable, table_bytes: float, room: float) -> bool:
    """Only by saving passes: the table must not fit, and the filter must leave it half the room."""
    return suits(rows.structure) and table_bytes > room > 2 * filter_bytes(rows)


def filter_bytes(rows: RowTable) -> int:
    d = rows.structure.n // 3
    return 2 * Codes(Structure(d)).width * rows.size + 8 * _limbs(d)


def _limbs(d: int) -> int:
    folds: int = 4**d
    return ceil(folds * _MOST_WITH_ONE_SUM / len(_symmetries(d)) / _FOLDS_PER_LIMB)


def _one_row_of_each_fold(d: int) -> Pattern:
    """Two entries of each column share a variable, so that it has 0, 1, 2 or 3 minus signs."""
    columns = np.arange(d)
    return Pattern(
        np.concatenate([columns, columns, d + columns]), np.zeros(3 * d, np.uint8), 2 * d
    )


def _symmetries(d: int) -> Lanes:
    """Shifts and multipliers permute the columns, and both variables of a column go with it."""
    maps = np.array([(g * np.arange(d) + t) % d for g in all_multipliers(d) for t in range(d)])
    return np.asarray(2 * np.hstack([maps, d + maps]), np.uint16)


def _adding(structure: Structure, folded: Structure) -> NDArray[np.uint16]:
    """The matrix from the changes of a row to those of its fold."""
    residues = structure.shifts % folded.n
    agrees = np.equal.outer(np.minimum(residues, folded.n - residues), folded.shifts)
    return np.asarray(agrees, np.uint16)


class FoldFilter:
    def __init__(self, rows: RowTable) -> None:
        structure, d = rows.structure, rows.structure.n // 3
        folded = Structure(d)
        codes, adding = Codes(folded), _adding(structure, folded)
        images = codes.lane_images([g % d for g in structure.multipliers])
        self._codes = rows.mapped(lambda changes: codes.of(changes @ adding), images)
        pattern = _one_row_of_each_fold(d)
        terms = codes.of_demand(demanded_changes(pattern, structure.shifts) @ adding)
        self._walk = RowWalk(pattern, terms, _symmetries(d), folded.shifts[None], sampled=False)
        self._limbs = _limbs(d)

    def demands(self, a: int, threads: Threads) -> _kernel.Demands:
        """Of every fold with the absolute row sum a. Negating a row keeps its changes."""
        walk, demands = self._walk, _kernel.Demands(self._codes, self._limbs)

        def add(part: int) -> None:
            for prefixes in walk.prefixes(part, _PARTS):
                demands.add(walk.native, prefixes, walk.weight(a), threads.stop)

        threads.map(add, range(_PARTS))
        threads.check()
        return demands
