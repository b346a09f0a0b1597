"""Carries out one job: resumes its run file, takes its shard, and drives an executor."""

import logging
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from math import inf

from nwsat.engines.protocol import Block
from nwsat.native import select_simd
from nwsat.native.hashing import hash_of
from nwsat.native.threads import Threads
from nwsat.runs.drive import drive
from nwsat.runs.ledger import Ledger
from nwsat.runs.local import Executor, run_locally
from nwsat.runs.shards import divide, share_each
from nwsat.runs.shortfall import OTHER_SHARDS, OUT_OF_PATIENCE, OVER_A_DAY, SAMPLES_SPENT, Shortfall
from nwsat.runs.units import Portion
from nwsat.search.job import Job
from nwsat.search.keeper import CertificateUnwritten, Keeper
from nwsat.search.resources import Resources, Watch, budget_for
from nwsat.search.resume import described
from nwsat.support.errors import InputError, StorageError
from nwsat.support.measures import DAY, duration_text, size_text


@dataclass(frozen=True)
class Outcome:
    job: Job  # as it was carried out: a run file may have changed its form
    ledger: Ledger
    shortfall: Shortfall  # why the job is not covered, if it is not
    tried: tuple[str, ...] = ()  # of a plan, the structures in which some work was done


def carry_out(job: Job, resources: Resources, start: float, watch: Watch | None) -> Outcome:
    select_simd()
    with ExitStack() as stack:
        keeper = Keeper(job, resources.run, stack)
        job, classes = keeper.job, job.task == "classify"
        workload = job.workload()
        blocks = job.blocks(workload)
        ledger = keeper.ledger(blocks)
        executor: Executor = run_locally
        portions: list[Portion] = []
        left_out = None
        if classes or not job.has_enough(ledger):
            portions = _portions(job, described(ledger.blocks, blocks), resources)
            executor, cores = _executor(resources, stack)
            _check_feasible(job, resources, ledger, portions, cores)
            portions, left_out = _worth_trying(job, resources, portions, cores)
        keeper.begin(blocks)
        deadline = start + resources.timeout
        try:
            shortfall = drive(
                executor,
                workload,
                portions,
                ledger,
                Threads(resources.workers, resources.memory),
                enough=None if classes else job.has_enough,
                deadline=deadline,
                store=keeper.store,
                watch=watch,
            )
            keeper.finish(ledger, deadline)
        except CertificateUnwritten:
            raise
        except StorageError as error:
            intact = ". The units stored so far are intact" if resources.run else ""
            shortfall = Shortfall(f"{error}{intact}")
            if ledger.complete or ledger.has_found:
                logging.getLogger("nwsat").warning("%s", shortfall.text)
        all_done = OTHER_SHARDS if resources.shard[1] > 1 else SAMPLES_SPENT
        begun = [block for block in blocks if ledger.has_begun(block)] if job.is_planned else []
        tried = tuple(dict.fromkeys(str(block.structure) for block in begun))
        return Outcome(job, ledger, shortfall or left_out or all_done, tried)


def _portions(job: Job, blocks: list[Block], resources: Resources) -> list[Portion]:
    (shard, shards), whole = resources.shard, [Portion.whole(block) for block in blocks]
    if job.task == "classify":
        return divide(whole, shards)[shard]
    turn = 0 if job.seed == job.settings.seed else hash_of(job.seed)
    return [replace(portion, turn=turn) for portion in share_each(whole, shards, shard)]


def _worth_trying(
    job: Job, resources: Resources, portions: list[Portion], cores: float
) -> tuple[list[Portion], Shortfall | None]:
    """What to work on, and why any is left out. Estimates decide, so a seed still repeats."""
    if job.patience < inf:
        left = job.patience
        for at, portion in enumerate(portions):
            seconds = portion.seconds(resources.memory)
            if seconds > left:
                part = replace(
                    portion, pieces=portion.pieces[: int(len(portion.pieces) * left / seconds)]
                )
                return [*portions[:at], *([part] if part.pieces else [])], OUT_OF_PATIENCE
            left -= seconds
    if job.is_planned and not resources.force and resources.timeout == inf:
        kept = [
            portion
            for portion in portions
            if portion.block.seconds_to_find <= DAY * cores * resources.shard[1]
        ]
        return kept, OVER_A_DAY if len(kept) < len(portions) else None
    return portions, None


def _executor(resources: Resources, stack: ExitStack) -> tuple[Executor, float]:
    if resources.scheduler is None:
        return run_locally, resources.workers
    try:
        from nwsat.runs.cluster import Cluster
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'nwsat[cluster]'") from None
    cluster = stack.enter_context(closing(Cluster(resources.scheduler, resources.worker_memory)))
    return cluster, cluster.cores()


def _check_feasible(
    job: Job, resources: Resources, ledger: Ledger, portions: list[Portion], cores: float
) -> None:
    if resources.force:
        return
    memory = resources.memory
    if job.task == "classify":
        left = [portion for portion in portions if ledger.coverage.missing_share(portion)]
        least = max(
            (t.block.resident_bytes + t.block.table_bytes / t.block.slices for t in left), default=0
        )
        if least > memory and resources.budget and resources.scheduler is None:
            raise InputError(
                f"--memory {size_text(resources.budget)} is too little for `{job}`: "
                f"it needs about {size_text(budget_for(least))}"
            )
        seconds = sum(
            ledger.coverage.seconds_left(portion, int(max(memory, 2 * least))) for portion in left
        )
    else:
        seconds = job.seconds_to_end() / resources.shard[1]
    if resources.timeout == inf:
        refuse_if_hopeless(str(job), seconds, cores)


def refuse_if_hopeless(job: str, core_seconds: float, cores: float) -> None:
    if core_seconds / cores > DAY:
        raise InputError(
            f"`{job}` is estimated at {duration_text(core_seconds / cores)} on {cores:.0f} "
            f"core{'s' * (cores > 1)}, which is over a day; give --timeout SECONDS or --force"
        )
