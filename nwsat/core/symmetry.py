"""The paper's group, of order 24 (2n)^4 phi(n), acting on quadruples: maps, stabilisers, orbits."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, row_sums
from nwsat.core.equivalence import centres
from nwsat.core.structure import BY_PATTERNS, Structure
from nwsat.support.limits import checkpoint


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


def automorphism_count(rows: Bits) -> int:
    """How many maps fix the rows. The kernel has a fast version for lists."""
    n, ways = rows.shape[1], 0
    twice = [(row.tobytes() * 2, (1 - row).tobytes() * 2) for row in rows]
    for multiple in rows[:, np.outer(all_multipliers(n), np.arange(n)) % n].swapaxes(0, 1):
        words = [row.tobytes() for row in multiple]
        meets = [[at for at, (x, y) in enumerate(twice) if w in x or w in y] for w in words]
        ways += sum(len(set(order)) == 4 for order in product(*meets))
    return ways * int(repeats(rows).prod())


def repeats(rows: Bits) -> NDArray[np.int64]:
    """How many shifts fix each row."""
    n = rows.shape[-1]
    counts = np.ones(rows.shape[:-1], np.int64)
    for period in (d for d in range(n // 3, 0, -1) if n % d == 0):
        counts[(rows == np.roll(rows, period, axis=-1)).all(axis=-1)] = n // period
    return counts


def members(rows: Bits, structure: Structure) -> Iterator[list[Bits]]:
    """The ordered quadruples of a valid one's class that have the structure.

    They come as disjoint products: each is four lists, of the rows that A, B, C and D may be.
    """
    structure.require_within(BY_PATTERNS, "the search for members of a class")
    if not structure.is_consistent:
        return
    n, (of_a, *of_rest) = structure.n, structure.signed_patterns
    centre = int(centres(rows[:1])[0])
    centred = np.vstack([np.roll(rows[0], -max(centre, 0)), rows[1:]])
    orders = [order for order in permutations(range(4)) if centre >= 0 or order[0] == 0]
    if structure.row_sums:
        sums = np.abs(row_sums(centred))
        orders = [
            order for order in orders if (sums[list(order)] == np.abs(structure.row_sums)).all()
        ]
    every_shift, seen = np.add.outer(range(n), range(n)) % n, set()
    for g in all_multipliers(n):
        checkpoint()
        image = centred[:, np.arange(n) * g % n]
        signed = np.stack([image, 1 - image], axis=1)
        fitting = [[pattern.fitting(both) for both in signed] for pattern in of_rest]
        possible = [o for o in orders if all(len(fitting[at][row]) for at, row in enumerate(o[1:]))]
        rows_a = {
            row: np.unique(of_a.fitting(signed[row][:, every_shift].reshape(-1, n)), axis=0)
            for row in {order[0] for order in possible}
        }
        for first, *rest in possible:
            lists = [rows_a[first], *(fitting[at][row] for at, row in enumerate(rest))]
            for found in _linked(lists, structure):
                key = tuple(min(row.tobytes() for row in choices) for choices in found)
                if key not in seen:
                    seen.add(key)
                    yield found


def _linked(lists: list[Bits], structure: Structure) -> Iterator[list[Bits]]:
    """What the twist and the ties between rows leave of a product."""
    if not structure.twist and not structure.links_between:
        yield from [lists] * bool(len(lists[0]))
        return
    twisted = np.arange(structure.n) * (structure.twist or 1) % structure.n
    for triple in map(np.stack, product(*lists[1:])):
        if not structure.twist or np.array_equal(triple[:2, twisted], triple[1:]):
            quadruples = np.hstack([lists[0][:, None], np.tile(triple, (len(lists[0]), 1, 1))])
            if len(rows_a := lists[0][structure.is_linked(quadruples)]):
                yield [rows_a, *triple[:, None]]
