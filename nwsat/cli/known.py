from pathlib import Path
from typing import Annotated

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.options import Json, Output, argument, destination, form_flag
from nwsat.formats import literals, write
from nwsat.formats.counts import PrintedTable
from nwsat.record import facts
from nwsat.record.known import Knowledge, known
from nwsat.support.errors import InputError
from nwsat.support.files import form_suffix, require_output
from nwsat.support.measures import counted

_EMPTY_SEARCHES_NAMED = 3
_COLUMNS = (
    "hadamard and quaternary: the orders of the matrices that a quadruple of order n gives",
    "status: whether we know of a quadruple; source: who showed that one exists",
    "new as: what a quadruple gives that others lack; `nwsat known N` says how sure that is",
)


OneOrder = Annotated[int | None, argument("[N]", "An odd order. Default: all to 255.")]
Form = Annotated[str | None, form_flag("bibtex; or with N, one of `find`; without, one of `table`")]


def known_command(
    n: OneOrder = None, output: Output = None, form: Form = None, as_json: Json = False
) -> int:
    """Show where a quadruple is known and by whom; for one order, print it if we have it."""
    output = destination(output, as_json)
    is_bib = not form and output and form_suffix(output) == ".bib"
    if is_bib or str(form).strip().lower() == "bibtex":
        return _bibliography(n, output, as_json)
    if n is None:
        return _every_order(output, write.table_form(output, form, say), as_json)
    entry, form = known(n), write.row_form(output, form, say)
    if output and (quadruple := entry.quadruple):
        reports.write_found([quadruple], output, form)
    if as_json:
        print_json(_record(entry))
    else:
        say(f"order {n}: {_text(entry)}", entry.novelty, *_tried(n))
    return Exit.OK if entry.known else Exit.UNDECIDED


def _bibliography(n: int | None, output: Path | None, as_json: bool) -> int:
    if as_json or not output:
        raise InputError("--json and --format bibtex clash: choose one")
    cited = facts.sources().values() if n is None else known(n)._references
    require_output(output)
    entries = (literals.bibtex(k, by.bibtex) for k, by in facts.sources().items() if by in cited)
    write.write_text(output, "\n".join(entries))
    return Exit.OK


def _every_order(output: Path | None, form: str, as_json: bool) -> int:
    entries = [known(order) for order in range(1, facts.LAST_LISTED + 1, 2)]
    if output:
        headings = ("n", "hadamard", "quaternary", "status", "source", "new as")
        say(*_COLUMNS)
        table = PrintedTable(headings, list(map(_row, entries)), words=3)
        write.write_text(output, table.text(form))
    if as_json:
        print_json({"orders": list(map(_record, entries))})
    return Exit.OK


def _row(entry: Knowledge) -> list[object]:
    names = [x if by.reviewed else f"{x} (not reviewed)" for x, by in entry._credits.items()]
    credit = "; ".join(names) or ("nwsat" if entry else "no example that we know of")
    new_as = "" if entry.existence else "; ".join(entry.new_as or ["only near-Williamson"])
    return [entry.n, 4 * entry.n, 2 * entry.n, "known" if entry else "open", credit, new_as]


def _text(entry: Knowledge) -> str:
    if not entry.known:
        return "no example that we know of"
    existence = "; ".join(entry.existence) or "no published example that we know of"
    return f"existence: {existence}. Rows: {entry.rows_from or 'nwsat holds none'}"


def _tried(n: int) -> list[str]:
    """Many empty searches are only counted."""
    empty = [search for search in facts.searches(n) if not search.classes]
    is_many = len(empty) > _EMPTY_SEARCHES_NAMED
    lines = [
        f"searched in full: `{search.command}` gives {counted(search.classes, 'class', 'classes')}"
        for search in facts.searches(n)
        if search.classes or not is_many
    ]
    rest = f"searched in full, and empty: {len(empty)} structures, which --json lists"
    return [*lines, rest] if is_many else lines


def _record(entry: Knowledge) -> dict[str, object]:
    keys = ("n", "known", "sources", "existence", "new_as", "novelty", "rows_from", "command")
    cited = ("short", "reference", "reviewed")
    return {key: getattr(entry, key) for key in keys} | {
        "references": [{key: getattr(by, key) for key in cited} for by in entry._credits.values()],
        "by_t_matrices": facts.by_t_matrices(entry.n),
        "searched": [search.record() for search in facts.searches(entry.n)],
        "rows": reports.words(entry.quadruple),
    }
