"""Tidy lines, with each row that a program has wrapped made whole again."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import starmap

from nwsat.formats.reading.words import are_entries, tidy, words_in
from nwsat.formats.source import MAX_IDLE_LINES, MAX_LINE_CHARACTERS, Source

# A line's number and its text.
Text = tuple[int, str]
# It stands for many plain lines that were read ahead, and is nothing that a file can hold.
IN_BULK = "plain\nlines"

_LONGEST_WRAPPED_ROW = 1 << 22
_LONGEST_SHEET_ROW = 1 << 16
_ENTRIES_ONLY = re.compile(r"[-+\dijI\s,.]*")
_POSITION = re.compile(r"[02-9]\d{0,3}|1\d?")
# Words such as `def` or `static int` before a name, and a type or a size after it.
_DECLARATION = re.compile(
    r"(?:[A-Za-z]+\s+){0,4}(\w+)(?:\[\d*\])*\s*(?::\s*[A-Za-z(\[&][^=]{0,80}?)?:?=\s*(?=[#!\w.]*[\[({]|$)"
)
# What a spreadsheet may leave among the entries, which nwsat does not guess at.
_ODDITIES = {
    "an entry is written (1); write -1": re.compile(r"\(1\)\"?\s*[,;\t]|[,;\t]\s*\"?\(1\)"),
    "an entry is written 1-; write -1": re.compile(r"(?:^|[,;\t])\s*\"?1-\"?\s*(?:[,;\t]|$)"),
    "a cell or a column is empty": re.compile(r"[-+01]\"?([,;\t])(?:(?: *|\"\")\1)+ *\"?[-+01]"),
}
_EMPTY_EDGE = re.compile(r"^[,;][-+01]|[-+01][,;]$")
_R_VECTOR = re.compile(r"\[(\d+)\]\s+(?=[-+\di])")


def logical_lines(source: Source, lines: Iterable[Text]) -> Iterator[Text]:
    has_lean_arrays = False  # otherwise #[1, -1] is a comment

    def tidied(number: int, text: str) -> Text:
        nonlocal has_lean_arrays
        if text == IN_BULK or (text.isascii() and text.strip().isalnum()):
            return number, text.strip()
        if "=" in text and (declared := _DECLARATION.match(text := text.lstrip())):
            text = f"{declared[1]} = {text[declared.end() :]}"
            has_lean_arrays |= text.startswith(f"{declared[1]} = #[") or "Array" in declared[0]
        text = text.replace("#[", "[") if has_lean_arrays else text
        if not source.oddity and len(text) < _LONGEST_SHEET_ROW and "[" not in text:
            _look_for_oddities(source, number, text.strip(" \r\n"))
        note = partial(source.note, place=f"line {number}")
        text = tidy(text, note) if text.strip("-+1, \n") else text.strip()
        return number, text if text.strip(",") else ""  # a spreadsheet's empty row is commas

    return _unwrapped(source, starmap(tidied, _continued(lines)))


def _look_for_oddities(source: Source, number: int, text: str) -> None:
    is_csv = text.replace("-1,", "").replace("1,", "") in ("1", "-1")
    if is_csv or text.strip('-+01,;\t "().'):
        return
    for cause, pattern in _ODDITIES.items():
        if pattern.search(text) and re.search("[,;\t]", text):
            source.oddity = f"in line {number} {cause}"
            return
    if not source.hint and _EMPTY_EDGE.search(text):
        source.hint = f"in line {number} the first or the last cell is empty"


def _continued(lines: Iterable[Text]) -> Iterator[Text]:
    """GAP and Maple break a line anywhere with a backslash; MATLAB, between entries, with dots."""
    held, first = "", 0
    for number, line in lines:
        end = line[-6:].rstrip("\r\n")
        is_broken = end.endswith(("\\", " ...")) and not end.endswith("\\\\")
        if is_broken and len(held) < MAX_LINE_CHARACTERS:
            line = line.rstrip("\r\n")
            if end.endswith("...") and re.search(r"[1i],? \.\.\.$", line):
                held, first = held + line[:-3], first or number
                continue
            if end.endswith("\\") and (held or re.search("[][,]", line)):
                held, first = held + line[:-1], first or number
                continue
            line = line.removesuffix("\\")  # as pandas ends a block of columns
        yield first or number, held + line
        held, first = "", 0
    if held:
        yield first, held


def _unwrapped(source: Source, lines: Iterable[Text]) -> Iterator[Text]:
    """A row that is still open, in brackets or between dollars, takes in the next line."""
    held: list[Text] = []
    tail, depth, number, last_opened = "", 0, 0, 0
    for number, line in lines:
        if not held and (line.isalnum() or not line.strip("-+1, ")):
            yield number, line
            continue
        # R prints a vector in parts, each after the place of its first entry.
        if (part := _R_VECTOR.match(line)) and not _R_VECTOR.search(line, 1):
            if part[1] == "1" or not held:
                yield from _joined(held, depth)
                held = []
            held.append((number, line[part.end() :]))
            tail = "]"
            continue
        if tail == "]" or (held and not tail.strip() and not _goes_on(line)):
            yield from _joined(held, depth)
            held, tail = [], ""
        depth += line.count("[") - line.count("]")
        last_opened = number if "[" in line else last_opened
        held.append((number, line))
        goes_on = len(held) > 1 and _ENTRIES_ONLY.fullmatch(line)
        open_part = tail + line if goes_on else _open_part(line)
        if len(held) > 1 and line.count("$") % 2 and "$" in held[0][1]:
            open_part = None
        if open_part is None and "structure(" in held[0][1] and "))" not in line:
            open_part = ","  # R's dput ends with the dimensions
        if open_part is None or len(open_part) > _LONGEST_WRAPPED_ROW or len(held) > MAX_IDLE_LINES:
            yield from _joined(held, depth)
            held = []
        tail = open_part or ""
    if tail == "]":
        yield from _joined(held, depth)
    elif depth > 0 or held:
        first = held[0][0] if held else last_opened
        raise source.error(
            "a bracket or a $ is never closed; is the file cut short?", f"line {first}"
        )


def _open_part(line: str) -> str | None:
    """The entries after a bracket or a dollar that the line does not close."""
    start = max(map(line.rfind, "[({")) if line.count("$") % 2 == 0 else line.rfind("$")
    rest = line[start + 1 :]
    is_open = start >= 0 and _ENTRIES_ONLY.fullmatch(rest) and (rest.strip() or line[start] in "[(")
    return rest if is_open else None


def _goes_on(line: str) -> bool:
    """After a lone bracket: whether this is the start of one row, and not the first of several."""
    entries = line.partition("]")[0].partition(")")[0]
    tokens = entries.replace(",", " ").split()
    is_listed = len(tokens) == 1 or entries != line or line.endswith(",")
    is_data = are_entries(tokens) or all(map(_POSITION.fullmatch, tokens))
    return bool(tokens) and is_listed and is_data


def _joined(held: list[Text], depth: int) -> Iterator[Text]:
    """One line. But in MATLAB's outermost brackets, lines of equal length are rows."""
    if len(held) > 1 and depth == 0 and not any(text.endswith(",") for _, text in held):
        ends = (text.rpartition("[")[2] for _, text in held)
        parts = [words_in(end, lambda _: None, single=True) or [""] for end in ends]
        rows = [part[0] for part in parts if part[0]]
        width = len(rows[0]) if len(set(map(len, rows))) == 1 else 0
        are_rows = width and (len(rows) == width or (len(rows) == 4 and width % 2))
        if are_rows and "[" in held[0][1] and "[[" not in held[0][1]:
            yield from held
            return
    if held:
        yield held[0][0], " ".join(text for _, text in held).rstrip()
