"""Reads record.json."""

import json
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from nwsat.core.arithmetic import generated
from nwsat.core.structure import Structure

LAST_LISTED = 255  # in the tables of all orders
KINDS = {"unconstrained": "classes", "--williamson": "williamson", "--good": "good"}


@dataclass(frozen=True)
class Reference:
    short: str  # its authors
    reference: str
    reviewed: bool
    bibtex: dict[str, str] = field(compare=False)  # its `type`, and its fields

    def __str__(self) -> str:
        return f"{self.short} ({self.reference}{'' if self.reviewed else '; not reviewed'})"


@dataclass(frozen=True)
class CountOfOthers:
    """Of the classes at one order, as others have given it."""

    of: str  # classes, williamson or good
    count: int
    source: Reference


@dataclass(frozen=True)
class Search:
    """A structure that nwsat has searched in full."""

    n: int
    structure: str
    command: str
    classes: int
    # Of an unconstrained search: its Williamson and good classes, and how its list's digest begins.
    williamson: int | None = None
    good: int | None = None
    sha256: str | None = None

    def record(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("structure", "command", "classes")}


@dataclass(frozen=True)
class Lack:
    """The orders at which others have no matrices of one kind."""

    what: str  # williamson-type, quaternary or hadamard
    to: int  # the last order that the list covers
    orders: list[int]
    by: list[str]  # keys of the sources
    confidence: str
    as_of: str  # the date of its newest source
    basis: str  # how the list was made


@dataclass(frozen=True)
class Remark:
    """A doubt about what is new at some orders."""

    orders: list[int]
    by: list[str]
    text: str


@cache
def _record() -> dict[str, Any]:
    record: dict[str, Any] = json.loads(files(__package__).joinpath("record.json").read_bytes())
    return record


def sources() -> dict[str, Reference]:
    return {key: Reference(**fields) for key, fields in _record()["sources"].items()}


def shown_by(n: int) -> tuple[Reference, str | None] | None:
    """The earliest source that we could follow, outside the infinite families, and a note on it."""
    entries = (entry for entry in _record()["shown"] if n in entry["orders"])
    return next(((sources()[entry["by"]], entry.get("note")) for entry in entries), None)


def counts_of_others(n: int) -> list[CountOfOthers]:
    entries = (entry for entry in _record()["counts"] if str(n) in entry["counts"])
    return [CountOfOthers(x["of"], x["counts"][str(n)], sources()[x["by"]]) for x in entries]


def lists_of_lacks() -> list[Lack]:
    return [Lack(**fields) for fields in _record()["lacking"]]


def lacks(n: int) -> list[Lack]:
    return [each for each in lists_of_lacks() if n in each.orders]


def remarks(n: int) -> list[Remark]:
    return [Remark(**fields) for fields in _record()["remarks"] if n in fields["orders"]]


def by_t_matrices(n: int) -> list[int]:
    """The open Hadamard orders that a quadruple would give with T-matrices of order below 100."""
    return list(_record()["by_t_matrices"].get(str(n), ()))


def chances_spent(structure: Structure) -> float:
    """By our own unfinished hunt, in hunts/."""
    own = (structure.n, str(structure))
    return sum(x["chances"] for x in _record()["hunts"] if (x["n"], x["structure"]) == own)


@cache
def searches(n: int | None = None) -> list[Search]:
    """The empty structures of the open orders are many, so the record has only their flags."""
    empty = (
        Search(int(order), flags, f"nwsat classify {order} {flags}", 0)
        for order, structures in _record()["empty"].items()
        if n in (None, int(order))
        for flags in structures
    )
    return [*(Search(**x) for x in _record()["searches"] if n in (None, x["n"])), *empty]


def settled(structure: Structure) -> Search | None:
    """A recorded search of a structure of multipliers, or of a wider one that was empty."""
    n, wider = structure.n, []
    for search in searches(structure.n):
        if search.structure == str(structure):
            return search
        if structure.beyond(["fix", "twist"]):
            continue
        flags = search.structure.replace("--williamson", f"--fix {n - 1}").split()
        if set(flags[::2]) <= {"--fix", "unconstrained"}:
            group, own = generated(n, map(int, flags[1::2])), generated(n, structure.fix)
            if group == own and not structure.twist:
                return search
            wider += [search] if group <= own and not search.classes else []
        if search.williamson is not None and structure.a_is_symmetric:
            symmetric = Search(n, "--williamson", search.command, search.williamson)
            if structure.fix == (n - 1,) and not structure.twist:
                return symmetric
            wider += [] if search.williamson else [symmetric]
    return next(iter(wider), None)
