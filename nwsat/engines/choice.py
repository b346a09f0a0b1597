"""Chooses among the methods. No other module names one.

Each method says what it cannot take, and estimates its cost. From those answers this module makes
the engine `join`, the choice of `auto`, the planner's fastest engine and the witnesses of a
cross-check.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf
from typing import Protocol, Self, TypeVar

from nwsat.core.structure import Structure
from nwsat.engines import registry
from nwsat.engines.interleaved import Interleaved
from nwsat.engines.protocol import Division, Engine, Estimate, Settings, Task, Workload
from nwsat.engines.registry import CPSAT, LIFTS, METHODS, NORMS, PAIRS, PAPER, PARITY, SAT, TRIPLES
from nwsat.support.errors import InputError, shorten
from nwsat.support.measures import DAY

AUTO = "auto"
# The core-seconds that `auto` grants a solver, by the cost model, before it turns to the join.
_PATIENCE = 60
_PLANNED_PATIENCE = 15  # a plan may rest on a structure that turns out to be empty
# A small structure that the join settles at once goes first, unless the norms are quick too.
_QUICK_TRY, _WORTH_A_TRY = 100, 1200
_NEARLY_SURE = 15  # expected finds
_JOINED = (PARITY, PAIRS, LIFTS, TRIPLES)


def _covering(task: Task, structures: list[Structure], settings: Settings) -> Engine:
    """The method by which `join` covers a job. A find begins with samples, which parity has not."""
    if len(structures) != 1 or settings.division is Division.TRIPLES:
        return TRIPLES
    (structure,) = structures
    if not PAIRS.objection(structure):
        return PAIRS
    if task == "find" or settings.division is not Division.NEWEST or PARITY.objection(structure):
        return TRIPLES
    return min((TRIPLES, PARITY), key=lambda each: each.estimate(structure, settings).to_exhaust)


def _beside_triples(structures: list[Structure], settings: Settings) -> Settings:
    """For the lifts, which then keep only the searches that should beat the triples."""
    times = tuple((each, TRIPLES.estimate(each, settings).to_find) for each in structures)
    return replace(settings, seconds_to_beat=times)


def _join_workload(task: Task, structures: list[Structure], settings: Settings) -> Workload:
    method = _covering(task, structures, settings)
    covering = method.workload(task, structures, settings)
    if task == "classify" or method is not TRIPLES:
        return covering
    return Interleaved(
        LIFTS.workload(task, structures, _beside_triples(structures, settings)), covering
    )


def _join_estimate(structure: Structure, settings: Settings) -> Estimate:
    finding, classifying = (_covering(task, [structure], settings) for task in JOIN.tasks)
    to_find = finding.estimate(structure, settings).to_find
    if finding is TRIPLES:
        to_find = min(
            to_find, LIFTS.estimate(structure, _beside_triples([structure], settings)).to_find
        )
    return Estimate(to_find, classifying.estimate(structure, settings).to_exhaust)


JOIN = Engine("join", ("find", "classify"), _join_workload, _join_estimate, prunes=True)
ENGINES = {engine.name: engine for engine in (*METHODS[:2], JOIN, *METHODS[2:])}
# The engines that a cross-check can call, each with whether it keeps the sieve.
WITNESSES = {
    **{
        engine.name: (engine.name, True)
        for engine in (JOIN, TRIPLES, PARITY, PAIRS, PAPER, CPSAT, SAT)
    },
    **{f"{engine.name}-no-sieve": (engine.name, False) for engine in (CPSAT, SAT)},
}
COMPLETIONS = registry.COMPLETIONS  # the witness for single rows A


def engine_named(given: object, task: Task) -> str:
    names = [AUTO, *(name for name, engine in ENGINES.items() if task in engine.tasks)]
    name = str(given or AUTO).strip().lower().replace("-", "")
    if name not in names:
        raise InputError(f"the engines of {task} are {', '.join(names)}, not {shorten(given)}")
    return name


def accepted(
    engine: Engine, task: Task, structures: list[Structure], settings: Settings
) -> Settings:
    """Refuse what the engine cannot do, and fill in its defaults."""
    for objection in filter(None, map(engine.objection, structures)):
        raise InputError(f"the engine {engine.name} {objection}")
    if settings.certificate and (engine is not SAT or settings.proof):
        clash = "--proof" if settings.proof else f"--engine {engine.name}"
        raise InputError(f"--certificate is made by --engine sat --no-sieve, and takes no {clash}")
    if not settings.sieve and not engine.settle:
        raise InputError(f"--no-sieve needs --engine sat or cpsat, not {engine.name}")
    if settings.proof and (engine is not SAT or settings.sieve):
        raise InputError("--proof needs --engine sat --no-sieve: a proof covers one whole CNF")
    if (settings.solver or settings.encoding) and engine is not SAT:
        flag = "--solver" if settings.solver else "--encoding"
        raise InputError(f"{flag} needs --engine sat, not {engine.name}")
    return engine.settle(task, structures[0].n, settings) if engine.settle else settings


def methods_of(engine: str, blocks: Iterable[str]) -> str:
    """The methods to which the named blocks belong, joined by +. With none, the engine itself."""
    if engine != JOIN.name:
        return engine
    owners = (next(each for each in _JOINED if each.block_mark in name) for name in blocks)
    return "+".join(sorted({method.name for method in owners})) or engine


def methods_planned(engine: str, workload: Callable[[], Workload]) -> str:
    """The same before any work. Only `join` has to lay its work out to know."""
    blocks = workload().blocks() if engine == JOIN.name else []
    return methods_of(engine, (block.name for block in blocks))


def fastest_to_find(structure: Structure, *, has_solutions: bool) -> tuple[str, Estimate]:
    """For the planner: an engine and its time to find, with the join's time to exhaust."""
    engines = [JOIN, NORMS] if has_solutions and not NORMS.objection(structure) else [JOIN]
    estimates = {engine.name: engine.estimate(structure, Settings()) for engine in engines}
    name = min(estimates, key=lambda name: estimates[name].to_find)
    return name, replace(estimates[JOIN.name], to_find=estimates[name].to_find)


class Candidate(Protocol):
    """A job, as far as `auto` looks at it. Times are estimates, in core-seconds."""

    @property
    def task(self) -> Task: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def is_planned(self) -> bool: ...
    def settled(self, engine: str, patience: float = inf) -> Self: ...
    def with_engine(self, engine: str) -> Self | None: ...
    def workload(self) -> Workload: ...
    def seconds_to_find(self) -> float: ...
    def seconds_to_be_sure(self) -> float: ...
    def seconds_to_end(self) -> float: ...


AnyJob = TypeVar("AnyJob", bound=Candidate)


def automatic(job: AnyJob, *, lasting: bool) -> AnyJob:
    """A `lasting` job has a run file or a cluster, and so keeps to one engine."""
    settings = job.settings
    if settings.solver or settings.encoding or settings.proof or not settings.sieve:
        return job.settled(SAT.name)
    if job.task == "classify":
        return job.settled(JOIN.name)
    if lasting or settings.count > 1:
        return without_solver(job, lasting=lasting)
    name = CPSAT.name if job.with_engine(CPSAT.name) else SAT.name
    patience = _PLANNED_PATIENCE if job.is_planned else _PATIENCE
    solver = job.settled(name)
    if (expected := solver.seconds_to_end()) <= patience:
        return job.settled(name, patience)
    other = without_solver(job)
    return solver if expected < other.seconds_to_end() else other


def without_solver(job: AnyJob, *, lasting: bool = False) -> AnyJob:
    """The norms where they are faster than the join.

    A lasting job cannot pass from one to the other, so it takes them only if they are nearly sure
    to find, or the join is out of reach.
    """
    join, norm = job.settled(JOIN.name), job.with_engine(NORMS.name)
    if not norm:
        return join
    by_join = join.seconds_to_be_sure() if job.is_planned else join.seconds_to_end()
    has_quick_try = _QUICK_TRY * join.seconds_to_find() < norm.seconds_to_be_sure() > _WORTH_A_TRY
    if has_quick_try or norm.seconds_to_be_sure() > by_join:
        return join
    finds = sum(block.expected_finds for block in norm.workload().blocks())
    return join if lasting and finds < _NEARLY_SURE and by_join < DAY else norm


def after_samples(job: AnyJob) -> AnyJob | None:
    """What `auto` goes on with once an engine has spent its samples."""
    return job.with_engine(JOIN.name)
