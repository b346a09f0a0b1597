"""Chooses among the methods. No other module names one.

Each method says what it cannot take, and estimates its cost. From those answers this module makes
the engine `join`, the choice of `auto`, the planner's fastest engine and the witnesses of a
cross-check.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from nwsat.core.structure import Structure
from nwsat.encodings import cubes
from nwsat.engines import registry, tuning
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import Block, Engine, Estimate, Settings, Task
from nwsat.engines.registry import (
    COMPLETION,
    CPSAT,
    LIFTS,
    METHODS,
    MOMENTS,
    NORMS,
    PAIRS,
    PAPER,
    PARITY,
    SAT,
    TRIPLES,
)
from nwsat.support.errors import InputError, shorten
from nwsat.support.measures import DAY

AUTO = "auto"
# The methods of the join that can say "none". Parity lists every row before its first unit, and has
# no samples, so a find does without it.
_COVERING = {
    "find": (TRIPLES, MOMENTS, PAIRS, COMPLETION),
    "classify": (TRIPLES, PARITY, MOMENTS, PAIRS, COMPLETION),
}


def _covering(task: Task, structure: Structure, job: list[Structure], settings: Settings) -> Engine:
    """Of those that take one structure of a job, the one that expects to end it soonest.

    The pairs do not rank their blocks among those of others, so they take a whole job or nothing.
    """
    seconds: dict[Engine, float] = {}
    for engine in _COVERING[task]:
        if engine is MOMENTS:  # with no multiplier the sieve is most of the time, and parity wins
            is_tried = bool(structure.fix) and _is_worth_listing_folds(task, structure, settings)
        else:
            is_tried = engine is not PAIRS or not any(map(engine.objection, job))
        if is_tried and not engine.objection(structure):
            doubt = tuning.DOUBT_OF_MOMENTS if engine is MOMENTS else 1
            seconds[engine] = doubt * Forecast(engine, [structure], settings).seconds(task)
    return min(seconds, key=seconds.__getitem__, default=TRIPLES)


def _is_worth_listing_folds(task: Task, structure: Structure, settings: Settings) -> bool:
    """The moments list their folds first, and in that time a small job is over."""
    seconds = Forecast(TRIPLES, [structure], settings).seconds(task)
    if task == "find" and seconds > tuning.WORTH_LISTING_FOLDS:
        seconds = _lifts_beside([structure], settings).to_find
    return seconds > tuning.WORTH_LISTING_FOLDS


def _lifts_beside(structures: list[Structure], settings: Settings) -> Forecast:
    """They keep only the searches that should find sooner than samples of the triples."""
    taken = [each for each in structures if not each.beyond(LIFTS.honours)]
    times = tuple((each, TRIPLES.estimate(each, settings).to_find) for each in taken)
    return Forecast(LIFTS, taken, replace(settings, seconds_to_beat=times))


def _plan_join(task: Task, structures: list[Structure], settings: Settings) -> list[Block]:
    blocks = [
        b
        for each in structures
        for b in _covering(task, each, structures, settings).plan(task, [each], settings)
    ]
    if task == "classify":
        return blocks
    blocks = _lifts_beside(structures, settings).blocks(task) + blocks
    soonest = {
        b.structure: b.seconds_to_find for b in sorted(blocks, key=lambda b: -b.seconds_to_find)
    }
    ranked = sorted(blocks, key=lambda block: block.rank)
    return [replace(block, seconds_to_find=soonest[block.structure]) for block in ranked]


def _estimate_join(structure: Structure, settings: Settings) -> Estimate:
    finding, classifying = (
        _covering(task, structure, [structure], settings) for task in JOIN.tasks
    )
    lifting = _lifts_beside([structure], settings)
    to_find = min(finding.estimate(structure, settings).to_find, lifting.to_find)
    return Estimate(to_find, classifying.estimate(structure, settings).to_exhaust)


JOIN = Engine(
    name="join",
    honours=TRIPLES.honours,
    plan=_plan_join,
    open=None,
    largest_order=TRIPLES.largest_order,
    estimate=_estimate_join,
    prunes=True,
)
ENGINES = {engine.name: engine for engine in (*METHODS[:2], JOIN, *METHODS[2:])}
# The engines that a cross-check can call, each with whether it keeps the sieve.
WITNESSES = {
    **{
        engine.name: (engine.name, True)
        for engine in (JOIN, TRIPLES, PARITY, MOMENTS, PAIRS, COMPLETION, PAPER, CPSAT, SAT)
    },
    **{f"{engine.name}-no-sieve": (engine.name, False) for engine in (CPSAT, SAT)},
}
ON_A_CARD = NORMS  # the engine that can use one
PAPER_COMPLETIONS = registry.PAPER_COMPLETIONS  # the witness for single rows A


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
        advice = "; use join" * (";" not in objection and not JOIN.objection(structures[0]))
        raise InputError(f"the engine {engine.name} {objection}{advice}")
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


def fastest_to_find(
    structure: Structure, gain_of_card: Callable[[float], float], *, has_solutions: bool
) -> tuple[str, Estimate, float]:
    """For the planner: an engine, its time to find and the join's to exhaust, a card's gain."""
    by_join = JOIN.estimate(structure, Settings())
    if has_solutions and not NORMS.objection(structure):
        by_norms = NORMS.estimate(structure, Settings()).to_find
        gain = gain_of_card(min(by_norms, by_join.to_find))
        if by_norms / gain < by_join.to_find:
            return NORMS.name, replace(by_join, to_find=by_norms), gain
    return JOIN.name, by_join, 1


@dataclass(frozen=True)
class Brief:
    """What `auto` is told of a job."""

    task: Task
    structures: list[Structure]  # to be searched
    required: list[Structure]  # that an engine must take, unless there is a plan
    is_planned: bool
    settings: Settings
    is_lasting: bool  # it has a run file or a cluster, and so should keep to one engine
    # How many times as fast a card would do so many core-seconds of the norms, or 1 without one.
    gain_of_card: Callable[[float], float] = lambda _: 1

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


def obvious_choice(task: Task, base: Structure, settings: Settings) -> str | None:
    """That of `auto`, where only one engine suits."""
    if settings.solver or settings.encoding or settings.proof or not settings.sieve:
        return SAT.name
    has_a = base.is_consistent and not COMPLETION.objection(base)
    return JOIN.name if has_a or (task == "classify" and not base.links_between) else None


def _for_ties(structures: list[Structure]) -> list[Engine]:
    """The join, and the solver where it could gain by ties between rows."""
    may_gain = any(each.links_between and each.n <= cubes.LARGEST_ORDER for each in structures)
    return [JOIN, SAT] if may_gain else [JOIN]


def is_sooner_by_filter(structures: list[Structure], wider: list[Structure]) -> bool:
    """Whether to classify the wider ones, and keep the classes that have a member of these."""
    if any(each.is_too_large for each in wider) or not all(map(COMPLETION.objection, structures)):
        return False
    by_filter = Forecast(JOIN, wider, Settings()).to_exhaust
    own = (Forecast(engine, structures, Settings()).to_exhaust for engine in _for_ties(structures))
    return by_filter < tuning.SURELY_FILTERED or all(
        by_filter < tuning.DOUBT_OF_TIES * x for x in own
    )


def attempts(brief: Brief) -> Iterator[Attempt]:
    """Any other choice of `auto`, and what follows if that runs out of patience or of samples."""
    settings = brief.settings
    if any(each.links_between for each in brief.required):
        # The join searches as if rows were not tied to each other, and a solver gains by it.
        forecasts = map(brief.forecast, _for_ties(brief.required))
        yield Attempt(min(forecasts, key=lambda each: each.seconds(brief.task)).engine.name)
        return
    solver = CPSAT if brief.suits(CPSAT) else SAT
    by_solver = inf if brief.is_lasting or settings.count > 1 else brief.forecast(solver).to_end
    patience = tuning.PLANNED_PATIENCE if brief.is_planned else tuning.PATIENCE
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
    by_norms = norms.to_be_sure / brief.gain_of_card(min(norms.to_be_sure, by_join))
    has_quick_try = join.to_find / tuning.QUICK_TRY < by_norms > tuning.WORTH_A_TRY
    if has_quick_try or by_norms > by_join:
        return join
    return (
        join if brief.is_lasting and norms.finds < tuning.NEARLY_SURE and by_join < DAY else norms
    )
