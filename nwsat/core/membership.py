"""Which classes of a long list have a member with a structure.

A member is the quadruple under a multiplier, an order of B, C and D, a shift of A and four signs.
The signs are eliminated from the structure's conditions, and the rest is tried for all classes at
once, with one bit for each.
"""

from functools import lru_cache, reduce
from itertools import permutations
from operator import xor

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, row_sums
from nwsat.core.equivalence import hold_williamson
from nwsat.core.structure import BY_PATTERNS, Structure
from nwsat.core.symmetry import members
from nwsat.support.limits import checkpoint

# Some of the 4n entries, and whether an odd number of them must be -1.
Parity = tuple[frozenset[int], int]
Classes = NDArray[np.uint8]  # a bit for each, along the last axis


def hold_structure(quadruples: Bits, structure: Structure) -> NDArray[np.bool_]:
    """For valid quadruples."""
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
