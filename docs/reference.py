"""Writes reference.md from the program itself: python docs/reference.py.

A test fails if the page and the program differ.
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from typer.main import get_command

import nwsat
from nwsat.cli.app import application
from nwsat.support.options import OPTIONS, default, flag

HEAD = """\
# Reference

`python docs/reference.py` writes this page from the program.
[Commands](commands.md) and [the library](library.md) explain it.

## Options

Each option is a flag, a keyword argument of the library, and unless it is marked, a key of an
[instance](commands.md#instances).

| Flag | Keyword and key | Default | Range | Meaning |
|---|---|---|---|---|"""


def _cell(text: str) -> str:
    return text.replace("|", "\\|")


def options() -> Iterator[str]:
    for name, option in OPTIONS.items():
        spelt = _cell(f"{flag(name)} {option.value}".strip())
        key = f"`{name}`, not in an instance" if option.is_local else f"`{name}`"
        preset = "" if default(name) is None else f"`{default(name)}`"
        within = "{:,} to {:,}".format(*option.within) if option.within else ""
        yield f"| `{spelt}` | {key} | {preset} | {within} | {option.help} |"


def commands() -> Iterator[str]:
    shared = {flag(name) for name in OPTIONS}
    group: Any = get_command(application([]))
    for name, command in group.commands.items():
        arguments = [p.metavar for p in command.params if p.param_type_name == "argument"]
        flags = [p for p in command.params if p.param_type_name == "option"]
        yield f"\n### `nwsat {' '.join([name, *arguments])}`\n\n{command.help}\n"
        for own in (p for p in flags if p.opts[0] not in shared):
            yield f"- `{' '.join([own.opts[0], own.metavar or '']).strip()}`: {own.help}"
        yield "- " + ", ".join(f"`{p.opts[0]}`" for p in flags if p.opts[0] in shared)


def functions() -> Iterator[str]:
    for name in filter(str.islower, nwsat.__all__):
        function = inspect.unwrap(getattr(nwsat, name))
        parameters = inspect.signature(getattr(nwsat, name)).parameters.values()
        bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
        text, _, example = inspect.cleandoc(function.__doc__).partition(">>>")
        yield f"\n### `nwsat.{name}`\n\n`{name}{bare}`\n\n{text}```python\n>>>{example}\n\n```"


def page() -> str:
    imports = "```python\n>>> from pathlib import Path\n>>> from nwsat import *\n\n```"
    parts = [HEAD, *options(), "\n## Commands", *commands(), "\n## Functions\n", imports]
    return "\n".join([*parts, *functions(), ""])


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page())
