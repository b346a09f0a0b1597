"""Reads what a user asks for: orders, and the options of a structure, typed or stored."""

import re
from collections.abc import Iterable, Mapping
from math import gcd, isnan
from numbers import Real
from typing import Any, Unpack

from nwsat.core.arithmetic import generated, generators
from nwsat.core.bits import ROW_NAMES
from nwsat.core.conditions import Shape
from nwsat.core.family import MAX_ORDER, Family, order_three
from nwsat.core.rowsums import four_squares
from nwsat.core.structure import Structure
from nwsat.core.ties import normal_ties
from nwsat.support import strict
from nwsat.support.errors import InputError, shorten
from nwsat.support.options import StructureOptions, whole_number

_PIN_LETTERS = str.maketrans("1−–.*_", "+--???", " ,\t\n")
_PIN_ENTRIES: dict[object, str] = {1: "+", -1: "-", 0: "0", None: "?", **{x: x for x in "+-?"}}
_OPTION_KINDS = {
    **{"n": int, "type": str, "u": int, "fix": list, "row_sums": list, "rows": dict, "ties": list},
    **dict.fromkeys(("almost_symmetric", "williamson", "good"), bool),
}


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
    fixed = [_multiplier(order, g) for g in _numbers(options.get("fix"), "--fix")]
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
        hint = ": that needs 9, or a prime that is 1 modulo 3, to divide the order"
        raise InputError(
            f"no multiplier has order 3 {modulo}{'' if relaxed else hint}. Leave out --type"
        )
    if u is None:
        return None
    if (value := whole_number(u, "--u")) % n not in valid:
        choices = f"the valid values are {', '.join(map(str, valid))}"
        raise InputError(f"--u {shorten(value)} does not have order 3 {modulo}; {choices}")
    return value % n


def _numbers(values: object, name: str) -> list[int]:
    if values is None:
        return []
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return [whole_number(value, name) for value in (values if several else [values])]  # type: ignore[attr-defined]


def _multiplier(n: int, g: int) -> int:
    if (factor := gcd(g, n)) != 1:
        raise InputError(
            f"--fix {shorten(g)} is no multiplier: it shares the factor {factor} with {n}"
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
    """As a word. Text may list its entries, or use 1 and 0. In an array None, NaN and 0 are free.

    >>> [_spelt(pin, "A") for pin in ("1, -1, ?", "10?", [1, -1, 0])]
    ['1-?', '1-?', '+-?']
    """
    if isinstance(pin, str) or not isinstance(pin, Iterable):
        entries = re.findall(r"[^\s,;]+", text := str(pin))
        if len(entries) > 1 or text.endswith(" "):
            text = "".join({"-1": "-", "+1": "+"}.get(entry, entry) for entry in entries)
        return text if re.search("[+-]", text) else text.replace("0", "-")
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


def stored_options(stored: Family) -> dict[str, Any]:
    """JSON values from which `stored_family` makes it again. Defaults are left out."""
    base, record = stored.base, stored.base.record()
    values: dict[str, Any] = {"n": stored.n, "type": stored.type, "u": stored.u}
    values |= {name: record[name] for name in base.conditions}
    values |= {str(values.pop("shape", "")).replace("-", "_"): base.shape != "free"}
    values |= {"rows": values.pop("pins", None) and base.pins_by_letter}
    return {key: value for key, value in values.items() if value or key in base.conditions}


def stored_family(stored: object) -> Family:
    options = strict.fields(stored, _OPTION_KINDS)
    strict.fields(options.get("rows", {}), dict.fromkeys(ROW_NAMES, str))
    return family(**options)
