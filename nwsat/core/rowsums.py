"""Row sums. At frequency 0, complementarity says that a^2 + b^2 + c^2 + d^2 = 4n."""

from functools import lru_cache
from itertools import product
from math import comb, isqrt
from operator import contains

import numpy as np

from nwsat.core.bits import Integers
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure

Case = tuple[int, int, int, int]


@lru_cache(maxsize=256)
def four_squares(n: int) -> list[Case]:
    """Every ordered way to write 4n as a sum of four odd squares.

    >>> four_squares(3)
    [(1, 1, 1, 3), (1, 1, 3, 1), (1, 3, 1, 1), (3, 1, 1, 1)]
    """
    root = {s * s: s for s in range(1, isqrt(4 * n) + 1, 2)}
    rests = {
        (a, b, c): 4 * n - a * a - b * b - c * c for a, b, c in product(root.values(), repeat=3)
    }
    return [(*three, root[rest]) for three, rest in rests.items() if rest in root]


def signed_sums(pattern: Pattern, size: int, *, negates: bool = False) -> list[int]:
    """The row sums of this absolute value to search: only the positive one if rows negate."""
    return [total for total in ((size,) if negates else (size, -size)) if pattern.sum_counts[total]]


@lru_cache(maxsize=1024)
def cases(structure: Structure) -> list[Case]:
    """The absolute row sums that the structure allows, in the order A, B, C, D."""
    if not structure.is_consistent:
        return []
    sizes = [{abs(total) for total in pattern.sum_counts} for pattern in structure.patterns]
    wanted = structure.row_sums and tuple(map(abs, structure.row_sums))
    return [
        case
        for case in four_squares(structure.n)
        if (not wanted or case == wanted)
        and (not structure.twist or case[1] == case[2] == case[3])
        and all(map(contains, sizes, case))
    ]


def signed_cases(structure: Structure, patterns: tuple[Pattern, ...], negates: bool) -> Integers:
    """The minus signs of each row, in every way that the cases allow."""
    found: list[tuple[int, ...]] = []
    for a, *rest in cases(structure):
        of_a = signed_sums(patterns[0], a, negates=negates)
        found += product(of_a, *map(signed_sums, patterns[1:], rest))
    return (structure.n - np.array(found, np.int64).reshape(-1, 4)) // 2


def symmetric_rows(n: int, size: int) -> int:
    """How many start with + and have this absolute row sum."""
    return comb(n // 2, (n + size if (n - size) % 4 else n - size) // 4)


def cases_by_a(structure: Structure) -> dict[int, list[Case]]:
    """The cases for each row sum of A, up to the order of B, C and D where that is free."""
    grouped: dict[int, dict[Case, None]] = {}
    for a, b, c, d in cases(structure):
        if structure.interchangeable:
            b, c, d = sorted((b, c, d), reverse=True)
        grouped.setdefault(a, {})[a, b, c, d] = None
    return {a: list(group) for a, group in grouped.items()}
