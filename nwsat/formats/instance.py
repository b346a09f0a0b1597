"""YAML instances: a job, under the names of the flags, and what is expected of it."""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model

from nwsat.core.ties import normal_ties
from nwsat.formats.asked import odd_orders
from nwsat.formats.source import Source, Tell, opened
from nwsat.formats.tree import Keyed, load_yaml
from nwsat.support.errors import InputError, shorten
from nwsat.support.options import OPTIONS, TYPES, FindOptions, ListingOptions, default, names

MAX_BYTES = 64 << 10
MAX_VALUES = 5000
_EMPTY = ("", "~", "null")


def _numbers(value: object) -> object:
    return re.findall(r"[^\s,;]+", value) if isinstance(value, str) else value


def _pin(value: object) -> object:
    if isinstance(value, list) and all(isinstance(entry, str) for entry in value):
        return " ".join([*value, ""])
    return value


def _pins(value: Any) -> object:
    is_in_order = isinstance(value, list) and len(value) <= 4
    return dict(zip("ABCD", value, strict=False)) if is_in_order else value


Lower = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Numbers = Annotated[list[int], BeforeValidator(_numbers)]


class Expectation(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    status: Annotated[Literal["found", "none", "undecided"], Lower] | None = None
    complete: bool | None = None
    agree: bool | None = None
    classes: int | None = None
    williamson: int | None = None
    good: int | None = None
    mass: int | None = None


class Instance(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    task: Annotated[Literal["find", "classify", "crosscheck"], Lower] | None = None
    name: str | None = None
    description: str | None = None
    expect: Expectation = Expectation()
    n: int

    def options(self) -> dict[str, Any]:
        """The keyword arguments of the search."""
        given = self.model_dump(include=set(_FIELDS), exclude_none=True)
        given |= {name: not given.pop(key) for key, name in _NEGATED.items() if key in given}
        return {key: x for key, x in given.items() if x or key not in names(ListingOptions)}


# How an option is typed in YAML, where that is not as in the library.
_KINDS: dict[str, Any] = {
    "fix": Numbers,
    "row_sums": Numbers,
    "rows": Annotated[dict[str, Annotated[str, BeforeValidator(_pin)]], BeforeValidator(_pins)],
    "ties": str | list[str],
    "timeout": Annotated[float | str, Field(union_mode="left_to_right")],
    "memory": str,
}
_KEYS = [x for x in (*names(FindOptions), *names(ListingOptions)) if not OPTIONS[x].is_local]
_NEGATED = {f"no_{name}": name for name in OPTIONS if default(name) is True}
_FIELDS: Any = {x: (_KINDS.get(x, TYPES.get(x, bool)) | None, None) for x in (*_KEYS, *_NEGATED)}
_WithOptions = create_model("Instance", __base__=Instance, **_FIELDS)


def read_instances(path: Path, tell: Tell) -> list[Instance]:
    """One for each order that the file names."""
    with opened(path, tell) as source:
        documents = load_yaml(source, source.text(MAX_BYTES, "an instance"), MAX_VALUES)
    if len(documents) != 1 or not isinstance(documents[0], Keyed):
        raise source.error("an instance is one YAML mapping, such as `task: find` and `n: 25`")
    fields = _normalised(source, documents[0], _WithOptions)
    orders = [fields.get("n")]
    if isinstance(orders[0], list) or re.search(r"\d(?:\s*[-–,;]|\.\.|\s+\S)", str(orders[0])):
        try:
            orders = [str(n) for n in odd_orders(orders[0])]
        except InputError as error:
            raise source.error(
                f"n must be an integer or several: {error}", f"line {fields.lines['n']}"
            ) from None
    instances = []
    for n in orders:
        own = Keyed()
        own.lines = fields.lines
        own.update(fields, **({"n": n} if n else {}))
        if isinstance(fields.get("expect"), str | Keyed):
            own["expect"] = _expectation(source, fields["expect"], n, orders)
        instances.append(_validated(source, own))
    return instances


def _expectation(source: Source, expect: Any, n: Any, orders: list[Any]) -> Any:
    """Of one order. Both the whole and each of its values may be given by order."""

    def of_order(value: Any, name: str, line: int) -> Any:
        if isinstance(value, list) and len(value) != len(orders):
            raise source.error(
                f"{name} lists {len(value)} values for {len(orders)} orders", f"line {line}"
            )
        if not isinstance(value, Keyed):
            return value[orders.index(n)] if isinstance(value, list) else value
        if key := min(value.keys() - set(orders), default=None):
            raise source.error(
                f"{name} names {shorten(key)}, which is not in n", f"line {value.lines[key]}"
            )
        return value.get(n)

    if isinstance(expect, Keyed) and expect and all(map(str.isdecimal, expect)):
        expect = of_order(expect, "expect", 0) or Keyed()
    if not isinstance(expect, Keyed):
        return {"status": expect}
    fields = _normalised(source, expect, Expectation)
    return {name: of_order(value, name, fields.lines[name]) for name, value in fields.items()}


def _validated(source: Source, fields: Keyed) -> Instance:
    try:
        instance: Instance = _WithOptions.model_validate(fields)
    except ValidationError as error:
        raise _explained(source, fields, error) from None
    for key, name in _NEGATED.items():
        if (value := getattr(instance, name)) is not None and value == getattr(instance, key):
            raise source.error(f"{name} and no-{name} clash: keep one", f"line {fields.lines[key]}")
    try:
        normal_ties(max(1, instance.n), instance.options().get("ties", ()))
    except InputError as error:
        raise source.error(str(error), f"line {fields.lines['ties']}") from None
    return instance


def _normalised(source: Source, mapping: Keyed, model: type[BaseModel]) -> Keyed:
    """Keys in any case, with hyphens or underscores. An empty value is no value."""
    fields = Keyed()
    for key, value in mapping.items():
        name, line = re.sub(r"[-\s]", "_", key.strip("- ").lower()), mapping.lines[key]
        if name not in model.model_fields:
            known = [field.replace("_", "-") for field in model.model_fields]
            is_order = name in ("order", "orders", "size", "v")
            close = ["n"] if is_order else get_close_matches(name, known, 1)
            hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise source.error(f"unknown key {shorten(key)}; {hint}", f"line {line}")
        if name in fields.lines:
            raise source.error(
                f"duplicate key {shorten(key)}, first on line {fields.lines[name]}", f"line {line}"
            )
        fields.lines[name] = line
        if not (isinstance(value, str) and value.lower() in _EMPTY):
            fields[name] = value
    return fields


def _explained(source: Source, fields: Keyed, error: ValidationError) -> InputError:
    first = error.errors()[0]
    key = str(first["loc"][0])
    if first["type"] == "missing":
        return source.error(f"the key {key} is missing")
    name = ".".join(str(part) for part in first["loc"] if isinstance(part, str)).replace("_", "-")
    wanted = first["msg"].removeprefix("Input ").split(", unable")[0].split(" or instance")[0]
    place = f"line {fields.lines[key]}"
    return source.error(f"{name} {wanted}, not {shorten(first['input'])}", place)
