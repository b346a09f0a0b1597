"""Notations in which the entries are not written out: exponents, hexadecimal digits and sets.

Each takes rows of tokens, and returns the words of the array that they begin with, and how many
rows it took; or no words, if they do not have its shape. Unless the user names it, it is a guess.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isqrt
from string import hexdigits
from typing import NamedTuple

from nwsat.core.arithmetic import orbit_leaders
from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading.found import Guess, Hints
from nwsat.formats.reading.values import is_valid
from nwsat.formats.reading.words import EXPONENTS

Rows = Sequence[list[str]]
Decoded = tuple[list[str], int]

OTHER_ROOTS = "exponents of other roots of unity, which nwsat does not take: only those of i"
_NOTHING: Decoded = ([], 0)
_POWERS_OF_I = str.maketrans("0123", "+i-j")
_BITS = str.maketrans("10", "+-")
_ROWS_OF_DIGITS = [
    {ord(digit): "-" if int(digit, 16) & bit else "+" for digit in hexdigits}
    for bit in (8, 4, 2, 1)
]
_FEWEST_COLUMNS = 7  # fewer digits may be a count, and are valid by chance too often


def _exponents(rows: Rows, _: Hints) -> Decoded:
    """A square of the digits 0 to 3, as powers of i."""
    size = len("".join(rows[0]))
    words = ["".join(row) for row in rows[:size] if len(row) in (1, size)]
    if size % 2 or len(words) < size or any(len(x) != size or x.strip("0123") for x in words):
        return _NOTHING
    return [word.translate(_POWERS_OF_I) for word in words], size


def _hexadecimal(rows: Rows, hints: Hints) -> Decoded:
    """Each row as one hexadecimal number: on a line each, or as in McKay's lists, all on one."""
    digits, order = len("".join(rows[0][:1]).removeprefix("0x")), hints.order
    is_quadruple = bool(order and order % 2 and 4 * digits - 4 < order < 4 * digits)
    height = 4 if is_quadruple else 4 * digits
    taken = 1 if len(rows[0]) > 1 else height
    tokens = [token.removeprefix("0x") for row in rows[:taken] for token in row]
    if len(tokens) != height or any(len(x) != digits or x.strip(hexdigits) for x in tokens):
        return _NOTHING
    words = [f"{int(token, 16):0{4 * digits}b}".translate(_BITS) for token in tokens]
    if order and is_quadruple:
        # The spare bits stand in front or behind. Bits in the other order would do as well.
        readings = [[word[-order:] for word in words], [word[:order] for word in words]]
        words = next(filter(is_valid, readings), readings[0])
    return words, taken


def _columns(rows: Rows, hints: Hints) -> Decoded:
    """The authors' lists: digit k has the bits 8, 4, 2 and 1 where A, B, C and D are -1 at k."""
    word = rows[0][0] if len(rows[0]) == 1 else ""
    is_long = len(word) >= _FEWEST_COLUMNS or hints.notation or len(word) == hints.order
    if not is_long or len(word) % 2 == 0 or word.strip(hexdigits):
        return _NOTHING
    return [word.translate(row) for row in _ROWS_OF_DIGITS], 1


def _index_sets(rows: Rows, hints: Hints) -> Decoded:
    """Four sets of the positions of -1. Without an order, it is that at which they are valid."""
    if len(rows) < 4 or not all(x.isdecimal() and len(x) < 5 for row in rows[:4] for x in row):
        return _NOTHING
    sets = [[int(token) for token in row] for row in rows[:4]]
    if hints.order:
        return rows_of_sets(sets, hints.order), 4
    # The squares of the row sums n - 2k add up to 4n, which is a quadratic equation in n.
    middle, squares = sum(map(len, sets)) + 1, sum(len(members) ** 2 for members in sets)
    root = isqrt(max(0, middle**2 - 4 * squares))
    readings = (rows_of_sets(sets, n) for n in {(middle - root) // 2, (middle + root) // 2})
    valid = [words for words in readings if words and is_valid(words)]
    return (valid[0], 4) if len(valid) == 1 else _NOTHING


class Notation(NamedTuple):
    name: str
    decode: Callable[[Rows, Hints], Decoded]
    reading: str


NOTATIONS = (
    Notation("exponents", _exponents, EXPONENTS),
    Notation("hex", _hexadecimal, "read hexadecimal rows, 1 as +1 and 0 as -1"),
    Notation("columns", _columns, "read each hexadecimal digit as one position of the four rows"),
    Notation("sets", _index_sets, "read four sets as the positions of -1"),
)


def decoded(rows: Rows, hints: Hints) -> Iterator[tuple[list[str], range, Guess | None]]:
    """The arrays of the notation that fits the first rows: each with its rows, and the guess.

    Where several fit, it is the first that gives something valid. `hints` has the stated order.
    """
    allowed = [each for each in NOTATIONS if hints.notation in (None, each.name)]
    firsts = [(each, words) for each in allowed if (words := each.decode(rows, hints)[0])]
    if not firsts:
        return
    notation = next((each for each, words in firsts if is_valid(words)), firsts[0][0])
    guess, start = hints.guess(notation.reading, notation.name), 0
    while start < len(rows):
        enough = 4 * len("".join(rows[start])) + 4
        words, taken = notation.decode(rows[start : start + enough], hints)
        if not words:
            return
        yield words, range(start, start + taken), guess
        start += taken


def may_be_other_roots(rows: Rows) -> bool:
    entries = {token for row in rows for token in row}
    is_square = len(rows) > 2 and {len(row) for row in rows} == {len(rows)}
    return is_square and "0" in entries and len(entries) > 2 and all(map(str.isdecimal, entries))


def rows_of_sets(sets: list[list[int]], n: int) -> list[str]:
    """Nothing, unless they are sets of residues. Positions may count from 1, or around 0."""
    if n % 2 == 0 or not 0 < n <= MAX_ORDER or any(abs(i) > n for members in sets for i in members):
        return []
    residues = [{i % n for i in members} for members in sets]
    if list(map(len, residues)) != list(map(len, sets)):
        return []
    return ["".join("+-"[i in members] for i in range(n)) for members in residues]


def rows_of_orbit_signs(words: Iterable[str], n: int, multiplier: int) -> list[str]:
    """Nothing, unless each word has a sign for each orbit, in the order of their least members."""
    leaders = orbit_leaders(n, frozenset(pow(multiplier, k, n) for k in range(n))).tolist()
    rank = {leader: at for at, leader in enumerate(sorted(set(leaders)))}
    rows = ["".join(word[rank[x]] for x in leaders) for word in words if len(word) == len(rank)]
    return rows if len(rows) == 4 and len(rank) < n else []


def members_in(text: str) -> list[int]:
    """
    >>> members_in("1, -2, 7-9")
    [1, -2, 7, 8, 9]
    """
    if "-" not in text and "." not in text:
        return list(map(int, re.findall(r"\d{1,9}", text)))
    spans = re.findall(r"(-?\d{1,9})(?:(?:-|\.\.)(\d{1,4}))?", text)
    ranges = (range(int(low), int(high or low) + 1) for low, high in spans)
    return [k for each in ranges for k in each[: MAX_ORDER + 1]]
