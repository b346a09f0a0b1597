from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, print_json, say
from nwsat.core.family import odd_order
from nwsat.record.facts import settled
from nwsat.search.plan import Prospect, plan
from nwsat.support.measures import counted, duration_text


def command(
    n: Annotated[int, typer.Argument(metavar="N", help="An odd order.")],
    as_json: options.Json = False,
) -> int:
    """Rank the multiplier structures of an order by the time to a first find."""
    # What is known to be empty goes last, with what is ruled out.
    prospects = sorted(plan(odd_order(n)), key=_is_empty)
    if as_json:
        print_json({"n": n, "structures": list(map(_record, prospects))})
        return Exit.OK
    labels = [f"{each.structure}{f' ({_name(each)})' * bool(_name(each))}" for each in prospects]
    width = max(map(len, labels))
    print(f"{'structure':{width}}  solutions  {'to find one':>14}  by    {'to exhaust':>14}")
    for label, each in zip(labels, prospects, strict=True):
        print(f"{label:{width}}  {_figures(each)}")
    say(
        "The figures are estimates, for one core. The time to exhaust is the join's, within 12 GiB."
    )
    say("An empty structure says nothing about the order.")
    return Exit.OK


def _is_empty(each: Prospect) -> bool:
    search = settled(each.structure)
    return bool(each.obstruction or (search and not search.classes))


def _name(each: Prospect) -> str | None:
    """The word that the field has for it."""
    structure = each.structure
    if structure.a_is_symmetric and structure.n > 1:
        return "Williamson" if len(structure.a_group) == 2 else "within Williamson"
    return "type i" if len(structure.a_group) == 3 and not structure.twist else None


def _figures(each: Prospect) -> str:
    if each.obstruction:
        return f"empty: {each.obstruction}"
    search = settled(each.structure)
    if search and not search.classes:
        return f"empty: searched in full by `{search.command}`"
    find = duration_text(each.seconds_to_find) if each.solutions >= 1 else "may be empty"
    exhaust = duration_text(each.seconds_to_exhaust)
    figures = f"{each.solutions:9.2g}  {find:>14}  {each.engine:4}  {exhaust:>14}"
    return (
        f"{figures}  searched: {counted(search.classes, 'class', 'classes')}" if search else figures
    )


def _record(each: Prospect) -> dict[str, object]:
    search = settled(each.structure)
    return {
        "structure": str(each.structure),
        "name": _name(each),
        "searched": search and reports.search_record(search),
        "fix": each.structure.fix,
        "u": each.structure.twist,
        "ruled_out": each.obstruction,
        "engine": each.engine,
        "solutions": each.solutions,
        "core_seconds_to_find": None if each.obstruction else each.seconds_to_find,
        "core_seconds_to_exhaust": each.seconds_to_exhaust,
    }
