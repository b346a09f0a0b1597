from typing import Any

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, print_json, say, show
from nwsat.cli.progress import progress_bar
from nwsat.formats.write import row_form
from nwsat.runs.shortfall import OTHER_SHARDS
from nwsat.search.classify import classify
from nwsat.support.errors import InputError
from nwsat.support.files import require_outside_certificate
from nwsat.support.options import ClassifyOptions


@options.with_flags(ClassifyOptions, without="proof")
def command(
    order: options.Order,
    output: options.Output = None,
    form: options.RowForm = None,
    as_json: options.Json = False,
    **flags: Any,
) -> int:
    """Count the equivalence classes, and list them with -o."""
    options.require_one_stdout(output, as_json)
    n, given = options.order_and_options("classify", order, flags)
    options.require_distinct(output, given.get("run"), options.instance_path(order))
    if output:
        require_outside_certificate(output, given.get("certificate"))
    form = row_form(output, form, say)
    if output and "shard" in given:
        raise InputError("a shard has only part of the list: use merge and export, not -o")
    if "structured" in given and not output:
        say("--structured has no effect without -o")
    with progress_bar() as watch:
        result = classify(n, given, watch)
    if as_json:
        print_json(
            reports.record(result, given.get("seed"))
            | ({"mass": result.mass} if "mass" in given else {})
        )
    else:
        if output != options.STDOUT:
            show(reports.counts_text(result))
        say(reports.summary(result))
        if result.complete and "certificate" in given:
            say(reports.certificate_note(given["certificate"]))
    if output and result.complete:
        reports.write_classes(result, output, form)
    elif output:
        say(f"{output} was not written, because the list is incomplete")
    return Exit.OK if result._shortfall is OTHER_SHARDS else reports.exit_code(result)
