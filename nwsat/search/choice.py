"""From a question to a job: which engine is to answer it, and on which structures."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from nwsat.core.family import Family
from nwsat.core.normal import normal_form
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import TOO_LARGE, Structure
from nwsat.encodings import cubes
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import Engine, Settings, Task
from nwsat.engines.registry import (
    AUTO,
    COMPLETION,
    CPSAT,
    ENGINES,
    JOIN,
    NORMS,
    SAT,
    WITNESSES,
    accepted,
)
from nwsat.search.job import Job, Question, split_options
from nwsat.search.plan import promising_structures
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError
from nwsat.support.measures import DAY
from nwsat.support.options import EngineOptions

# A solver goes first if it should end within so many core-seconds, and is then granted as many.
# nwsat is built around its solvers, and a user can bear that wait. A plan gets far less: at order
# 51 the solver spends 11 s on a structure in which the join finds in 0.1 s.
_PATIENCE, _PLANNED_PATIENCE = 30, 0.75
# The join goes before norms that need over so many core-seconds, if it can try some small structure
# in this share of their time: that is cheap, however unlikely.
_WORTH_A_TRY, _QUICK_TRY = 600, 1 / 100
# At so many expected finds a run file may rest on the norms alone: a model that is three times too
# hopeful still leaves a chance under 1%.
_NEARLY_SURE = 15
# A classification with ties or pins may filter the list that has none. It does so at once where
# that takes under a second, and else unless its own way should be three times as fast: its
# estimates were not fitted to such structures.
_SURELY_FILTERED, _DOUBT_OF_TIES = 1.0, 3
# Narrower structures get a share of a find's time, if that is enough to be worth ranking them.
_SHARE_OF_NARROWER, _LEAST_PATIENCE = 0.25, 2.5


def jobs_for(question: Question, resources: Resources | None = None) -> Iterator[Job]:
    """The job, and then those that `auto` would go on with. Each is made when it is asked for."""
    candidates, resources = _candidates(question), resources or Resources.of({"device": "cpu"})
    is_too_large = any(each.is_too_large for each in question.wanted)
    if is_too_large and not (question.is_planned and candidates):
        raise InputError(f"a search {TOO_LARGE}")
    if resources.device == "cuda" and question.asked == AUTO and question.task == "find":
        question = replace(question, asked=NORMS.name)
    if wider := _worth_filtering(question, candidates):
        yield Job.answering(question, JOIN.name, wider)
        return
    if name := foregone_engine(question):
        attempts = [(_forecast(question, candidates, ENGINES[name]), inf)]
    else:
        attempts = _attempts(question, candidates, resources)
    task, family = question.task, question.family
    for each, patience in attempts:
        required = each.structures if question.is_planned else question.wanted
        accepted(each.engine, task, family.n, required or [family.base], question.settings)
        yield Job.answering(question, each.engine.name, each.structures, patience)


def _candidates(question: Question) -> list[Structure]:
    """The structures that are not ruled out at once. A proof or a witness takes the others too."""
    if question.is_planned:
        return promising_structures(question.family)
    structures, name = question.wanted, foregone_engine(question)
    if question.settings.proof or question.settings.certificate:
        return structures
    is_witness = question.task == "classify" and name and not ENGINES[name].prunes
    return [each for each in structures if (cases(each) if is_witness else not obstruction(each))]


def foregone_engine(question: Question) -> str | None:
    """The engine, if it takes no estimate to choose it."""
    settings, base = question.settings, question.wanted[0]
    if question.asked != AUTO:
        return question.asked
    if settings.solver or settings.encoding or settings.proof or not settings.sieve:
        return SAT.name
    has_a = base.is_consistent and not COMPLETION.objection(base)
    return JOIN.name if has_a or (question.task == "classify" and not base.links_between) else None


def _forecast(question: Question, candidates: list[Structure], engine: Engine) -> Forecast:
    """A plan needs only one structure that the engine takes."""
    taken = [each for each in candidates if not (question.is_planned and engine.objection(each))]
    return Forecast(engine, taken, question.settings)


def _for_ties(structures: list[Structure]) -> list[Engine]:
    """The join searches as if rows were not tied to each other, and a solver gains by it."""
    may_gain = any(each.links_between and each.n <= cubes.LARGEST_ORDER for each in structures)
    return [JOIN, SAT] if may_gain else [JOIN]


def _worth_filtering(question: Question, candidates: list[Structure]) -> list[Structure]:
    """The structures without their ties and pins, if `auto` would classify those sooner."""
    has_more = any(each.ties or any(each.pins) for each in candidates)
    if question.task != "classify" or not question.leaves_method_open or not has_more:
        return []
    wider = list(dict.fromkeys(replace(each, ties=(), pins=(None,) * 4) for each in candidates))
    if any(each.is_too_large for each in wider) or not all(map(COMPLETION.objection, candidates)):
        return []
    seconds = Forecast(JOIN, wider, Settings()).to_exhaust
    own = (Forecast(engine, candidates, Settings()).to_exhaust for engine in _for_ties(candidates))
    return wider if seconds < _SURELY_FILTERED or seconds < _DOUBT_OF_TIES * min(own) else []


def _attempts(
    question: Question, candidates: list[Structure], resources: Resources
) -> list[tuple[Forecast, float]]:
    """Those of `auto`, each with its patience. The next follows if that or its samples run out."""

    def able(engine: Engine) -> Forecast | None:
        forecast = _forecast(question, candidates, engine)
        is_refused = not question.is_planned and any(map(engine.objection, question.wanted))
        return None if is_refused or (candidates and not forecast.structures) else forecast

    by = partial(_forecast, question, candidates)
    if any(each.links_between for each in question.wanted):
        forecasts = map(by, _for_ties(question.wanted))
        return [(min(forecasts, key=lambda each: each.seconds(question.task)), inf)]
    solver = able(CPSAT) or by(SAT)
    by_solver = inf if resources.is_lasting or question.settings.count > 1 else solver.to_end
    patience = _PLANNED_PATIENCE if question.is_planned else _PATIENCE
    join, norms = by(JOIN), able(NORMS)
    others = [norms, join] if norms and _is_sooner(norms, join, question, resources) else [join]
    if patience < by_solver < others[0].to_end:
        return [(solver, inf)]
    first = [(solver, patience)] if by_solver <= patience else []
    return [*first, *((each, inf) for each in others)]


def _is_sooner(norms: Forecast, join: Forecast, question: Question, resources: Resources) -> bool:
    """A lasting job cannot pass from one to the other, so it takes the norms only if they are
    nearly sure to find, or the join is out of reach.
    """
    by_join = join.to_be_sure if question.is_planned and norms.is_likely else join.to_end
    by_norms = norms.to_be_sure / resources.gain_of_card(min(norms.to_be_sure, by_join))
    has_quick_try = join.to_find / _QUICK_TRY < by_norms > _WORTH_A_TRY
    if has_quick_try or by_norms > by_join:
        return False
    return not (resources.is_lasting and norms.finds < _NEARLY_SURE and by_join < DAY)


def narrowed_job(own: Job) -> Job | None:
    """A try at the structures inside a find's family, where one should answer far sooner.

    It never covers the family, and gives up within a share of the time that the family would take.
    """
    patience = min(DAY, own.forecast.to_end * _SHARE_OF_NARROWER)
    if patience < _LEAST_PATIENCE:
        return None
    inside = map(normal_form, promising_structures(own.family))
    quick = [each for each in inside if Forecast(JOIN, [each], own.settings).to_find < patience]
    question = replace(own, settings=Settings(seed=own.seed), is_narrowed=True)
    return Job.answering(question, JOIN.name, quick, patience) if quick else None


def job_of(task: Task, family: Family, options: EngineOptions) -> Job:
    return next(jobs_for(Question.of(task, family, options)))


def witness(family: Family, name: str) -> Job:
    """The classification by one of `WITNESSES`, which may refuse it."""
    engine, sieve = WITNESSES[name]
    return job_of("classify", family, {"engine": engine, "sieve": sieve})


def checked_question(task: Task, n: object, options: dict[str, Any]) -> tuple[Question, Resources]:
    """Refuses bad options. It plans nothing, so a batch can be checked before it starts."""
    family, chosen, allowed = split_options(n, options)
    question = Question.of(task, family, chosen)
    resources = Resources.of(allowed, is_kept=bool(question.settings.certificate))
    if name := foregone_engine(question):
        required = [] if question.is_planned else question.wanted
        accepted(ENGINES[name], task, family.n, required, question.settings)
    return question, resources
