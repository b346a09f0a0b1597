"""One table of the flags that searches share. Their names are the library's keyword arguments."""

import inspect
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from nwsat.cli.console import say
from nwsat.formats.pins import pin_word
from nwsat.formats.write import ROW_FORMS
from nwsat.support.errors import InputError, located, shorten
from nwsat.support.files import is_same_file

Command = TypeVar("Command", bound=Callable[..., int])
Flags = dict[str, tuple[Any, str | None, str]]  # the type, the placeholder and the help

STRUCTURE: Flags = {
    "type": (
        str,
        "i|ii",
        "An order-3 multiplier fixes all rows (i), or fixes A and cycles B, C, D (ii).",
    ),
    "u": (int, "U", "The multiplier of --type. Without it, every one is tried."),
    "fix": (list[str], "M", "A multiplier that fixes all four rows. Repeatable."),
    "almost_symmetric": (bool, None, "A is symmetric except at positions 1 and n-1."),
    "williamson": (bool, None, "A is symmetric."),
    "good": (bool, None, "A - I is skew."),
    "row_sums": (str, "A,B,C,D", "The row sums, up to sign."),
    "tie": (list[str], "TIE", "An equation between entries, such as 'd[k] = c[2k]'. Repeatable."),
    "pin": (list[str], "B=+-?", "Signs of a row, with ? where it is free. Repeatable."),
}
_OPTIONS_OF_FLAGS = {"tie": "ties", "pin": "rows"}
STRUCTURE_OPTIONS = [_OPTIONS_OF_FLAGS.get(name, name) for name in STRUCTURE]
ENCODING: Flags = {
    "encoding": (str, "NAME", "The CNF cardinality encoding: adder, totalizer or sequential.")
}
ENGINE: Flags = {
    "engine": (
        str,
        "NAME",
        "auto (the default), cpsat, sat, join, or one method of the join: parity, moments, "
        "triples, pairs, completion; lifts and norm for find; paper for classify.",
    ),
    "solver": (str, "NAME", "The PySAT solver of the engine sat, such as cadical195 or glucose42."),
    **ENCODING,
    "no_sieve": (bool, None, "Give the solver all four rows, cube by cube."),
    "seed": (int, "S", "Varies a find. With one worker, the same seed repeats exactly."),
}
LIMITS: Flags = {
    "timeout": (str, "TIME", "Stop, undecided, after this long: seconds, 5m or 01:00:00."),
    "workers": (int, "W", "Threads or solver processes. Default: the cores that may be used."),
    "memory": (str, "SIZE", "The memory budget, such as 2G. Default: up to 12G."),
    "force": (bool, None, "Start even a job that is estimated at over a day."),
}
DEVICE: Flags = {
    "device": (
        str,
        "NAME",
        "auto (the default), cpu, or cuda: an NVIDIA card, for --engine norm.",
    )
}
RUN: Flags = {
    **DEVICE,
    "run": (Path, "FILE", "Record the work in this run file, and resume from it."),
    "shard": (str, "I/M", "Do share I of M, for `nwsat merge` to join."),
    "scheduler": (str, "ADDRESS", "Run on the Dask cluster of this scheduler."),
}
LISTING: Flags = {
    "structured": (bool, None, "List members that show the structure, not canonical forms."),
    "mass": (bool, None, "Also count the ordered quadruples that have the structure."),
}
COUNT: Flags = {"count": (int, "K", "Find K inequivalent quadruples, or all that there are.")}
PLAN: Flags = {"no_plan": (bool, None, "Search the family as it is given, and no structure in it.")}
PROOF: Flags = {
    "proof": (Path, "DIR", 'With --engine sat --no-sieve, leave the DRAT proof of a "none" here.')
}
CERTIFICATE: Flags = {
    "certificate": (Path, "DIR", "Search by SAT alone, and leave proofs here for `nwsat audit`.")
}

Order = Annotated[str, typer.Argument(metavar="N", help="An odd order, or a YAML instance.")]
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of rows; - is stdin.")]
RunPath = Annotated[Path, typer.Argument(metavar="RUN", help="A run file.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write here; - is stdout.")
]
Target = Annotated[
    Path, typer.Option("-o", "--output", metavar="FILE", help="Write here; - is stdout.")
]
RowForm = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="FORM",
        help=f"{', '.join(ROW_FORMS)}. Default: by the suffix.",
    ),
]
TableForm = Annotated[
    str | None,
    typer.Option(
        "--format", metavar="FORM", help="text, csv, markdown or latex. Default: by the suffix."
    ),
]
FileOrder = Annotated[
    int | None,
    typer.Option("--order", metavar="N", help="The order, if the file leaves it in doubt."),
]
Notation = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="signs, exponents, hex, columns, sets or half-rows, if the file leaves it in doubt.",
    ),
]
STDOUT = Path("-")


def parameters_of(*tables: Flags) -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            name,
            inspect.Parameter.POSITIONAL_OR_KEYWORD,
            default=None,
            annotation=Annotated[
                kind | None,
                typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text),
            ],
        )
        for table in tables
        for name, (kind, metavar, text) in table.items()
    ]


def with_flags(*tables: Flags) -> Callable[[Command], Command]:
    """Show Typer these flags in place of the command's `**flags`."""

    def decorate(command: Command) -> Command:
        own = list(inspect.signature(command).parameters.values())[:-1]
        required = sum(parameter.default is parameter.empty for parameter in own) or 1
        parameters = [*own[:required], *parameters_of(*tables), *own[required:]]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return command

    return decorate


def require_one_stdout(output: Path | None, as_json: bool) -> None:
    if as_json and output == STDOUT:
        raise InputError("--json and -o - clash: both go to stdout")


def destination(output: Path | None, as_json: bool) -> Path | None:
    """Of rows that go to stdout by default, unless JSON goes there."""
    return output or (None if as_json else STDOUT)


def require_distinct(output: Path | None, *inputs: Path | None) -> None:
    for given in inputs:
        if output and given and is_same_file(output, given):
            raise InputError(f"-o would overwrite {output}, which is read; choose another name")


def instance_path(order: str) -> Path | None:
    """The file that stands in place of an order, if one does."""
    return None if re.fullmatch(r"\s*[-+]?[0-9]{1,100}\s*", order) else Path(order)


def _integers(text: str, flag: str) -> list[int]:
    items = re.findall(r"[^\s,;()[\]]+", text.replace("−", "-"))
    if not items or not all(re.fullmatch(r"[-+]?[0-9]{1,18}", item) for item in items):
        raise InputError(f"{flag} takes whole numbers, not {shorten(text)}")
    return [int(item) for item in items]


def _pins(given: list[str]) -> dict[str, str]:
    pins: dict[str, str] = {}
    for text in given:
        if not (match := re.fullmatch(r"\s*([A-Da-d])\s*[=:](.*)", text, re.DOTALL)):
            raise InputError(
                f"--pin takes a row's letter and its signs, as in B=+-??-, not {shorten(text)}"
            )
        if (name := match[1].upper()) in pins:
            raise InputError(f"--pin names {name} twice")
        pins[name] = pin_word(match[2].strip())
    return pins


def search_options(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as keyword arguments."""
    options = {
        key: value
        for key, value in flags.items()
        if value is not None and value is not False and value != []
    }
    if "fix" in options:
        options["fix"] = _integers(",".join(options["fix"]), "--fix")
    if "row_sums" in options:
        options["row_sums"] = _integers(options["row_sums"], "--row-sums")
    if "tie" in options:
        options["ties"] = options.pop("tie")
    if "pin" in options:
        options["rows"] = _pins(options.pop("pin"))
    with suppress(KeyError, ValueError):
        options["timeout"] = float(options["timeout"])
    if options.pop("no_sieve", False):
        options["sieve"] = False
    if options.pop("no_plan", False):
        options["plan"] = False
    return options


def order_and_options(task: str, order: str, flags: dict[str, Any]) -> tuple[int, dict[str, Any]]:
    """An instance stands in for N and for flags; those on the command line override it."""
    if not instance_path(order):
        return int(order), search_options(flags)
    if order != "-" and not os.path.exists(order) and not re.search(r"\.(ya?ml|json)$|/", order):
        raise InputError(f"{shorten(order)} is neither an odd order nor an instance file")
    from nwsat.formats.instance import read_instances
    from nwsat.search.question import split_options

    instance, *others = read_instances(Path(order), say)
    if others:
        raise InputError(f"{order} has several orders, and {task} takes one; use `nwsat run`")
    options = instance.options()
    if instance.task not in (None, task):
        say(f"{order}: its task is {instance.task}; only its structure is used")
        options = {key: value for key, value in options.items() if key in STRUCTURE_OPTIONS}
    options |= search_options(flags)
    with located(order):
        for key in sorted(options.keys() & LISTING.keys() if task != "classify" else ()):
            raise InputError(f"{key} belongs to classify, not to {task}")
        split_options(instance.n, {k: v for k, v in options.items() if k not in LISTING})
    return instance.n, options
