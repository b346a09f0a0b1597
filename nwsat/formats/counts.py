"""Tables as text, CSV, Markdown or LaTeX."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

# A plain article has no Đ, and none of the signs that a tie may be typed with.
_LATEX_SPELLINGS = str.maketrans(
    {char: f"\\{char}" for char in "&%#_"}
    | {"Đ": "Dj", "≠": "!=", "≥": ">=", **dict.fromkeys("−–—", "-"), **dict.fromkeys("·×", "*")}
)
_LATEX_ROWS = 40  # that fit on a page, which a tabular cannot leave
_LATEX_WORDY_ROWS = 8  # the same, of rows whose words may take five lines
_LATEX_WORDS_WIDTH = 0.38  # of a line, for the columns of long words together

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


def counts_table(entries: list[Entry], scope: str | None) -> PrintedTable:
    rows = [[n, *(counts or ["undecided"] * 3)] for n, counts in entries]
    return PrintedTable(("n", "classes", "williamson", "good"), rows, scope)


def _text(table: PrintedTable, rows: list[list[str]]) -> list[str]:
    every = [list(table.headings), *rows]
    widths = [max(3, *map(len, column)) for column in zip(*every, strict=True)]
    signs = [">"] * table.numbers + ["<"] * table.words
    formats = [f"{{:{s}{w if w < 4 else max(w, 10)}}}" for s, w in zip(signs, widths, strict=True)]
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
    """Long words wrap, and a long table is cut into several."""

    def spelt(text: str) -> str:
        return re.sub("-(?=-)", "-{}", text.translate(_LATEX_SPELLINGS))

    def line(cells: list[str]) -> str:
        pairs = zip(map(spelt, cells), [False] * table.numbers + wraps, strict=True)
        texts = (rf"\raggedright {cell}" if wrap else cell for cell, wrap in pairs)
        return " & ".join(texts) + (r" \tabularnewline" if any(wraps) else r" \\")

    of_words = range(table.numbers, len(table.headings))
    wraps = [any(" " in row[at] for row in rows) for at in of_words]
    wrapping = rf"p{{{_LATEX_WORDS_WIDTH / max(1, sum(wraps)):.2f}\linewidth}}"
    columns = "r" * table.numbers + "".join(wrapping if wrap else "l" for wrap in wraps)
    step, lines = _LATEX_WORDY_ROWS if any(wraps) else _LATEX_ROWS, []
    if table.scope:
        breakable = re.sub(r"([-+?]{8})(?=[-+?])", r"\1 ", table.scope)  # a pin is one long word
        lines += [rf"{{\raggedright With \texttt{{{spelt(breakable)}}}:\par}}", ""]
    for start in range(0, max(1, len(rows)), step):
        head = [
            rf"\noindent\begin{{tabular}}{{{columns}}}",
            r"\hline",
            line(_titles(table, "${}$")),
        ]
        body = [r"\hline", *map(line, rows[start : start + step]), r"\hline", r"\end{tabular}"]
        lines += ["", *head, *body] if start else head + body
    return lines
