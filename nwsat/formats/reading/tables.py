"""The second stage: removes a table's headings and index column, and rejoins its column blocks.

MATLAB, R and pandas print a wide table as blocks of columns, each under a heading that numbers
them. A heading that goes on where the last one ended marks the next block of the same rows.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator

from nwsat.formats.reading.found import MAX_MATRIX_ORDER
from nwsat.formats.reading.lines import Text
from nwsat.formats.source import Source

_SIGNS = {"1", "-1", "+", "-", "i", "-i"}
_MATLAB_HEADING = re.compile(r"Columns? (\d{1,4})(?: (?:through|and) (\d{1,4}))?:?")
_NUMBERED_CELL = re.compile(r"(?:\[,|[A-Za-z_]{1,8}\.?)?(\d{1,4})\]?")
_NAME = re.compile(r"[^\W\d]{1,12}(?:[_.]?\d{1,4})?")
_INDEX = re.compile(r"""[|\s]*(?:\[(\d+),\]|"(\d+)"|(\d+))(?:\s*[,;|&]\s*|\s+)(?=\S)""")
_ROW_OF_ENTRIES = re.compile(r"""[-+\dijI\s,;|&"]*[-+\dijI][-+\dijI\s,;|&"]*""")


def _cells(text: str) -> list[str]:
    return re.findall(r"""\[\d*,\d*\]|[^\s,;|&"]+""", text)


class _Ahead:
    """Lines, of which the next few can be looked at."""

    def __init__(self, lines: Iterable[Text]) -> None:
        self._lines, self._seen = iter(lines), deque[Text]()

    def __iter__(self) -> Iterator[Text]:
        while line := (self._seen.popleft() if self._seen else next(self._lines, None)):
            yield line

    def text(self, distance: int) -> str:
        while len(self._seen) < distance and (line := next(self._lines, None)):
            self._seen.append(line)
        return self._seen[distance - 1][1] if len(self._seen) >= distance else ""

    def below(self) -> str:
        """The next line that is not blank, if it is near."""
        return next(filter(None, map(self.text, range(1, 5))), "")


def _index(text: str) -> tuple[int, str]:
    """The number that a row starts with, or -1, and the rest of it."""
    match = _INDEX.match(text)
    if not match or len(digits := match[1] or match[2] or match[3]) > 9:
        return -1, text
    return int(digits), text[match.end() :]


def _heading(text: str, below: str, next_column: int) -> range | None:
    """The columns that a heading numbers."""
    if match := _MATLAB_HEADING.fullmatch(text):
        return range(int(match[1]), int(match[2] or match[1]) + 1)
    cells = _cells(text)
    named = len(cells) > 2 and not _NUMBERED_CELL.fullmatch(cells[0]) and cells[0][:1].isalpha()
    matches = [_NUMBERED_CELL.fullmatch(cell) for cell in cells[named:]]
    numbers = [int(match[1]) for match in matches if match]
    if not numbers or len(numbers) < len(matches):
        return None
    columns = range(numbers[0], numbers[0] + len(numbers))
    if numbers != list(columns) or not (
        columns[0] == next_column or columns[0] <= 1 < len(columns)
    ):
        return None
    # Bare numbers may be entries, exponents or positions. The line below tells.
    under = _cells(below)
    has_index = len(under) == len(columns) + 1 and _index(below)[0] in (0, 1)
    is_over_signs = len(under) == len(columns) > 2 and set(under) <= _SIGNS
    is_plain = all(cell.isdigit() for cell in cells)
    if is_plain and has_index and not set(under[1:]) <= _SIGNS | set("023j"):
        return None
    return columns if not is_plain or has_index or is_over_signs else None


def _names_columns(text: str, below: str) -> bool:
    """Whether it has a different short name above each entry of a row, perhaps beside an index."""
    names, under = _cells(text), _cells(below)
    entries = under[1:] if under[1:] and under[0] not in _SIGNS else under
    is_row = len(entries) > 4 and set(entries) <= _SIGNS | {"0", "+1", "j"}
    are_names = len(set(names)) == len(names) and all(map(_NAME.fullmatch, names))
    return is_row and are_names and len(under) - 1 <= len(names) <= len(under)


def without_headings(source: Source, lines: Iterable[Text]) -> Iterator[Text]:
    # A spreadsheet saves an empty row as commas.
    ahead = _Ahead((number, text if text.strip(",") else "") for number, text in lines)
    table = _Table(source)
    index: int | None = None  # that the next row should start with
    in_rows = False
    for number, text in ahead:
        is_plain_row = in_rows and text.startswith(("+", "-", "1,", "1 "))
        if not is_plain_row and not text.startswith(('["+', '["-')):  # nor a line of a JSON list
            if text and (columns := _heading(text, ahead.below(), table.next_column)):
                yield from table.open(columns, number)
                first = _index(ahead.below())[0]
                has_index = first in (0, 1) and len(_cells(ahead.below())) == len(columns) + 1
                index = first if has_index else None
                in_rows = True
                continue
            cells = _cells(text)
            if len(cells) < 6 and [cell.upper() for cell in cells[-4:]] == list("ABCD"):
                rows = _by_column(ahead)
                yield from table.close()
                yield from (
                    (number, f"{name} = {' '.join(row)}")
                    for name, row in zip("ABCD", rows, strict=False)
                )
                continue
            if len(cells) > 4 and _names_columns(text, ahead.below()):
                source.note("skipped a heading that names the columns", f"line {number}")
                text = ""
            if text and not in_rows and index != _index(text)[0]:
                first, second, third = (
                    _index(each)[0] for each in (text, ahead.text(1), ahead.text(2))
                )
                is_counting = first in (0, 1) and (second, third) == (first + 1, first + 2)
                has_index = is_counting and bool(_ROW_OF_ENTRIES.fullmatch(_index(text)[1]))
                index = first if has_index and not _are_exponents(text, ahead) else None
        if index is not None and (indexed := _index(text))[0] == index:
            source.note("skipped a column that numbers the rows", f"line {number}")
            index, text = index + 1, indexed[1]
        elif text.strip("-|: "):
            index = None
        in_rows = bool(text) and (not text.strip("-+1, ") or bool(_ROW_OF_ENTRIES.fullmatch(text)))
        if table.is_open:
            yield from table.add(number, text, is_row=in_rows)
        else:
            yield number, text
    yield from table.close()


def _are_exponents(text: str, ahead: _Ahead) -> bool:
    """Or positions: a first column may count 0, 1, 2 by chance where the others count higher."""
    rest = " ".join(_index(each)[1] for each in (text, ahead.text(1), ahead.text(2)))
    return bool(re.search("[2-9]", rest))


def _by_column(ahead: _Ahead) -> list[tuple[str, ...]]:
    """The columns of a table under the heading A, B, C, D, which has single entries."""
    lines: list[list[str]] = []
    while (
        len(cells := _cells(ahead.text(1))) in (4, 5)
        and set(cells[-4:]) <= {"1", "-1", "+", "-", "0"}
        and len(lines) <= MAX_MATRIX_ORDER
    ):
        lines.append(cells[-4:])
        next(iter(ahead))
    return list(zip(*lines, strict=True))


class _Table:
    """The rows under a heading wait here, in case another block of columns follows."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._rows: list[Text] = []
        self._filled = 0  # the rows that have their part of the present block
        self._is_first = self.is_open = False
        self.next_column = -1

    def open(self, columns: range, number: int) -> Iterator[Text]:
        self._is_first = columns[0] != self.next_column or not self._rows
        if self._is_first:
            yield from self.close()
            if columns[0] > 1:
                raise self._source.error(
                    f"the columns before {columns[0]} are missing", f"line {number}"
                )
            yield number, ""
        else:
            self._require_whole_block()
        self._source.note("skipped a heading that numbers the columns", f"line {number}")
        self._filled, self.is_open, self.next_column = 0, True, columns[-1] + 1

    def add(self, number: int, text: str, *, is_row: bool) -> Iterator[Text]:
        if not text or ("|" in text and not text.strip("-|: ") and not self._filled):
            return
        if is_row and self._is_first and len(self._rows) <= MAX_MATRIX_ORDER:
            self._rows.append((number, text))
        elif is_row and not self._is_first and self._filled < len(self._rows):
            first, start = self._rows[self._filled]
            self._rows[self._filled] = first, f"{start} {text}"
        else:
            yield from self.close()
            yield number, text
            return
        self._filled += 1

    def close(self) -> Iterator[Text]:
        self._require_whole_block()
        yield from self._rows
        self._rows, self._filled, self.is_open, self.next_column = [], 0, False, -1

    def _require_whole_block(self) -> None:
        if self._filled < len(self._rows):
            number = self._rows[self._filled][0]
            raise self._source.error(
                "this row is missing from a later block of columns", f"line {number}"
            )
