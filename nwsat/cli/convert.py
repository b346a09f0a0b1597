from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options
from nwsat.cli.console import Exit, print_json, say
from nwsat.formats.convert import convert
from nwsat.formats.reading import Hints, read_items


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Rows or matrices; - is stdin.")],
    output: options.Target = options.STDOUT,
    form: Annotated[
        str | None,
        typer.Option("--format", metavar="FORM", help="One of `find`, or for a matrix of `build`."),
    ] = None,
    as_json: options.Json = False,
    order: options.FileOrder = None,
    notation: options.Notation = None,
) -> int:
    """Write a quadruple, a list or a matrix in another form, with the same rows."""
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, path)
    written = convert(read_items(path, say, Hints(order, notation)), output, form, say)
    if as_json:
        print_json(written)
    return Exit.OK
