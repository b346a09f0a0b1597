"""The compressions of rows of one shape, to a divisor d of n.

The compression of a row adds the entries whose positions agree modulo d. The compressions of a
complementary quadruple are complementary, so a pair (A, B) is hopeless unless two compressions make
up the rest. A shaped row's compression is fixed by its columns 0 to (d - 1)/2, and a column's
*digit* is its minus signs.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, product

import numpy as np
from numpy.typing import NDArray

from nwsat.core import compressions
from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Integers, Reals
from nwsat.core.conditions import Shape
from nwsat.core.structure import Structure
from nwsat.engines.pairs.masks import Masks, as_masks, byte_tables, limbs_for

_MOST_COMPRESSIONS = 4e7  # of one divisor, which are all listed
_LONGEST_COLUMN = 11  # entries; the ways to fill a column are listed
_MOST_SECOND_KEYS = 1 << 16  # compressions of the second divisor, with both signs
_LEAST_ORDER_FOR_SECOND = 55  # below it, groups are too small to be worth splitting
Digits = NDArray[np.uint8]

_MARGIN = 1e-6  # above the error of a transform in doubles


def _divisors(n: int) -> list[int]:
    return [d for d in range(n // 3, 2, -1) if n % d == 0]


def compression_count(n: int, d: int) -> int:
    """Of the symmetric rows that start with +1."""
    return int((n // d + 1) ** (d // 2 + 1) // 2)


def first_divisor(n: int) -> int | None:
    """The largest whose compressions can be listed."""
    listable = (d for d in _divisors(n) if compression_count(n, d) <= _MOST_COMPRESSIONS)
    return next((d for d in listable if n // d <= _LONGEST_COLUMN), None)


def second_divisor(n: int, first: int) -> int | None:
    """One that sees other frequencies, and has few compressions."""
    others = (d for d in _divisors(n) if first % d)
    small = (d for d in others if 2 * compression_count(n, d) <= _MOST_SECOND_KEYS)
    return next(small, None) if n >= _LEAST_ORDER_FOR_SECOND else None


@dataclass(frozen=True)
class Compressor:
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
        """The byte tables of the multipliers, but 1, that keep the shape and every compression."""
        n, limbs = self.n, limbs_for(self.n)
        multipliers = () if self.shape == "almost-symmetric" else all_multipliers(n)[1:]
        images = ([1 << g * i % n for i in range(n)] for g in multipliers if g % self.d == 1)
        tables = [byte_tables(each, 8 * limbs, limbs) for each in images]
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
        """The compressions themselves: the sum of each column."""
        minus = np.zeros((len(digits), self.d), np.int16)
        for counts, column in zip(self._counts, digits.T, strict=True):
            minus += counts.take(column, axis=0)
        return self.n // self.d - 2 * minus

    def power(self, digits: Digits) -> Reals:
        """At the frequencies from 1 up, as a share of 4n, and never too large."""
        transform = np.fft.rfft(self.sums(digits).astype(np.float64))[:, 1:]
        return np.maximum((transform.real**2 + transform.imag**2) / (4 * self.n) - _MARGIN, 0)

    def listed(self, size: int) -> Digits:
        """The compressions with this absolute row sum whose power stays below 4n."""
        n, d = self.n, self.d
        pin = "++" + "?" * (n - 3) + "-" if self.shape == "almost-symmetric" else "+".ljust(n, "?")
        shaped = Structure(n, self.shape, pins=(pin, None, None, None))
        lists = compressions.choices(shaped.patterns[:1], d)
        batches = compressions.listed(lists, n, d, [(n - size) // 2, (n + size) // 2])
        return np.concatenate([batch[:, : d // 2 + 1] for batch in batches])

    def keys(self, digits: Digits) -> Integers:
        """Released: the digits as one number, that of column 0 the highest."""
        return np.asarray(digits @ self.base ** np.arange(self.d // 2, -1, -1))

    def orbit_keys(self, digits: Digits) -> Integers:
        """The least key among the multiples that keep the shape."""
        least, columns = self.keys(digits), np.arange(self.d // 2 + 1)
        if self.shape != "almost-symmetric":
            minus = ((self.n // self.d - self.sums(digits)) // 2).astype(np.uint8)
            for g in all_multipliers(self.d):
                least = np.minimum(least, self.keys(minus[:, columns * g % self.d]))
        return least
