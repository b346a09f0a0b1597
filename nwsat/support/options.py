"""Every option of a search, declared once.

The library takes these as keyword arguments. The command line, the instances and the reference page
are all made from them.
"""

import operator
import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple, TypedDict, get_args, get_type_hints

from nwsat.support.errors import InputError, shorten

StrPath = str | os.PathLike[str]


class Option(NamedTuple):
    help: str
    value: str = ""  # its placeholder on the command line; a switch has none
    default: Any = None  # a switch that is on by default has the flag --no-NAME
    within: tuple[int, int] | None = None
    repeats: str = ""  # the flag that gives one of its values at a time
    is_local: bool = False  # it names a file, an address or a device, which an instance may not


class Shapes(TypedDict, total=False):
    almost_symmetric: Annotated[bool, Option("A is symmetric except at positions 1 and n-1.")]
    williamson: Annotated[bool, Option("A is symmetric.")]
    good: Annotated[bool, Option("A - I is skew.")]


class StructureOptions(Shapes, total=False):
    type: Annotated[
        str | None,
        Option(
            "A multiplier of order 3 fixes all rows (i), or A, and cycles B, C, D (ii).", "i|ii"
        ),
    ]
    u: Annotated[int | None, Option("The multiplier of that type. Default: every one.", "U")]
    fix: Annotated[
        int | Iterable[int] | None, Option("Multipliers that fix all rows.", "M", repeats="fix")
    ]
    row_sums: Annotated[Iterable[int] | None, Option("The row sums, up to sign.", "A,B,C,D")]
    rows: Annotated[
        Mapping[str, Any] | None,
        Option(
            "Pins: the signs of a row by its letter, with ? where free.", "B=+-?", repeats="pin"
        ),
    ]
    ties: Annotated[
        str | Iterable[str] | None,
        Option("Equations between entries, such as 'd[k] = c[2k]'.", "TIE", repeats="tie"),
    ]


class MethodOptions(TypedDict, total=False):
    engine: Annotated[
        str | None,
        Option(
            "auto (the default), cpsat, sat, join, or one method of the join: parity, moments, "
            "triples, pairs, completion; lifts and norm for find; paper for classify.",
            "NAME",
        ),
    ]
    solver: Annotated[str | None, Option("The PySAT solver of sat, such as glucose42.", "NAME")]
    encoding: Annotated[
        str | None, Option("The CNF cardinality encoding: adder, totalizer or sequential.", "NAME")
    ]
    sieve: Annotated[bool, Option("Turned off: give a solver all four rows.", default=True)]
    seed: Annotated[
        int | None,
        Option("Varies a find. With one worker, a seed repeats exactly.", "S", 0, (0, 2**64 - 1)),
    ]
    proof: Annotated[
        StrPath | None,
        Option(
            'For the DRAT proof of a find\'s "none", by sat with no sieve.', "DIR", is_local=True
        ),
    ]
    certificate: Annotated[
        StrPath | None,
        Option("Search by SAT alone, and leave proofs here for audit.", "DIR", is_local=True),
    ]


class EngineOptions(MethodOptions, total=False):
    """Those of the method, and those that only a find has."""

    count: Annotated[
        int | None,
        Option("Find so many inequivalent quadruples, or all that there are.", "K", 1, (1, 10**6)),
    ]
    plan: Annotated[bool, Option("Turned off: try no narrower structure.", default=True)]


class ListingOptions(TypedDict, total=False):
    structured: Annotated[bool, Option("List members that show the structure.")]
    mass: Annotated[bool, Option("Also count the ordered quadruples that have the structure.")]


class ReadingOptions(TypedDict, total=False):
    order: Annotated[int | None, Option("The order, if the file leaves it in doubt.", "N")]
    notation: Annotated[
        str | None, Option("Likewise: signs, exponents, hex, columns, sets or half-rows.", "NAME")
    ]


class Limited(TypedDict, total=False):
    timeout: Annotated[
        float | str | None,
        Option("Stop, undecided, after this long: seconds, 5m or 01:00:00.", "TIME"),
    ]
    memory: Annotated[
        int | str | None, Option("The memory budget, such as 2G. Default: up to 12G.", "SIZE")
    ]


class Budget(Limited, total=False):
    workers: Annotated[
        int | None,
        Option("Threads or solver processes. Default: the usable cores.", "W", within=(1, 1024)),
    ]


class LimitOptions(Budget, total=False):
    force: Annotated[bool, Option("Start even a job that is estimated at over a day.")]


class ResourceOptions(LimitOptions, total=False):
    device: Annotated[
        str | None,
        Option(
            "auto (the default), cpu, or cuda: an NVIDIA card, for norm.", "NAME", is_local=True
        ),
    ]
    run: Annotated[
        StrPath | None,
        Option("Record the work in this run file, and resume from it.", "FILE", is_local=True),
    ]
    shard: Annotated[
        str | tuple[int, int] | None,
        Option("Do share I of M into the run file, for merge to join.", "I/M", is_local=True),
    ]
    scheduler: Annotated[
        Any, Option("Run on the Dask cluster of this address or Client.", "ADDRESS", is_local=True)
    ]


class FindOptions(StructureOptions, EngineOptions, ResourceOptions, total=False): ...


class ClassifyOptions(
    StructureOptions, ListingOptions, MethodOptions, ResourceOptions, total=False
): ...


class AuditOptions(StructureOptions, ReadingOptions, Budget, total=False): ...


class ComparingOptions(ReadingOptions, Limited, total=False): ...


class ProveOptions(Shapes, LimitOptions, total=False): ...


_HINTS = {
    name: get_args(hint)
    for group in (FindOptions, ListingOptions, ReadingOptions)
    for name, hint in get_type_hints(group, include_extras=True).items()
}
TYPES: dict[str, Any] = {name: kind for name, (kind, _) in _HINTS.items()}
OPTIONS: dict[str, Option] = {name: option for name, (_, option) in _HINTS.items()}


def names(group: type) -> list[str]:
    return list(group.__annotations__)


def part(options: Mapping[str, Any], group: type) -> Any:
    return {name: value for name, value in options.items() if name in group.__annotations__}


def default(name: str) -> Any:
    return OPTIONS[name].default if OPTIONS[name].value else bool(OPTIONS[name].default)


def flag(name: str) -> str:
    spelt = OPTIONS[name].repeats or name.replace("_", "-")
    return f"--no-{spelt}" if default(name) is True else f"--{spelt}"


def whole_number(value: Any, name: str) -> int:
    try:
        if not isinstance(value, bool):
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(f"{name} must be a whole number, not {shorten(value)}")


def number(options: Mapping[str, Any], name: str) -> int:
    """An option that has a range; or its default, or else 0."""
    if options.get(name) is None:
        return default(name) or 0
    value, (least, most) = whole_number(options[name], flag(name)), OPTIONS[name].within or (0, 0)
    if not least <= value <= most:
        raise InputError(f"{flag(name)} must be between {least} and {most}, not {shorten(value)}")
    return value
