"""The search for one quadruple: put the question, choose a job, run it, and report."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwsat.runs.shortfall import OUT_OF_PATIENCE, OUT_OF_TIME, SAMPLES_SPENT
from nwsat.search.choose import jobs_for
from nwsat.search.finding import finding
from nwsat.search.job import Job
from nwsat.search.plan import is_planned_by
from nwsat.search.question import Question, split_options
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Finding
from nwsat.search.session import Outcome, carry_out
from nwsat.support.errors import InputError
from nwsat.support.files import make_folder


def find(n: int, options: dict[str, Any], watch: Watch | None = None) -> Finding:
    start = time.monotonic()
    family, chosen, allowed = split_options(n, options)
    question = Question.of("find", family, chosen)
    resources = Resources.of(allowed, is_kept=bool(question.settings.certificate))
    if question.is_planned and not is_planned_by(family.n, start + resources.timeout):
        engine, seconds, reason = question.asked, time.monotonic() - start, OUT_OF_TIME.text
        return Finding(
            family.n, "undecided", engine, None, seconds, str(family), reason, method=engine
        )

    jobs = jobs_for(question, lasting=bool(resources.run) or resources.scheduler is not None)
    outcomes = _run_in_turn(jobs, resources, start, watch)
    tried = dict.fromkeys(structure for outcome in outcomes for structure in outcome.tried)
    return replace(finding(outcomes[-1], start), tried=tuple(tried))


def _run_in_turn(
    jobs: Iterator[Job], resources: Resources, start: float, watch: Watch | None
) -> list[Outcome]:
    """Usually one. But `auto` passes on from a solver, and from samples that are spent."""
    outcomes: list[Outcome] = []
    for job in jobs:
        if job.settings.proof:
            _prepare_proof(job.settings.proof, resources)
        try:
            outcomes.append(carry_out(job, resources, start, watch))
        except InputError:
            if not outcomes or outcomes[-1].shortfall is not SAMPLES_SPENT:
                raise
            break  # what follows the samples is hopeless, so the search stays undecided
        if not _is_to_pass_on(outcomes[-1], resources):
            break
    return outcomes


def _is_to_pass_on(outcome: Outcome, resources: Resources) -> bool:
    ledger = outcome.ledger
    if outcome.shortfall is OUT_OF_PATIENCE:
        return not ledger.has_found
    is_answered = ledger.complete or ledger.has_classes(outcome.job.settings.count)
    return outcome.shortfall is SAMPLES_SPENT and not is_answered and not resources.run


def _prepare_proof(folder: Path, resources: Resources) -> None:
    if resources.run or resources.scheduler is not None:
        raise InputError(
            "--proof solves one CNF on this machine, so it takes no --run or --scheduler"
        )
    make_folder(folder, to_hold="proof")
