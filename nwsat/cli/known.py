from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, print_json, say
from nwsat.formats import write
from nwsat.formats.counts import PrintedTable, table_form
from nwsat.record import facts
from nwsat.record.known import LAST_LISTED, Knowledge, known
from nwsat.support.files import require_output
from nwsat.support.measures import counted


def command(
    n: Annotated[
        int | None, typer.Argument(metavar="[N]", help="An odd order. Default: all below 200.")
    ] = None,
    output: options.Output = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="FORM", help="With N, a form of `find`; without, one of `table`."
        ),
    ] = None,
    as_json: options.Json = False,
) -> int:
    """Show where a quadruple is known and by whom; for one order, print it if we have it."""
    options.require_one_stdout(output, as_json)
    output = options.destination(output, as_json)
    if n is None:
        return _every_order(output, table_form(form, output), as_json)
    entry, form = known(n), write.row_form(output, form, say)
    if output and (quadruple := entry.quadruple):
        reports.write_found([quadruple], output, form)
    if as_json:
        print_json(_record(entry))
    else:
        say(f"order {n}: {_text(entry)}", *_tried(n))
    return Exit.OK if entry.known else Exit.UNDECIDED


def _every_order(output: Path | None, form: str, as_json: bool) -> int:
    entries = [known(order) for order in range(1, LAST_LISTED + 1, 2)]
    if output:
        require_output(output)
        rows = [[e.n, 4 * e.n, 2 * e.n, "known" if e else "open", _credit(e)] for e in entries]
        table = PrintedTable(("n", "hadamard", "quaternary", "status", "source"), rows, words=2)
        with write.output(output) as file:
            file.write(table.text(form).encode())
    if as_json:
        print_json({"orders": list(map(_record, entries))})
    return Exit.OK


def _credit(entry: Knowledge) -> str:
    names = [name + " (not reviewed)" * (not by.reviewed) for name, by in entry._credits.items()]
    return "; ".join(names) or ("nwsat" if entry else "no example that we know of")


def _text(entry: Knowledge) -> str:
    if not entry.known:
        return "no example that we know of"
    existence = "; ".join(entry.existence) or "no published example that we know of"
    return f"existence: {existence}. Rows: {entry.rows_from or 'nwsat holds none'}"


def _tried(n: int) -> list[str]:
    return [
        f"searched in full: `{search.command}` gives {counted(search.classes, 'class', 'classes')}"
        for search in facts.searches(n)
    ]


def _record(entry: Knowledge) -> dict[str, object]:
    return {
        "n": entry.n,
        "known": entry.known,
        "sources": entry.sources,
        "existence": entry.existence,
        "references": [vars(source) for source in entry._credits.values()],
        "searched": [reports.search_record(search) for search in facts.searches(entry.n)],
        "rows_from": entry.rows_from,
        "command": entry.command,
        "rows": reports.words(entry.quadruple),
    }
