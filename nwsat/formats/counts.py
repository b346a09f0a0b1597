"""Tables as text, CSV, Markdown or LaTeX."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nwsat.support.errors import InputError, shorten
from nwsat.support.files import form_suffix

TABLE_FORMS = ("text", "csv", "markdown", "latex")
_SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
_LATEX_ESCAPES = str.maketrans({char: f"\\{char}" for char in "&%#_"})

# An order, and its three counts unless it is undecided.
Entry = tuple[int, tuple[int, int, int] | None]


@dataclass(frozen=True)
class PrintedTable:
    headings: Sequence[str]  # in lower case
    rows: Sequence[Sequence[object]]
    scope: str | None = None  # the flags of a structure, which every form then names
    words: int = 0  # how many of the last columns hold words, and so align to the left

    def text(self, form: str) -> str:
        rows = [list(map(str, row)) for row in self.rows]
        writer = {"text": _text, "csv": _csv, "markdown": _markdown, "latex": _latex}[form]
        return "\n".join([*writer(self, rows), ""])

    @property
    def numbers(self) -> int:
        return len(self.headings) - self.words


def table_form(form: str | None, output: Path | None) -> str:
    chosen = form.strip().lower() if form else _SUFFIXES.get(form_suffix(output or Path()), "text")
    if chosen not in TABLE_FORMS:
        raise InputError(f"--format is one of {', '.join(TABLE_FORMS)}, not {shorten(form)}")
    return chosen


def counts_table(entries: list[Entry], scope: str | None) -> PrintedTable:
    rows = [[n, *(counts or ["undecided"] * 3)] for n, counts in entries]
    return PrintedTable(("n", "classes", "williamson", "good"), rows, scope)


def _text(table: PrintedTable, rows: list[list[str]]) -> list[str]:
    every = [list(table.headings), *rows]
    widths = [max(3, *map(len, column)) for column in zip(*every, strict=True)]
    formats = [
        f"{{:{'>' if at < table.numbers else '<'}{width if width < 4 else max(width, 10)}}}"
        for at, width in enumerate(widths)
    ]
    lines = ["  ".join(formats).format(*row).rstrip() for row in every]
    return [f"classes that hold a quadruple with {table.scope}", *lines] if table.scope else lines


def _csv(table: PrintedTable, rows: list[list[str]]) -> list[str]:
    """A spreadsheet would take a cell that begins with a dash for a formula."""
    text, extra = io.StringIO(), [f"with {table.scope}"] if table.scope else []
    lines = [[*table.headings, *["structure"] * len(extra)], *([*row, *extra] for row in rows)]
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().splitlines()


def _titles(table: PrintedTable, letter: str) -> list[str]:
    return [h.capitalize() if len(h) > 1 else letter.format(h) for h in table.headings]


def _markdown(table: PrintedTable, rows: list[list[str]]) -> list[str]:
    rule = ["--:"] * table.numbers + ["---"] * table.words
    lines = [f"| {' | '.join(row)} |" for row in [_titles(table, "{}"), rule, *rows]]
    title = f"Classes that hold a quadruple with `{table.scope}`:"
    return [title, "", *lines] if table.scope else lines


def _latex(table: PrintedTable, rows: list[list[str]]) -> list[str]:
    def line(cells: list[str]) -> str:
        texts = (cell.translate(_LATEX_ESCAPES).replace("--", "-{}-") for cell in cells)
        return " & ".join(texts).replace("Đ", r"{\DJ}") + r" \\"

    title = rf"\multicolumn{{{len(table.headings)}}}{{c}}{{With \texttt{{{table.scope}}}}}"
    return [
        rf"\begin{{tabular}}{{{'r' * table.numbers}{'l' * table.words}}}",
        *([line([title])] if table.scope else []),
        r"\hline",
        line(_titles(table, "${}$")),
        r"\hline",
        *map(line, rows),
        r"\hline",
        r"\end{tabular}",
    ]
