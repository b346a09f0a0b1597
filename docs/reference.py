"""Writes reference.md from the program itself: python docs/reference.py.

A test fails if the page and the program differ.
"""

import inspect
import json
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from typer.main import get_command

import nwsat
from nwsat.cli.app import application
from nwsat.cli.main import run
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


JSON_HEAD = """
## JSON

These are the keys that `--json` prints for each example. Those of the objects in a list stand in
brackets. [Commands](commands.md#json) has their meanings.
"""
EXAMPLES = (
    "find 7 -o rows.txt",
    "find 7 --count 2",
    "classify 7 --mass --run 7.run -o list.txt",
    "table 1-3",
    "crosscheck 7 --engines join,paper",
    "run job.yaml",
    "status 7.run",
    "merge 7.run -o all.run",
    "export 7.run",
    "build rows.txt -o matrix.txt",
    "verify rows.txt matrix.txt",
    "audit list.txt",
    "classify 7 --certificate proof",
    "audit proof",
    "prove 7 -o theorem --no-build",
    "equivalent rows.txt rows.txt",
    "equivalent matrix.txt matrix.txt",
    "canon rows.txt",
    "convert rows.txt -o rows.csv",
    "encode 7 -o model.cnf",
    "decode model.cnf answer",
    "plan 7 --device cpu",
    "plan 83,89 --device cpu",
    "known 35",
    "known",
)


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


def _keys(value: Any) -> str:
    """Of an object, each with those of the objects that it lists."""
    named = []
    for key, inner in value.items():
        first = inner[0] if isinstance(inner, list) and inner else inner
        is_listed = isinstance(first, dict) and (first is not inner or key == "map")
        named.append(f"`{key}` ({_keys(first)})" if is_listed else f"`{key}`")
    return ", ".join(named)


def json_keys() -> Iterator[str]:
    yield "| Command | Keys |\n|---|---|"
    with TemporaryDirectory() as folder, chdir(folder):
        Path("job.yaml").write_text("{task: classify, n: 7}")
        Path("answer").write_text("s UNSATISFIABLE\n")
        for line in EXAMPLES:
            with open("printed", "w") as out, redirect_stdout(out), redirect_stderr(StringIO()):
                run([*line.split(), "--json"])
            yield f"| `{line}` | {_keys(json.loads(Path('printed').read_text()))} |"


def functions() -> Iterator[str]:
    for name in filter(str.islower, nwsat.__all__):
        function = inspect.unwrap(getattr(nwsat, name))
        parameters = inspect.signature(getattr(nwsat, name)).parameters.values()
        bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
        text, _, example = inspect.cleandoc(function.__doc__).partition(">>>")
        yield f"\n### `nwsat.{name}`\n\n`{name}{bare}`\n\n{text}```python\n>>>{example}\n\n```"


def page() -> str:
    imports = "```python\n>>> from pathlib import Path\n>>> from nwsat import *\n\n```"
    parts = [HEAD, *options(), "\n## Commands", *commands(), JSON_HEAD, *json_keys()]
    parts += ["\n## Functions\n", imports]
    return "\n".join([*parts, *functions(), ""])


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page())
