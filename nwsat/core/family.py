"""A family: the structures that one question stands for."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product

from nwsat.core.arithmetic import (
    Group,
    all_multipliers,
    generated,
    generators,
    subgroups,
    transversal,
)
from nwsat.core.structure import Structure

MAX_ORDER = 1023


@dataclass(frozen=True)
class Family:
    """The quadruples of `base` that also have the given type."""

    base: Structure
    type: str | None = None
    u: int | None = None

    @property
    def n(self) -> int:
        return self.base.n

    @property
    def is_bare(self) -> bool:
        return not self.type and self.base.is_unconstrained

    def __str__(self) -> str:
        if not self.type:
            return str(self.base)
        flags = f"--type {self.type}" + (f" --u {self.u}" if self.u else "")
        return flags if self.base.is_unconstrained else f"{flags} {self.base}"

    @property
    def flags(self) -> str:
        """Those that ask for this family, with its pins."""
        pins = [f"--pin '{name}={pin}'" for name, pin in (self.base.pins_by_letter or {}).items()]
        unpinned = replace(self, base=replace(self.base, pins=(None,) * 4))
        return " ".join(pins if unpinned.is_bare else [str(unpinned), *pins])

    @cached_property
    def structures(self) -> list[Structure]:
        """Those to search: between them they have a member of each of the family's classes."""
        if self.type == "i" or (self.type and self.base.interchangeable):
            return self._with(essential(self.n, self._choices, self.base.fix))
        return self.every_structure

    @property
    def every_structure(self) -> list[Structure]:
        """The family is their union. In type ii, u and its square give different quadruples."""
        return self._with(self._choices) if self.type else [self.base]

    @cached_property
    def narrower(self) -> list[Structure]:
        """Its structures, each with any further multipliers."""
        if self.is_bare:
            return multiplier_structures(self.n)
        n, found = self.n, list(self.structures)
        for own, other in product(self.structures, multiplier_structures(n)):
            fix, twist = generators(n, generated(n, own.fix + other.fix)), own.twist or other.twist
            is_new = not own.twist if other.twist else generated(n, fix) != generated(n, own.fix)
            if is_new and (not twist or twist in order_three(n, "ii", fix)):
                found.append(replace(own, fix=fix, twist=twist))
        return list(dict.fromkeys(found))

    @property
    def _choices(self) -> list[int]:
        return [self.u] if self.u else order_three(self.n, str(self.type), self.base.fix)

    def _with(self, choices: list[int]) -> list[Structure]:
        base = self.base
        if self.type == "i":
            return [replace(base, fix=(*base.fix, u)) for u in choices]
        return [replace(base, twist=u) for u in choices]


@lru_cache(maxsize=4)
def multiplier_structures(n: int) -> list[Structure]:
    """Each subgroup of the multipliers as the fixed ones, plain and with each of its twists."""
    found = []
    for group in subgroups(n):
        fix = generators(n, group)
        twists = essential(n, order_three(n, "ii", fix), fix)
        found += [Structure(n, fix=fix, twist=u) for u in (None, *twists)]
    return found


def order_three(n: int, kind: str, fix: tuple[int, ...]) -> list[int]:
    """The multipliers that can serve as u.

    >>> order_three(67, "ii", ())
    [29, 37]
    """
    kernel = generated(n, [*fix, -1] if kind == "ii" and fix else [])
    return [u for u in all_multipliers(n) if u not in kernel and pow(u, 3, n) in kernel]


def essential(n: int, choices: list[int], fix: tuple[int, ...]) -> list[int]:
    """One u for each least group that it spans with `fix`. The others give subfamilies."""
    spans: dict[Group, int] = {}
    for u in transversal(n, choices, generated(n, fix)):
        spans.setdefault(generated(n, [*fix, u]), u)
    return [u for span, u in spans.items() if not any(other < span for other in spans)]
