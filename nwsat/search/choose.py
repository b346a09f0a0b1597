"""From a question to a job: which engine is to answer it, and on which structures."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

from nwsat.core.family import Family
from nwsat.core.normal import normal_form
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import MOST_FREE_SIGNS, Structure
from nwsat.engines.choice import (
    AUTO,
    ENGINES,
    JOIN,
    ON_A_CARD,
    WITNESSES,
    Brief,
    accepted,
    attempts,
    is_sooner_by_filter,
    obvious_choice,
)
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import Settings, Task
from nwsat.search.job import Job
from nwsat.search.plan import promising_structures
from nwsat.search.question import Question, split_options
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError
from nwsat.support.measures import DAY
from nwsat.support.options import EngineOptions

_SHARE_OF_NARROWER = 0.25
_LEAST_PATIENCE = 5  # core-seconds; to rank the structures can take one or two


def jobs_for(question: Question, resources: Resources | None = None) -> Iterator[Job]:
    """The job, and then those that `auto` would go on with. Each is made when it is asked for."""
    candidates, resources = _candidates(question), resources or Resources.of({"device": "cpu"})
    is_too_large = any(each.is_too_large for each in question.wanted)
    if is_too_large and not (question.is_planned and candidates):
        raise InputError(
            f"a search takes at most {MOST_FREE_SIGNS} free signs; add multipliers or pins"
        )
    if resources.device == "cuda" and question.asked == AUTO and question.task == "find":
        question = replace(question, asked=ON_A_CARD.name)
    if wider := _worth_filtering(question, candidates):
        yield Job.answering(question, JOIN.name, wider)
        return
    if name := foregone_engine(question):
        yield job_with(question, candidates, name)
        return
    brief = Brief(
        question.task,
        candidates,
        question.wanted,
        question.is_planned,
        question.settings,
        bool(resources.run) or resources.scheduler is not None,
        resources.gain_of_card,
    )
    for engine, patience in attempts(brief):
        yield job_with(question, candidates, engine, patience)


def _worth_filtering(question: Question, candidates: list[Structure]) -> list[Structure]:
    """The structures without their ties and pins, if `auto` would classify those sooner."""
    has_more = any(each.ties or any(each.pins) for each in candidates)
    if question.task != "classify" or not question.leaves_method_open or not has_more:
        return []
    wider = list(dict.fromkeys(replace(each, ties=(), pins=(None,) * 4) for each in candidates))
    return wider if is_sooner_by_filter(candidates, wider) else []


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


def foregone_engine(question: Question) -> str | None:
    """The engine, if it takes no estimate to choose it."""
    if question.asked != AUTO:
        return question.asked
    return obvious_choice(question.task, question.wanted[0], question.settings)


def job_with(
    question: Question, structures: list[Structure], name: str, patience: float = inf
) -> Job:
    """The engine may refuse it."""
    engine, family = ENGINES[name], question.family
    required = question.wanted
    if question.is_planned:  # a plan needs only one structure that the engine takes
        structures = required = [each for each in structures if not engine.objection(each)]
    settings = accepted(
        engine, question.task, family.n, required or [family.base], question.settings
    )
    return Job.answering(replace(question, settings=settings), name, structures, patience)


def _candidates(question: Question) -> list[Structure]:
    """The structures that are not ruled out at once. A proof or a witness takes the others too."""
    if question.is_planned:
        return promising_structures(question.family)
    structures, name = question.wanted, foregone_engine(question)
    if question.settings.proof or question.settings.certificate:
        return structures
    is_witness = question.task == "classify" and name and not ENGINES[name].prunes
    return [each for each in structures if (cases(each) if is_witness else not obstruction(each))]


def job_of(task: Task, family: Family, options: EngineOptions) -> Job:
    return next(jobs_for(Question.of(task, family, options)))


def witness(family: Family, name: str) -> Job:
    """The classification by one of `WITNESSES`, which may refuse it."""
    engine, sieve = WITNESSES[name]
    return job_of("classify", family, {"engine": engine, "sieve": sieve})


def checked_question(task: Task, n: object, options: dict[str, Any]) -> Question:
    """Refuses bad options, so that a batch can be checked before it starts. It plans nothing."""
    family, chosen, allowed = split_options(n, options)
    Resources.of(allowed)
    question = Question.of(task, family, chosen)
    if name := foregone_engine(question):
        required = [] if question.is_planned else question.wanted
        accepted(ENGINES[name], task, family.n, required, question.settings)
    return question
