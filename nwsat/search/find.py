"""The search for one quadruple: put the question, choose a job, run it, and report."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, permutations, product
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, row_sums, signs_of, unpack
from nwsat.core.obstructions import obstruction
from nwsat.native.hashing import hash_of
from nwsat.runs.ledger import OUT_OF_PATIENCE, OUT_OF_TIME, SAMPLES_SPENT, Shortfall
from nwsat.search.choice import checked_question, jobs_for, narrowed_job
from nwsat.search.job import Job, Question
from nwsat.search.quadruple import Quadruple
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Finding, Status
from nwsat.search.session import Outcome, carry_out
from nwsat.support.errors import EngineError, InputError
from nwsat.support.files import make_folder
from nwsat.support.limits import OverLimit


def find(n: int, options: dict[str, Any], watch: Watch | None = None) -> Finding:
    question, resources = checked_question("find", n, options)
    if question.settings.proof:
        if resources.is_lasting:
            raise InputError(
                "--proof solves one CNF on this machine, so it takes no --run or --scheduler"
            )
        make_folder(question.settings.proof, to_hold="proof")
    outcomes: list[Outcome] = []
    try:
        for outcome in _run_in_turn(question, resources, watch):
            outcomes.append(outcome)
    except OverLimit as limit:
        if not outcomes:
            return Finding.of(question.family, question.asked, str(limit), resources.seconds)
        outcomes[-1] = replace(outcomes[-1], shortfall=Shortfall(str(limit)))
    tried = dict.fromkeys(structure for outcome in outcomes for structure in outcome.tried)
    return replace(finding(outcomes[-1], resources), tried=tuple(tried))


def _run_in_turn(
    question: Question, resources: Resources, watch: Watch | None
) -> Iterator[Outcome]:
    """Usually one. But `auto` passes on from narrower structures, a solver and spent samples."""
    jobs, hold, narrowed = jobs_for(question, resources), resources.limits.hold, None
    may_plan = question.leaves_method_open and question.may_plan and not question.family.is_bare
    if may_plan and not resources.is_lasting and resources.device != "cuda":
        own = hold(jobs.__next__)
        jobs, narrowed = chain([own], jobs), hold(lambda: narrowed_job(own))
    outcome = carry_out(narrowed or question, resources, watch, None if narrowed else jobs.__next__)
    yield outcome
    while _is_to_pass_on(outcome, resources) and (job := hold(lambda: next(jobs, None))):
        try:
            yield (outcome := carry_out(job, resources, watch))
        except InputError:
            if outcome.shortfall is not SAMPLES_SPENT and not outcome.job.is_narrowed:
                raise
            return  # what follows the samples is hopeless, so the search stays undecided


def _is_to_pass_on(outcome: Outcome, resources: Resources) -> bool:
    ledger = outcome.ledger
    if outcome.shortfall is OUT_OF_PATIENCE:
        return not ledger.has_found
    if outcome.shortfall is not SAMPLES_SPENT or resources.run:
        return False
    return not (outcome.is_complete or ledger.has_classes(outcome.job.settings.count))


def finding(outcome: Outcome, resources: Resources) -> Finding:
    """Reads the verdict from the ledger."""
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
    return replace(
        Finding.of(family, job.engine, reason, resources.seconds),
        status=status,
        quadruple=next(iter(quadruples), None),
        structure=placed[0][1] if placed and count == 1 else str(family),
        quadruples=quadruples,
        # A unit that is asked for one quadruple may stop at its first.
        complete=outcome.is_complete and len(found) == len(placed) and (count > 1 or not placed),
        method=job.methods(ledger),
        device="+".join(sorted(ledger.cards)) or "cpu",
    )


def _why_none(job: Job) -> str:
    is_searched = any(each.is_consistent for each in job.structures)
    reasons = {None} if is_searched else set(map(obstruction, job.family.structures))
    return "all of it was searched" if None in reasons else " or ".join(sorted(map(str, reasons)))


def _as_asked(rows: Bits, job: Job) -> tuple[Quadruple, str]:
    """Engines work up to the order and the signs of the rows. Restore those that were asked for."""
    wanted = job.family.base.row_sums
    signs = product((0, 1), repeat=4) if wanted else [(0, 0, 0, 0)]
    ways = product(signs, permutations((1, 2, 3)))
    variants = [rows[[0, *order]] ^ np.array(flips, np.uint8)[:, None] for flips, order in ways]
    if wanted:
        variants.sort(key=lambda variant: int((row_sums(variant) != wanted).sum()))
    # The most specific structure first, since a planned search tries many.
    structures = sorted(job.structures, key=lambda x: (-len(x.a_group), -len(x.b_group)))
    for variant, structure in product(variants, structures):
        if structure.contains(variant):
            named = job.is_planned or structure.twist or len(structures) > 1
            return Quadruple(signs_of(variant)), str(structure if named else job.family)
    raise EngineError("an engine gave a quadruple outside the requested structure")
