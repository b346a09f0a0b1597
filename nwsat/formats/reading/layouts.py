"""The ways in which programs lay an array out. Each gives the bare rows, as lines of text.

A layout returns None, and takes no line, unless the page begins with it.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count, groupby

from nwsat.formats.reading.found import MAX_MATRIX_ORDER
from nwsat.formats.reading.lines import Text
from nwsat.formats.reading.page import Page
from nwsat.formats.reading.words import cells_in

_SIGNS = {"1", "-1", "+", "-", "i", "-i"}
_MATLAB_HEADING = re.compile(r"Columns? (\d{1,4})(?: (?:through|and) (\d{1,4}))?:?")
_NUMBERED_CELL = re.compile(r"(?:\[,|[A-Za-z_]{1,8}\.?)?(\d{1,4})\]?")
_NO_HEADING = re.compile(r"\w =|[]$]|\[(?!\d*,\d*\])")  # nor a numbered row
_NAME = re.compile(r"[^\W\d]{1,12}(?:[_.]?\d{1,4})?")
_INDEX = re.compile(r"""[|\s]*(?:\[(\d{1,9}),\]|"(\d{1,9})"|(\d{1,9}))(?:\s*[,;|&]\s*|\s+)(?=\S)""")
_ROW_OF_ENTRIES = re.compile(r"""(?=.*?[-+\dijI])[-+\dijI.\s,;|&"]+""")
_R_ARRAY = re.compile(
    r"(?:structure|matrix)\(c\(([^()]*)\),\s*(?:\.?[dD]im\s*=\s*c\(|nrow\s*=)\s*(\d+)(.*)"
)
_MAPLE_ENTRY = re.compile(r"\((\d{1,9}),\s*(\d{1,9})\)\s*=\s*([^,}]+)")
_CALL = re.compile(
    r"(?<![\w.])[A-Za-z_][\w.]*\(((?:[^][()]|\([-\d]*\)){0,80}?)"
    r"(?:\\|\)\s*!?\s*)?(?=\[|(?<=[(,\s])\([-+\d\s]*,)"
)
_KEYWORDS = re.compile(
    r",\s*(?:dtype|shape|datatype|storage|order)\s*=\s*(?:\([\d, ]*\)|\[\]|['\"<>\w.]+)"
)


def may_have_layout(text: str) -> bool:
    """A quick test, which spares most lines of a long list all the layouts."""
    if text.isalnum() or not text.strip("-+1, "):
        return False
    return "(" in text or ")" in text or not _NO_HEADING.match(text)


def _numbered_columns(page: Page) -> Iterable[Text] | None:
    """A table whose heading numbers its columns, as MATLAB, R and pandas print one."""
    return _under_heading(page, columns) if (columns := _heading(page, -1)) else None


def _under_heading(page: Page, columns: range) -> Iterator[Text]:
    """A heading that goes on where the last one ended marks more columns of the same rows."""
    if columns[0] > 1:
        raise page.error(f"the columns before {columns[0]} are missing", page.number())
    page.note("skipped a heading that numbers the columns", page.number())
    yield page.number(), ""
    rows = []
    for row in (block := _block_of_columns(page, columns)):
        rows.append(row)
        if len(rows) > MAX_MATRIX_ORDER:  # a long list, which no further block can follow
            yield from rows
            yield from block
            return
    while rows and (further := _heading(page, columns.stop)) and further[0] == columns.stop:
        columns, number = further, page.number()
        parts = [text for _, text in _block_of_columns(page, columns)]
        if len(parts) != len(rows):
            raise page.error("a row is missing from one block of columns", number)
        rows = [(at, f"{start} {part}") for (at, start), part in zip(rows, parts, strict=True)]
    yield from rows


def _block_of_columns(page: Page, columns: range) -> Iterator[Text]:
    """Takes a heading and the rows under it, less a column that numbers them."""
    first = _index(page.below())[0]
    has_index = first in (0, 1) and len(_cells(page.below())) == len(columns) + 1
    page.take()
    if "|" in page[0] and not page[0].strip("-|: "):  # Markdown's rule
        page.take()
    for expected in count(first):
        while page.has(0) and not page[0]:
            page.take()
        index, rest = _index(page[0]) if has_index else (expected, page[0])
        if index != expected or not _ROW_OF_ENTRIES.fullmatch(rest) or _heading(page, columns.stop):
            return
        yield page.take()[0], rest


def _heading(page: Page, next_column: int) -> range | None:
    """The columns that the first line numbers, if it is a heading."""
    if page[0].startswith(("+", "-", "1,1", "1,-", "1 -")):
        return None
    if match := _MATLAB_HEADING.fullmatch(page[0]):
        return range(int(match[1]), int(match[2] or match[1]) + 1)
    cells = _cells(page[0])
    named = len(cells) > 2 and not _NUMBERED_CELL.fullmatch(cells[0]) and cells[0][:1].isalpha()
    if not (first := _NUMBERED_CELL.fullmatch("".join(cells[named : named + 1]))):
        return None
    columns = range(int(first[1]), int(first[1]) + len(cells) - named)
    matches = zip(map(_NUMBERED_CELL.fullmatch, cells[named:]), columns, strict=True)
    if not all(match and int(match[1]) == column for match, column in matches):
        return None
    if columns[0] != next_column and not columns[0] <= 1 < len(columns):
        return None
    if not all(cell.isdigit() for cell in cells):
        return columns
    # Bare numbers may be entries, exponents or positions. The line below tells.
    under = _cells(page.below())
    if len(under) == len(columns) + 1 and _index(page.below())[0] in (0, 1):
        return columns if set(under[1:]) <= _SIGNS | set("023j") else None
    return columns if len(under) == len(columns) > 2 and set(under) <= _SIGNS else None


def _rows_in_columns(page: Page) -> Iterable[Text] | None:
    """A table under the heading A, B, C, D, with one position a line."""
    if len(cells := _cells(page[0])) > 5 or [cell.upper() for cell in cells[-4:]] != list("ABCD"):
        return None
    number, entries = page.take()[0], list[list[str]]()
    while len(cells := _cells(page[0])) in (4, 5) and len(entries) <= MAX_MATRIX_ORDER:
        if not set(cells[-4:]) <= {"1", "-1", "+", "-", "0"}:
            break
        entries.append(cells[-4:])
        page.take()
    rows = zip("ABCD", zip(*entries, strict=True), strict=False)
    return [(number, f"{name} = {' '.join(row)}") for name, row in rows]


def _named_columns(page: Page) -> Iterable[Text] | None:
    """A heading with a different short name above each entry of a row, perhaps beside an index."""
    names = _cells(page[0])
    if len(set(names)) < max(5, len(names)) or not all(map(_NAME.fullmatch, names)):
        return None
    under = _cells(page.below())
    entries = under[1:] if under[1:] and under[0] not in _SIGNS else under
    is_row = len(entries) > 4 and set(entries) <= _SIGNS | {"0", "+1", "j"}
    if not is_row or len(under) - len(names) not in (0, 1):
        return None
    page.note("skipped a heading that names the columns", page.number())
    return [(page.take()[0], "")]


def _numbered_rows(page: Page) -> Iterable[Text] | None:
    """Rows that each begin with their number, counted from 0 or 1."""
    if _index(page[0])[0] not in (0, 1):
        return None
    (first, *later), rests = zip(*(_index(page[at]) for at in range(3)), strict=True)
    if later != [first + 1, first + 2]:
        return None
    # Exponents and positions may count 0, 1, 2 down their first column by chance.
    if not _ROW_OF_ENTRIES.fullmatch(rests[0]) or re.search("[2-9]", "".join(rests)):
        return None
    page.note("skipped a column that numbers the rows", page.number())

    def rows() -> Iterator[Text]:
        for expected in count(first):
            if not page[0] and page.has(0) and _index(page[1])[0] == expected:
                yield page.take()
            if (indexed := _index(page[0]))[0] != expected:
                return
            yield page.take()[0], indexed[1]

    return rows()


def _r_array(page: Page) -> Iterable[Text] | None:
    """What R's dput prints: one list, by columns unless it says otherwise, and the height."""
    if not (array := _R_ARRAY.search(page[0])):
        return None
    entries, height = array[1].replace(",", " ").split(), int(array[2][:9])
    if not height or not entries or len(entries) % height:
        return None
    if re.search(r"byrow\s*=\s*T", array[3]):
        return _bracketed(page, _cut(entries, len(entries) // height))
    return _bracketed(page, [entries[at::height] for at in range(height)])


def _maple_entries(page: Page) -> Iterable[Text] | None:
    """What Maple's lprint gives: (row, column) = entry."""
    if "{" not in page[0] or not (triples := _MAPLE_ENTRY.findall(page[0])):
        return None
    triples.sort(key=lambda triple: (int(triple[0]), int(triple[1])))
    by_rows = groupby(triples, lambda triple: triple[0])
    return _bracketed(page, [[value for _, _, value in row] for _, row in by_rows])


def _constructor(page: Page) -> Iterable[Text] | None:
    """A call such as Matrix(ZZ, 12, 12, [...]). One flat list is cut as its arguments state."""
    if "(" not in page[0] and ")" not in page[0]:
        return None
    text = re.sub(r"\bc\(", "(", _KEYWORDS.sub("", page[0]))
    if call := _CALL.search(text):
        sizes = [int(size) for size in re.findall(r"(?<![\w(-])\d{1,4}(?=,|$)", call[1])]
        cells = cells_in(text[call.end() :])
        if sizes and [len(cell) for cell in cells] == [sizes[0] * sizes[-1]]:
            return _bracketed(page, _cut(cells[0], sizes[-1]), text[: call.start()])
    return [(page.take()[0], _CALL.sub("(", text))]


LAYOUTS: tuple[Callable[[Page], Iterable[Text] | None], ...] = (
    _numbered_columns,
    _rows_in_columns,
    _named_columns,
    _numbered_rows,
    _r_array,
    _maple_entries,
    _constructor,
)


def _cells(text: str) -> list[str]:
    return re.findall(r"""\[\d*,\d*\]|[^\s,;|&"]+""", text)


def _index(text: str) -> tuple[int, str]:
    """The number that a row starts with, or -1, and the rest of it."""
    match = _INDEX.match(text)
    return (int(match[1] or match[2] or match[3]), text[match.end() :]) if match else (-1, text)


def _cut(entries: list[str], width: int) -> list[list[str]]:
    return [entries[at : at + width] for at in range(0, len(entries), width)]


def _bracketed(page: Page, rows: list[list[str]], before: str = "") -> list[Text]:
    """The rows, in place of the first line."""
    return [(page.take()[0], before + ", ".join(f"[{', '.join(row)}]" for row in rows))]
