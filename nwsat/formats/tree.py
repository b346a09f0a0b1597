"""YAML and JSON as trees of text, with limits.

YAML scalars stay text, so `0110` and `no` mean what they say.
"""

import json
import re
from collections.abc import Iterable
from typing import Any

from nwsat.formats.source import Source
from nwsat.support import strict
from nwsat.support.errors import InputError, shorten

MAX_DEPTH = 32
_LINES_TO_TELL = 100  # whether a file is YAML
_TYPOGRAPHY = str.maketrans("“”„‘’\xa0\u202f−–\ufeff\u200b", '"""\'\'  --  ')


class Keyed(dict[str, Any]):
    """A YAML mapping, with the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


def load_yaml(source: Source, text: str, max_nodes: int) -> list[Any]:
    """One tree for each document."""
    import yaml

    class Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
        def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Keyed:
            mapping = Keyed()
            for key, value in node.value:
                name, line = key.value, key.start_mark.line + 1
                if not isinstance(name, str):
                    raise source.error(
                        "a key must be plain text; put rows and pins in quotes", f"line {line}"
                    )
                if name in mapping:
                    first = mapping.lines[name]
                    raise source.error(
                        f"duplicate key {shorten(name)}, first on line {first}", f"line {line}"
                    )
                mapping[name], mapping.lines[name] = self.construct_object(value), line
            return mapping

    try:
        _require_modest(source, yaml.parse(_tidied(text), Loader), max_nodes)
        return [tree for tree in yaml.load_all(_tidied(text), Loader) if tree != ""]
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; put rows, pins and ties in quotes" if re.search(r"\?|--|ties", text) else ""
        raise source.error(f"not valid YAML: {error.problem}{hint}", place) from None
    except yaml.YAMLError as error:
        raise source.error(f"not valid YAML: {' '.join(str(error).split())}") from None


def is_yaml(start: str, *, is_cut: bool) -> bool:
    """Whether a file that begins so can be YAML. A fault at the place where it `is_cut` is none."""
    import yaml

    try:
        for event in yaml.parse(_tidied(start), yaml.SafeLoader):
            if event.start_mark and event.start_mark.line > _LINES_TO_TELL:
                break
    except yaml.MarkedYAMLError as error:
        return is_cut and bool(error.problem_mark and error.problem_mark.index >= len(start) - 1)
    except (yaml.YAMLError, RecursionError):
        pass
    return True


def _tidied(text: str) -> str:
    return text.translate(_TYPOGRAPHY).expandtabs(4)


def _require_modest(source: Source, events: Iterable[Any], max_nodes: int) -> None:
    """A deep or alias-bloated file is refused before its tree is built."""
    nodes, opened, sizes = 0, list[tuple[str, int]](), dict[str, int]()
    for event in events:
        kind, place = type(event).__name__, f"line {event.start_mark.line + 1}"
        if kind in ("SequenceStartEvent", "MappingStartEvent"):
            opened.append((event.anchor, nodes))
        elif kind in ("SequenceEndEvent", "MappingEndEvent"):
            anchor, before = opened.pop()
            sizes[anchor] = nodes - before
        nodes += sizes.get(event.anchor, 1) if kind == "AliasEvent" else hasattr(event, "anchor")
        if kind == "AliasEvent" and event.anchor in dict(opened):
            raise source.error(f"the alias {shorten(event.anchor)} stands inside itself", place)
        if len(opened) > MAX_DEPTH:
            raise source.error(f"nested more than {MAX_DEPTH} deep", place)
        if nodes > max_nodes:
            raise source.error(f"more than {max_nodes} values, counting what aliases repeat", place)


def load_json(source: Source, text: str) -> list[Any]:
    """One tree for each value, so that JSON Lines reads too. Raises JSONDecodeError."""

    # Python refuses to convert a very long integer, and a row over 1 and 0 may be one.
    decoder = json.JSONDecoder(
        object_pairs_hook=strict.mapping, parse_int=lambda s: s if len(s) > 18 else int(s)
    )
    trees, at, text = [], 0, text.strip()
    while at < len(text):
        try:
            tree, at = decoder.raw_decode(text, at)
        except InputError as error:
            raise source.error(str(error)) from None
        except RecursionError:
            raise source.error(f"nested more than {MAX_DEPTH} deep") from None
        trees.append(tree)
        while text[at : at + 1].isspace():
            at += 1
    return trees
