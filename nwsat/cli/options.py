"""The arguments that commands share, and the flags that are made from the options of a search."""

import inspect
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from nwsat.cli.console import say
from nwsat.formats.write import ROW_FORMS, TABLE_FORMS
from nwsat.support.errors import InputError, located, shorten
from nwsat.support.files import is_same_file
from nwsat.support.options import (
    OPTIONS,
    TYPES,
    ListingOptions,
    StrPath,
    StructureOptions,
    default,
    flag,
    names,
    part,
)

Flags = dict[str, Any]
Command = TypeVar("Command", bound=Callable[..., int])


def argument(placeholder: str, text: str) -> Any:
    return typer.Argument(metavar=placeholder, help=text)


def output_flag(text: str, placeholder: str = "FILE") -> Any:
    return typer.Option("-o", "--output", metavar=placeholder, help=text)


def form_flag(forms: str) -> Any:
    return typer.Option("--format", metavar="FORM", help=f"{forms}. Default: by the suffix.")


def switch(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


Order = Annotated[str, argument("N", "An odd order, or a YAML instance.")]
Files = Annotated[list[Path], argument("FILE...", "Files of rows; - is stdin.")]
Json = Annotated[bool, switch("--json", "Print one JSON object.")]
Output = Annotated[Path | None, output_flag("Write here; - is stdout.")]
Target = Annotated[Path, output_flag("Write here; - is stdout.")]
RowForm = Annotated[str | None, form_flag(", ".join(ROW_FORMS))]
TableForm = Annotated[str | None, form_flag(", ".join(TABLE_FORMS))]
STDOUT = Path("-")
_KINDS = {bool: bool, int | None: int, StrPath | None: Path}  # of flags; the others are text


def parameters_of(names: Iterable[str]) -> list[inspect.Parameter]:
    parameters = []
    for name in names:
        option = OPTIONS[name]
        kind: Any = _KINDS.get(TYPES[name], list[str] if option.repeats else str)
        text = f"{option.help} Repeatable." if option.repeats else option.help
        text = text.removeprefix("Turned off: ").capitalize() if default(name) is True else text
        spelling = typer.Option(flag(name), metavar=option.value or None, help=text)
        how = inspect.Parameter.POSITIONAL_OR_KEYWORD
        typed = Annotated[kind | None, spelling]
        parameters.append(inspect.Parameter(name, how, default=None, annotation=typed))
    return parameters


def with_flags(*wanted: type | str, without: str = "") -> Callable[[Command], Command]:
    """Show Typer these options, or groups of them, in place of the command's `**flags`."""
    every = (name for each in wanted for name in ([each] if isinstance(each, str) else names(each)))
    added = parameters_of(name for name in every if name != without)

    def decorate(command: Command) -> Command:
        own = list(inspect.signature(command).parameters.values())[:-1]
        required = sum(parameter.default is parameter.empty for parameter in own) or 1
        parameters = [*own[:required], *added, *own[required:]]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return command

    return decorate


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


def _integers(text: str, name: str) -> list[int]:
    items = re.findall(r"[^\s,;()[\]]+", text.replace("−", "-"))
    if not items or not all(re.fullmatch(r"[-+]?[0-9]{1,18}", item) for item in items):
        raise InputError(f"{flag(name)} takes whole numbers, not {shorten(text)}")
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
        pins[name] = match[2].strip()
    return pins


def search_options(flags: Flags) -> Flags:
    """The flags that were given, as keyword arguments."""
    given = {key: x for key, x in flags.items() if x is not None and x is not False and x != []}
    options: Flags = {key: False if default(key) is True else x for key, x in given.items()}
    if "fix" in options:
        options["fix"] = _integers(",".join(options["fix"]), "fix")
    if "row_sums" in options:
        options["row_sums"] = _integers(options["row_sums"], "row_sums")
    if "rows" in options:
        options["rows"] = _pins(options["rows"])
    with suppress(KeyError, ValueError):
        options["timeout"] = float(options["timeout"])
    return options


def order_and_options(task: str, order: str, flags: Flags) -> tuple[int, Flags]:
    """An instance stands in for N and for flags; those on the command line override it."""
    if not instance_path(order):
        return int(order), search_options(flags)
    if order != "-" and not os.path.exists(order) and not re.search(r"\.(ya?ml|json)$|/", order):
        raise InputError(f"{shorten(order)} is neither an odd order nor an instance file")
    from nwsat.formats.instance import read_instances
    from nwsat.search.job import split_options

    instance, *others = read_instances(Path(order), say)
    if others:
        raise InputError(f"{order} has several orders, and {task} takes one; use `nwsat run`")
    options = instance.options()
    if instance.task not in (None, task):
        say(f"{order}: its task is {instance.task}; only its structure is used")
        options = part(options, StructureOptions)
    options |= search_options(flags)
    with located(order):
        if task != "classify" and (listing := part(options, ListingOptions)):
            raise InputError(f"{min(listing)} belongs to classify, not to {task}")
        split_options(instance.n, options)
    return instance.n, options
