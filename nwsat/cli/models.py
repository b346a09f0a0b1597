"""The commands that hand a model to another solver, and take its answer."""

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.options import (
    STDOUT,
    Json,
    Order,
    Output,
    RowForm,
    Target,
    argument,
    destination,
    form_flag,
    instance_path,
    order_and_options,
    require_distinct,
    switch,
    with_flags,
)
from nwsat.core.bits import signs_of
from nwsat.core.check import defect
from nwsat.core.claims import scope_of, scope_text
from nwsat.core.structure import Structure
from nwsat.encodings import NO_ORTOOLS, export
from nwsat.encodings.cnf import choose_encoding, cube_encoding, to_cnf
from nwsat.encodings.model import TRUE, decode_rows
from nwsat.encodings.plain import whole_model
from nwsat.formats import write
from nwsat.formats.solution import read_header, read_verdict
from nwsat.formats.write import row_form
from nwsat.search.job import split_options
from nwsat.search.quadruple import Quadruple
from nwsat.search.results import VERDICTS
from nwsat.support.errors import InputError, InvalidQuadruple, shorten
from nwsat.support.files import require_output
from nwsat.support.options import StructureOptions

_SUFFIXES = {".cnf": "dimacs", ".dimacs": "dimacs", ".icnf": "icnf", ".opb": "opb"}
_SUFFIXES |= dict.fromkeys((".pb", ".pbtxt", ".textproto", ".proto"), "cpsat")
_TEXT_PROTO_SUFFIXES = ("txt", ".textproto")


ModelForm = Annotated[str | None, form_flag("dimacs, icnf (with cubes), opb or cpsat")]
Header = Annotated[bool, switch("--long-header", "In OPB, add #equal= and intsize= to the header.")]
Model = Annotated[Path, argument("MODEL", "A file from `nwsat encode`.")]
Solution = Annotated[Path, argument("SOLUTION", "The solver's output; - is stdin.")]
_MEANINGS = {
    "found": "the solver's quadruple is valid",
    "none": "none with this structure, on the solver's word: nwsat has not checked that",
    "undecided": "undecided, the solver reached no verdict",
}


@with_flags(StructureOptions, "encoding")
def encode_command(
    order: Order,
    form: ModelForm = None,
    output: Target = STDOUT,
    long_header: Header = False,
    as_json: Json = False,
    **flags: Any,
) -> int:
    """Write the model over all four rows, for another solver."""
    require_distinct(output, instance_path(order))
    family, settings, _ = split_options(*order_and_options("encode", order, flags))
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
    is_text = output == STDOUT or name.endswith(_TEXT_PROTO_SUFFIXES)
    if form == "cpsat" and not is_text:
        write.require_no_terminal(output, "the proto")
    if (suffix := Path(name).suffix) not in ("", ".txt") and _SUFFIXES.get(suffix) != form:
        say(f"{output} is written as {form}, whatever its suffix; --format chooses the form")
    with write.output(output) as file:
        file.writelines(_encoded(structure, form, encoding, is_text, long_header))
    if as_json:
        print_json(scope_of(structure) | {"format": form, "file": str(output)})
    else:
        say(f"wrote the {form} model of {scope_text(structure)}")
    return Exit.OK


def _encoded(
    structure: Structure, form: str, encoding: str, is_text: bool, long_header: bool
) -> Iterable[bytes]:
    if form == "icnf":
        return map(str.encode, export.icnf(structure, encoding))
    model = whole_model(structure, break_symmetry=False)
    if form == "cpsat":
        return [export.cpsat(structure, model, text=is_text)]
    if form == "opb":
        return map(str.encode, export.opb(structure, model, long_header=long_header))
    return map(str.encode, export.dimacs(structure, model, to_cnf(model, encoding)))


def decode_command(
    model: Model,
    solution: Solution,
    output: Output = None,
    form: RowForm = None,
    as_json: Json = False,
) -> int:
    """Turn another solver's answer into a checked quadruple."""
    require_distinct(output, model, solution)
    form = row_form(destination(output, as_json), form, say)
    header = read_header(model, say)
    structure, quadruple = header.structure, None
    verdict = read_verdict(solution, say, {abs(x) for row in header.rows for x in row} - {TRUE})
    if verdict.status == "found":
        rows = decode_rows(header.rows, {x for x, value in verdict.values.items() if value})
        outside = None if structure.contains(rows) else "the row sums differ from the job's"
        if reason := defect(rows) or outside:
            raise InvalidQuadruple(f"{solution} is not a solution of {model}: {reason}")
        quadruple = Quadruple(signs_of(rows))
    if as_json:
        record = scope_of(structure) | {"status": verdict.status, "rows": reports.words(quadruple)}
        print_json(record | {"reason": None if quadruple else _MEANINGS[verdict.status]})
    else:
        say(f"{scope_text(structure)}: {_MEANINGS[verdict.status]}")
    if quadruple and (output or not as_json):
        reports.write_found([quadruple], output or STDOUT, form)
    return reports.EXIT_CODES[VERDICTS[verdict.status]]
