"""What a verdict is about, and what it claims, in words."""

from nwsat.core.family import Family


def scope_text(n: int, structure: str, pins: dict[str, str] | None) -> str:
    """All that a verdict is about."""
    listed = ", ".join(f"{name} = {pin}" for name, pin in (pins or {}).items())
    return f"order {n}, {structure}" + (f" ({listed})" if pins else "")


def scope_of(family: Family) -> str:
    return scope_text(family.n, str(family), family.base.pins_by_letter)


def claim_of_whole(family: Family, classes: int | None) -> str:
    if classes == 0:
        return f"There is no quadruple of {scope_of(family)}."
    listed = f"one of the {classes} listed" if classes and classes > 1 else "one that is listed"
    return f"Every quadruple of {scope_of(family)} is equivalent to {listed}."
