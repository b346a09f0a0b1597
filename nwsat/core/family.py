"""What a user asks for: checks the structure options and lists the structures they stand for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from math import gcd, isnan
from numbers import Real
from typing import Any, Unpack

from nwsat.core.arithmetic import Group, all_multipliers, generated, generators, subgroups
from nwsat.core.bits import ROW_NAMES
from nwsat.core.rowsums import four_squares
from nwsat.core.structure import Shape, Structure
from nwsat.core.ties import normal_ties
from nwsat.support import strict
from nwsat.support.errors import InputError, shorten
from nwsat.support.options import StructureOptions, whole_number

MAX_ORDER = 1023
_PIN_LETTERS = str.maketrans("1−–.*_", "+--???", " ,\t\n")
_PIN_ENTRIES: dict[object, str] = {1: "+", -1: "-", 0: "0", None: "?", **{x: x for x in "+-?"}}
_OPTION_KINDS = {
    **{"n": int, "type": str, "u": int, "fix": list, "row_sums": list, "rows": dict, "ties": list},
    **dict.fromkeys(("almost_symmetric", "williamson", "good"), bool),
}


@dataclass(frozen=True)
class Family:
    """The quadruples of `base` that also have the given type. Make one with `family`."""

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
            is_new = not (own.twist and other.twist) and (
                other.twist or generated(n, fix) != generated(n, own.fix)
            )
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

    def options(self) -> dict[str, Any]:
        """JSON values from which `of_options` makes this family again. Defaults are left out."""
        base, record = self.base, self.base.record()
        values: dict[str, Any] = {"n": self.n, "type": self.type, "u": self.u}
        values |= {name: record[name] for name in base.conditions}
        values |= {str(values.pop("shape", "")).replace("-", "_"): base.shape != "free"}
        values |= {"rows": values.pop("pins", None) and base.pins_by_letter}
        return {key: value for key, value in values.items() if value or key in base.conditions}

    @staticmethod
    def of_options(stored: object) -> "Family":
        options = strict.fields(stored, _OPTION_KINDS)
        strict.fields(options.get("rows", {}), dict.fromkeys(ROW_NAMES, str))
        return family(**options)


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
    for u in choices:
        spans.setdefault(generated(n, [*fix, u]), u)
    return [u for span, u in spans.items() if not any(other < span for other in spans)]


def odd_order(value: object, limit: int = MAX_ORDER) -> int:
    n = whole_number(value, "the order")
    if not 1 <= n <= limit:
        raise InputError(f"the order must be odd and between 1 and {limit}, not {shorten(n)}")
    if n % 2 == 0:
        raise InputError(f"the order must be odd, and {n} is even")
    return n


def odd_orders(value: object) -> list[int]:
    """Orders and ranges, as a list or as text. A range stands for the odd orders in it.

    >>> odd_orders("1-6, 13"), odd_orders([9, "3..7"])
    ([1, 3, 5, 13], [9, 3, 5, 7])
    """
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    orders: list[int] = []
    for item in re.findall(r"[^\s,;]+", re.sub(r"\s*(?:-|–|\.\.\.?|to)\s*", "-", text)):
        if not (match := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", item)):
            raise InputError(f"orders are written as 1-35 or 7,13,19, not {shorten(text)}")
        first, last = int(match[1]), int(match[2] or 0)
        if match[2] and not first | 1 <= last <= MAX_ORDER + 1:
            raise InputError(
                f"the range {item} must rise, hold an odd order, and end by {MAX_ORDER}"
            )
        orders += range(first | 1, last + 1, 2) if match[2] else [odd_order(first)]
    if not orders:
        raise InputError("no order is given")
    return list(dict.fromkeys(orders))


def family(n: object, **options: Unpack[StructureOptions]) -> Family:
    order = odd_order(n)
    fixed = [_multiplier(order, g, "--fix") for g in _numbers(options.get("fix"), "--fix")]
    fix = generators(order, generated(order, fixed))
    pins = _pins(order, options.get("rows") or {})
    ties = () if options.get("ties") is None else normal_ties(order, options.get("ties"))
    base = Structure(order, _shape(options), fix, None, _row_sums(order, options), pins, ties)
    kind, u = options.get("type"), options.get("u")
    if kind is None:
        if u is not None:
            raise InputError("--u needs --type i or --type ii")
        return Family(base)
    name = {"1": "i", "2": "ii"}.get(str(kind), str(kind).strip("() ").lower())
    if name not in ("i", "ii"):
        raise InputError(f"--type is i or ii, not {shorten(kind)}")
    return Family(base, name, _u(order, name, u, fix, relaxed=bool(fix) and name == "ii"))


def _u(n: int, kind: str, u: object, fix: tuple[int, ...], *, relaxed: bool) -> int | None:
    valid = order_three(n, kind, fix)
    modulo = f"modulo {n}" + (", the fixed multipliers and -1" if relaxed else "")
    if not valid:
        hint = (
            "" if relaxed else ": that needs 9, or a prime that is 1 modulo 3, to divide the order"
        )
        raise InputError(f"no multiplier has order 3 {modulo}{hint}. Leave out --type")
    if u is None:
        return None
    value = whole_number(u, "--u")
    if value % n not in valid:
        raise InputError(
            f"--u {shorten(value)} does not have order 3 {modulo}; "
            f"the valid values are {', '.join(map(str, valid))}"
        )
    return value % n


def _numbers(values: object, name: str) -> list[int]:
    if values is None:
        return []
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return [whole_number(value, name) for value in (values if several else [values])]  # type: ignore[attr-defined]


def _multiplier(n: int, g: int, name: str) -> int:
    if gcd(g, n) != 1:
        raise InputError(
            f"{name} {shorten(g)} is no multiplier: it shares the factor {gcd(g, n)} with {n}"
        )
    return g % n


def _shape(options: StructureOptions) -> Shape:
    shapes: list[Shape] = ["almost-symmetric", "williamson", "good"]
    chosen = [shape for shape in shapes if options.get(shape.replace("-", "_"))]
    if len(chosen) > 1:
        raise InputError(f"--{chosen[0]} and --{chosen[1]} clash: choose one")
    return chosen[0] if chosen else "free"


def _row_sums(n: int, options: StructureOptions) -> tuple[int, ...] | None:
    if options.get("row_sums") is None:
        return None
    sums = tuple(_numbers(options.get("row_sums"), "a row sum"))
    if len(sums) != 4:
        raise InputError(f"--row-sums takes four numbers, for A, B, C and D, not {len(sums)}")
    if tuple(map(abs, sums)) not in four_squares(n):
        valid = [",".join(map(str, case)) for case in four_squares(n) if list(case) == sorted(case)]
        raise InputError(
            f"the row sums must be odd and their squares must add up to {4 * n}; "
            f"up to order and sign they are {' or '.join(valid)}"
        )
    return sums


def _spelt(pin: object, name: str) -> str:
    """An array of 1 and -1 as a word. None, NaN and 0 are free entries."""
    if isinstance(pin, str) or not isinstance(pin, Iterable):
        return str(pin)
    letters = []
    for at, entry in enumerate(pin):
        if isinstance(entry, Real) and isnan(entry):
            letters.append("?")
        elif isinstance(entry, str | Real | None) and entry in _PIN_ENTRIES:
            letters.append(_PIN_ENTRIES[entry])
        else:
            raise InputError(f"the pin of row {name} has {shorten(entry)} at position {at}")
    word = "".join(letters)
    if "0" in word and "-" not in word and "+" in word:
        raise InputError(
            f"the pin of row {name} has only 1 and 0, as bits do; use -1, and None where it is free"
        )
    return word.replace("0", "?")


def _pins(n: int, rows: Mapping[str, Any]) -> tuple[str | None, ...]:
    if not isinstance(rows, Mapping):
        raise InputError('rows must map row names to pins, such as {A: "+-??+"}')
    pins: dict[str, str] = {}
    for key, text in rows.items():
        name = str(key).strip().upper()
        if name not in tuple(ROW_NAMES):
            raise InputError(f"rows has the key {shorten(key)}; the rows are A, B, C and D")
        if name in pins:
            raise InputError(f"rows pins {name} twice")
        pin = pins[name] = _spelt(text, name).translate(_PIN_LETTERS)
        if stray := pin.strip("+-?")[:1]:
            raise InputError(
                f"the pin of row {name} has {stray!r} at position {pin.index(stray)}; "
                "use +, - and ? for a free entry"
            )
        if len(pin) != n:
            raise InputError(f"the pin of row {name} has {len(pin)} entries, but the order is {n}")
    return tuple(pins[name] if pins.get(name, "").strip("?") else None for name in ROW_NAMES)
