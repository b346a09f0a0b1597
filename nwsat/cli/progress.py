"""Progress of long work: a bar on a terminal, and now and then a plain line in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from nwsat.cli.console import say
from nwsat.runs.progress import Progress, occasional
from nwsat.search.resources import Watch

_QUIET_SECONDS = 0.7
LOG_SECONDS = 60


def _bar() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[outlook]}"),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    )


@contextmanager
def progress_bar(log_seconds: float | None = None) -> Iterator[Watch]:
    """A find may end at any moment, so its bar shows chances in place of a fraction."""
    if not sys.stderr.isatty():
        yield occasional(lambda progress: say(f"nwsat: {progress}"), log_seconds or LOG_SECONDS)
        return
    start, bar = time.monotonic(), None
    with ExitStack() as stack:

        def watch(progress: Progress) -> None:
            nonlocal bar
            if time.monotonic() < start + _QUIET_SECONDS:
                return
            if bar is None:
                bar = stack.enter_context(_bar())
                bar.add_task("", total=1 if progress.chances is None else None, outlook="")
            texts = {"description": progress.block, "outlook": progress.outlook}
            bar.update(bar.task_ids[0], completed=progress.fraction, **texts)

        yield watch
