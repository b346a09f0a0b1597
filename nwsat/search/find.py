"""The search for one quadruple."""

import time
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, row_sums, signs_of, unpack
from nwsat.core.obstructions import obstruction
from nwsat.core.quadruple import Quadruple
from nwsat.core.structure import Structure
from nwsat.engines.choice import AUTO, after_samples, without_solver
from nwsat.native.hashing import hash_of
from nwsat.runs.shortfall import OUT_OF_PATIENCE, OUT_OF_TIME, SAMPLES_SPENT
from nwsat.search.job import Job, split_options
from nwsat.search.plan import is_promising, multiplier_structures
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Finding, Status
from nwsat.search.session import Outcome, carry_out
from nwsat.support.errors import EngineError, InputError
from nwsat.support.files import require_writable


def find(n: int, options: dict[str, Any], watch: Watch | None = None) -> Finding:
    start = time.monotonic()
    family, settings, allowed = split_options(n, options)
    resources = Resources.of(allowed, is_kept=bool(settings.get("certificate")))
    has_plan = all(settings.get(key, True) for key in ("sieve", "plan"))
    is_planned = family.is_bare and has_plan and not settings.get("certificate")
    # Planning takes seconds at a large composite order, so do it where it can time out.
    for structure in multiplier_structures(family.n) if is_planned else ():
        is_promising(structure)
        if (seconds := time.monotonic() - start) > resources.timeout:
            engine = str(settings.get("engine") or AUTO)
            return Finding(
                family.n,
                "undecided",
                engine,
                None,
                seconds,
                str(family),
                OUT_OF_TIME.text,
                method=engine,
            )
    job = Job.of(
        "find", family, settings, lasting=bool(resources.run) or resources.scheduler is not None
    )
    if job.settings.proof:
        _prepare_proof(job.settings.proof, resources)
    outcomes = [carry_out(job, resources, start, watch)]
    # `auto` passes from a solver to another engine, and from the norms to the join.
    if outcomes[-1].shortfall is OUT_OF_PATIENCE and not outcomes[-1].ledger.has_found:
        outcomes.append(carry_out(without_solver(job), resources, start, watch))
    ledger = outcomes[-1].ledger
    is_spent = outcomes[-1].shortfall is SAMPLES_SPENT and not (
        ledger.complete or job.has_enough(ledger)
    )
    if is_spent and job.is_automatic and not resources.run and (join := after_samples(job)):
        with suppress(InputError):  # if the join is hopeless, the search stays undecided
            outcomes.append(carry_out(join, resources, start, watch))
    tried = dict.fromkeys(structure for outcome in outcomes for structure in outcome.tried)
    return replace(finding(outcomes[-1], start), tried=tuple(tried))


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
        job.method(ledger),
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


def _prepare_proof(folder: Path, resources: Resources) -> None:
    if resources.run or resources.scheduler is not None:
        raise InputError(
            "--proof solves one CNF on this machine, so it takes no --run or --scheduler"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    require_writable(folder / "proof")
