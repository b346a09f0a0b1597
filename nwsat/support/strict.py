"""JSON that nwsat wrote, and that a verdict rests on. It has one reading, or none."""

import json
from collections.abc import Mapping
from typing import Any

from nwsat.support.errors import InputError, shorten

_KINDS = {bool: "true or false", int: "a whole number", str: "text", list: "a list"}


def loads(text: str | bytes) -> Any:
    """Raises ValueError if it is no JSON."""
    try:
        return json.loads(text, object_pairs_hook=mapping)
    except RecursionError:
        raise ValueError from None


def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"duplicate key {shorten(key)}")
        found[key] = value
    return found


def fields(value: object, kinds: Mapping[str, type]) -> dict[str, Any]:
    """An object with no other keys than these, each with a value of exactly its kind."""
    if not isinstance(value, dict):
        raise InputError(f"it is damaged: {shorten(value)} is not an object")
    for key, each in value.items():
        if key not in kinds:
            raise InputError(f"it is damaged, or from a newer nwsat: it has the key {shorten(key)}")
        if type(each) is not kinds[key]:
            kind = _KINDS.get(kinds[key], "an object")
            raise InputError(f"it is damaged: {key} must be {kind}, not {shorten(each)}")
    return value
