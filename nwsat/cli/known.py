from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, print_json, say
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


def command(
    n: Annotated[
        int | None, typer.Argument(metavar="[N]", help="An odd order. Default: all to 255.")
    ] = None,
    output: options.Output = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORM",
            help="With N, a form of `find`; without, one of `table`. bibtex gives the references.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> int:
    """Show where a quadruple is known and by whom; for one order, print it if we have it."""
    options.require_one_stdout(output, as_json)
    output = options.destination(output, as_json)
    if str(form).strip().lower() == "bibtex" or (
        not form and output and form_suffix(output) == ".bib"
    ):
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
    with write.output(output) as file:
        entries = (
            literals.bibtex(key, by.bibtex) for key, by in facts.sources().items() if by in cited
        )
        file.write("\n".join(entries).encode())
    return Exit.OK


def _every_order(output: Path | None, form: str, as_json: bool) -> int:
    entries = [known(order) for order in range(1, facts.LAST_LISTED + 1, 2)]
    if output:
        rows = [
            [e.n, 4 * e.n, 2 * e.n, "known" if e else "open", _credit(e), _new_as(e)]
            for e in entries
        ]
        table = PrintedTable(
            ("n", "hadamard", "quaternary", "status", "source", "new as"), rows, words=3
        )
        say(*_COLUMNS)
        with write.output(output) as file:
            file.write(table.text(form).encode())
    if as_json:
        print_json({"orders": list(map(_record, entries))})
    return Exit.OK


def _new_as(entry: Knowledge) -> str:
    return "" if entry.existence else "; ".join(entry.new_as or ["only near-Williamson"])


def _credit(entry: Knowledge) -> str:
    names = [name + " (not reviewed)" * (not by.reviewed) for name, by in entry._credits.items()]
    return "; ".join(names) or ("nwsat" if entry else "no example that we know of")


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
    return {
        "n": entry.n,
        "known": entry.known,
        "sources": entry.sources,
        "existence": entry.existence,
        "references": [
            {"short": by.short, "reference": by.reference, "reviewed": by.reviewed}
            for by in entry._credits.values()
        ],
        "new_as": entry.new_as,
        "novelty": entry.novelty,
        "by_t_matrices": facts.by_t_matrices(entry.n),
        "searched": [search.record() for search in facts.searches(entry.n)],
        "rows_from": entry.rows_from,
        "command": entry.command,
        "rows": reports.words(entry.quadruple),
    }
