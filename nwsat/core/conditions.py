"""The conditions of a search, with their spelling as flags and as JSON."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, Literal, Self, get_args

from nwsat.core.bits import ROW_NAMES
from nwsat.core.ties import normal_ties
from nwsat.support.errors import InputError
from nwsat.support.released import STRUCTURE_FIELDS

Shape = Literal["free", "almost-symmetric", "williamson", "good"]
# The fields that are honoured by whatever reads the patterns, the twist and the row sums; and then
# either takes its variables from `literals`, or keeps only what `is_linked`.
BY_PATTERNS = frozenset({"shape", "fix", "twist", "row_sums", "pins", "ties"})
BY_MULTIPLIERS = frozenset({"fix", "row_sums"})  # those that leave all the symmetries


@dataclass(frozen=True)
class Conditions:
    """Every multiplier in `fix` fixes all four rows. A `twist` u is type ii: it fixes A, and
    c[i] = b[u i], d[i] = c[u i]. Row sums count up to sign. A pin is a word over +, - and ?. Ties
    are in their normal spelling.
    """

    n: int
    shape: Shape = "free"
    fix: tuple[int, ...] = field(default=(), metadata={"called": "multiplier"})
    twist: int | None = field(default=None, metadata={"called": "--type ii"})
    row_sums: tuple[int, ...] | None = field(default=None, metadata={"called": "row sums"})
    pins: tuple[str | None, ...] = (None, None, None, None)
    ties: tuple[str, ...] = ()

    # The fields that `keeps` can see, through `links` or by itself. Any other leaves no symmetry.
    UNDERSTOOD: ClassVar[frozenset[str]] = BY_PATTERNS

    @cached_property
    def conditions(self) -> dict[str, Any]:
        """The fields, beside the order, that do not have their defaults."""
        values = ((each, getattr(self, each.name)) for each in fields(self)[1:])
        return {each.name: value for each, value in values if value != each.default}

    def beyond(self, honoured: Collection[str]) -> str | None:
        """The objection of anything that honours only these fields, if it has one."""
        others = (f for f in fields(self) if f.name in self.conditions and f.name not in honoured)
        names = [each.metadata.get("called", each.name) for each in others]
        return f"takes no {' and no '.join(names)}" if names else None

    def require_within(self, honoured: Collection[str], who: str) -> None:
        if objection := self.beyond(honoured):
            raise InputError(f"{who} {objection}")

    def record(self) -> dict[str, Any]:
        """As JSON. A field that came after the first release is left out while it is unused."""
        values = ((key, getattr(self, key)) for key in (*STRUCTURE_FIELDS, *self.conditions))
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values}

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> Self:
        """Raises TypeError or ValueError unless `record` could have written it."""
        values: Any = {k: tuple(v) if isinstance(v, list) else v for k, v in record.items()}
        made = cls(**values)
        numbers = made.n, *made.fix, made.twist or 0, *(made.row_sums or ())
        pins = [pin or "?" * made.n for pin in made.pins]
        are_pins = [len(pin) for pin in pins if not str.strip(pin, "+-?")] == [made.n] * 4
        if set(map(type, numbers)) != {int} or made.shape not in get_args(Shape) or not are_pins:
            raise ValueError("no structure")
        if made.ties != normal_ties(made.n, made.ties):
            raise ValueError("no ties")
        return made

    def __str__(self) -> str:
        """The label of a verdict: the flags that ask for this structure, and a word on pins."""
        words = [*self._flags, "pinned"] if any(self.pins) else self._flags
        return " ".join(words) or "unconstrained"

    @property
    def key(self) -> str:
        """Released: how the names of blocks begin. It may leave out pins, so never show it."""
        return " ".join(self._flags) or str(self)

    @property
    def _flags(self) -> list[str]:
        flags = [f"--type ii --u {self.twist}"] if self.twist else []
        flags += [f"--fix {g}" for g in self.fix]
        flags += [f"--{self.shape}"] if self.shape != "free" else []
        flags += [f"--row-sums {','.join(map(str, self.row_sums))}"] if self.row_sums else []
        flags += [f"--tie '{tie}'" for tie in self.ties]
        spelt = (*STRUCTURE_FIELDS, "ties")
        return flags + [f"--{k} {v}" for k, v in self.conditions.items() if k not in spelt]

    @property
    def is_unconstrained(self) -> bool:
        return not self.conditions

    @property
    def pins_by_letter(self) -> dict[str, str] | None:
        return {name: pin for name, pin in zip(ROW_NAMES, self.pins, strict=True) if pin} or None
