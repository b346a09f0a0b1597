"""The search for one quadruple: put the question, choose a job, run it, and report."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from nwsat.runs.shortfall import OUT_OF_PATIENCE, SAMPLES_SPENT, Shortfall
from nwsat.search.choose import checked_question, jobs_for, narrowed_job
from nwsat.search.finding import finding, not_begun
from nwsat.search.question import Question, split_options
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Finding
from nwsat.search.session import Outcome, carry_out, carry_out_job
from nwsat.support.errors import InputError
from nwsat.support.files import make_folder
from nwsat.support.limits import OverLimit


def find(n: int, options: dict[str, Any], watch: Watch | None = None) -> Finding:
    family, chosen, allowed = split_options(n, options)
    question = Question.of("find", family, chosen)
    resources = Resources.of(allowed, is_kept=bool(question.settings.certificate))
    if question.settings.proof:
        checked_question("find", n, options)
        _prepare_proof(question.settings.proof, resources)
    outcomes: list[Outcome] = []
    try:
        for outcome in _run_in_turn(question, resources, watch):
            outcomes.append(outcome)
    except OverLimit as limit:
        if not outcomes:
            return not_begun(question, str(limit), resources.seconds)
        outcomes[-1] = replace(outcomes[-1], shortfall=Shortfall(str(limit)))
    tried = dict.fromkeys(structure for outcome in outcomes for structure in outcome.tried)
    return replace(finding(outcomes[-1], resources), tried=tuple(tried))


def _run_in_turn(
    question: Question, resources: Resources, watch: Watch | None
) -> Iterator[Outcome]:
    """Usually one. But `auto` passes on from narrower structures, a solver and spent samples."""
    jobs = jobs_for(question, resources)
    narrowed = None
    if _may_narrow(question, resources):
        own = resources.limits.hold(jobs.__next__)
        jobs, narrowed = chain([own], jobs), resources.limits.hold(lambda: narrowed_job(own))
    if narrowed:
        yield (outcome := carry_out_job(narrowed, resources, watch))
    else:
        yield (outcome := carry_out(question, jobs.__next__, resources, watch))
    while _is_to_pass_on(outcome, resources) and (
        job := resources.limits.hold(lambda: next(jobs, None))
    ):
        try:
            yield (outcome := carry_out_job(job, resources, watch))
        except InputError:
            if outcome.shortfall is not SAMPLES_SPENT and not outcome.job.is_narrowed:
                raise
            return  # what follows the samples is hopeless, so the search stays undecided


def _may_narrow(question: Question, resources: Resources) -> bool:
    """Work that is stored or shared keeps to one job."""
    may_plan = question.leaves_method_open and question.may_plan
    is_lasting = resources.run or resources.scheduler is not None or resources.device == "cuda"
    return may_plan and not question.family.is_bare and not is_lasting


def _is_to_pass_on(outcome: Outcome, resources: Resources) -> bool:
    ledger = outcome.ledger
    if outcome.shortfall is OUT_OF_PATIENCE:
        return not ledger.has_found
    if outcome.shortfall is not SAMPLES_SPENT or resources.run:
        return False
    return not (outcome.is_complete or ledger.has_classes(outcome.job.settings.count))


def _prepare_proof(folder: Path, resources: Resources) -> None:
    if resources.run or resources.scheduler is not None:
        raise InputError(
            "--proof solves one CNF on this machine, so it takes no --run or --scheduler"
        )
    make_folder(folder, to_hold="proof")
