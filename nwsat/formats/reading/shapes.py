"""Whether an array is quadruples, one matrix, or four. SHAPES lists the possibilities.

Each looks at the first lines of an array, and returns None if they do not have its shape.
"""

from collections.abc import Callable
from math import isqrt
from typing import NamedTuple

from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading.found import LEAST_SURE_ORDER, Guess, Hints, Line
from nwsat.formats.reading.values import is_valid, whole_rows
from nwsat.formats.reading.words import is_shift

GROUPS_TRIED = 8  # in each shape, to choose one


class Shape(NamedTuple):
    height: int  # the lines of one group
    rows: Callable[[list[str]], list[str]] = list  # of a group, from the words of its lines
    guess: Guess | None = None
    blocks: int = 1  # between blank lines, that a group may span; or else each line stands apart
    note: str = ""


def _four_a_line(head: list[Line], hints: Hints) -> Shape | None:
    """A quadruple on each line."""
    words = head[0].words
    if len(words) != 4 or len(set(map(len, words))) > 1:
        return None
    if len(words[0]) % 2 == 0 and not hints.even_rows:
        return None
    is_plain = len(head) == 1 or head[0].is_quadruple or not head[0].has_bars
    return Shape(1, guess=None if is_plain else hints.guess("read each line as a quadruple"))


def _half_rows(head: list[Line], hints: Hints) -> Shape | None:
    """Four half rows, where the user says so."""
    count, length = len(head[0].words), len(head[0].words[0])
    n = hints.order or (2 * length + 1 if hints.notation == "half-rows" else 0)
    if n % 2 == 0 or n == length or length not in (n // 2, n // 2 + 1) or count not in (1, 4):
        return None
    return Shape(4 // count, lambda words: whole_rows(words, n)[0])


def _four_matrices(head: list[Line], hints: Hints) -> Shape | None:
    """Four squares. Circulant ones give their first rows; others may be of Williamson type."""
    n, words = head[0].width, [line.words[0] for line in head]
    if len(head[0].words) > 1 or n == 1 or len(head) < 4 * n or n > MAX_ORDER:
        return None
    starts = _starts(head[: 4 * n])
    shifts = sum(is_shift(words[at], words[at - 1]) for at in range(4 * n) if at % n)
    is_plain = starts == [n, 2 * n, 3 * n] or (n > 3 and shifts >= 0.6 * 4 * (n - 1))
    if not is_plain and any(start % n for start in starts):
        return None
    guess = None if is_plain and n % 2 else hints.guess("cut the rows into four matrices")
    return Shape(4 * n, _first_rows, guess, blocks=4)


def _four_rows(head: list[Line], hints: Hints) -> Shape | None:
    """Rows of odd length, in fours."""
    words = [line.words[0] for line in head]
    if len(head[0].words) > 1 or (len(words[0]) % 2 == 0 and not hints.even_rows):
        return None
    return Shape(4, guess=_of_cutting(head, 4, hints, "its rows may be wrapped"))


def _square(head: list[Line], hints: Hints) -> Shape | None:
    """Rows of even length, as a matrix."""
    if len(head[0].words) > 1 or (n := head[0].width) % 2 or hints.even_rows:
        return None
    otherwise = "A to D may be its columns: transpose it" if n == 4 else "its rows may be wrapped"
    if n == 2 and any(line.in_bits for line in head):
        return Shape(n, guess=hints.guess("read 0 as -1, and not as an exponent", "signs"))
    return Shape(n, guess=_of_cutting(head, n, hints, otherwise))


def _of_cutting(head: list[Line], height: int, hints: Hints, otherwise: str) -> Guess | None:
    """A block of more lines than a group has is a list only if some group bears that out."""
    block = [line.words[0] for line in head[: min(_starts(head), default=None)]]
    groups = [block[at : at + height] for at in range(0, len(block) - height + 1, height)]
    is_long = head[0].width >= LEAST_SURE_ORDER
    if len(block) <= height or (is_long and any(map(is_valid, groups[:GROUPS_TRIED]))):
        return None
    return hints.guess(f"cut one array into groups of {height} rows, but {otherwise}")


def _in_blocks(head: list[Line], hints: Hints) -> Shape | None:
    """The rows of a matrix, with gaps or bars between their blocks."""
    count, n = len(head[0].words), head[0].width
    if count == 1 or n % 2 or head[0].is_quadruple:
        return None
    reading = "read the blocks of each line as one row of a matrix"
    may_be_rows = count % (4 if len(head[0].words[0]) % 2 else len(head[0].words[0])) == 0
    guess = hints.guess(reading) if may_be_rows and not head[0].has_bars else None
    return Shape(n, lambda words: _cut("".join(words), n), guess, note=reading)


def _run_together(head: list[Line], hints: Hints) -> Shape | None:
    """The four rows of a quadruple, as one."""
    if len(head[0].words) > 1 or (length := head[0].width) % 8 != 4:
        return None
    # Each row of a Hadamard matrix may be four such rows, but shifted.
    quarters = (row for line in head for row in _cut(line.words[0], length // 4)[1:])
    is_likely = len(head) == 1 or (length > 4 and all(x[1:] == x[:0:-1] for x in quarters))
    if hints.order != length // 4 and not (is_likely and len(head) % length):
        return None
    guess = hints.guess("cut a line into the four rows of a quadruple")
    return Shape(1, lambda words: _cut(words[0], length // 4), guess)


def _flat(head: list[Line], hints: Hints) -> Shape | None:
    """All the entries of a matrix, in one list."""
    n = isqrt(head[0].width)
    if len(head[0].words) > 1 or n * n != head[0].width or n % 4 or len(head) > n:
        return None
    return Shape(1, lambda words: _cut(words[0], n), hints.guess("cut one list into a square"))


def _wrapped(head: list[Line], hints: Hints) -> Shape | None:
    """Four blocks of lines, each of which is one row."""
    n = head[0].width
    if len(head[0].words) > 1 or n % 2 == 0 or len({x.block for x in head[: 4 * n]}) != 4:
        return None
    guess = hints.guess("joined the lines of each block into one row")
    return Shape(4 * n, lambda words: _cut("".join(words), n * n), guess, blocks=4)


SHAPES = (
    _half_rows,
    _in_blocks,
    _four_a_line,
    _four_rows,
    _square,
    _four_matrices,
    _run_together,
    _flat,
    _wrapped,
)


def _starts(lines: list[Line]) -> list[int]:
    """Where further blocks begin. Blank lines after every row part nothing."""
    starts = [at for at in range(1, len(lines)) if lines[at].block != lines[at - 1].block]
    return [] if len(starts) == len(lines) - 1 else starts


def _cut(word: str, length: int) -> list[str]:
    return [word[at : at + length] for at in range(0, len(word), length)]


def _first_rows(words: list[str]) -> list[str]:
    """Of four circulant matrices of odd order, whichever way they turn. Others stay whole."""
    n = len(words[0])
    squares = [words[start : start + n] for start in range(0, 4 * n, n)]
    are_circulant = all(
        any(rows == [rows[0][k * at :] + rows[0][: k * at] for at in range(n)] for k in (-1, 1))
        for rows in squares
    )
    return words[::n] if are_circulant and n % 2 else words
