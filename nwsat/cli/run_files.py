"""The commands that read run files."""

from math import expm1, log
from pathlib import Path
from typing import Annotated

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, printable, say
from nwsat.cli.options import (
    Json,
    Output,
    RowForm,
    argument,
    destination,
    output_flag,
    require_distinct,
    switch,
)
from nwsat.engines.registry import NORMS
from nwsat.formats.write import row_form
from nwsat.search.results import Classification
from nwsat.search.stored import RunStatus, merge, status
from nwsat.support.measures import counted, duration_text

_LISTED = 24
_NEARLY_SURE = log(100)  # the chances after which a find is 99% likely
_KEYS = ("versions", "covered", "core_seconds_left", "chances", "core_seconds_to_find", "sampled")
RunPath = Annotated[Path, argument("RUN", "A run file.")]
RunPaths = Annotated[list[Path], argument("RUN...", "Run files of one job.")]
Merged = Annotated[Path, output_flag("The merged run file.", "RUN")]
Partial = Annotated[bool, switch("--partial", "Write even an incomplete list.")]


def status_command(paths: RunPaths, as_json: Json = False) -> int:
    """Show what run files cover between them, what is missing, and the time left."""
    return _show(status(*paths), as_json)


def _show(run: RunStatus, as_json: bool) -> int:
    result, units = run.result, sum(run.versions.values())
    if as_json:
        record = reports.stored_record(run) | {"job": run.job.record(), "units": units}
        record |= {key: getattr(run, key) for key in (*_KEYS, "earlier_chances")}
        print_json(record | {"missing": {b.name: share for b, share in run.missing.items()}})
        return reports.exit_code(result)
    print(f"job: nwsat {run.job}")
    if run.versions:
        writers = (f"nwsat {name} ({counted(x, 'unit')})" for name, x in run.versions.items())
        print(printable(f"written by: {', '.join(writers)}"))
    worker = "one core or card" if run.job.engine == NORMS.name else "one core"
    work = f"in {counted(units, 'unit')} and {duration_text(result.seconds)} of {worker}"
    undecided = reports.exit_code(result) == Exit.UNDECIDED
    if run.chances is not None and (run.missing or not run.covered):
        _show_hunt(run, run.chances, work, undecided)
    else:
        _show_coverage(run, work, undecided)
    if isinstance(result, Classification):
        print(reports.counts_text(result))
    else:
        print(reports.summary(result))
        if result:
            print(*result.quadruples, sep="\n\n")
    return reports.exit_code(result)


def _show_hunt(run: RunStatus, chances: float, work: str, undecided: bool) -> None:
    if not run.sampled:
        print("sampled: nothing yet; a run builds its first table before it can store a unit")
    for structure, own in run.sampled.items():
        print(f"sampled: {structure}, for an estimated {own:.3g} chances")
    print(f"chances spent: an estimated {chances:.3g} of the 1 expected for a find, {work}")
    if run.earlier_chances:
        print(
            f"apart from those: an estimated {run.earlier_chances:.3g} chances in the bands of "
            "releases to 0.4.0, whose triples may be met again"
        )
    likelihood = f"{-100 * expm1(-chances):.3g}%" if chances < _NEARLY_SURE else "over 99%"
    print(f"the probability of a find by now was an estimated {likelihood}")
    if undecided:
        print("a sample proves nothing: there may be quadruples with any of these structures")
    if undecided and (wait := run.core_seconds_to_find):
        pace = "at the latest pace of one core or card"
        print(f"to expect {pace}: an estimated {duration_text(wait)}")


def _show_coverage(run: RunStatus, work: str, undecided: bool) -> None:
    print(f"covered: {min(run.covered, 0.999) if run.missing else 1:.1%}, {work}")
    if undecided:
        for block, share in list(run.missing.items())[:_LISTED]:
            print(printable(f"missing: {max(share, 0.001):.1%} of {block.name}"))
        print(f"left to cover: an estimated {duration_text(run.core_seconds_left)} of one core")


def merge_command(paths: RunPaths, output: Merged, as_json: Json = False) -> int:
    """Join run files, such as those of shards. They may overlap."""
    return _show(merge(paths, output), as_json)


def export_command(
    path: RunPath,
    output: Output = None,
    form: RowForm = None,
    partial: Partial = False,
    as_json: Json = False,
) -> int:
    """Write the classes of a run file, or the quadruples that it found."""
    require_distinct(output, path)
    output = destination(output, as_json)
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
