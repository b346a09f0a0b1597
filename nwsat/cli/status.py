from math import expm1, log
from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, print_json, printable
from nwsat.engines.choice import ENGINES
from nwsat.search.results import Classification
from nwsat.search.stored import RunStatus, status
from nwsat.support.measures import counted, duration_text

_LISTED = 24
_NEARLY_SURE = log(100)  # the chances after which a find is 99% likely


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="RUN...", help="Run files of one job.")],
    as_json: options.Json = False,
) -> int:
    """Show what run files cover between them, what is missing, and the time left."""
    return show(status(*paths), as_json)


def show(run: RunStatus, as_json: bool) -> int:
    result, units = run.result, sum(run.versions.values())
    if as_json:
        print_json(
            reports.stored_record(run)
            | {
                "job": run.job.record(),
                "units": units,
                "versions": run.versions,
                "covered": run.covered,
                "missing": {block.name: share for block, share in run.missing.items()},
                "core_seconds_left": run.core_seconds_left,
                "chances": run.chances,
                "core_seconds_to_find": run.core_seconds_to_find,
                "sampled": run.sampled,
                "earlier_chances": run.earlier_chances,
            }
        )
        return reports.exit_code(result)
    print(f"job: nwsat {run.job}")
    if run.versions:
        writers = (
            f"nwsat {name} ({counted(count, 'unit')})" for name, count in run.versions.items()
        )
        print(printable(f"written by: {', '.join(writers)}"))
    worker = "one core or card" if ENGINES[run.job.engine].cores_of_a_card else "one core"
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
        print(
            f"to expect at the latest pace of one core or card: an estimated {duration_text(wait)}"
        )


def _show_coverage(run: RunStatus, work: str, undecided: bool) -> None:
    print(f"covered: {min(run.covered, 0.999) if run.missing else 1:.1%}, {work}")
    if undecided:
        for block, share in list(run.missing.items())[:_LISTED]:
            print(printable(f"missing: {max(share, 0.001):.1%} of {block.name}"))
        print(f"left to cover: an estimated {duration_text(run.core_seconds_left)} of one core")
