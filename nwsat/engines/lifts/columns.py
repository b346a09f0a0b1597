"""Rows of order n = 3d, compressed to order d.

Column x of a row is its entries x, x + d and x + 2d. The compression holds each column's count of
minus signs, t, and stands for the sums 3 - 2t. The compressions of a complementary quadruple are
complementary, so d of their 4d columns are *solid*: they have the sum 3 or -3.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from nwsat.core.arithmetic import Group, orbit_leaders
from nwsat.core.bits import Bits, Integers, Reals, Truths
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure


def compressed_structure(structure: Structure) -> Structure:
    """It gives the compressions' shifts and symmetries. Its patterns and row sums do not apply."""
    d = structure.n // 3
    return Structure(d, fix=tuple(g % d for g in structure.fix))


def compress(rows: Bits) -> Bits:
    """
    >>> compress(np.array([1, 0, 0, 1, 1, 0, 1, 0, 0], np.uint8)).tolist()
    [3, 1, 0]
    """
    columns = rows.reshape(*rows.shape[:-1], 3, rows.shape[-1] // 3)
    return np.asarray(columns.sum(-2, dtype=np.uint8))


def is_solid(compressions: Bits) -> Truths:
    solid: Truths = compressions % 3 == 0
    return solid


class Columns:
    """The columns of the rows that a group of multipliers fixes."""

    def __init__(self, n: int, group: Group) -> None:
        d, leaders = n // 3, orbit_leaders(n, group)
        # For each orbit of columns: its size, and how many orbits of positions it has. With
        # three it can turn, with two its odd entry is fixed, and with one it is solid.
        self.orbits: list[tuple[int, int]] = []
        self.turns: dict[int, dict[int, int]] = {}  # by its first column: each column's steps
        odd = np.zeros(n, np.bool_)  # unless 3 divides d, the multiples of 3
        for x in range(d):
            if x == min(members := {g * x % d for g in group}):
                met = leaders[x::d].tolist()
                self.orbits.append((len(members), len(set(met))))
                odd |= leaders == min([met[-x * d % 3], *met], key=met.count)
                if len(set(met)) == 3:
                    self.turns[x] = {g * x % d: g % 3 for g in group}
        # One lift of every compression: entry [t, i] is the bit at position i of a column with
        # count t.
        self.entries = np.stack([np.zeros(n), odd, ~odd, np.ones(n)]).astype(np.uint8)

    def by_solid(self, *, lifted: bool) -> Reals:
        """Entry k counts the compressions with k solid columns, or else their lifts."""
        counts = np.ones(1)
        for size, met in self.orbits:
            mixed = 2**met - 2 if lifted else min(2, 2**met - 2)
            counts = np.convolve(counts, [mixed, *[0] * (size - 1), 2])
        return counts


@dataclass(frozen=True, eq=False)
class CompressedPattern(Pattern):
    """The compressions with given solid columns. A variable is set where the sum is negative."""

    solid: Truths
    depth: ClassVar[int] = 3

    @cached_property
    def affine(self) -> tuple[Integers, Integers]:
        return np.where(self.solid, 0, 1), np.where(self.solid, 3, 1)

    def rows(self, assignments: Bits) -> Bits:
        constant, slope = self.affine
        return (constant + slope * assignments[:, self.variable]).astype(np.uint8)
