"""Cuts the lines of a file into quadruples and matrices.

A *run* is consecutive lines with the same number of words and entries. Its first lines decide how
all of it is read, so a long list streams. They take the first shape in which they are valid; or
else the first that needs no guess; or else the first that fits.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby, islice, pairwise
from operator import attrgetter

from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading.found import MAX_MATRIX_ORDER, Group, Hints, Line, place_text
from nwsat.formats.reading.shapes import GROUPS_TRIED, SHAPES, Shape
from nwsat.formats.reading.values import even_family, is_valid, order_as_half_rows
from nwsat.formats.reading.words import BITS, is_shift
from nwsat.formats.source import Source
from nwsat.support.errors import InputError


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
    _require_whole_rows(source, head)
    fitting = [shape for fit in SHAPES if (shape := fit(head, hints))]
    if not fitting:
        raise _error(source, _misfit(head[0].words), head[0])
    tried = {shape: groups for shape in fitting if (groups := _tried(head, shape))}
    tried = {s: groups for s, groups in tried.items() if len(groups[0][0]) == hints.order} or tried
    # Four matrices that stand apart are not cut across, however valid the pieces are.
    if any(shape.blocks == 4 and not shape.guess for shape in tried):
        tried = {shape: groups for shape, groups in tried.items() if shape.blocks == 4}
    if len(tried) < 2 and len(head[0].words) != 4:
        return next(iter(tried), fitting[0])
    plain = [shape for shape in tried if not shape.guess]
    valid = [shape for shape, groups in tried.items() if all(map(is_valid, groups))]
    if not valid or valid[0].height > 1 or hints.order or not _may_be_a_matrix(head):
        return (valid or plain or [*tried] or fitting)[0]
    if squares := [shape for shape in plain if shape.height > 1]:
        return squares[0]
    n = len(head[0].words[0])
    doubt = f"these lines may be quadruples of order {n}, or rows of a matrix of order {4 * n}"
    raise _error(
        source, f"{doubt} that is damaged or cut short; give --order {n} or {4 * n}", head[0]
    )


def _require_whole_rows(source: Source, head: list[Line]) -> None:
    if (longest := max(map(len, head[0].words))) > (MAX_MATRIX_ORDER, MAX_ORDER)[longest % 2]:
        limits = f"order {MAX_ORDER} for a quadruple and {MAX_MATRIX_ORDER} for a matrix"
        raise _error(source, f"a row of {longest} entries is past the limits: {limits}", head[0])
    if len(head) == head[0].width + 1 > 4:  # square, but for an empty column
        source.oddity = source.oddity or source.hint
    if lacking := _lacking_border([line.words[0] for line in head if len(line.words) == 1]):
        raise _error(source, f"this is a Hadamard matrix of {lacking}; add that", head[0])


def _misfit(words: list[str]) -> str:
    lengths = ", ".join(str(len(word)) for word in words)
    if len(set(map(len, words))) == 1:
        return f"a quadruple's order must be odd, not even; the rows have {lengths} entries"
    return f"the rows differ in length: they have {lengths} entries"


def _tried(head: list[Line], shape: Shape) -> list[list[str]]:
    """The first few groups."""
    starts = range(0, len(head) - shape.height + 1, shape.height)[:GROUPS_TRIED]
    groups = (head[at : at + shape.height] for at in starts)
    return [shape.rows([word for line in lines for word in line.words]) for lines in groups]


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
        own = len(following.words[0])
        lengths = f"row {count + 1} has {own} entries, and the first has {length}"
        return _error(source, f"the rows differ in length: {lengths}", following)
    if length % 2:
        text = f"a quadruple has four rows, and this has {count}"
    elif length == 4:
        text = "lines of four entries are no whole matrix; if A to D are columns, transpose them"
    else:
        text = f"{count} rows of {length} entries are not a square matrix, "
        text += "and a quadruple's order must be odd, not even"
    words = [line.words[0] for line in left]
    if count == 4 and (order := order_as_half_rows(words)):
        text += f". These are valid as half rows: give --order {order}"
    elif count == 4 and (family := even_family(words)):
        text = family
    return _error(source, text, left[0])


def _lacking_border(words: list[str]) -> str | None:
    """A normalised Hadamard matrix is often given without its first row or column."""
    if not words or abs(len(words) - len(words[0])) > 1:
        return None
    order = max(len(words), len(words[0])) + (len(words) == len(words[0]))
    if order % 4 or order < 8:
        return None
    parts = [x for x, size in (("row", len(words)), ("column", len(words[0]))) if size < order]
    for sign in "+-":
        rows = [row.rjust(order, sign) for row in words] + [sign * order] * (order - len(words))
        if is_valid(rows):
            return f"order {order} without its {' and '.join(parts)} of ones"
    return None


def _error(source: Source, text: str, line: Line) -> InputError:
    return source.error(text, place_text(line.place))
