"""The folds of rows of one shape, to a divisor d of n.

The fold of a row adds the entries whose positions agree modulo d. The folds of an additive
quadruple are additive, so a pair (A, B) is hopeless unless two folds make up the rest. A shaped
row's fold is fixed by its columns 0 to (d - 1)/2, and a column's *digit* is its minus signs.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, product

import numpy as np
from numpy.typing import NDArray

from nwsat.core import folds
from nwsat.core.arithmetic import all_multipliers
from nwsat.core.structure import Shape, Structure
from nwsat.engines.pairs import tuning
from nwsat.engines.pairs.masks import Masks, as_masks, byte_tables, limbs_for

Digits = NDArray[np.uint8]
Keys = NDArray[np.int64]

_MARGIN = 1e-6  # above the error of a transform in doubles


def _divisors(n: int) -> list[int]:
    return [d for d in range(n // 3, 2, -1) if n % d == 0]


def fold_count(n: int, d: int) -> int:
    """Of the symmetric rows that start with +1."""
    return int((n // d + 1) ** (d // 2 + 1) // 2)


def first_divisor(n: int) -> int | None:
    """The largest whose folds can be listed."""
    listable = (d for d in _divisors(n) if fold_count(n, d) <= tuning.MOST_FOLDS)
    return next((d for d in listable if n // d <= tuning.LONGEST_COLUMN), None)


def second_divisor(n: int, first: int) -> int | None:
    """One that sees other frequencies, and has few folds."""
    small = (
        d for d in _divisors(n) if first % d and 2 * fold_count(n, d) <= tuning.MOST_SECOND_KEYS
    )
    return next(small, None) if n >= tuning.LEAST_ORDER_FOR_SECOND else None


@dataclass(frozen=True)
class Folds:
    """Rows start with +1, and an almost-symmetric one has +1 at position 1 and -1 at n - 1."""

    n: int
    d: int
    shape: Shape

    @property
    def base(self) -> int:
        return self.n // self.d + 1

    @cached_property
    def column_masks(self) -> list[int]:
        return [sum(1 << i for i in range(x, self.n, self.d)) for x in range(self.d // 2 + 1)]

    def _choices(self, x: int) -> list[tuple[int, ...]]:
        """For each mirrored pair of positions that meets column x, the masks that it may have."""
        n = self.n
        choices: list[tuple[int, ...]] = []
        for i in range(x or self.d, n if x else n // 2 + 1, self.d):
            own, mirror = 1 << i, 1 << n - i
            if self.shape == "good":
                choices.append((mirror, own))
            else:
                is_odd_pair = self.shape == "almost-symmetric" and i == 1
                choices.append((mirror,) if is_odd_pair else (0, own | mirror))
        return choices

    def fillings(self) -> list[list[Masks]]:
        """For each column and digit, the ways to fill the column and its mirror image."""
        columns = []
        for x, column in enumerate(self.column_masks):
            ways: list[list[int]] = [[] for _ in range(self.base)]
            for mask in map(sum, product(*self._choices(x))):
                ways[(mask & column).bit_count()].append(mask)
            columns.append([as_masks(masks, limbs_for(self.n)) for masks in ways])
        return columns

    def keeping_multipliers(self) -> Masks:
        """The byte tables of the multipliers, but 1, that keep the shape and every fold."""
        n, limbs = self.n, limbs_for(self.n)
        keeping = [
            g
            for g in all_multipliers(n)[1:]
            if g % self.d == 1 and self.shape != "almost-symmetric"
        ]
        tables = [
            byte_tables([1 << g * i % n for i in range(n)], 8 * limbs, limbs) for g in keeping
        ]
        return np.array(tables, np.uint64).reshape(-1, limbs)

    @cached_property
    def _counts(self) -> NDArray[np.int16]:
        """Entry [x, digit] has the minus signs that the two put in each column, or else -1."""
        table = np.full((self.d // 2 + 1, self.base, self.d), -1, np.int16)
        for x in range(len(table)):
            choices = self._choices(x)
            steps = (choice[0] ^ choice[-1] for choice in choices)
            for mask in accumulate(steps, int.__xor__, initial=sum(c[0] for c in choices)):
                minus = [i % self.d for i in range(self.n) if mask >> i & 1]
                table[x, minus.count(x)] = np.bincount(minus, minlength=self.d)
        return table

    def sums(self, digits: Digits) -> NDArray[np.int16]:
        """The folds themselves: the sum of each column."""
        minus = np.zeros((len(digits), self.d), np.int16)
        for counts, column in zip(self._counts, digits.T, strict=True):
            minus += counts.take(column, axis=0)
        return self.n // self.d - 2 * minus

    def power(self, digits: Digits) -> NDArray[np.float64]:
        """At the frequencies from 1 up, as a share of 4n, and never too large."""
        transform = np.fft.rfft(self.sums(digits).astype(np.float64))[:, 1:]
        return np.maximum((transform.real**2 + transform.imag**2) / (4 * self.n) - _MARGIN, 0)

    def listed(self, size: int) -> Digits:
        """The folds with this absolute row sum whose power stays below 4n."""
        n, d = self.n, self.d
        pin = (
            "++" + "?" * (n - 3) + "-" if self.shape == "almost-symmetric" else "+" + "?" * (n - 1)
        )
        lists = folds.choices(
            Structure(n, self.shape, pins=(pin, None, None, None)).patterns[:1], d
        )
        batches = folds.listed(lists, n, d, [(n - size) // 2, (n + size) // 2])
        return np.concatenate([batch[:, : d // 2 + 1] for batch in batches])

    def keys(self, digits: Digits) -> Keys:
        """Released: the digits as one number, that of column 0 the highest."""
        return np.asarray(digits @ self.base ** np.arange(self.d // 2, -1, -1))

    def orbit_keys(self, digits: Digits) -> Keys:
        """The least key among the multiples that keep the shape."""
        least, columns = self.keys(digits), np.arange(self.d // 2 + 1)
        if self.shape != "almost-symmetric":
            minus = ((self.n // self.d - self.sums(digits)) // 2).astype(np.uint8)
            for g in all_multipliers(self.d):
                least = np.minimum(least, self.keys(minus[:, columns * g % self.d]))
        return least
