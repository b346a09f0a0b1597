"""Chooses among the methods. No other module names one.

Each method says what it cannot take, and estimates its cost. From those answers this module makes
the engine `join`, the choice of `auto`, the planner's fastest engine and the witnesses of a
cross-check.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from nwsat.core.structure import Structure
from nwsat.engines import registry
from nwsat.engines.forecast import Forecast
from nwsat.engines.interleaved import Interleaved
from nwsat.engines.protocol import Block, Division, Engine, Estimate, Settings, Task, Workload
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
    engine: Engine, task: Task, n: int, structures: list[Structure], settings: Settings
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
    return engine.settle(task, n, settings) if engine.settle else settings


def is_joined(engine: str) -> bool:
    """Whether the engine stands for the best of several methods."""
    return engine == JOIN.name


def methods_of(engine: str, blocks: Iterable[Block]) -> str:
    """The methods to which the blocks belong, joined by +. With none, the engine itself."""
    if not is_joined(engine):
        return engine
    owners = (next(each for each in _JOINED if each.block_mark in b.name) for b in blocks)
    return "+".join(sorted({method.name for method in owners})) or engine


def fastest_to_find(structure: Structure, *, has_solutions: bool) -> tuple[str, Estimate]:
    """For the planner: an engine and its time to find, with the join's time to exhaust."""
    engines = [JOIN, NORMS] if has_solutions and not NORMS.objection(structure) else [JOIN]
    estimates = {engine.name: engine.estimate(structure, Settings()) for engine in engines}
    name = min(estimates, key=lambda name: estimates[name].to_find)
    return name, replace(estimates[JOIN.name], to_find=estimates[name].to_find)


@dataclass(frozen=True)
class Brief:
    """What `auto` is told of a job."""

    task: Task
    structures: list[Structure]  # to be searched
    required: list[Structure]  # that an engine must take; under a plan, which picks, none
    settings: Settings
    is_lasting: bool  # it has a run file or a cluster, and so should keep to one engine

    @property
    def is_planned(self) -> bool:
        return not self.required

    def forecast(self, engine: Engine) -> Forecast:
        taken = [each for each in self.structures if not engine.objection(each)]
        return Forecast(engine, taken, self.settings)

    def suits(self, engine: Engine) -> bool:
        if self.is_planned:
            return not all(map(engine.objection, self.structures))
        return not any(map(engine.objection, self.required))


class Attempt(NamedTuple):
    engine: str
    patience: float = inf


def obvious_choice(task: Task, settings: Settings) -> str | None:
    """That of `auto`, where only one engine suits."""
    if settings.solver or settings.encoding or settings.proof or not settings.sieve:
        return SAT.name
    return JOIN.name if task == "classify" else None


def attempts(brief: Brief) -> Iterator[Attempt]:
    """Any other choice of `auto`, and what follows if that runs out of patience or of samples."""
    settings = brief.settings
    solver = CPSAT if brief.suits(CPSAT) else SAT
    by_solver = inf if brief.is_lasting or settings.count > 1 else brief.forecast(solver).to_end
    patience = _PLANNED_PATIENCE if brief.is_planned else _PATIENCE
    if by_solver <= patience:
        yield Attempt(solver.name, patience)
    other = _without_solver(brief)
    if patience < by_solver < inf and by_solver < other.to_end:
        yield Attempt(solver.name)
        return
    yield Attempt(other.engine.name)
    if other.engine is not JOIN:
        yield Attempt(JOIN.name)


def _without_solver(brief: Brief) -> Forecast:
    """The norms where they are faster than the join.

    A lasting job cannot pass from one to the other, so it takes them only if they are nearly sure
    to find, or the join is out of reach.
    """
    join, norms = brief.forecast(JOIN), brief.forecast(NORMS)
    if not brief.suits(NORMS):
        return join
    by_join = join.to_be_sure if brief.is_planned else join.to_end
    has_quick_try = _QUICK_TRY * join.to_find < norms.to_be_sure > _WORTH_A_TRY
    if has_quick_try or norms.to_be_sure > by_join:
        return join
    return join if brief.is_lasting and norms.finds < _NEARLY_SURE and by_join < DAY else norms
