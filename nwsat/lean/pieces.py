"""Cuts the search into pieces. Lean checks that they cover it, and trusts nothing here."""

from itertools import product
from math import ceil, comb, gcd, sqrt
from typing import NamedTuple

from nwsat.core.rowsums import four_squares, symmetric_rows

PIECE_SECONDS = 70.0  # what a stop may lose, against the listing of rows that each piece repeats
ROW_A_COST = 1.7  # the time to list a row A, in those of a row B, from a profile of good 49
PIECES_WANTED = 500  # past that many, pieces get longer
SLICE_ROWS = 2_000_000  # about a quarter pass the sieve alone, and each then takes up to 1 KiB

# The search takes SECONDS * GROWTH ** ((n - ORDER) / 2) on one core: (ORDER, SECONDS, GROWTH).
# They are fitted to the table of docs/methods/lean.md, which has one almost-symmetric order.
SEARCH_TIME = {
    "williamson": (53, 3500.0, 2.6),
    "good": (51, 3500.0, 3.6),
    "almost-symmetric": (31, 10.0, 2.6),
    "free": (29, 310.0, 3.0),
}


class Slice(NamedTuple):
    """The rows with the absolute row sum `size`, whose first half is `part` modulo `parts`."""

    size: int
    part: int
    parts: int


Piece = tuple[Slice, Slice]  # of A, and of B


def core_seconds(n: int, shape: str) -> float:
    """An estimate for the whole search."""
    order, seconds, growth = SEARCH_TIME[shape]
    return float(seconds * growth ** ((n - order) / 2))


def pieces(n: int, shape: str) -> list[Piece]:
    rows = {(a, b): (_rows_a(n, shape, a), symmetric_rows(n, b)) for a, b in _sizes(n, shape)}
    pairs = sum(rows_a * rows_b for rows_a, rows_b in rows.values())
    wanted = min(core_seconds(n, shape) / PIECE_SECONDS, PIECES_WANTED)
    found: list[Piece] = []
    for (a, b), (rows_a, rows_b) in rows.items():
        share = wanted * rows_a * rows_b / (pairs or 1)
        parts_a, parts_b = _odd(rows_a / SLICE_ROWS), _odd(rows_b / SLICE_ROWS)
        # Each piece lists both of its slices, so those should take about as long. Free rows A
        # take far longer than any rows B.
        balanced = share if shape == "free" else sqrt(share * ROW_A_COST * rows_a / rows_b)
        parts_a = max(parts_a, _odd(min(share, balanced) - 1))  # the nearest odd number
        parts_b = max(parts_b, _odd(share / parts_a))
        found += product(_slices(a, parts_a), _slices(b, parts_b))
    return found


def _sizes(n: int, shape: str) -> list[tuple[int, int]]:
    """The absolute row sums of A and of B, where B has the largest of the last three."""
    sizes = {(a, max(rest)) for a, *rest in four_squares(n)}
    if shape == "williamson":  # any row can be A
        return sorted((a, b) for a, b in sizes if a >= b)
    return sorted((a, b) for a, b in sizes if shape != "good" or a == 1)


def _slices(size: int, parts: int) -> list[Slice]:
    return [Slice(size, part, parts) for part in range(parts)]


def _odd(least: float) -> int:
    """An odd modulus spreads the rows evenly."""
    return ceil(least) | 1


def _rows_a(n: int, shape: str, size: int) -> float:
    """About how many orbits there are."""
    units = sum(gcd(u, n) == 1 for u in range(n))
    return {
        "williamson": 2 * symmetric_rows(n, size) / units,
        "good": (1 << n // 2) / units,
        "almost-symmetric": 1.5 * symmetric_rows(n, size),
        "free": comb(n, (n + size) // 2) / (n * units),
    }[shape]
