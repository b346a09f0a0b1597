"""Writes the tables of results.md from the record: python docs/tables.py.

A table stands after a comment that names it. A test fails if the page and the record differ.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import filterfalse
from pathlib import Path

from nwsat.core.arithmetic import is_prime
from nwsat.core.family import MAX_ORDER
from nwsat.record import facts
from nwsat.record.known import known

ORDERS = range(1, facts.LAST_LISTED + 1, 2)
SHAPES = ("williamson", "good")


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]], numbers: int) -> str:
    """The first columns hold numbers, and are set to the right."""
    rule = "|" + "--:|" * numbers + "---|" * (len(headings) - numbers)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (headings, *rows)]
    return "\n".join([lines[0], rule, *lines[1:]]) + "\n"


def classes() -> str:
    def row(search: facts.Search) -> list[object]:
        others = [c.count for c in facts.counts_of_others(search.n) if c.of == "classes"]
        theirs = ", ".join(f"{count:,}" for count in others)
        own = f"{search.classes:,}"
        return [search.n, own, theirs, search.williamson, search.good, f"`{search.sha256}`"]

    headings = ("n", "Classes", "In the paper", "Williamson", "Good", "Digest")
    return _table(headings, (row(search) for search in facts.searches() if search.sha256), 5)


def shapes() -> str:
    def cells(n: int, shape: str) -> list[object]:
        own = [search.classes for search in facts.searches(n) if search.structure == f"--{shape}"]
        others = [
            f"{c.count} ({c.source.short}){'' if c.source.reviewed else '†'}"
            for c in facts.counts_of_others(n)
            if c.of == shape
        ]
        return [own[0] if own else "not run", "; ".join(others)]

    rows = [[n, *cells(n, SHAPES[0]), *cells(n, SHAPES[1])] for n in ORDERS if n > 47]
    filled = [row for row in rows if set(row[1:]) != {"not run", ""}]
    return _table(("n", "Williamson", "Counted by others", "Good", "Counted by others"), filled, 1)


def new_examples() -> str:
    new = [
        entry for entry in map(known, range(1, MAX_ORDER + 1, 2)) if entry and not entry.existence
    ]
    rows = [[e.n, 4 * e.n, 2 * e.n, ", ".join(e.new_as or ()), e._finder] for e in new]
    return _table(("n", "Hadamard", "Quaternary", "Also new as", "Found by"), rows, 3)


def open_orders() -> str:
    open_ = [n for n in ORDERS if not known(n)]
    kinds = {"Prime": filter(is_prime, open_), "Composite": filterfalse(is_prime, open_)}
    rows = [[kind, ", ".join(map(str, orders))] for kind, orders in kinds.items()]
    return _table(("Kind", "Orders"), rows, 0)


def sources() -> str:
    rows = [[s.short, s.reference, "yes" if s.reviewed else "no"] for s in facts.sources().values()]
    return _table(("Who", "Where", "Reviewed"), rows, 0)


TABLES = {table.__name__: table for table in (classes, shapes, new_examples, open_orders, sources)}


def rewritten(page: str) -> str:
    def table(match: re.Match[str]) -> str:
        return f"<!-- {match[1]} -->\n\n{TABLES[match[1]]()}"

    return re.sub(r"<!-- (\w+) -->\n(?:\n(?:\|.*\n)+)?", table, page)


if __name__ == "__main__":
    path = Path(__file__).with_name("results.md")
    path.write_text(rewritten(path.read_text()))
