from typing import Annotated, Any

import typer

from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.options import Json, argument, instance_path, search_options, with_flags
from nwsat.cli.progress import progress_bar
from nwsat.formats.asked import family, odd_orders
from nwsat.formats.counts import PrintedTable
from nwsat.record.known import Knowledge, known
from nwsat.record.prospects import Record, open_jobs, structures_of
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError
from nwsat.support.measures import counted, duration_text, size_text
from nwsat.support.options import ResourceOptions, StructureOptions, part

_WORKERS = "Give the times on so many cores. Default: one."
Workers = Annotated[int | None, typer.Option(metavar="W", help=_WORKERS)]
_LOG_SECONDS = 10
Orders = Annotated[list[str] | None, argument("[ORDERS]", "Such as 101-199. Default: open ones.")]


@with_flags(StructureOptions, "memory", "device")
def plan_command(
    orders: Orders = None, workers: Workers = None, as_json: Json = False, **flags: Any
) -> int:
    """Rank the structures of one order, or the open jobs of several, by the time to a find."""
    given = search_options(flags | {"workers": workers})
    limits, structure = part(given, ResourceOptions), part(given, StructureOptions)
    resources = Resources.of({"workers": 1} | limits)
    is_one_order = orders and len(orders) == 1 and not instance_path(orders[0])
    if orders and is_one_order and (structure or limits.keys() <= {"device"}):
        _show_structures(known(int(orders[0])), structure, resources, as_json)
    elif structure:
        raise InputError("a structure belongs to one order")
    else:
        listed = odd_orders(" ".join(orders)) if orders else None
        with progress_bar(_LOG_SECONDS) as watch:
            jobs = open_jobs(listed, resources, watch)
        _show_jobs(jobs, resources, as_json)
    return Exit.OK


def _show_jobs(jobs: list[Record], resources: Resources, as_json: bool) -> None:
    if as_json:
        print_json({"jobs": jobs})
        return
    rows = []
    for job in jobs:
        hours, seconds = f"{job['hours']:.3g}", job["seconds_to_find"]
        time = hours if resources.workers > 1 else duration_text(seconds)
        spent = f"{job['chances_spent']:.2g}" if job["chances_spent"] else ""
        new_as = ", ".join(job["new_as"] or ["only near-Williamson"]) if job["open"] else "nothing"
        command = job["command"] + (" --device cuda" if job["device"] == "cuda" else "")
        rows.append([time, f"{job['solutions']:.2g}", spent, new_as, command])
    unit = "hours" if resources.workers > 1 else "to find"
    table = PrintedTable((unit, "solutions", "spent", "new as", "command"), rows, words=2)
    print(table.text("text")[:-1] if jobs else "no job there is both open and within the memory")
    say(
        f"The figures are estimates, for {counted(resources.workers, 'core')} "
        f"and {size_text(resources.limits.budget)}.",
        *_on_card(jobs),
        "A structure with less than one solution to expect may well be empty.",
        "spent: the finds that were to be expected from the work in hunts/.",
        "new as: `nwsat known N` says how sure and how recent that is.",
    )


def _show_structures(entry: Knowledge, structure: Any, resources: Resources, as_json: bool) -> None:
    structures = structures_of(family(entry.n, **structure), resources)
    if as_json:
        record = {"n": entry.n, "structures": structures}
        print_json(record | {"new_as": entry.new_as, "novelty": entry.novelty})
        return
    labels = [x["structure"] + (f" ({x['name']})" if x["name"] else "") for x in structures]
    width = max(map(len, ["structure", *labels]))
    print(f"{'structure':{width}}  solutions  {'to find one':>14}  by    {'to exhaust':>14}")
    for label, each in zip(labels, structures, strict=True):
        print(f"{label:{width}}  {_figures(each)}")
    say(
        "The figures are estimates, for one core. The time to exhaust is the join's, in 12 GiB.",
        *_on_card(structures),
        "An empty structure says nothing about the order.",
        entry.novelty,
    )


def _on_card(records: list[Record]) -> list[str]:
    has_one = any(each["device"] == "cuda" for each in records)
    return ["The times marked cuda are for one card, as fast as an H100."] if has_one else []


def _figures(each: Record) -> str:
    if each["ruled_out"]:
        return f"empty: {each['ruled_out']}"
    search, solutions = each["searched"], each["solutions"]
    if search and not search["classes"]:
        return f"empty: searched in full by `{search['command']}`"
    find = duration_text(each["seconds_to_find"]) if solutions >= 1 else "may be empty"
    find = f"cuda: {find}" if each["device"] == "cuda" else find
    exhaust = duration_text(each["core_seconds_to_exhaust"])
    searched = f"  searched: {counted(search['classes'], 'class', 'classes')}" if search else ""
    return f"{solutions:9.2g}  {find:>14}  {each['engine']:4}  {exhaust:>14}{searched}"
