"""Reads the verdict of a find from its ledger."""

import time
from itertools import permutations, product

import numpy as np

from nwsat.core.bits import Bits, row_sums, signs_of, unpack
from nwsat.core.obstructions import obstruction
from nwsat.core.quadruple import Quadruple
from nwsat.core.structure import Structure
from nwsat.native.hashing import hash_of
from nwsat.search.job import Job
from nwsat.search.layout import methods_used
from nwsat.search.results import Finding, Status
from nwsat.search.session import Outcome
from nwsat.support.errors import EngineError


def finding(outcome: Outcome, start: float) -> Finding:
    job, ledger = outcome.job, outcome.ledger
    family, count = job.family, job.settings.count
    found = ledger.inequivalent() if count > 1 else ledger.found()
    chosen = np.roll(found, -(hash_of(job.seed) % max(1, len(found))))[:count]
    placed = [_as_asked(rows, job) for rows in unpack(chosen, family.n)]
    quadruples = tuple(Quadruple(signs_of(rows)) for rows, _ in placed)
    label = placed[0][1] if placed and count == 1 else str(family)
    # A unit that is asked for one quadruple may stop at its first.
    are_all = ledger.complete and len(found) <= count and (count > 1 or not placed)
    status: Status = "found"
    reason = None
    if len(found) < count and not ledger.complete:
        status, reason = "undecided", outcome.shortfall.text
    elif not placed:
        status, reason = "none", _why_none(job)
    return Finding(
        family.n,
        status,
        job.engine,
        next(iter(quadruples), None),
        time.monotonic() - start,
        label,
        reason,
        family.base.pins_by_letter,
        quadruples,
        are_all,
        methods_used(job, ledger),
    )


def _why_none(job: Job) -> str:
    if job.structures:
        return "all of it was searched"
    return " or ".join(sorted({str(obstruction(each)) for each in job.family.structures}))


def _as_asked(rows: Bits, job: Job) -> tuple[Bits, str]:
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
            return variant, str(structure if named else job.family)
    raise EngineError("an engine gave a quadruple outside the requested structure")


def _specificity(structure: Structure) -> tuple[int, int]:
    return len(structure.a_group), len(structure.b_group)
