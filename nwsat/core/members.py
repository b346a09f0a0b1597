"""The members of a class that have a structure.

A member is the quadruple under a multiplier, an order of B, C and D, a shift of A and four signs.
"""

from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import permutations, product
from operator import xor

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, Truths, multiple, row_sums
from nwsat.core.conditions import BY_PATTERNS
from nwsat.core.equivalence import centres, hold_williamson
from nwsat.core.structure import Structure
from nwsat.support.limits import checkpoint

# Some of the 4n entries, and whether an odd number of them must be -1.
Parity = tuple[frozenset[int], int]
Classes = NDArray[np.uint8]  # a bit for each, along the last axis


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
        sums, wanted = np.abs(row_sums(centred)), np.abs(structure.row_sums)
        orders = [order for order in orders if (sums[list(order)] == wanted).all()]
    every_shift, seen = np.add.outer(range(n), range(n)) % n, set()
    for g in all_multipliers(n):
        checkpoint()
        image = multiple(centred, g)
        signed = np.stack([image, 1 - image], axis=1)
        fitting = [[pattern.fitting(both) for both in signed] for pattern in of_rest]
        possible = [o for o in orders if all(len(fitting[at][row]) for at, row in enumerate(o[1:]))]
        shifted = {row: signed[row][:, every_shift].reshape(-1, n) for row, *_ in possible}
        rows_a = {row: np.unique(of_a.fitting(each), axis=0) for row, each in shifted.items()}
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
        yield from [lists] if len(lists[0]) else []
        return
    twisted = np.arange(structure.n) * (structure.twist or 1) % structure.n
    for triple in map(np.stack, product(*lists[1:])):
        if not structure.twist or np.array_equal(triple[:2, twisted], triple[1:]):
            quadruples = np.hstack([lists[0][:, None], np.tile(triple, (len(lists[0]), 1, 1))])
            if len(rows_a := lists[0][structure.is_linked(quadruples)]):
                yield [rows_a, *triple[:, None]]


def hold_structure(quadruples: Bits, structure: Structure) -> Truths:
    """Which valid quadruples have a member with the structure.

    The signs are eliminated from its conditions, and the rest is tried for all classes at once,
    with one bit for each.
    """
    structure.require_within(BY_PATTERNS, "the search for members of a class")
    if not structure.is_consistent or not len(quadruples):
        return np.zeros(len(quadruples), np.bool_)
    n, sums = structure.n, np.abs(row_sums(quadruples))
    entries = np.ascontiguousarray(np.packbits(quadruples.transpose(1, 2, 0), axis=2))
    held = np.zeros(entries.shape[2], np.uint8)
    for rest in permutations((1, 2, 3)):
        order = [0, *rest]
        wanted = np.abs(structure.row_sums) if structure.row_sums else sums[:, order]
        fitting = np.packbits((sums[:, order] == wanted).all(axis=1))
        for g in all_multipliers(n):
            checkpoint()
            if (left := fitting & ~held).any():
                image = entries[order][:, np.arange(n) * g % n]
                held |= _meeting(image, _parities(structure), left)
    found = np.unpackbits(held, count=len(quadruples)).astype(np.bool_)
    # In Williamson matrices any row can be A. They are few.
    for at in np.flatnonzero(hold_williamson(quadruples) & ~found):
        found[at] = any(members(quadruples[at], structure))
    return found


def _meeting(rows: Classes, parities: list[Parity], left: Classes) -> Classes:
    """Those of `left` whose rows have the parities, under some shift of A."""
    n = rows.shape[1]
    twice = np.concatenate([rows[0], rows[0]])
    for entries, is_odd in parities:
        terms = (twice[i : i + n] if i < n else rows[i // n, i % n] for i in entries)
        total = reduce(xor, terms)
        left = left & (total if is_odd else ~total)
        if not left.any():
            break
    return np.asarray(np.bitwise_or.reduce(np.atleast_2d(left), axis=0))


@lru_cache(maxsize=16)
def _parities(structure: Structure) -> list[Parity]:
    """What the conditions say, whatever the signs of the rows are. Those without A come first."""
    n = structure.n
    literals = structure.literals(structure.signed_patterns).ravel().tolist()
    firsts: dict[int, Parity] = {1: (frozenset(), 0)}  # the value of each variable
    signs: dict[int, Parity] = {}  # for a row, a condition that settles its sign
    parities = []
    for at in reversed(range(4 * n)):
        if at >= n and at % n > n // 2:
            continue  # B, C and D are symmetric in any case
        own = frozenset([at]), int(literals[at] < 0)
        parity = _sum(own, firsts.setdefault(abs(literals[at]), own))
        while (rows := _rows_that_count(parity, n)) and rows[0] in signs:
            parity = _sum(parity, signs[rows[0]])
        if rows:
            signs[rows[0]] = parity
        elif parity[0]:
            parities.append(parity)
    return parities


def _rows_that_count(parity: Parity, n: int) -> list[int]:
    """Those whose negation would change it."""
    rows = [entry // n for entry in parity[0]]
    return [row for row in range(4) if rows.count(row) % 2]


def _sum(first: Parity, second: Parity) -> Parity:
    return first[0] ^ second[0], first[1] ^ second[1]
