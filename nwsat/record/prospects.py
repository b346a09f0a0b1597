"""The planner's estimates, beside what the record says. The keys are public."""

from collections.abc import Iterable
from typing import Any

from nwsat.core.family import MAX_ORDER, Family, multiplier_structures
from nwsat.core.structure import Structure
from nwsat.record import facts
from nwsat.record.known import known
from nwsat.search.plan import Prospect, plan, soonest_jobs
from nwsat.search.resources import Resources, Watch

Record = dict[str, Any]
MOST_JOBS = 25


def structures_of(family: Family, resources: Resources) -> list[Record]:
    """The soonest first. What is known to be empty goes last, with what is ruled out."""
    records = (_record(each, resources) for each in plan(family, resources))
    return sorted(records, key=lambda each: bool(each["ruled_out"] or _is_empty(each["searched"])))


def open_jobs(orders: Iterable[int] | None, resources: Resources, watch: Watch) -> list[Record]:
    """The structures that no search has settled, the soonest first."""
    every = (each for n in orders or open_orders() for each in multiplier_structures(n))
    unsettled = [each for each in every if not facts.settled(each)]
    jobs = soonest_jobs(unsettled, MOST_JOBS, resources, watch)
    return [_job(each, seconds, resources) for seconds, each in jobs]


def open_orders() -> list[int]:
    """Those with no example. Past the tables, a find must also be new as some other matrix."""
    unknown = (entry for entry in map(known, range(1, MAX_ORDER + 1, 2)) if not entry)
    return [entry.n for entry in unknown if entry.n <= facts.LAST_LISTED or entry.new_as]


def _job(each: Prospect, seconds: float, resources: Resources) -> Record:
    structure, entry = each.structure, known(each.structure.n)
    flags = "--no-plan" if structure.is_unconstrained else structure
    memory = f" --memory {resources.budget >> 20}M" if resources.budget else ""
    return _record(each, resources) | {
        "n": structure.n,
        "command": f"nwsat find {structure.n} {flags} --engine {each.engine}{memory}",
        "core_seconds_to_find": seconds,
        "seconds_to_find": seconds / each.gain_of_card / resources.workers,
        "hours": seconds / each.gain_of_card / resources.workers / 3600,
        "open": not entry,
        "new_as": entry.new_as,
        "chances_spent": facts.chances_spent(structure),
    }


def _is_empty(search: Record | None) -> bool:
    return bool(search and not search["classes"])


def _name(structure: Structure) -> str | None:
    """The word that the field has for it."""
    if structure.a_is_symmetric and structure.n > 1:
        return "Williamson" if len(structure.a_group) == 2 else "within Williamson"
    return "type i" if len(structure.a_group) == 3 and not structure.twist else None


def _record(each: Prospect, resources: Resources) -> Record:
    search = facts.settled(each.structure)
    return {
        "structure": str(each.structure),
        "name": _name(each.structure),
        "searched": search and search.record(),
        "fix": each.structure.fix,
        "u": each.structure.twist,
        "ruled_out": each.obstruction,
        "engine": each.engine,
        "solutions": each.solutions,
        "core_seconds_to_find": None if each.obstruction else each.seconds_to_find,
        "device": "cuda" if each.gain_of_card > 1 else "cpu",
        "seconds_to_find": None if each.obstruction else each.soonest / resources.workers,
        "core_seconds_to_exhaust": each.seconds_to_exhaust,
    }
