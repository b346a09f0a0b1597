"""The commands that search."""

from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, say, show
from nwsat.cli.options import (
    STDOUT,
    Flags,
    Json,
    Order,
    Output,
    RowForm,
    TableForm,
    argument,
    destination,
    instance_path,
    order_and_options,
    require_distinct,
    search_options,
    with_flags,
)
from nwsat.cli.progress import progress_bar
from nwsat.engines.registry import WITNESSES
from nwsat.formats import write
from nwsat.formats.asked import odd_orders
from nwsat.formats.counts import Entry, counts_table
from nwsat.formats.write import row_form
from nwsat.record.known import Knowledge
from nwsat.runs.ledger import OTHER_SHARDS
from nwsat.search.classify import classify, table
from nwsat.search.crosscheck import crosscheck
from nwsat.search.find import find
from nwsat.support.errors import InputError
from nwsat.support.files import require_outside_certificate
from nwsat.support.measures import counted, duration_text
from nwsat.support.options import (
    ClassifyOptions,
    FindOptions,
    LimitOptions,
    StructureOptions,
    flag,
    names,
)

_ENGINES = f"Some of {', '.join(WITNESSES)}. Default: those that are practical."
Engines = Annotated[str | None, typer.Option(metavar="LIST", help=_ENGINES)]
Orders = Annotated[str, argument("ORDERS", "Such as 1-35 or 7,13,19.")]


@with_flags(FindOptions)
def find_command(
    order: Order, output: Output = None, form: RowForm = None, as_json: Json = False, **flags: Any
) -> int:
    """Find one quadruple, or several, and print their rows."""
    output = destination(output, as_json)
    n, given, form = _asked("find", order, output, form, flags)
    with progress_bar() as watch:
        result = find(n, given, watch)
    if as_json:
        several = reports.several(result) if "count" in given else {}
        print_json(reports.record(result, given.get("seed")) | several)
    else:
        say(reports.summary(result))
        if result.status == "none" and "proof" in given:
            say(f"the CNF and its DRAT proof are in {given['proof']}")
        if result.status == "none" and "certificate" in given:
            say(reports.certificate_note(given["certificate"]))
    if result and not (entry := Knowledge(n, None)).existence:
        say(entry.novelty)
    if result and output:
        reports.write_found(result.quadruples, output, form, as_list="count" in given)
    return reports.exit_code(result)


def _asked(
    task: str, order: str, output: Path | None, form: str | None, flags: Flags
) -> tuple[int, Flags, str]:
    """The order, the options and the form. A bad destination is refused before the search."""
    n, given = order_and_options(task, order, flags)
    require_distinct(output, given.get("run"), instance_path(order))
    if output:
        require_outside_certificate(output, given.get("certificate"))
    return n, given, row_form(output, form, say)


@with_flags(ClassifyOptions, without="proof")
def classify_command(
    order: Order, output: Output = None, form: RowForm = None, as_json: Json = False, **flags: Any
) -> int:
    """Count the equivalence classes, and list them with -o."""
    n, given, form = _asked("classify", order, output, form, flags)
    if output and "shard" in given:
        raise InputError("a shard has only part of the list: use merge and export, not -o")
    if "structured" in given and not output:
        say("--structured has no effect without -o")
    with progress_bar() as watch:
        result = classify(n, given, watch)
    if as_json:
        mass = {"mass": result.mass} if "mass" in given else {}
        print_json(reports.record(result, given.get("seed")) | mass)
    else:
        if output != STDOUT:
            show(reports.counts_text(result))
        say(reports.summary(result))
        if result.complete and "certificate" in given:
            say(reports.certificate_note(given["certificate"]))
    if output and result.complete:
        reports.write_classes(result, output, form)
    elif output:
        say(f"{output} was not written, because the list is incomplete")
    return Exit.OK if result._shortfall is OTHER_SHARDS else reports.exit_code(result)


@with_flags(StructureOptions, "engine", LimitOptions)
def table_command(
    orders: Orders,
    form: TableForm = None,
    output: Output = None,
    as_json: Json = False,
    **flags: Any,
) -> int:
    """Count the classes, and the Williamson and good ones, by order. Limits apply to each order."""
    output = destination(output, as_json)
    chosen = write.table_form(output, form, say)
    entries: list[Entry] = []
    records, given = [], search_options(flags)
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
        write.write_text(output, counts_table(entries, _structure_flags(given)).text(chosen))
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


@with_flags(StructureOptions, LimitOptions)
def crosscheck_command(
    order: Order, engines: Engines = None, as_json: Json = False, **flags: Any
) -> int:
    """Classify with several engines, and compare their sets of classes."""
    n, given = order_and_options("crosscheck", order, flags)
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
