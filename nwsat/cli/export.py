from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import print_json, say
from nwsat.formats.write import row_form
from nwsat.search.results import Classification
from nwsat.search.stored import status


def command(
    path: options.RunPath,
    output: options.Output = None,
    form: options.RowForm = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Write even an incomplete list.")
    ] = False,
    as_json: options.Json = False,
) -> int:
    """Write the classes of a run file, or the quadruples that it found."""
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, path)
    output = options.destination(output, as_json)
    form, run = row_form(output, form, say), status(path)
    result = run.result
    if not output:
        say("only the result is printed; -o FILE writes the rows")
    elif not isinstance(result, Classification):
        if result:
            reports.write_found(result.quadruples, output, form, as_list=run.job.settings.count > 1)
    elif result.complete or partial:
        reports.write_classes(result, output, form)
    else:
        say("nothing was written, because the list is incomplete; --partial writes it anyway")
    if as_json:
        print_json(reports.stored_record(run))
    else:
        say(reports.summary(result))
    return reports.exit_code(result)
