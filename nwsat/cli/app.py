"""Assembles the commands. Each is the function `command` of the module that bears its name."""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from nwsat.cli.console import guarded
from nwsat.support.version import VERSION

COMMANDS = (
    "find", "classify", "table", "crosscheck", "run", "verify", "audit", "equivalent", "canon",
    "build", "encode", "decode", "status", "merge", "export", "plan", "known", "prove",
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
        app.command(name)(_exiting(import_module(f"nwsat.cli.{name}").command))
    return app
