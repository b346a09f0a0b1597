from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import print_json, say
from nwsat.core.bits import signs_of
from nwsat.core.check import defect
from nwsat.core.claims import scope_text
from nwsat.core.quadruple import Quadruple
from nwsat.encodings.model import TRUE, decode_rows
from nwsat.formats.solution import read_header, read_verdict
from nwsat.formats.write import row_form
from nwsat.support.errors import InvalidQuadruple

_VERDICTS = {
    "found": "the solver's quadruple is valid",
    "none": "none with this structure, on the solver's word: nwsat has not checked that",
    "undecided": "undecided, the solver reached no verdict",
}


def command(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A file from `nwsat encode`.")],
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="The solver's output; - is stdin.")
    ],
    output: options.Output = None,
    form: options.RowForm = None,
    as_json: options.Json = False,
) -> int:
    """Turn another solver's answer into a checked quadruple."""
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, model, solution)
    form = row_form(options.destination(output, as_json), form, say)
    header = read_header(model, say)
    structure, quadruple = header.structure, None
    verdict = read_verdict(solution, say, {abs(x) for row in header.rows for x in row} - {TRUE})
    if verdict.status == "found":
        rows = decode_rows(header.rows, {x for x, value in verdict.values.items() if value})
        if reason := defect(rows) or (
            not structure.contains(rows) and "the row sums differ from the job's"
        ):
            raise InvalidQuadruple(f"{solution} is not a solution of {model}: {reason}")
        quadruple = Quadruple(signs_of(rows))
    if as_json:
        print_json(
            {
                "n": structure.n,
                "status": verdict.status,
                "structure": str(structure),
                "pins": structure.pins_by_letter,
                "ties": structure.ties or None,
                "rows": reports.words(quadruple),
                "reason": None if quadruple else _VERDICTS[verdict.status],
            }
        )
    else:
        scope = scope_text(structure.n, str(structure), structure.pins_by_letter)
        say(f"{scope}: {_VERDICTS[verdict.status]}")
    if quadruple and (output or not as_json):
        reports.write_found([quadruple], output or options.STDOUT, form)
    return reports.STATUS_CODES[verdict.status]
