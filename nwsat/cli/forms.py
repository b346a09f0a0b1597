"""The commands that give rows another form: canonical, for another program, or as a matrix."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.options import (
    STDOUT,
    Files,
    Json,
    Output,
    RowForm,
    Target,
    argument,
    form_flag,
    require_distinct,
    with_flags,
)
from nwsat.core import hadamard
from nwsat.core.bits import Bits
from nwsat.core.family import MAX_ORDER
from nwsat.formats import write
from nwsat.formats.convert import convert
from nwsat.formats.reading import Hints, Quadruples, read_items, read_quadruples
from nwsat.native import canonical_forms
from nwsat.support.errors import InputError, located, shorten
from nwsat.support.measures import counted
from nwsat.support.options import ReadingOptions

File = Annotated[Path, argument("FILE", "Rows or matrices; - is stdin.")]
AnyForm = Annotated[str | None, form_flag("One of `find`, or for a matrix of `build`")]
_KINDS: dict[str, tuple[Callable[[Bits], hadamard.Matrix], str]] = {
    "hadamard": (hadamard.hadamard, "Hadamard"),
    "quaternary": (hadamard.quaternary, "quaternary Hadamard"),
    "skew": (hadamard.skew_hadamard, "skew-Hadamard"),
    "williamson-type": (hadamard.williamson_type, "Williamson-type"),
    "goethals-seidel": (hadamard.goethals_seidel, "Hadamard"),
}


Kind = Annotated[str, typer.Option(metavar="KIND", help=f"{', '.join(_KINDS)}.")]
Index = Annotated[int | None, typer.Option(metavar="K", min=1, help="Which quadruple, from 1.")]
MatrixForm = Annotated[str | None, form_flag(", ".join(write.MATRIX_FORMS))]


@with_flags(ReadingOptions)
def canon_command(
    paths: Files, output: Output = None, form: RowForm = None, as_json: Json = False, **flags: Any
) -> int:
    """Print the canonical form of each quadruple, one a line, in the order read."""
    if as_json and (output or form):
        raise InputError("--json prints the forms itself, so it takes no -o or --format")
    target = output or STDOUT
    form = "json" if as_json else write.row_form(target, form, say)
    items = (item for path in paths for item in read_quadruples(path, say, Hints(**flags)))
    if form == "npy":  # its header has the count, so it cannot be written as the rows are read
        forms = (replace(item, as_given=_canonical(item)) for item in items)
        convert(forms, target, form, lambda _: None, as_list=True)
        return Exit.OK
    before, after = (b'{"quadruples": ', b"}\n") if as_json else (b"", b"")
    with write.output(target, spooled=True) as file:
        file.write(before)
        write.write_rows(file, map(_canonical, items), form, None)
        file.write(after)
    return Exit.OK


def _canonical(item: Quadruples) -> Bits:
    item.require_valid()
    return canonical_forms(item.rows)


@with_flags(ReadingOptions)
def convert_command(
    path: File, output: Target = STDOUT, form: AnyForm = None, as_json: Json = False, **flags: Any
) -> int:
    """Write a quadruple, a list or a matrix in another form, with the same rows."""
    require_distinct(output, path)
    written = convert(read_items(path, say, Hints(**flags)), output, form, say)
    if as_json:
        print_json(written)
    return Exit.OK


@with_flags(ReadingOptions)
def build_command(
    path: File,
    kind: Kind = "hadamard",
    index: Index = None,
    output: Target = STDOUT,
    form: MatrixForm = None,
    as_json: Json = False,
    **flags: Any,
) -> int:
    """Build a Hadamard matrix from a quadruple, check it, and write it."""
    require_distinct(output, path)
    if (kind := kind.strip().lower()) not in _KINDS:
        raise InputError(f"--kind is one of {', '.join(_KINDS)}, not {shorten(kind)}")
    form, (construct, name) = write.chosen_form(output, form, write.MATRIX_FORMS, say), _KINDS[kind]
    if form == "png" and kind == "williamson-type":
        raise InputError("a picture holds one matrix, and --kind williamson-type gives four")
    rows = _chosen(path, index, Hints(**flags, even_rows=kind == "goethals-seidel"))
    with located(path):
        matrix = construct(rows)
    with write.output(output) as file:
        write.write_matrix(file, matrix, form, rows.shape[1])
    if as_json:
        orders = {"n": rows.shape[1], "order": matrix.shape[-1]}
        print_json(orders | {"kind": kind, "file": str(output)})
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
