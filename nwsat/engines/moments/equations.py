"""The equations of the moments, for one structure and one prime p that divides its order n = p d.

With P the autocorrelation of A and f its compression to d, for each shift s modulo d,

    the sum of k^t P(k) over k = s  is  the sum of i^t a[i] (f[i - s] + (-1)^t f[i + s])  modulo p.

The *moment* of a column is its sum of i^t a[i]. Multipliers tie columns together, and a *leader* is
the first of such a set. The values of all equations, read as digits, are a lift's *class*.
"""

from functools import cached_property

import numpy as np

from nwsat.core.arithmetic import orbit_leaders
from nwsat.core.bits import Integers
from nwsat.core.compressions import compression_count
from nwsat.core.structure import Structure

MOST_CLASSES = 1 << 15  # the kernel adds classes in 16-bit lanes
_MOST_PROFILES = 3e7  # compressions to p, before any is dropped; it does without more


class Equations:
    def __init__(self, structure: Structure, p: int) -> None:
        self.structure, self.p, self.d = structure, p, structure.n // p
        # So many multipliers permute each column, which makes all its lower moments vanish.
        self.t = len({g % p for g in structure.a_group if g % self.d == 1})
        leaders = orbit_leaders(self.d, structure.a_group)
        self.leaders, self._leader_of = np.unique(leaders, return_inverse=True)
        self.powers = np.array([pow(i, self.t, p) for i in range(structure.n)])

    @cached_property
    def shifts(self) -> list[int]:
        """One s for each equation that is used. If p divides d, the compression settles all."""
        every = np.unique(orbit_leaders(self.d, self.structure.shift_group)).tolist()
        telling = [s for s in every if (self.structure.by_shifts(self.factors(s)) % self.p).any()]
        fitting = [s for at, s in enumerate(telling, 1) if self.p**at <= MOST_CLASSES]
        return fitting if self.d % self.p else []

    @cached_property
    def has_profiles(self) -> bool:
        """Whether the compressions to p tell something new, and are few enough to list."""
        compressions = compression_count(self.structure.patterns[0], self.p)
        return self.d % self.p > 0 and compressions <= _MOST_PROFILES

    def factors(self, s: int) -> Integers:
        """Of each P(k), on the left side."""
        return np.where(np.arange(self.structure.n) % self.d == s, self.powers, 0)

    def right_sides(self) -> Integers:
        """Entry [equation, i, j] is the factor of leader i's moment times leader j's sum."""
        d, count = self.d, len(self.leaders)
        sides = np.zeros((len(self.shifts), count, count), np.int64)
        for i, leader in enumerate(self.leaders):
            # The moment of the column g * leader is g^t times the leader's.
            ratios = {g * leader % d: self.powers[g] for g in self.structure.a_group}
            for side, s in zip(sides, self.shifts, strict=True):
                for column, ratio in ratios.items():
                    side[i, self._leader_of[(column - s) % d]] += ratio
                    side[i, self._leader_of[(column + s) % d]] += ratio * (-1) ** self.t
        return sides % self.p
