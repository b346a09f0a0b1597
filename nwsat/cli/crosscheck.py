from typing import Annotated, Any

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import print_json
from nwsat.cli.progress import progress_bar
from nwsat.engines.choice import WITNESSES
from nwsat.search.crosscheck import crosscheck
from nwsat.support.measures import counted, duration_text
from nwsat.support.options import LimitOptions, StructureOptions

Engines = Annotated[
    str | None,
    typer.Option(
        metavar="LIST", help=f"Some of {', '.join(WITNESSES)}. Default: those that are practical."
    ),
]


@options.with_flags(StructureOptions, LimitOptions)
def command(
    order: options.Order, engines: Engines = None, as_json: options.Json = False, **flags: Any
) -> int:
    """Classify with several engines, and compare their sets of classes."""
    n, given = options.order_and_options("crosscheck", order, flags)
    if engines:
        given["engines"] = engines.lower().replace(",", " ").split()
    with progress_bar() as watch:
        result = crosscheck(n, given, watch)
    if as_json:
        print_json(reports.record(result))
        return reports.exit_code(result)
    for each in result.engines:
        state = "" if each.complete else ", incomplete"
        classes = counted(each.classes, "class", "classes")
        print(f"{each.engine:15} {classes:>17} in {duration_text(each.seconds)}{state}")
    for name, reason in result.skipped.items():
        print(f"{name:15} skipped: {reason}")
    print(reports.summary(result))
    if result.difference:
        print(result.difference.quadruple)
    return reports.exit_code(result)
