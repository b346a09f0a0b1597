"""The paper's equivalence: permute the rows, shift or negate each, apply one multiplier to all.

The canonical form of a class has B, C and D symmetric, starting with + and sorted, and as
small as they can be; then A is as small as it can be. A Williamson class is written with all
four rows symmetric and sorted. Rows compare as text, + before -.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, Integers, Places, Truths


def centres(rows: Bits, *, skew: bool = False) -> Places:
    """For each row, the least shift that makes it symmetric (or skew), or -1 if none does."""
    n = rows.shape[-1]
    columns = np.ascontiguousarray(rows.reshape(-1, n).T)
    thrice = np.concatenate([columns] * 3)
    fits = np.ones(columns.shape, np.bool_)
    compare = np.not_equal if skew else np.equal
    for i in range(1, n // 2 + 1):
        fits &= compare(thrice[n + i : 2 * n + i], thrice[n - i : 2 * n - i])
    centre = np.full(columns.shape[1], -1)
    some = fits.any(axis=0)
    centre[some] = fits[:, some].argmax(axis=0)
    return centre.reshape(rows.shape[:-1])


def arranged(quadruples: Bits) -> tuple[Bits, list[int], list[int]]:
    """Equivalent quadruples with B, C and D symmetric, wherever three rows have a centre.

    Also returns which had a row moved to the front, and which had rows shifted.
    """
    symmetric = (quadruples[:, :, 1:] == quadruples[:, :, :0:-1]).all(axis=2)
    odd = np.flatnonzero(~symmetric[:, 1:].all(axis=1))
    centre = centres(quadruples[odd])
    mendable = (centre >= 0).sum(axis=1) >= 3
    odd, centre = odd[mendable], centre[mendable]
    if not len(odd):
        return quadruples, [], []
    # A is the row without a centre, or else the first that is off its centre.
    first = np.where(centre < 0, 2, centre > 0).argmax(axis=1)
    order = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [2, 0, 1, 3], [3, 0, 1, 2]])[first]
    shifts = np.take_along_axis(centre, order, axis=1) * [0, 1, 1, 1]
    n, result = quadruples.shape[2], quadruples.copy()
    positions = (shifts[:, :, None] + np.arange(n)) % n
    result[odd] = quadruples[odd[:, None, None], order[:, :, None], positions]
    return result, odd[first > 0].tolist(), odd[shifts.any(axis=1)].tolist()


def hold_williamson(quadruples: Bits) -> Truths:
    """Which valid quadruples are equivalent to Williamson matrices."""
    return centres(quadruples[:, 0]) >= 0


def hold_good(quadruples: Bits) -> Truths:
    """Which valid quadruples are equivalent to good matrices."""
    good = centres(quadruples[:, 0], skew=True) >= 0
    # A symmetric A may trade places with a row that has a skew shift.
    swap = hold_williamson(quadruples)
    good[swap] = (centres(quadruples[swap], skew=True) >= 0).any(axis=1)
    return good


def canonical(rows: Bits) -> Bits:
    """The canonical form of one valid quadruple. The kernel has a fast version for lists."""
    n = rows.shape[1]
    centre = int(centres(rows[:1])[0])
    centred = np.vstack([np.roll(rows[0], -max(centre, 0)), rows[1:]])
    first = 0 if centre >= 0 else 1
    images = [(centred ^ centred[:, :1])[:, np.arange(n) * g % n] for g in all_multipliers(n)]
    lists = [sorted(row.tobytes() for row in image[first:]) for image in images]
    least = min(lists)
    if first:
        ties = [image[0] for image, words in zip(images, lists, strict=True) if words == least]
        twice = [np.tile(row ^ sign, 2).tobytes() for row in ties for sign in (0, 1)]
        least = [min(word[shift : shift + n] for word in twice for shift in range(n)), *least]
    return np.frombuffer(b"".join(least), np.uint8).reshape(4, n)


@dataclass(frozen=True)
class Map:
    """Row i of the image is k -> signs[i] * x[multiplier * k + shifts[i]], x being row rows[i]."""

    multiplier: int
    rows: tuple[int, ...]
    shifts: tuple[int, ...]
    signs: tuple[int, ...]


def equivalence_map(first: Bits, second: Bits) -> Map | None:
    """One that carries the first four rows to the second, if there is one."""
    n = first.shape[1]
    for u in all_multipliers(n) if first.shape == second.shape else ():
        multiple = first[:, np.arange(n) * u % n]
        ways = [[_signed_shift(row, wanted) for row in multiple] for wanted in second]
        for order in permutations(range(4)):
            steps = [step for i, source in enumerate(order) if (step := ways[i][source])]
            if len(steps) == 4:
                shifts = tuple(u * shift % n for shift, _ in steps)
                return Map(u or 1, order, shifts, tuple(sign for _, sign in steps))
    return None


def _signed_shift(row: Bits, wanted: Bits) -> tuple[int, int] | None:
    for sign, signed in ((1, row), (-1, 1 - row)):
        if (shift := np.tile(signed, 2).tobytes().find(wanted.tobytes())) >= 0:
            return shift, sign
    return None


def repeats(rows: Bits) -> Integers:
    """How many shifts fix each row."""
    n = rows.shape[-1]
    counts = np.ones(rows.shape[:-1], np.int64)
    for period in (d for d in range(n // 3, 0, -1) if n % d == 0):
        counts[(rows == np.roll(rows, period, axis=-1)).all(axis=-1)] = n // period
    return counts
