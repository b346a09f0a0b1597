"""From a question to a job: which engine is to answer it, and on which structures."""

from collections.abc import Iterator
from math import inf
from typing import Any

from nwsat.core.family import Family
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.choice import AUTO, ENGINES, WITNESSES, Brief, accepted, attempts, obvious_choice
from nwsat.engines.protocol import Task
from nwsat.search.job import Job
from nwsat.search.plan import promising_structures
from nwsat.search.question import EngineOptions, Question, split_options
from nwsat.search.resources import Resources


def jobs_for(question: Question, *, lasting: bool = False) -> Iterator[Job]:
    """The job, and then those that `auto` would go on with. Each is made when it is asked for.

    A `lasting` job has a run file or a cluster.
    """
    if name := foregone_engine(question):
        yield job_with(question, name)
        return
    required = [] if question.is_planned else question.family.structures
    brief = Brief(question.task, _candidates(question), required, question.settings, lasting)
    for engine, patience in attempts(brief):
        yield job_with(question, engine, patience)


def foregone_engine(question: Question) -> str | None:
    """The engine, if it takes no estimate to choose it."""
    if question.asked != AUTO:
        return question.asked
    return obvious_choice(question.task, question.settings)


def job_with(question: Question, name: str, patience: float = inf) -> Job:
    """The engine may refuse it."""
    engine, family = ENGINES[name], question.family
    structures, required = _candidates(question), family.structures
    if question.is_planned:  # a plan needs only one structure that the engine takes
        structures = required = [each for each in structures if not engine.objection(each)]
    elif question.task == "classify" and not engine.prunes and not _needs_proof(question):
        structures = list(filter(cases, family.structures))
    settings = accepted(
        engine, question.task, family.n, required or [family.base], question.settings
    )
    task, asked, may_plan, seed = question.task, question.asked, question.may_plan, question.seed
    return Job(task, family, asked, settings, may_plan, seed, name, structures, patience)


def _candidates(question: Question) -> list[Structure]:
    """The structures that are not ruled out at once. A proof must take the others too."""
    if question.is_planned:
        return promising_structures(question.family.n)
    structures = question.family.structures
    return structures if _needs_proof(question) else [s for s in structures if not obstruction(s)]


def _needs_proof(question: Question) -> bool:
    return bool(question.settings.proof or question.settings.certificate)


def job_of(task: Task, family: Family, options: EngineOptions) -> Job:
    return next(jobs_for(Question.of(task, family, options)))


def job_of_record(record: dict[str, Any]) -> Job:
    options = {key: value for key, value in record.items() if key not in ("n", "task")}
    family, chosen, _ = split_options(record["n"], options)
    return job_of(record["task"], family, chosen)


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
