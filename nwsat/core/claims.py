"""What a verdict is about, and what it claims, in words."""

from dataclasses import dataclass, field
from typing import Any

from nwsat.core.family import Family
from nwsat.core.structure import Structure


@dataclass(frozen=True, kw_only=True, eq=False)
class Scope:
    """All that a verdict is about. Every result begins with these fields."""

    n: int
    structure: str  # as flags
    pins: dict[str, str] | None = field(default=None, hash=False)  # the pinned rows, by letter
    ties: tuple[str, ...] | None = None  # in their normal spelling


def scope_of(about: Scope | Family | Structure) -> dict[str, Any]:
    """Those fields, which are also keys of the JSON."""
    if isinstance(about, Scope):
        return {"n": about.n, "structure": about.structure, "pins": about.pins, "ties": about.ties}
    base = about.base if isinstance(about, Family) else about
    pins, ties = base.pins_by_letter, base.ties or None
    return {"n": base.n, "structure": str(about), "pins": pins, "ties": ties}


def scope_text(about: Scope | Family | Structure) -> str:
    n, structure, pins, _ = scope_of(about).values()
    listed = ", ".join(f"{name} = {pin}" for name, pin in (pins or {}).items())
    return f"order {n}, {structure}" + (f" ({listed})" if pins else "")


def claim_of_whole(family: Family, classes: int | None) -> str:
    if classes == 0:
        return f"There is no quadruple of {scope_text(family)}."
    listed = f"one of the {classes} listed" if classes and classes > 1 else "one that is listed"
    return f"Every quadruple of {scope_text(family)} is equivalent to {listed}."
