"""Run files at rest: what one holds, and several joined into one."""

import time
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from nwsat.core.errors import InputError, StorageError
from nwsat.core.files import require_writable, staged
from nwsat.engines.protocol import Block
from nwsat.runs.ledger import Ledger
from nwsat.runs.lock import locked
from nwsat.runs.store import RunFile
from nwsat.runs.units import Tile
from nwsat.search.classify import classification
from nwsat.search.find import finding
from nwsat.search.job import Job
from nwsat.search.resources import default_budget, table_memory
from nwsat.search.results import Classification, Finding

_UNFINISHED = "some units are missing"


@dataclass(frozen=True)
class RunStatus:
    job: Job
    result: Classification | Finding  # its seconds are the units' core-seconds
    units: int
    covered: float  # of the exhaustive work, by the cost model
    missing: dict[Block, float]  # the share of each block
    core_seconds_left: float  # an estimate


def status(path: Path) -> RunStatus:
    with closing(RunFile(path)) as file:
        return _status(Job.of_record(file.job), file.ledger())


def _status(job: Job, ledger: Ledger) -> RunStatus:
    result: Classification | Finding
    if job.task == "classify":
        result = classification(job.engine, ledger, time.monotonic(), _UNFINISHED)
    else:
        result = finding(job, ledger, time.monotonic(), _UNFINISHED)
    memory, missing = table_memory(default_budget()), ledger.missing()
    total = sum(block.seconds(memory) for block in ledger.blocks if block.exhaustive)
    undone = sum(block.seconds(memory) * share for block, share in missing.items())
    left = sum(ledger.coverage.seconds_left(Tile.whole(block), memory) for block in missing)
    if job.task == "classify" and undone < 0.98 * total:
        left *= ledger.core_seconds / (total - undone)  # at this run's own pace
    result = replace(result, seconds=ledger.core_seconds)
    return RunStatus(job, result, ledger.units, 1 - undone / (total or 1), missing, left)


def merge(paths: list[Path], target: Path) -> RunStatus:
    """If the target exists, it is merged too, so that no work in it is lost."""
    if str(target) == "-":
        raise InputError("a run file cannot go to stdout; give -o a name")
    require_writable(target)
    with ExitStack() as stack:
        stack.enter_context(locked(target))
        paths = [*paths, *([target] if target.exists() and target.stat().st_size else [])]
        first = stack.enter_context(closing(RunFile(paths[0])))
        job, ledger = Job.of_record(first.job), Ledger(first.job["n"], first.blocks)
        scratch = stack.enter_context(staged(target))
        try:
            RunFile.create(scratch, first.job, first.blocks)
            with closing(RunFile(scratch)) as merged:
                for path in paths:
                    _copy_new_units(path, first, ledger, merged)
        except StorageError as error:
            raise StorageError(
                str(error).replace(str(scratch), str(target)).split(". The")[0]
            ) from None
    return _status(job, ledger)


def _copy_new_units(path: Path, first: RunFile, ledger: Ledger, merged: RunFile) -> None:
    with closing(RunFile(path)) as file:
        if file.job != first.job:
            raise InputError(
                f"{path} belongs to another job, `{Job.of_record(file.job)}`, "
                f"than {first.path}, `{Job.of_record(first.job)}`"
            )
        if _shapes(file.blocks) != _shapes(first.blocks):
            raise InputError(f"{path} and {first.path} divide the job differently")
        fresh = []
        for unit in file.units():
            if not ledger.coverage.holds(unit):
                ledger.add(unit)
                fresh.append(unit)
        merged.add(*fresh)


def _shapes(blocks: list[Block]) -> set[tuple[str, int, int]]:
    return {(block.name, block.slices, block.pieces) for block in blocks if block.exhaustive}
