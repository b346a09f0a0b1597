"""Reads the verdict of a find from its ledger."""

from itertools import permutations, product

import numpy as np

from nwsat.core.bits import Bits, row_sums, signs_of, unpack
from nwsat.core.obstructions import obstruction
from nwsat.core.quadruple import Quadruple
from nwsat.core.structure import Structure
from nwsat.native.hashing import hash_of
from nwsat.runs.shortfall import OUT_OF_TIME
from nwsat.search.job import Job
from nwsat.search.layout import methods_used
from nwsat.search.question import Question
from nwsat.search.resources import Resources
from nwsat.search.results import Finding, Status
from nwsat.search.session import Outcome
from nwsat.support.errors import EngineError


def finding(outcome: Outcome, resources: Resources) -> Finding:
    job, ledger = outcome.job, outcome.ledger
    family, count = job.family, job.settings.count
    found = ledger.inequivalent() if count > 1 else ledger.found()
    chosen = np.roll(found, -(hash_of(job.seed) % max(1, len(found))))[:count]
    placed, limits = [], resources.limits
    for rows in unpack(chosen, family.n):
        placed.append(_as_asked(rows, job))
        if limits.is_over:
            break
    quadruples = tuple(quadruple for quadruple, _ in placed)
    status: Status = "found"
    reason = None
    if len(placed) < len(chosen):
        status, reason = "undecided", OUT_OF_TIME.text
    elif len(found) < count and not outcome.is_complete:
        status, reason = "undecided", outcome.shortfall.text
    elif not placed:
        status, reason = "none", _why_none(job)
    return Finding(
        n=family.n,
        status=status,
        engine=job.engine,
        quadruple=next(iter(quadruples), None),
        seconds=resources.seconds,
        structure=placed[0][1] if placed and count == 1 else str(family),
        reason=reason,
        pins=family.base.pins_by_letter,
        ties=family.base.ties or None,
        quadruples=quadruples,
        # A unit that is asked for one quadruple may stop at its first.
        complete=outcome.is_complete and len(found) == len(placed) and (count > 1 or not placed),
        method=methods_used(job, ledger),
        device="+".join(sorted(ledger.cards)) or "cpu",
        _family=family,
    )


def not_begun(question: Question, reason: str, seconds: float) -> Finding:
    return Finding(
        n=question.family.n,
        status="undecided",
        engine=question.asked,
        quadruple=None,
        seconds=seconds,
        structure=str(question.family),
        reason=reason,
        pins=question.family.base.pins_by_letter,
        ties=question.family.base.ties or None,
        method=question.asked,
        _family=question.family,
    )


def _why_none(job: Job) -> str:
    is_searched = any(each.is_consistent for each in job.structures)
    reasons = {None} if is_searched else set(map(obstruction, job.family.structures))
    return "all of it was searched" if None in reasons else " or ".join(sorted(map(str, reasons)))


def _as_asked(rows: Bits, job: Job) -> tuple[Quadruple, str]:
    """Engines work up to the order and the signs of the rows. Restore those that were asked for."""
    wanted = job.family.base.row_sums
    signs = product((0, 1), repeat=4) if wanted else [(0, 0, 0, 0)]
    variants = [
        rows[[0, *order]] ^ np.array(flips, np.uint8)[:, None]
        for flips in signs
        for order in permutations((1, 2, 3))
    ]
    if wanted:
        variants.sort(key=lambda variant: int((row_sums(variant) != wanted).sum()))
    # The most specific structure first, since a planned search tries many.
    structures = sorted(job.structures, key=_specificity, reverse=True)
    for variant, structure in product(variants, structures):
        if structure.contains(variant):
            named = job.is_planned or structure.twist or len(structures) > 1
            return Quadruple(signs_of(variant)), str(structure if named else job.family)
    raise EngineError("an engine gave a quadruple outside the requested structure")


def _specificity(structure: Structure) -> tuple[int, int]:
    return len(structure.a_group), len(structure.b_group)
