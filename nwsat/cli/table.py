from typing import Annotated, Any

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.progress import progress_bar
from nwsat.core.family import odd_orders
from nwsat.formats import write
from nwsat.formats.counts import counts_table
from nwsat.search.table import table
from nwsat.support.options import LimitOptions, StructureOptions, flag, names


@options.with_flags(StructureOptions, "engine", LimitOptions)
def command(
    orders: Annotated[str, typer.Argument(metavar="ORDERS", help="Such as 1-35 or 7,13,19.")],
    form: options.TableForm = None,
    output: options.Output = None,
    as_json: options.Json = False,
    **flags: Any,
) -> int:
    """Count the classes, and the Williamson and good ones, by order. Limits apply to each order."""
    options.require_one_stdout(output, as_json)
    output = options.destination(output, as_json)
    chosen = write.table_form(output, form, say)
    entries: list[tuple[int, tuple[int, int, int] | None]] = []
    records, given = [], options.search_options(flags)
    with progress_bar() as watch:
        for result in table(odd_orders(orders), given, say, watch):
            counts = result.classes, result.williamson, result.good
            entries.append((result.n, counts if result.complete else None))
            records.append(reports.record(result))
            if not result.complete:
                say(reports.summary(result))
    if as_json:
        print_json({"orders": records})
    if output:
        with write.output(output) as file:
            file.write(counts_table(entries, _structure_flags(given)).text(chosen).encode())
    return Exit.OK if all(counts for _, counts in entries) else Exit.UNDECIDED


def _structure_flags(given: dict[str, Any]) -> str | None:
    """As they were given, since each order may spell its multipliers in its own way."""
    words = []
    for key in names(StructureOptions):
        value = given.get(key)
        if key == "ties":
            words += [f"{flag(key)} '{' '.join(tie.split())}'" for tie in value or ()]
        elif key == "rows":
            words += [f"{flag(key)} {name}={pin}" for name, pin in (value or {}).items()]
        elif value is True:
            words.append(flag(key))
        elif value is not None:
            spelt = ",".join(map(str, value)) if isinstance(value, list) else str(value).strip()
            words.append(f"{flag(key)} {spelt}")
    return " ".join(words) or None
