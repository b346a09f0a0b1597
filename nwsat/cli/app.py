"""Assembles the commands. Each is the function `command` of the module that bears its name."""

import inspect
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from nwsat.cli.console import Exit, guarded, print_json, say
from nwsat.cli.options import parameters_of, search_options
from nwsat.search.resources import Resources
from nwsat.support.limits import OverLimit
from nwsat.support.version import VERSION

COMMANDS = (
    "find", "classify", "table", "crosscheck", "run", "verify", "audit", "equivalent", "canon",
    "convert", "build", "encode", "decode", "status", "merge", "export", "plan", "known", "prove",
)  # fmt: skip


def _version(asked: bool) -> None:
    if asked:
        print(f"nwsat {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    """Find, classify and check near-Williamson matrices.

    Exit codes: 0 found, complete or valid; 1 none, not valid, or engines disagree; 2 bad input
    or a refused job; 3 undecided; 130 interrupted.
    """


def _exiting(command: Callable[..., int]) -> Callable[..., None]:
    @wraps(command)
    def wrapper(**values: Any) -> None:
        raise SystemExit(guarded(lambda: command(**values)))

    return wrapper


def _limited(command: Callable[..., int]) -> Callable[..., int]:
    """A command that has no --timeout of its own is held to the limits as a whole."""
    own = inspect.signature(command)
    if "timeout" in own.parameters:
        return command
    added = [name for name in ("timeout", "memory") if name not in own.parameters]

    @wraps(command)
    def limited(**values: Any) -> int:
        given: Any = search_options({name: values.pop(name) for name in added})
        try:
            return Resources.of(given).limits.hold(lambda: command(**values))
        except OverLimit as limit:
            if values["as_json"]:
                print_json({"status": "undecided", "reason": str(limit)})
            say(f"nwsat: undecided: {limit}")
            return Exit.UNDECIDED

    parameters = [*own.parameters.values(), *parameters_of(added)]
    limited.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    return limited


def application(arguments: list[str]) -> typer.Typer:
    """Only the command that is asked for is loaded."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [name for name in COMMANDS if arguments[:1] == [name]] or COMMANDS:
        app.command(name)(_exiting(_limited(import_module(f"nwsat.cli.{name}").command)))
    return app
