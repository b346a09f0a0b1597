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
from nwsat.core.bits import Bits, Integers, Truths, multiple, row_sums
from nwsat.core.conditions import BY_PATTERNS
from nwsat.core.equivalence import centres, hold_williamson
from nwsat.core.structure import Structure
from nwsat.core.symmetry import Literals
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
    """Which valid quadruples have a member with the structure."""
    held = np.zeros(-(-len(quadruples) // 8), np.uint8)
    for _, _, by_shift in _meetings(quadruples, structure, held):
        held |= np.bitwise_or.reduce(by_shift)
    found = np.unpackbits(held, count=len(quadruples)).astype(np.bool_)
    # In Williamson matrices any row can be A. They are few.
    for at in np.flatnonzero(hold_williamson(quadruples) & ~found):
        found[at] = any(members(quadruples[at], structure))
    return found


def maps_into(quadruples: Bits, structure: Structure) -> Integers:
    """How many maps take each quadruple into the structure, of those that keep A first and shift no
    other row.
    """
    counts, none = np.zeros(len(quadruples), np.int64), np.zeros(1, np.uint8)
    for _, _, by_shift in _meetings(quadruples, structure, none):
        shifts = np.unpackbits(by_shift, axis=1, count=len(counts)).sum(axis=0, dtype=np.uint16)
        counts += shifts * np.int64(structure.n // len(by_shift) << _parities(structure)[1])
    return counts


def first_members(quadruples: Bits, structure: Structure) -> Bits:
    """The first that `members` gives, for quadruples that have one and are not Williamson."""
    images, placed = quadruples.copy(), np.zeros(-(-len(quadruples) // 8), np.uint8)
    for g, order, by_shift in _meetings(quadruples, structure, placed):
        placed |= (met := np.bitwise_or.reduce(by_shift))
        own = np.flatnonzero(np.unpackbits(met))
        images[own] = multiple(quadruples[own][:, order], g)

    n, literals = structure.n, structure.literals(structure.signed_patterns)
    shifted = images[:, 0][:, np.add.outer(range(n), range(n)) % n]
    rows_a = np.ascontiguousarray(np.concatenate([shifted, 1 - shifted], axis=1))
    ranked = np.argsort(rows_a.view(f"S{n}")[..., 0], axis=1)
    found, is_left = images.copy(), np.ones(len(images), np.bool_)
    for signs in np.array(list(product((0, 1), repeat=3)), np.uint8):
        found[is_left, 1:] = images[is_left, 1:] ^ signs[:, None]
        tried = np.flatnonzero(is_left)[_fit(found[is_left, 1:], literals[1:])]
        for rank in range(2 * n if len(tried) else 0):
            found[tried, 0] = rows_a[tried, ranked[tried, rank]]
            is_left[tried] = ~_fit(found[tried], literals)
            if not len(tried := tried[is_left[tried]]):
                break
    assert not is_left.any()
    return found


def _fit(rows: Bits, literals: Literals) -> Truths:
    """Which lists of rows have these literals. An entry that is set is tied to a leading +."""
    flat = np.append(1, literals)
    values = np.pad(rows.reshape(len(rows), literals.size), ((0, 0), (1, 0))) ^ (flat < 0)
    _, firsts, variables = np.unique(np.abs(flat), return_index=True, return_inverse=True)
    return np.asarray((values == values[:, firsts[variables]]).all(axis=1))


def _meetings(
    quadruples: Bits, structure: Structure, done: Classes
) -> Iterator[tuple[int, list[int], Classes]]:
    """For each multiplier and order of B, C and D, the classes whose image has the structure under
    some signs: for each shift of A, or once if the shift does not matter.

    The signs are eliminated from the conditions, and the rest is tried for all classes at once,
    with one bit for each. The caller may add to those that are `done`, which are then left out.
    """
    structure.require_within(BY_PATTERNS, "the search for members of a class")
    if not structure.is_consistent or not len(quadruples):
        return
    n, sums = structure.n, np.abs(row_sums(quadruples))
    entries = np.ascontiguousarray(np.packbits(quadruples.transpose(1, 2, 0), axis=2))
    orders = [[0, *rest] for rest in permutations((1, 2, 3))]
    wanted = [np.abs(structure.row_sums or sums[:, order]) for order in orders]
    suits = [
        np.packbits((sums[:, x] == y).all(axis=1)) for x, y in zip(orders, wanted, strict=True)
    ]
    for g, (order, suited) in product(all_multipliers(n), zip(orders, suits, strict=True)):
        checkpoint()
        if (left := suited & ~done).any():
            image = entries[order][:, np.arange(n) * g % n]
            yield g, order, _meeting(image, _parities(structure)[0], left)


def _meeting(rows: Classes, parities: list[Parity], left: Classes) -> Classes:
    """Those of `left` whose rows have the parities."""
    n = rows.shape[1]
    twice = np.concatenate([rows[0], rows[0]])
    for entries, is_odd in parities:
        terms = (twice[i : i + n] if i < n else rows[i // n, i % n] for i in entries)
        total = reduce(xor, terms)
        left = left & (total if is_odd else ~total)
        if not left.any():
            break
    return np.atleast_2d(left)


@lru_cache(maxsize=16)
def _parities(structure: Structure) -> tuple[list[Parity], int]:
    """What the conditions say, whatever the signs of the rows are, with those without A first; and
    how many of the four signs they leave free.
    """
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
    return parities, 4 - len(signs)


def _rows_that_count(parity: Parity, n: int) -> list[int]:
    """Those whose negation would change it."""
    rows = [entry // n for entry in parity[0]]
    return [row for row in range(4) if rows.count(row) % 2]


def _sum(first: Parity, second: Parity) -> Parity:
    return first[0] ^ second[0], first[1] ^ second[1]
