"""Exhaustive classification."""

from dataclasses import replace
from typing import Any

from nwsat.core.bits import no_quadruples, pack
from nwsat.core.contradiction import contradiction
from nwsat.core.family import Family
from nwsat.runs.shortfall import Shortfall
from nwsat.search.choose import foregone_engine, jobs_for
from nwsat.search.layout import methods_used
from nwsat.search.orbits import mass, structured, within
from nwsat.search.question import Question, split_options
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, tally
from nwsat.search.session import Outcome, carry_out
from nwsat.support.limits import NO_LIMITS, OverLimit


def classify(n: int, options: dict[str, Any], watch: Watch | None = None) -> Classification:
    searching = {key: value for key, value in options.items() if key not in ("structured", "mass")}
    family, chosen, allowed = split_options(n, searching)
    question = Question.of("classify", family, chosen)
    resources = Resources.of(allowed, is_kept=bool(question.settings.certificate))
    hold = resources.limits.hold
    try:
        outcome = carry_out(question, jobs_for(question).__next__, resources, watch)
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
    if job.is_wider:
        packed = within(packed, job.family)
    williamson, good, table = tally(packed, ledger.n, resources.limits if shortfall else NO_LIMITS)
    return replace(
        not_begun(job, "", resources.seconds),
        engine=job.engine,
        complete=not shortfall,
        classes=len(packed),
        williamson=williamson,
        good=good,
        row_sums=table,
        reason=shortfall.text if shortfall else None,
        method=methods_used(job, ledger),
        _packed=packed,
        _shortfall=shortfall,
        _contradiction=_contradiction(job.family),
    )


def _contradiction(family: Family) -> str | None:
    if any(each.is_consistent for each in family.structures):
        return None
    return " or ".join(sorted(set(map(contradiction, family.structures))))


def not_begun(question: Question, reason: str, seconds: float) -> Classification:
    family, engine = question.family, foregone_engine(question) or question.asked
    return Classification(
        n=family.n,
        engine=engine,
        complete=False,
        classes=0,
        williamson=0,
        good=0,
        row_sums={},
        seconds=seconds,
        reason=reason,
        structure=str(family),
        pins=family.base.pins_by_letter,
        ties=family.base.ties or None,
        method=engine,
        _packed=pack(no_quadruples(family.n)),
        _family=family,
    )
