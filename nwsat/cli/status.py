from nwsat.cli import options, reports
from nwsat.cli.console import Exit, counted, print_json
from nwsat.core.measures import duration_text
from nwsat.search.results import Classification
from nwsat.search.stored import RunStatus, status

_LISTED = 24


def command(path: options.RunPath, as_json: options.Json = False) -> int:
    """Show what a run file covers, what is missing, and the time left."""
    return show(status(path), as_json)


def show(run: RunStatus, as_json: bool) -> int:
    result = run.result
    if as_json:
        print_json(
            reports.record(result)
            | {
                "job": run.job.record(),
                "units": run.units,
                "covered": run.covered,
                "missing": {block.name: share for block, share in run.missing.items()},
                "core_seconds_left": run.core_seconds_left,
            }
        )
        return reports.exit_code(result)
    covered = min(run.covered, 0.999) if run.missing else 1
    print(f"job: nwsat {run.job}")
    units, spent = counted(run.units, "unit"), duration_text(result.seconds)
    print(f"covered: {covered:.1%}, in {units} and {spent} of one core")
    if reports.exit_code(result) == Exit.UNDECIDED:
        for block, share in list(run.missing.items())[:_LISTED]:
            print(f"missing: {max(share, 0.001):.1%} of {block.name}")
        print(f"left to cover: an estimated {duration_text(run.core_seconds_left)} of one core")
    if isinstance(result, Classification):
        print(reports.counts_text(result, str(run.job.family)))
    else:
        print(reports.summary(result), *(reports.words(result.quadruple) or ()), sep="\n")
    return reports.exit_code(result)
