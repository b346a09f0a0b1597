"""A row as a map from positions to literals: what symmetry, multipliers and pins leave free."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, Integers, Places, Truths

# A link: positions i and j are equal (0) or opposite (1). Position n is the constant +1.
Link = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Pattern:
    """Entry i is -1 exactly when `x[variable[i]] ^ negated[i]`; `x[size]` is always 0."""

    variable: Places
    negated: Bits
    size: int
    depth: ClassVar[int] = 1  # the signs that one entry adds up

    def rows(self, assignments: Bits) -> Bits:
        padded = np.zeros((len(assignments), self.size + 1), np.uint8)
        padded[:, :-1] = assignments
        return padded[:, self.variable] ^ self.negated

    def fits(self, rows: Bits) -> Truths:
        """Which of the rows have this pattern."""
        assignments = (rows ^ self.negated)[:, self._first_positions]
        return np.asarray((self.rows(assignments) == rows).all(axis=1))

    def fitting(self, rows: Bits) -> Bits:
        return rows[self.fits(rows)]

    @cached_property
    def _first_positions(self) -> Places:
        """Of each variable."""
        return np.unique(self.variable, return_index=True)[1][: self.size]

    def literals(self, first: int) -> Places:
        """Of each entry: its variable, counted from `first`, or 1 if it is set; and its sign."""
        numbers = np.where(self.variable == self.size, 1, first + self.variable)
        return np.asarray(np.where(self.negated, -numbers, numbers), np.intp)

    def multiple(self, g: int) -> "Pattern":
        """The pattern of the row whose entry i is this row's entry g * i."""
        source = np.arange(len(self.variable)) * g % len(self.variable)
        return Pattern(self.variable[source], self.negated[source], self.size)

    @cached_property
    def affine(self) -> tuple[Integers, Integers]:
        """Entry i has constant[i] + slope[i] * x[variable[i]] minus signs."""
        constant = self.negated.astype(np.int64)
        return constant, np.where(self.variable == self.size, 0, 1 - 2 * constant)

    @cached_property
    def base_sum(self) -> int:
        """The row sum when every variable is 0."""
        return self.depth * len(self.variable) - 2 * int(self.affine[0].sum())

    @cached_property
    def weights(self) -> list[int]:
        """Setting a variable lowers the row sum by twice its weight."""
        weights = np.bincount(self.variable, self.affine[1], self.size + 1)
        return [int(weight) for weight in weights[:-1]]

    @cached_property
    def sum_counts(self) -> Counter[int]:
        """How many rows have each row sum."""
        # The product of 1 + X^|weight|, with X so large that coefficients never carry.
        digit, polynomial = self.size + 1, 1
        for weight in self.weights:
            polynomial += polynomial << digit * abs(weight)
        top = self.base_sum - 2 * sum(min(0, weight) for weight in self.weights)
        most = sum(map(abs, self.weights))
        counts = (polynomial >> digit * k & (1 << digit) - 1 for k in range(most + 1))
        return Counter({top - 2 * k: count for k, count in enumerate(counts) if count})

    def of_size(self, size: int) -> int:
        """How many rows have this absolute row sum."""
        return self.sum_counts[size] + self.sum_counts[-size]

    def images(self, multipliers: Sequence[int], shifts: Sequence[int]) -> NDArray[np.uint16]:
        """How each map i -> g * i + t, which must keep the pattern, permutes the literals.

        Entry [map, v] is 2w if variable v of the image is variable w, and 2w + 1 if its negation.
        """
        n, first = len(self.variable), self._first_positions
        source = (np.outer(multipliers, first)[:, None] + np.array(shifts)[:, None]) % n
        literals = 2 * self.variable[source] + (self.negated[source] ^ self.negated[first])
        return np.asarray(literals, np.uint16).reshape(len(multipliers) * len(shifts), self.size)


@lru_cache(maxsize=64)
def solve_links(n: int, links: frozenset[Link]) -> Pattern | None:
    """The pattern of the rows that meet every link, or None if the links contradict each other.

    Released: variables are numbered outwards from position 0, so that a few first ones already
    settle how a row compares with its reversal.
    """
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(n + 1)]
    for i, j, opposite in links:
        neighbours[i].append((j, opposite))
        neighbours[j].append((i, opposite))
    literal: dict[int, tuple[int, int]] = {}
    size = -1  # the constant comes first, as variable -1
    for root in [n, *sorted(range(n), key=lambda i: min(i, n - i))]:
        if root in literal:
            continue
        literal[root] = (size, 0)
        reached = [root]
        for i in reached:
            for j, opposite in neighbours[i]:
                wanted = (size, literal[i][1] ^ opposite)
                if j not in literal:
                    reached.append(j)
                if literal.setdefault(j, wanted) != wanted:
                    return None
        size += 1
    variable, negated = np.array([literal[i] for i in range(n)]).T
    return Pattern(variable % (size + 1), negated.astype(np.uint8), size)
