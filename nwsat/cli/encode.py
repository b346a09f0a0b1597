from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli import options
from nwsat.cli.console import Exit, print_json, say
from nwsat.core.claims import scope_text
from nwsat.core.structure import Structure
from nwsat.encodings import NO_ORTOOLS, export
from nwsat.encodings.additivity import whole_model
from nwsat.encodings.cnf import choose_encoding, cube_encoding, to_cnf
from nwsat.formats import write
from nwsat.search.question import split_options
from nwsat.support.errors import InputError, shorten
from nwsat.support.files import require_output
from nwsat.support.options import StructureOptions

_SUFFIXES = {
    ".cnf": "dimacs",
    ".dimacs": "dimacs",
    ".icnf": "icnf",
    ".opb": "opb",
    **dict.fromkeys((".pb", ".pbtxt", ".textproto", ".proto"), "cpsat"),
}
_TEXT_PROTO_SUFFIXES = ("txt", ".textproto")


@options.with_flags(StructureOptions, "encoding")
def command(
    order: options.Order,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORM",
            help="dimacs, icnf (with cubes), opb or cpsat. Default: by the suffix.",
        ),
    ] = None,
    output: options.Target = options.STDOUT,
    long_header: Annotated[
        bool, typer.Option("--long-header", help="In OPB, add #equal= and intsize= to the header.")
    ] = False,
    as_json: options.Json = False,
    **flags: Any,
) -> int:
    """Write the model over all four rows, for another solver."""
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, options.instance_path(order))
    family, settings, _ = split_options(*options.order_and_options("encode", order, flags))
    name = output.name.lower().removesuffix(".gz")
    form = form.strip().lower() if form else _SUFFIXES.get(Path(name).suffix, "dimacs")
    if form not in ("dimacs", "icnf", "opb", "cpsat"):
        raise InputError(f"--format is dimacs, icnf, opb or cpsat, not {shorten(form)}")
    if form not in ("dimacs", "icnf") and flags["encoding"]:
        raise InputError(f"--encoding is for dimacs; {form} has cardinality constraints of its own")
    if long_header and form != "opb":
        raise InputError(f"--long-header is for opb, not for {form}")
    if form == "cpsat" and not find_spec("ortools"):
        raise InputError(f"--format cpsat {NO_ORTOOLS}")
    structure, *others = family.structures
    if others:
        choices = ", ".join(str(each.twist or each.fix[-1]) for each in family.structures)
        raise InputError(f"a model holds one multiplier: give --u, one of {choices}")
    default = cube_encoding(family.n) if form == "icnf" else None
    encoding = choose_encoding(settings.get("encoding") or default, family.n)
    require_output(output)
    is_text = output == options.STDOUT or name.endswith(_TEXT_PROTO_SUFFIXES)
    if form == "cpsat" and not is_text:
        write.require_no_terminal(output, "the proto")
    if (suffix := Path(name).suffix) not in ("", ".txt") and _SUFFIXES.get(suffix) != form:
        say(f"{output} is written as {form}, whatever its suffix; --format chooses the form")
    with write.output(output) as file:
        file.writelines(
            _encoded(structure, form, encoding, is_text=is_text, long_header=long_header)
        )
    if as_json:
        print_json(
            {"n": family.n, "structure": str(structure), "format": form, "file": str(output)}
        )
    else:
        scope = scope_text(family.n, str(structure), structure.pins_by_letter)
        say(f"wrote the {form} model of {scope}")
    return Exit.OK


def _encoded(
    structure: Structure, form: str, encoding: str, *, is_text: bool, long_header: bool
) -> Iterable[bytes]:
    if form == "icnf":
        return map(str.encode, export.icnf(structure, encoding))
    model = whole_model(structure, break_symmetry=False)
    if form == "cpsat":
        return [export.cpsat(structure, model, text=is_text)]
    if form == "opb":
        return map(str.encode, export.opb(structure, model, long_header=long_header))
    return map(str.encode, export.dimacs(structure, model, to_cnf(model, encoding)))
