"""Exhaustive classification, of one order or of several."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from nwsat.core.family import Family
from nwsat.core.obstructions import contradiction
from nwsat.formats.source import Tell
from nwsat.runs.ledger import Shortfall
from nwsat.search.choice import checked_question, foregone_engine, jobs_for
from nwsat.search.job import Question
from nwsat.search.orbits import mass, structured, within
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, tally
from nwsat.search.session import Outcome, carry_out
from nwsat.support.errors import InputError
from nwsat.support.limits import NO_LIMITS, OverLimit


def classify(n: int, options: dict[str, Any], watch: Watch | None = None) -> Classification:
    question, resources = checked_question("classify", n, options)
    family, hold = question.family, resources.limits.hold
    try:
        outcome = carry_out(question, resources, watch, jobs_for(question).__next__)
    except OverLimit as limit:
        return not_begun(question, str(limit), resources.seconds)
    result = classification(outcome, resources)
    classes = result._packed
    try:
        if options.get("structured") and not family.is_bare:
            result = replace(result, _members=hold(lambda: structured(classes, family)))
        if options.get("mass") and result.complete:
            result = replace(result, mass=hold(lambda: mass(classes, family)))
    except OverLimit as limit:
        shortfall = result._shortfall or Shortfall(f"{limit}, after the search itself had ended")
        result = replace(result, complete=False, reason=shortfall.text, _shortfall=shortfall)
    return replace(result, seconds=resources.seconds)


def classification(outcome: Outcome, resources: Resources) -> Classification:
    job, ledger = outcome.job, outcome.ledger
    packed, shortfall = ledger.found(), None if ledger.complete else outcome.shortfall
    reason = shortfall.text if shortfall else None
    if job.is_wider:
        packed = within(packed, job.family)
    williamson, good, table = tally(packed, ledger.n, resources.limits if shortfall else NO_LIMITS)
    return replace(
        Classification.of(job.family, job.engine, reason, resources.seconds),
        complete=not shortfall,
        classes=len(packed),
        williamson=williamson,
        good=good,
        row_sums=table,
        method=job.methods(ledger),
        _packed=packed,
        _shortfall=shortfall,
        _contradiction=_contradiction(job.family),
    )


def _contradiction(family: Family) -> str | None:
    if any(each.is_consistent for each in family.structures):
        return None
    return " or ".join(sorted(set(map(contradiction, family.structures))))


def not_begun(question: Question, reason: str, seconds: float) -> Classification:
    engine = foregone_engine(question) or question.asked
    return Classification.of(question.family, engine, reason, seconds)


def table(
    orders: list[int], options: dict[str, Any], tell: Tell, watch: Watch | None
) -> Iterator[Classification]:
    """Orders at which the options mean nothing are left out. One that is refused is undecided."""
    questions, refusals = [], {}
    for n in orders:
        try:
            questions.append(checked_question("classify", n, options)[0])
        except InputError as error:
            refusals[n] = error
    if not questions:
        raise refusals[orders[-1]]
    for n, refusal in refusals.items():
        tell(f"order {n} is left out: {refusal}")
    for question in questions:
        try:
            yield classify(question.family.n, options, watch)
        except InputError as error:
            yield not_begun(question, str(error), 0)
