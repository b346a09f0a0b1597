from typing import Any

from nwsat.cli import options, reports
from nwsat.cli.console import print_json, say
from nwsat.cli.progress import progress_bar
from nwsat.formats.write import row_form
from nwsat.record.known import Knowledge
from nwsat.search.find import find
from nwsat.support.files import require_outside_certificate
from nwsat.support.options import FindOptions


@options.with_flags(FindOptions)
def command(
    order: options.Order,
    output: options.Output = None,
    form: options.RowForm = None,
    as_json: options.Json = False,
    **flags: Any,
) -> int:
    """Find one quadruple, or several, and print their rows."""
    options.require_one_stdout(output, as_json)
    n, given = options.order_and_options("find", order, flags)
    output, is_list = options.destination(output, as_json), "count" in given
    options.require_distinct(output, given.get("run"), options.instance_path(order))
    if output:
        require_outside_certificate(output, given.get("certificate"))
    form = row_form(output, form, say)
    with progress_bar() as watch:
        result = find(n, given, watch)
    if as_json:
        print_json(
            reports.record(result, given.get("seed")) | (reports.several(result) if is_list else {})
        )
    else:
        say(reports.summary(result))
        if result.status == "none" and "proof" in given:
            say(f"the CNF and its DRAT proof are in {given['proof']}")
        if result.status == "none" and "certificate" in given:
            say(reports.certificate_note(given["certificate"]))
    if result and not (entry := Knowledge(n, None)).existence:
        say(entry.novelty)
    if result and output:
        reports.write_found(result.quadruples, output, form, as_list=is_list)
    return reports.exit_code(result)
