"""Carries out one job: resumes its run file, takes its shard, and drives an executor."""

import logging
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

from nwsat.engines.protocol import Block
from nwsat.engines.registry import CORES_OF_A_CARD, NORMS, Workload
from nwsat.native import select_simd
from nwsat.native.hashing import hash_of
from nwsat.native.threads import Threads
from nwsat.runs.drive import drive
from nwsat.runs.ledger import OTHER_SHARDS, SAMPLES_SPENT, Ledger, Shortfall
from nwsat.runs.local import Executor, run_locally
from nwsat.runs.shards import divide, share_each
from nwsat.runs.units import Portion
from nwsat.search.feasible import check_feasible, worth_trying
from nwsat.search.job import Job, Question
from nwsat.search.keeper import CertificateUnwritten, Choose, Keeper
from nwsat.search.resources import Resources, Watch
from nwsat.support.errors import InputError, StorageError


@dataclass(frozen=True)
class Outcome:
    """How a job ended."""

    job: Job  # as it was carried out: a run file may have changed its form
    ledger: Ledger
    shortfall: Shortfall  # why the job is not covered, if it is not
    tried: tuple[str, ...] = ()  # of a plan, the structures in which some work was done

    @property
    def is_complete(self) -> bool:
        """Whether the family was covered. A plan that had nothing to try shows nothing."""
        return self.ledger.complete and bool(self.ledger.blocks or not self.job.is_planned)


def carry_out(
    question: Question, resources: Resources, watch: Watch | None, choose: Choose | None = None
) -> Outcome:
    """Unless the question is a job, `choose` gives one. It is called only if no run file has it.

    Raises OverLimit if a limit is reached before the search itself begins.
    """
    select_simd()
    limits = resources.limits
    with ExitStack() as stack:
        keeper = Keeper(question, choose, resources, stack)
        job, blocks, ledger = keeper.job, keeper.blocks, keeper.ledger()
        enough = job.settings.count if job.task == "find" else None
        executor: Executor = run_locally
        portions: list[Portion] = []
        left_out, device = None, "cpu"
        if not (enough and limits.hold(lambda: ledger.has_classes(enough))):
            portions = limits.hold(lambda: _portions(job, blocks, resources))
            executor, cores = _executor(resources, stack)
            if limits.hold(lambda: _uses_card(job, resources)):
                device = resources.device
                if resources.scheduler is None or device == "cuda":  # or else none may have one
                    cores = max(cores, CORES_OF_A_CARD)
            limits.hold(lambda: check_feasible(job, resources, ledger, portions, cores))
            portions, left_out = worth_trying(job, resources, portions, cores)
        keeper.begin()
        try:
            workload = Workload(job.task, job.settings, device)
            threads = Threads(resources.workers, resources.memory)
            work = executor, workload, portions, ledger, threads
            shortfall = drive(*work, enough=enough, limits=limits, store=keeper.store, watch=watch)
            keeper.finish(ledger)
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


def _uses_card(job: Job, resources: Resources) -> bool:
    if job.engine == NORMS.name:
        seconds = job.forecast.to_be_sure if job.is_planned else job.forecast.to_find
        return resources.uses_card(seconds * job.settings.count)
    if resources.device == "cuda":
        raise InputError(f"the engine {job.engine} cannot use a card; only {NORMS.name} can")
    return False


def _executor(resources: Resources, stack: ExitStack) -> tuple[Executor, float]:
    if resources.scheduler is None:
        return run_locally, resources.workers
    try:
        from nwsat.runs.cluster import Cluster
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'nwsat[cluster]'") from None
    hold = resources.limits.hold
    cluster = hold(lambda: Cluster(resources.scheduler, resources.worker_memory))
    return stack.enter_context(closing(cluster)), hold(cluster.cores)
