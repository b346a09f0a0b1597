from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import print_json, say
from nwsat.formats.write import row_form
from nwsat.search.results import Classification
from nwsat.search.stored import status


def command(
    path: options.RunPath,
    output: options.Target = options.STDOUT,
    form: options.RowForm = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Write even an incomplete list.")
    ] = False,
    as_json: options.Json = False,
) -> int:
    """Write the classes of a run file, or the quadruple that it found."""
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, path)
    form, result = row_form(output, form), status(path).result
    if isinstance(result, Classification):
        if result.complete or partial:
            reports.write_classes(result, output, form)
        else:
            say("nothing was written, because the list is incomplete; --partial writes it anyway")
    elif result.quadruple:
        reports.write_quadruple(result.quadruple, output, form)
    if as_json:
        print_json(reports.record(result))
    else:
        say(reports.summary(result))
    return reports.exit_code(result)
