from pathlib import Path
from typing import Annotated, Any

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.options import Json, argument, search_options, with_flags
from nwsat.cli.progress import progress_bar
from nwsat.search.instances import Report, carried_out, checked
from nwsat.search.results import Classification, Finding
from nwsat.support.errors import located
from nwsat.support.options import LimitOptions

Instances = Annotated[list[Path], argument("INSTANCE...", "YAML instances.")]


@with_flags(LimitOptions)
def run_command(paths: Instances, as_json: Json = False, **flags: Any) -> int:
    """Run YAML instances, and compare each result with what it expects."""
    overrides = search_options(flags)
    jobs = [(path, each) for path in paths for each in checked(path, overrides, say)]
    records, codes = [], []
    for path, instance in jobs:
        with located(path), progress_bar() as watch:
            report = carried_out(instance, overrides, watch)
        codes.append(reports.EXIT_CODES[report.met])
        record = reports.record(report.result, instance.options().get("seed"))
        own = {"instance": str(path), "task": report.task, "met": bool(report.met)}
        records.append(own | record)
        if not as_json:
            _show(path, report)
    if as_json:
        single = records[0] if len(records) == 1 else {}
        print_json({**single, "met": not any(codes), "results": records})
    return Exit.NO if Exit.NO in codes else max(codes)


def _show(path: Path, report: Report) -> None:
    result = report.result
    if isinstance(result, Finding) and result.quadruple:
        print(*result.quadruples, sep="\n\n", flush=True)
    elif isinstance(result, Classification):
        print(reports.counts_text(result), flush=True)
    say(f"{path}: {reports.summary(result)}")
    for line in report.unmet:
        say(f"{path}: NOT MET at order {result.n}: {line}")
