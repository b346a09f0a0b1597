"""Lists the compressions that rows of some patterns can have, and that can be part of a quadruple.

The compression of a row to a divisor d of n adds the entries whose positions agree modulo d: a
*column*. The compressions of a quadruple are again complementary, so the power of each stays within
4n. Here a compression is the minus signs in each column. Rows that share their variables are
compressed side by side.

The auditor's `proofs/cover.py` lists compressions again, on purpose, as the witness for this.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import reduce
from math import prod

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import ROUNDING_MARGIN, Integers, Places, Reals
from nwsat.core.pattern import Pattern

Compressions = NDArray[np.uint8]  # a line for each
_BATCH = 1 << 16  # compressions; it bounds the scratch arrays


def steps(patterns: tuple[Pattern, ...], d: int) -> tuple[list[int], Counter[tuple[int, ...]]]:
    """A compression to start from, and what each variable may add to it.

    A step and its negative give the same compressions from different starts, so they count as one.
    """
    table = np.zeros((patterns[0].size + 1, len(patterns), d), np.int64)
    for row, pattern in enumerate(patterns):
        (constant, slope), columns = pattern.affine, np.arange(len(pattern.variable)) % d
        np.add.at(table[:, row], (pattern.variable, columns), slope)
        np.add.at(table[-1, row], columns, constant)
    start, slopes = table[-1].ravel(), table[:-1].reshape(-1, len(patterns) * d)
    is_turned = slopes[np.arange(len(slopes)), (slopes != 0).argmax(axis=1)] < 0
    start += slopes[is_turned].sum(axis=0)
    turned = np.where(is_turned[:, None], -slopes, slopes)
    return start.tolist(), Counter(map(tuple, turned.tolist()))


def choices(patterns: tuple[Pattern, ...], d: int) -> list[Compressions]:
    """A compression is the sum of one from each list, which fills columns that share variables."""
    n, (start, counted) = len(patterns[0].variable), steps(patterns, d)
    owners = np.arange(len(start))  # of each column, the least that shares a variable with it
    for step in filter(any, counted):
        met = owners[np.flatnonzero(step)]
        owners[np.isin(owners, met)] = met.min()
    lists = {owner: {tuple(np.where(owners == owner, start, 0))} for owner in sorted({*owners})}
    for step, times in counted.items():
        owner = owners[np.argmax(np.abs(step))]
        moved = np.array([*lists[owner]])[:, None] + np.outer(range(times + 1), step)
        lists[owner] = set(map(tuple, moved.reshape(-1, len(start)).tolist()))
    found = []
    for owner, ways in lists.items():
        compressions = np.array(sorted(ways))
        squares = ((n // d - 2 * compressions[:, owners == owner]) ** 2).sum(axis=1)
        found.append(compressions[squares <= 4 * n].astype(np.uint8))
    return found


def column_weights(pattern: Pattern, d: int) -> list[list[int]]:
    """For a pattern of multipliers alone: how many entries each variable has in a column, for one
    of each set of columns that share their variables.
    """
    columns = (Counter(column) for column in pattern.variable.reshape(-1, d).T.tolist())
    distinct = {frozenset(column): column for column in columns}
    return [[w for v, w in column.items() if v < pattern.size] for column in distinct.values()]


def fillings_by_count(weights: list[int]) -> Reals:
    """In how many ways such a column has each count of minus signs."""
    return reduce(np.convolve, (np.bincount([0, weight]) for weight in weights), np.ones(1))


def compression_count(pattern: Pattern, d: int) -> float:
    """Of the rows of such a pattern, whatever their powers."""
    columns = map(fillings_by_count, column_weights(pattern, d))
    return prod(float(np.count_nonzero(ways)) for ways in columns)


def listed(
    lists: list[Compressions], n: int, d: int, minus: Collection[int]
) -> Iterator[Compressions]:
    """Sorted, and in batches: those with one of these counts of minus signs, within 4n."""
    left, right = _halves(lists)
    is_wanted = np.isin(np.arange(3 * n + 1), list(minus))
    totals = np.add.outer(left.sum(axis=1, dtype=np.int16), right.sum(axis=1, dtype=np.int16))
    i, j = np.nonzero(is_wanted[totals])
    for start in range(0, len(i) or 1, _BATCH):
        yield _within_4n(left[i[start : start + _BATCH]] + right[j[start : start + _BATCH]], n, d)


def representatives(
    lists: list[Compressions], n: int, minus: int, symmetries: Places
) -> Iterator[Compressions]:
    """Of one row's compressions with so many minus signs, within 4n: the least of each orbit.

    Each line of `symmetries` permutes the columns. A compression is compared with its images as a
    number, with one digit from each list, and that number must fit 62 bits.
    """
    d = symmetries.shape[1]
    digits = np.zeros(d, np.int64)
    first_columns = [each.any(axis=0).argmax() for each in lists]
    digits[first_columns] = (n // d + 1) ** np.arange(len(lists))[::-1]
    over_images = np.unique(digits - digits[np.argsort(symmetries)], axis=0)

    def measures(compressions: Compressions) -> Integers:
        """They add over the halves. The last is the sum of squares, less that of a plain row."""
        counts = compressions.astype(np.int64)
        squares = 4 * (counts * (counts - n // d)).sum(axis=1)
        return np.vstack([np.einsum("gc,fc->gf", over_images, counts), squares])

    bounds = np.append(np.zeros(len(over_images), np.int64), 4 * n - n * n // d)
    all_left, all_right = _halves(lists)
    left_minus, right_minus = (half.sum(axis=1, dtype=np.int16) for half in (all_left, all_right))
    for total in np.intersect1d(left_minus, minus - right_minus):
        left, right = all_left[left_minus == total], all_right[right_minus == minus - total]
        taken, rooms = measures(right), bounds[:, None] - measures(left)
        is_hopeful = (rooms >= taken.min(axis=1)[:, None]).all(axis=0)
        left, rooms, most = left[is_hopeful], rooms[:, is_hopeful], taken.max(axis=1)
        step = 1 + _BATCH // len(right)
        for start in range(0, len(left), step):
            some = rooms[:, start : start + step]
            passes = np.ones((some.shape[1], len(right)), np.bool_)
            for test in np.flatnonzero(some.min(axis=1) < most):
                passes &= taken[test] <= some[test, :, None]
            i, j = np.nonzero(passes)
            yield _within_4n(left[start + i] + right[j], n, d)


def _halves(lists: list[Compressions]) -> tuple[Compressions, Compressions]:
    none, half = np.zeros((1, lists[0].shape[1]), np.uint8), len(lists) // 2
    return reduce(_every_sum, lists[:half], none), reduce(_every_sum, lists[half:], none)


def _within_4n(compressions: Compressions, n: int, d: int) -> Compressions:
    transform = np.fft.rfft(_column_sums(compressions, n, d))
    power = (transform.real**2 + transform.imag**2).sum(axis=1)
    kept: Compressions = compressions[(power <= 4 * n + ROUNDING_MARGIN).all(axis=1)]
    return kept


def _column_sums(compressions: Compressions, n: int, d: int) -> Integers:
    by_rows = compressions.reshape(len(compressions), compressions.shape[1] // d, d)
    return n // d - 2 * by_rows.astype(np.int64)


def _every_sum(first: Compressions, second: Compressions) -> Compressions:
    return np.reshape(first[:, None] + second, (-1, first.shape[1]))


def autocorrelations(compressions: Compressions, n: int, d: int) -> Integers:
    """At each shift, of the columns' sums; added over the rows that stand side by side."""
    sums = _column_sums(compressions, n, d)
    lags = [np.einsum("fri,fri->f", sums, np.roll(sums, k, axis=2)) for k in range(d // 2 + 1)]
    return np.stack(lags + lags[:0:-1], axis=1)
