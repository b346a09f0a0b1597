"""Assembles the commands. That of a name is the function `NAME_command`."""

import inspect
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from nwsat.cli.console import Exit, guarded, print_json, say
from nwsat.cli.options import STDOUT, parameters_of, search_options
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError
from nwsat.support.limits import OverLimit
from nwsat.support.version import VERSION

# Each module's commands, in the order of the help.
COMMANDS = {
    "searches": ("find", "classify", "table", "crosscheck"),
    "run": ("run",),
    "checks": ("verify", "equivalent"),
    "audit": ("audit",),
    "forms": ("canon", "convert", "build"),
    "models": ("encode", "decode"),
    "run_files": ("status", "merge", "export"),
    "plan": ("plan",),
    "known": ("known",),
    "prove": ("prove",),
}


def _version(asked: bool) -> None:
    if asked:
        print(f"nwsat {VERSION}")
        raise typer.Exit


Version = Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")]


def _root(version: Version = False) -> None:
    """Find, classify and check near-Williamson matrices.

    Exit codes: 0 found, complete or valid; 1 none, not valid, or engines disagree; 2 bad input
    or a refused job; 3 undecided; 130 interrupted.
    """


def _exiting(command: Callable[..., int]) -> Callable[..., None]:
    def checked(**values: Any) -> int:
        if values["as_json"] and values.get("output") == STDOUT:
            raise InputError("--json and -o - clash: both go to stdout")
        return command(**values)

    @wraps(command)
    def wrapper(**values: Any) -> None:
        raise SystemExit(guarded(lambda: checked(**values)))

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
    homes = {name: module for module, names in COMMANDS.items() for name in names}
    for name in [name for name in homes if arguments[:1] == [name]] or homes:
        module = import_module(f"nwsat.cli.{homes[name]}")
        app.command(name)(_exiting(_limited(getattr(module, f"{name}_command"))))
    return app
