from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options
from nwsat.cli.console import Exit, print_json, say
from nwsat.core import hadamard
from nwsat.core.bits import Bits
from nwsat.core.family import MAX_ORDER
from nwsat.formats import write
from nwsat.formats.reading import Hints, read_quadruples
from nwsat.support.errors import InputError, located, shorten
from nwsat.support.measures import counted

_KINDS: dict[str, tuple[Callable[[Bits], hadamard.Matrix], str]] = {
    "hadamard": (hadamard.hadamard, "Hadamard"),
    "quaternary": (hadamard.quaternary, "quaternary Hadamard"),
    "skew": (hadamard.skew_hadamard, "skew-Hadamard"),
    "williamson-type": (hadamard.williamson_type, "Williamson-type"),
    "goethals-seidel": (hadamard.goethals_seidel, "Hadamard"),
}


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A file of rows; - is stdin.")],
    kind: Annotated[str, typer.Option(metavar="KIND", help=f"{', '.join(_KINDS)}.")] = "hadamard",
    index: Annotated[
        int | None, typer.Option(metavar="K", min=1, help="Which quadruple of the file, from 1.")
    ] = None,
    output: options.Target = options.STDOUT,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORM",
            help=f"{', '.join(write.MATRIX_FORMS)}. Default: by the suffix.",
        ),
    ] = None,
    as_json: options.Json = False,
    order: options.FileOrder = None,
    notation: options.Notation = None,
) -> int:
    """Build a Hadamard matrix from a quadruple, check it, and write it."""
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, path)
    if (kind := kind.strip().lower()) not in _KINDS:
        raise InputError(f"--kind is one of {', '.join(_KINDS)}, not {shorten(kind)}")
    form, (construct, name) = write.chosen_form(output, form, write.MATRIX_FORMS, say), _KINDS[kind]
    if form == "png" and kind == "williamson-type":
        raise InputError("a picture holds one matrix, and --kind williamson-type gives four")
    rows = _chosen(path, index, Hints(order, notation, even_rows=kind == "goethals-seidel"))
    with located(path):
        matrix = construct(rows)
    with write.output(output) as file:
        write.write_matrix(file, matrix, form, rows.shape[1])
    if as_json:
        print_json(
            {"n": rows.shape[1], "kind": kind, "order": matrix.shape[-1], "file": str(output)}
        )
    else:
        name = "skew-Hadamard" if name == "Hadamard" and hadamard.is_skew(matrix) else name
        what = f"four checked {name} matrices" if matrix.ndim == 3 else f"a checked {name} matrix"
        say(f"wrote {what} of order {matrix.shape[-1]}")
    return Exit.OK


def _chosen(path: Path, index: int | None, hints: Hints) -> Bits:
    count = 0
    chosen: Bits | None = None
    for item in read_quadruples(path, say, hints):
        if item.rows.shape[2] > MAX_ORDER:
            raise InputError(f"{item.where(0)}: a row may have at most {MAX_ORDER} entries")
        if hints.even_rows:
            item.require_complementary()
        else:
            item.require_valid()
        batch = item.as_given if hints.even_rows else item.rows
        if 0 <= (at := (index or 1) - 1 - count) < len(batch):
            chosen = batch[at]
        count += len(batch)
    if chosen is None:
        raise InputError(f"--index is {index}, but {path} holds {counted(count, 'quadruple')}")
    if count > 1 and index is None:
        say(f"{path} holds {count} quadruples; took the first (--index chooses another)")
    return chosen
