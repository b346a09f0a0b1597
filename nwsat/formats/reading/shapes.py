"""The last stage: decides whether an array is rows of quadruples, four matrices, or one matrix.

A *run* is consecutive lines with the same number of words and entries. Its first lines decide how
all of it is read, so a long list streams.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, pairwise

import numpy as np

from nwsat.core.bits import bits_of, signs_of
from nwsat.core.check import are_valid
from nwsat.core.equivalence import arranged, centres
from nwsat.core.hadamard import Matrix, matrix_defect
from nwsat.formats.reading.found import MAX_MATRIX_ORDER, MAX_ORDER, Group, Hints, Line, place_text
from nwsat.formats.reading.half_rows import order_as_half_rows, whole_rows
from nwsat.formats.reading.words import is_shift
from nwsat.formats.source import Source
from nwsat.support.errors import InputError

_BLOCK_RULE = re.compile(r"\+?-+(?:\+-+)+\+?")


def matrix_of(words: list[str]) -> Matrix:
    letters = np.frombuffer("".join(words).encode(), np.uint8).reshape(len(words), -1)
    if letters.max() < ord("i"):
        return signs_of(bits_of(words))
    values = np.zeros(256, np.complex128)
    values[list(b"+-ij")] = 1, -1, 1j, -1j
    return values[letters]


def groups_in(source: Source, lines: Iterable[Line], hints: Hints) -> Iterator[Group]:
    shapes = _Shapes(source, hints)
    runs = groupby(_rows_apart(_without_rules(source, lines)), _run_key)
    for _, run in runs:
        yield from shapes.groups(run)
    shapes.require_nothing_left(None)
    source.note_skipped()


def _width(line: Line) -> int:
    return sum(map(len, line.words))


def _run_key(line: Line) -> tuple[int, int, bool]:
    return len(line.words), _width(line), line.is_quadruple


def _without_rules(source: Source, lines: Iterable[Line]) -> Iterator[Line]:
    """A rule of dashes, or a count such as 11, also reads as a row. Its length gives it away."""
    held: list[Line] = []
    before: Line | None = None
    for line in chain(lines, [None]):
        if (
            line
            and len(line.words) == 1
            and len(held) < 16
            and _may_be_no_row(line)
            and not (before and before.words[1:] == [] and _width(before) == _width(line))
        ):
            held.append(line)
            continue
        neighbours = [each for each in (before, line) if each] if held else []
        for suspect in held:
            alike = sum(_width(other) == _width(suspect) for other in held)
            is_row = any(
                _width(suspect) in (_width(each), len(each.words[0])) for each in neighbours
            )
            has_plus = "+" in suspect.words[0] and not suspect.is_number
            if (
                is_row
                or not neighbours
                or (has_plus and not any(each.has_bars for each in neighbours))
                or alike >= (4 if _width(suspect) != 2 else 2)
            ):
                yield suspect
            else:
                source.skip(suspect.place)
        held.clear()
        if line:
            before = line
            yield line


def _may_be_no_row(line: Line) -> bool:
    word = line.words[0]
    if line.is_number:
        return len(word) < 5
    return len(word) > 2 and (
        not word.strip("-") or ("--" in word and bool(_BLOCK_RULE.fullmatch(word)))
    )


def _rows_apart(lines: Iterable[Line]) -> Iterator[Line]:
    """Bars inside a row do not end it, unless they part it into the four rows of a quadruple."""
    for line in lines:
        if line.has_bars and len(line.words) > 1 and not _is_four_odd_words(line):
            yield line._replace(words=["".join(line.words)])
        else:
            yield line


def _is_four_odd_words(line: Line) -> bool:
    return (
        len(line.words) == 4 and len(set(map(len, line.words))) == 1 and len(line.words[0]) % 2 == 1
    )


def _single(lines: Iterable[Line]) -> Iterator[Line]:
    """A line for each word."""
    for line in lines:
        yield from (
            line._replace(words=[word], starts_paragraph=not at)
            for at, word in enumerate(line.words)
        )


def _as_they_stand(quadruples: list[list[str]]) -> bool:
    """Whether B, C and D are symmetric. In the later rows of a Hadamard matrix they are shifted."""
    return all(row[1:] == row[:0:-1] for rows in quadruples for row in rows[1:])


def _are_valid(quadruples: list[list[str]]) -> list[bool]:
    words = list(chain.from_iterable(quadruples))
    if "".join(words).strip("+-"):
        return [False] * len(quadruples)
    valid: list[bool] = are_valid(
        arranged(bits_of(words).reshape(len(quadruples), 4, -1))[0]
    ).tolist()
    return valid


class _Shapes:
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source, self._hints = source, hints
        self._left: list[Line] = []  # the rows at the end of the last run that made nothing whole

    def _error(self, text: str, line: Line) -> InputError:
        return self._source.error(text, place_text(line.place))

    def _doubt(self, reading: str) -> str | None:
        return None if self._hints.order else f"{reading}; if that is meant, give --order"

    def require_nothing_left(self, following: Line | None) -> None:
        if not self._left:
            return
        count, length = len(self._left), len(self._left[0].words[0])
        if following:
            text = (
                f"row {count + 1} has {len(following.words[0])} entries, and the first has {length}"
            )
            raise self._error(f"the rows differ in length: {text}", following)
        if length % 2:
            text = f"a quadruple has four rows, and this has {count}"
        elif length == 4:
            text = (
                "lines of four entries are no whole matrix; if A to D are columns, transpose them"
            )
        else:
            text = (
                f"{count} rows of {length} entries are not a square matrix, "
                "and a quadruple's order must be odd, not even"
            )
        if count == 4 and (order := order_as_half_rows([line.words[0] for line in self._left])):
            text = f"{text}. These are valid as half rows: give --order {order}"
        raise self._error(text, self._left[0])

    def groups(self, run: Iterator[Line]) -> Iterator[Group]:
        first = next(run)
        width, longest = _width(first), max(map(len, first.words))
        if longest > (MAX_ORDER if longest % 2 else MAX_MATRIX_ORDER):
            limits = f"order {MAX_ORDER} for a quadruple and {MAX_MATRIX_ORDER} for a matrix"
            raise self._error(f"a row of {longest} entries is past the limits: {limits}", first)
        if (
            self._left
            and not first.is_quadruple
            and {len(w) for w in first.words} == {_width(self._left[0])}
        ):
            return self._carried_on(chain([first], run))
        self.require_nothing_left(first)
        enough = 0 if width > MAX_MATRIX_ORDER else 4 * width if width % 2 else 2 * width
        head = [first, *islice(run, enough)]
        lines = chain(head, run)
        if first.is_quadruple:
            return map(self._labelled, lines)
        return self._rows(head, lines) if len(first.words) == 1 else self._side_by_side(head, lines)

    def _carried_on(self, run: Iterator[Line]) -> Iterator[Group]:
        """Where rows wrap, the lines of one array hold different numbers of them."""
        left, self._left, length = self._left, [], _width(self._left[0])
        doubt = self._doubt("took lines with different numbers of rows as one array")
        rows = (line._replace(doubt=line.doubt or doubt) for line in _single(run))
        return self._taken(chain(left, rows), 4 if length % 2 else length)

    def _labelled(self, line: Line) -> Group:
        if not _is_four_odd_words(line):
            lengths = ", ".join(str(len(word)) for word in line.words)
            if len(set(map(len, line.words))) == 1:
                raise self._error(
                    f"a quadruple's order must be odd, not even; the rows have {lengths} entries",
                    line,
                )
            raise self._error(f"the rows differ in length: they have {lengths} entries", line)
        return Group(line.words, line.place, line.doubt)

    def _side_by_side(self, head: list[Line], lines: Iterator[Line]) -> Iterator[Group]:
        """Several words a line: rows, or else the blocks of one row of a matrix."""
        first, width, order = head[0], _width(head[0]), self._hints.order
        square = ["".join(line.words) for line in head[:width]]
        if len(square) == width > 1 and order in (None, width) and width % 2 == 0:
            is_plain = first.has_bars or len(first.words) % (
                4 if len(first.words[0]) % 2 else len(first.words[0])
            )
            if order or is_plain or not matrix_defect(matrix_of(square)):
                self._source.note(
                    "read the blocks of each line as one row of a matrix", place_text(first.place)
                )
                return self._taken(
                    (line._replace(words=["".join(line.words)]) for line in lines), width
                )
        if not all(map(_is_four_odd_words, head)) or self._half_order(len(first.words[0])):
            if len(head) > 1 and len(first.words[0]) % 2 == 0:
                doubt = self._doubt("read each word as a row, but a line may be one row in blocks")
                lines = (line._replace(doubt=line.doubt or doubt) for line in lines)
            return chain.from_iterable(self._words_as_rows(lines))
        quadruples, n = [line.words for line in head], len(first.words[0])
        if len(head) > 1 and not order and not _as_they_stand(quadruples):
            shifts = sum(all(map(is_shift, below, above)) for above, below in pairwise(quadruples))
            is_matrix = (
                len(head) % width == 0
                or first.has_bars
                or (2 * shifts >= len(head) - 1 > 1 and len(head) != n)
            )
            if is_matrix and all(_are_valid(quadruples)):
                raise self._error(
                    f"these lines may be quadruples of order {n}, or rows of a matrix of order "
                    f"{width} that is damaged or cut short; give --order {n} or {width}",
                    first,
                )
        return map(self._labelled, lines)

    def _words_as_rows(self, lines: Iterator[Line]) -> Iterator[Iterator[Group]]:
        return (self.groups(run) for _, run in groupby(_single(lines), _run_key))

    def _half_order(self, length: int) -> int | None:
        """The order, if the user's hints make words of this length half rows."""
        order = self._hints.order or (2 * length + 1 if self._hints.notation == "half-rows" else 0)
        is_half = order % 2 and order != length and length in (order // 2, order // 2 + 1)
        return order if is_half else None

    def _rows(self, head: list[Line], lines: Iterator[Line]) -> Iterator[Group]:
        """One word a line."""
        words, length = [line.words[0] for line in head], _width(head[0])
        if len(head) == length + 1 > 4:  # square, but for an empty column
            self._source.oddity = self._source.oddity or self._source.hint
        if abs(len(head) - length) <= 1 and (lacking := _lacking_border(words)):
            raise self._error(f"this is a Hadamard matrix of {lacking}; add that", head[0])
        if order := self._half_order(length):
            return (
                group._replace(words=whole_rows(group.words, order)[0])
                for group in self._taken(lines, 4)
            )
        if length % 8 == 4 and (self._hints.order == length // 4 or len(head) % length):
            quarters = [_quarters(word) for word in words]
            if self._hints.order == length // 4 or (
                len(head) == 1 if length == 4 else _as_they_stand(quarters)
            ):
                return self._run_together(lines)
        may_be_four_matrices = length % 2 and length > 1 and len(head) >= 4 * length
        if may_be_four_matrices and self._are_circulants(words[: 4 * length]):
            return map(self._first_rows, self._taken(lines, 4 * length))
        size = 4 if length % 2 else length
        is_one_array = len(head) >= 2 * size and not head[size].starts_paragraph
        if is_one_array and self._is_nothing_like(words[: len(words) // size * size], size):
            otherwise = (
                "A to D may be its columns: transpose it"
                if length == 4
                else "its rows may be wrapped"
            )
            doubt = self._doubt(f"cut one array into groups of {size} rows, but {otherwise}")
            lines = (line._replace(doubt=line.doubt or doubt) for line in lines)
        return self._taken(lines, size)

    def _taken(self, lines: Iterator[Line], size: int) -> Iterator[Group]:
        while some := list(islice(lines, size)):
            if len(some) < size:
                self._left = some
                return
            words, places, doubts, *_, minus_signs, _ = zip(*some, strict=True)
            if "0" in minus_signs and "-" in minus_signs:
                raise self._error(
                    "the rows mix notations: both 0 and - stand in them",
                    some[minus_signs.index("0")],
                )
            doubt = next(filter(None, doubts), None)
            if size == 2 and "0" in minus_signs:
                doubt = self._hints.doubt("read 0 as -1, and not as an exponent", "signs")
            yield Group([word for (word,) in words], places[0], doubt)

    def _run_together(self, lines: Iterator[Line]) -> Iterator[Group]:
        for line in lines:
            reading = "cut a line into the four rows of a quadruple"
            if len(line.words[0]) > 4:
                self._source.note(reading, place_text(line.place))
            yield Group(_quarters(line.words[0]), line.place, line.doubt or self._doubt(reading))

    @staticmethod
    def _are_circulants(words: list[str]) -> bool:
        n = len(words[0])
        shifts = sum(is_shift(words[at], words[at - 1]) for at in range(4 * n) if at % n)
        return shifts >= 0.6 * 4 * (n - 1) and (
            n > 3 or not all(_are_valid([words[at : at + 4] for at in (0, 4, 8)])) or shifts == 8
        )

    def _first_rows(self, group: Group) -> Group:
        n, place = len(group.words[0]), place_text(group.place)
        for name, start in zip("ABCD", range(0, 4 * n, n), strict=True):
            first, *others = group.words[start : start + n]
            slips = [
                [at for at, row in enumerate(others, 1) if row != first[k * at :] + first[: k * at]]
                for k in (-1, 1)  # the way in which the rows turn
            ]
            wrong = min(slips, key=len)
            if wrong:
                text = f"row {wrong[0] + 1} of {name} is not a shift of its first row"
                raise self._source.error(
                    f"read four matrices of order {n}, but they are not circulant: {text}", place
                )
        self._source.note("read four whole circulant matrices, and took their first rows", place)
        return group._replace(words=group.words[::n])

    @staticmethod
    def _is_nothing_like(words: list[str], size: int) -> bool:
        """Whether no group is valid, and none of four rows is even nearly symmetric."""
        groups = [words[at : at + size] for at in range(0, len(words), size)]
        if len(words[0]) % 2 == 0:
            return all(matrix_defect(matrix_of(group)) for group in groups)
        if any(_are_valid(groups)):
            return False
        symmetric = (centres(bits_of(words)) >= 0).reshape(-1, 4).sum(axis=1)
        return len(words[0]) < 9 or bool((symmetric < 2).any())


def _lacking_border(words: list[str]) -> str | None:
    """A normalised Hadamard matrix is often given without its first row or column."""
    order = max(len(words), len(words[0])) + (len(words) == len(words[0]))
    if order % 4 or order < 8:
        return None
    parts = ["row"] * (len(words) < order) + ["column"] * (len(words[0]) < order)
    for sign in "+-":
        rows = [row.rjust(order, sign) for row in words] + [sign * order] * (len(words) < order)
        if not matrix_defect(matrix_of(rows)):
            return f"order {order} without its {' and '.join(parts)} of ones"
    return None


def _quarters(word: str) -> list[str]:
    n = len(word) // 4
    return [word[at : at + n] for at in range(0, 4 * n, n)]
