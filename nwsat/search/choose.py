"""From a question to a job: which engine is to answer it, and on which structures."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

from nwsat.core.family import Family
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.choice import (
    AUTO,
    ENGINES,
    ON_A_CARD,
    WITNESSES,
    Brief,
    accepted,
    attempts,
    obvious_choice,
)
from nwsat.engines.protocol import Task
from nwsat.search.job import Job
from nwsat.search.plan import promising_structures
from nwsat.search.question import Question, split_options
from nwsat.search.resources import Resources
from nwsat.support.options import EngineOptions


def jobs_for(question: Question, resources: Resources | None = None) -> Iterator[Job]:
    """The job, and then those that `auto` would go on with. Each is made when it is asked for."""
    candidates, resources = _candidates(question), resources or Resources.of({"device": "cpu"})
    if resources.device == "cuda" and question.asked == AUTO and question.task == "find":
        question = replace(question, asked=ON_A_CARD.name)
    if name := foregone_engine(question):
        yield job_with(question, candidates, name)
        return
    brief = Brief(
        question.task,
        candidates,
        question.family.structures,
        question.is_planned,
        question.settings,
        bool(resources.run) or resources.scheduler is not None,
        resources.gain_of_card,
    )
    for engine, patience in attempts(brief):
        yield job_with(question, candidates, engine, patience)


def foregone_engine(question: Question) -> str | None:
    """The engine, if it takes no estimate to choose it."""
    if question.asked != AUTO:
        return question.asked
    return obvious_choice(question.task, question.family.base, question.settings)


def job_with(
    question: Question, structures: list[Structure], name: str, patience: float = inf
) -> Job:
    """The engine may refuse it."""
    engine, family = ENGINES[name], question.family
    required = family.structures
    if question.is_planned:  # a plan needs only one structure that the engine takes
        structures = required = [each for each in structures if not engine.objection(each)]
    settings = accepted(
        engine, question.task, family.n, required or [family.base], question.settings
    )
    return Job.answering(replace(question, settings=settings), name, structures, patience)


def _candidates(question: Question) -> list[Structure]:
    """The structures that are not ruled out at once. A proof or a witness takes the others too."""
    if question.is_planned:
        return promising_structures(question.family.n)
    structures, name = question.family.structures, foregone_engine(question)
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
        required = [] if question.is_planned else family.structures
        accepted(ENGINES[name], task, family.n, required, question.settings)
    return question
