"""Carries out one job: resumes its run file, takes its shard, and drives an executor."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from math import inf

from nwsat.core.errors import InputError, StorageError
from nwsat.core.files import require_writable
from nwsat.core.measures import duration_text, size_text
from nwsat.engines.protocol import Block
from nwsat.kernel import select_simd
from nwsat.kernel.crew import Crew
from nwsat.runs.drive import drive
from nwsat.runs.ledger import Ledger
from nwsat.runs.local import Executor, run_locally
from nwsat.runs.lock import locked
from nwsat.runs.shards import divide, share_each
from nwsat.runs.store import RunFile
from nwsat.runs.units import Tile
from nwsat.search.job import Job
from nwsat.search.resources import Resources, Watch, budget_for

_DAY = 86_400
OUT_OF_PATIENCE = "the solver is out of its depth"
_OVER_A_DAY = "the structures that are left are estimated at over a day; give --timeout or --force"


@dataclass(frozen=True)
class Outcome:
    ledger: Ledger
    shortfall: str | None  # why the work taken on was not finished


def carry_out(job: Job, resources: Resources, start: float, watch: Watch | None) -> Outcome:
    select_simd()
    classes, path = job.task == "classify", resources.run
    with ExitStack() as stack:
        file = None
        if path:
            require_writable(path)
            stack.enter_context(locked(path))
            if path.exists() and path.stat().st_size:
                file = stack.enter_context(closing(RunFile(path)))
                job = _resumed(file, job)
        workload = job.workload()
        blocks = job.blocks(workload)
        ledger = file.ledger() if file else Ledger(job.family.n, blocks)
        if ledger.has_found and not classes:
            return Outcome(ledger, None)
        known = {block.name for block in blocks}
        tiles = _tiles(
            [block for block in ledger.blocks if block.name in known], resources, classes
        )
        executor, cores = _executor(resources, stack)
        _check_feasible(job, resources, ledger, tiles, cores)
        tiles, left_out = _worth_trying(job, resources, tiles, cores)
        if path and not file:
            RunFile.create(path, job.record(), blocks)
            file = stack.enter_context(closing(RunFile(path)))
        try:
            shortfall = drive(
                executor,
                workload,
                tiles,
                ledger,
                Crew(resources.workers, resources.memory),
                classes=classes,
                deadline=start + resources.timeout,
                store=file.add if file else None,
                watch=watch,
            )
        except StorageError as error:
            shortfall = str(error)
        return Outcome(ledger, shortfall or left_out)


def _resumed(file: RunFile, job: Job) -> Job:
    """The job in the form that the file divides it.

    The file's own blocks rule, so that no later cost model, method or obstruction can move a
    unit's bounds.
    """
    if file.job != job.record():
        raise InputError(
            f"{file.path} belongs to another job, `{Job.of_record(file.job)}`, not `{job}`; "
            "choose another file"
        )
    names = _exhaustive(file.blocks)
    begun = {name.split(", ")[0] for name in names}
    job = replace(job, begun=tuple(s for s in job.family.structures if str(s) in begun))
    for form in (job, replace(job, method=replace(job.method, pairs=False))):
        if names == _exhaustive(form.blocks(form.workload())):
            file.claim()
            return form
    raise InputError(f"{file.path} divides its work in a way that this nwsat does not know")


def _exhaustive(blocks: list[Block]) -> set[str]:
    return {block.name for block in blocks if block.exhaustive}


def _tiles(blocks: list[Block], resources: Resources, classes: bool) -> list[Tile]:
    (shard, shards), whole = resources.shard, [Tile.whole(block) for block in blocks]
    return divide(whole, shards)[shard] if classes else share_each(whole, shards, shard)


def _worth_trying(
    job: Job, resources: Resources, tiles: list[Tile], cores: int
) -> tuple[list[Tile], str | None]:
    """The tiles to work on, and why any are left out. Estimates decide, so a seed still repeats."""
    if job.patience < inf:
        left = job.patience
        for at, tile in enumerate(tiles):
            seconds = tile.seconds(resources.memory)
            if seconds > left:
                part = replace(tile, pieces=tile.pieces[: int(len(tile.pieces) * left / seconds)])
                return [*tiles[:at], *([part] if part.pieces else [])], OUT_OF_PATIENCE
            left -= seconds
    if job.is_planned and not resources.force and resources.timeout == inf:
        kept = [
            tile
            for tile in tiles
            if tile.block.seconds_to_find <= _DAY * cores * resources.shard[1]
        ]
        return kept, _OVER_A_DAY if len(kept) < len(tiles) else None
    return tiles, None


def _executor(resources: Resources, stack: ExitStack) -> tuple[Executor, int]:
    if resources.scheduler is None:
        return run_locally, resources.workers
    try:
        from nwsat.runs.cluster import Cluster
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'nwsat[cluster]'") from None
    cluster = stack.enter_context(closing(Cluster(resources.scheduler, resources.worker_memory)))
    return cluster, cluster.cores() or resources.workers


def _check_feasible(
    job: Job, resources: Resources, ledger: Ledger, tiles: list[Tile], cores: int
) -> None:
    if resources.force:
        return
    memory = resources.memory
    if job.task == "classify":
        left = [tile for tile in tiles if ledger.coverage.missing_share(tile)]
        least = max(
            (t.block.resident_bytes + t.block.table_bytes / t.block.slices for t in left), default=0
        )
        if least > memory and resources.budget and resources.scheduler is None:
            raise InputError(
                f"--memory {size_text(resources.budget)} is too little for `{job}`: "
                f"it needs about {size_text(budget_for(least))}"
            )
        seconds = sum(
            ledger.coverage.seconds_left(tile, int(max(memory, 2 * least))) for tile in left
        )
    else:
        seconds = job.seconds_to_find() / resources.shard[1]
    if resources.timeout == inf:
        refuse_if_hopeless(str(job), seconds, cores)


def refuse_if_hopeless(job: str, core_seconds: float, cores: int) -> None:
    if core_seconds / cores > _DAY:
        raise InputError(
            f"`{job}` is estimated at {duration_text(core_seconds / cores)} on {cores} "
            f"core{'s' * (cores > 1)}, which is over a day; give --timeout SECONDS or --force"
        )
