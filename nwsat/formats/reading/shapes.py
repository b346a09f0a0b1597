"""Decides whether an array is quadruples, one matrix, or four. SHAPES lists the possibilities.

A *run* is consecutive lines with the same number of words and entries. Its first lines decide how
all of it is read, so a long list streams. They take the first shape in which they are valid; or
else the first that needs no guess; or else the first that fits.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby, islice, pairwise
from math import isqrt
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from nwsat.core.bits import bits_of, signs_of
from nwsat.core.check import are_valid
from nwsat.core.equivalence import arranged
from nwsat.core.hadamard import Matrix, matrix_defect
from nwsat.core.neighbours import are_complementary, family_of
from nwsat.formats.reading.found import (
    LEAST_SURE_ORDER,
    MAX_MATRIX_ORDER,
    MAX_ORDER,
    Group,
    Guess,
    Hints,
    Line,
    place_text,
)
from nwsat.formats.reading.half_rows import order_as_half_rows, whole_rows
from nwsat.formats.reading.words import BITS, is_shift
from nwsat.formats.source import Source
from nwsat.support.errors import InputError

_GROUPS_TRIED = 8  # in each shape, to choose one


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
    starts = [at for at in range(1, 4 * n) if head[at].block != head[at - 1].block]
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
    block = [line.words[0] for line in head if line.block == head[0].block]
    groups = [block[at : at + height] for at in range(0, len(block) - height + 1, height)]
    is_long = head[0].width >= LEAST_SURE_ORDER
    if len(block) <= height or (is_long and any(map(is_valid, groups[:_GROUPS_TRIED]))):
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


def groups_in(source: Source, lines: Iterable[Line], hints: Hints) -> Iterator[Group]:
    left: list[Line] = []  # the lines at the end of the last run, which made nothing whole
    for head, run in _runs(_rows_apart(lines, hints)):
        if left:
            raise _incomplete(source, left, head[0])
        shape = _shape_of(source, head, hints)
        if shape.note:
            source.note(shape.note, place_text(head[0].place))
        while len(left := list(islice(run, shape.height))) == shape.height:
            yield _group(source, left, shape, hints)
    if left:
        raise _incomplete(source, left, None)
    source.note_skipped()


def _runs(lines: Iterable[Line]) -> Iterator[tuple[list[Line], Iterator[Line]]]:
    """Of each run: enough lines for any shape, and then all its lines from the first."""
    runs = groupby(lines, lambda line: (len(line.words), line.width, line.is_quadruple))
    for (_, width, _), rest in runs:
        head = list(islice(rest, 4 * width + 4 if width <= MAX_ORDER else MAX_MATRIX_ORDER + 2))
        yield head, chain(head, rest)


def _rows_apart(lines: Iterable[Line], hints: Hints) -> Iterator[Line]:
    """Gives each word its own line, unless a line is a quadruple or the blocks of one row."""
    loose = 0  # rows that were set apart, and still lack the rest of their quadruple
    for head, run in _runs(lines):
        count, length = len(head[0].words), len(head[0].words[0])
        is_whole = count % (4 if length % 2 else length) == 0 and not loose
        is_kept = head[0].is_quadruple or head[0].has_bars or (count == 4 and length % 2)
        if not loose and (count == 1 or is_kept or _are_blocks(head, is_whole)):
            yield from run
            continue
        reading = "read each word as a row, but a line may be one row in blocks"
        guess = None if is_whole and (length % 2 or count == length) else hints.guess(reading)
        for line in run:
            loose = (loose + count) % 4 * (length % 2)
            yield from (replace(line, words=[x], guess=line.guess or guess) for x in line.words)


def _are_blocks(head: list[Line], may_be_rows: bool) -> bool:
    n = head[0].width
    if n % 2 or len(head) < n:
        return False
    return not may_be_rows or is_valid(["".join(line.words) for line in head[:n]])


def _shape_of(source: Source, head: list[Line], hints: Hints) -> Shape:
    if (longest := max(map(len, head[0].words))) > (MAX_MATRIX_ORDER, MAX_ORDER)[longest % 2]:
        limits = f"order {MAX_ORDER} for a quadruple and {MAX_MATRIX_ORDER} for a matrix"
        raise _error(source, f"a row of {longest} entries is past the limits: {limits}", head[0])
    fitting = [shape for fit in SHAPES if (shape := fit(head, hints))]
    if not fitting:
        lengths = ", ".join(str(len(word)) for word in head[0].words)
        if len(set(map(len, head[0].words))) == 1:
            problem = f"a quadruple's order must be odd, not even; the rows have {lengths} entries"
        else:
            problem = f"the rows differ in length: they have {lengths} entries"
        raise _error(source, problem, head[0])
    if len(head) == head[0].width + 1 > 4:  # square, but for an empty column
        source.oddity = source.oddity or source.hint
    if lacking := _lacking_border([x.words[0] for x in head if len(x.words) == 1]):
        raise _error(source, f"this is a Hadamard matrix of {lacking}; add that", head[0])
    tried = [(shape, groups) for shape in fitting if (groups := _tried(head, shape))]
    if hints.order:
        tried = [each for each in tried if len(each[1][0][0]) == hints.order] or tried
    if len(tried) < 2 and (not tried or len(head[0].words) != 4):
        return tried[0][0] if tried else fitting[0]
    plain = [shape for shape, _ in tried if not shape.guess]
    # Four matrices that stand apart are not cut across, however valid the pieces are.
    for shape in (shape for shape in plain if shape.blocks == 4):
        tried = [each for each in tried if each[0].blocks == 4]
        plain = [shape]
    valid = [shape for shape, groups in tried if all(map(is_valid, groups))]
    shape = (valid or plain or [tried[0][0]])[0]
    if valid and shape.height == 1 and not hints.order and _may_be_a_matrix(head):
        for square in (each for each in plain if each.height > 1):
            return square
        n = len(head[0].words[0])
        problem = (
            f"these lines may be quadruples of order {n}, or rows of a matrix of order {4 * n}"
        )
        raise _error(
            source, f"{problem} that is damaged or cut short; give --order {n} or {4 * n}", head[0]
        )
    return shape


def _tried(head: list[Line], shape: Shape) -> list[list[str]]:
    """The first few groups."""
    starts = range(0, len(head) - shape.height + 1, shape.height)[:_GROUPS_TRIED]
    return [
        shape.rows([x for line in head[at : at + shape.height] for x in line.words])
        for at in starts
    ]


def _may_be_a_matrix(head: list[Line]) -> bool:
    """Each row of Williamson's array is a valid quadruple too, with its rows shifted."""
    quadruples, width = [line.words for line in head], head[0].width
    if len(head) == 1 or len(quadruples[0]) != 4 or head[0].is_quadruple:
        return False
    if all(row[1:] == row[:0:-1] for rows in quadruples for row in rows[1:]):
        return False
    shifts = sum(all(map(is_shift, below, above)) for above, below in pairwise(quadruples))
    are_shifts = 2 * shifts >= len(head) - 1 > 1 and 4 * len(head) != width
    return len(head) % width == 0 or head[0].has_bars or are_shifts


def _group(source: Source, lines: list[Line], shape: Shape, hints: Hints) -> Group:
    first, guess = lines[0], shape.guess or lines[0].guess
    if len(lines) == 1 and not first.in_bits:
        return Group(shape.rows(first.words), first, guess)
    if in_bits := [line for line in lines if line.in_bits]:
        if any("-" in line.words[0] for line in lines if not line.in_bits):
            raise _error(source, "the rows mix notations: both 0 and - stand in them", in_bits[0])
        source.note(BITS, place_text(in_bits[0].place))
    guess = guess or next(filter(None, map(attrgetter("guess"), lines)), None)
    if shape.blocks == 1 and 1 < len({line.block for line in lines}) < len(lines):
        guess = guess or hints.guess("took rows across a blank line or a title as one array")
    return Group(shape.rows([word for line in lines for word in line.words]), first, guess)


def _incomplete(source: Source, left: list[Line], following: Line | None) -> InputError:
    count, length = len(left), left[0].width
    if following:
        lengths = (
            f"row {count + 1} has {len(following.words[0])} entries, and the first has {length}"
        )
        return _error(source, f"the rows differ in length: {lengths}", following)
    if length % 2:
        text = f"a quadruple has four rows, and this has {count}"
    elif length == 4:
        text = "lines of four entries are no whole matrix; if A to D are columns, transpose them"
    else:
        text = (
            f"{count} rows of {length} entries are not a square matrix, "
            "and a quadruple's order must be odd, not even"
        )
    words = [line.words[0] for line in left]
    if count == 4 and (order := order_as_half_rows(words)):
        text += f". These are valid as half rows: give --order {order}"
    elif count == 4 and (family := even_family(words)):
        text = family
    return _error(source, text, left[0])


def even_family(words: list[str]) -> str | None:
    """What four rows of even length are, if they are complementary."""
    if len(words[0]) % 2 or "".join(words).strip("+-") or not are_complementary(bits_of(words)):
        return None
    return (
        f"these are complementary rows of even order: {family_of(bits_of(words))}. nwsat takes "
        "those only in `build --kind goethals-seidel`"
    )


def _error(source: Source, text: str, line: Line) -> InputError:
    return source.error(text, place_text(line.place))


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


def _lacking_border(words: list[str]) -> str | None:
    """A normalised Hadamard matrix is often given without its first row or column."""
    if not words or abs(len(words) - len(words[0])) > 1:
        return None
    order = max(len(words), len(words[0])) + (len(words) == len(words[0]))
    if order % 4 or order < 8:
        return None
    parts = ["row"] * (len(words) < order) + ["column"] * (len(words[0]) < order)
    for sign in "+-":
        rows = [row.rjust(order, sign) for row in words] + [sign * order] * (len(words) < order)
        if is_valid(rows):
            return f"order {order} without its {' and '.join(parts)} of ones"
    return None


def is_quadruple(words: list[str]) -> bool:
    return len(words) == 4 and len(words[0]) % 2 == 1


def matrix_of(words: list[str]) -> Matrix:
    """One square, or four."""
    letters = np.frombuffer("".join(words).encode(), np.uint8).reshape(len(words), -1)
    values = np.zeros(256, np.complex128)
    values[list(b"+-ij")] = 1, -1, 1j, -1j
    entries = signs_of(bits_of(words)) if letters.max() < ord("i") else values[letters]
    return (
        entries
        if len(words) == len(words[0])
        else entries.reshape(-1, len(words[0]), len(words[0]))
    )


def is_valid(words: list[str]) -> bool:
    if not is_quadruple(words):
        return len(words) % len(words[0]) == 0 and not matrix_defect(matrix_of(words))
    return not "".join(words).strip("+-") and bool(are_valid(arranged(bits_of(words)[None])[0])[0])
