"""The search for one quadruple."""

import time
from dataclasses import replace
from itertools import permutations, product
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, row_sums, signs_of, unpack
from nwsat.core.errors import EngineError, InputError
from nwsat.core.files import require_writable
from nwsat.core.obstructions import obstruction
from nwsat.core.quadruple import Quadruple
from nwsat.core.structure import Structure
from nwsat.kernel.scramble import number
from nwsat.runs.drive import OUT_OF_TIME
from nwsat.runs.ledger import Ledger
from nwsat.search.classify import OTHER_SHARDS
from nwsat.search.job import Job, split_options
from nwsat.search.plan import is_promising, multiplier_structures
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Finding
from nwsat.search.session import OUT_OF_PATIENCE, carry_out


def find(n: int, options: dict[str, Any], watch: Watch | None = None) -> Finding:
    start = time.monotonic()
    family, method, allowed = split_options(n, options)
    resources = Resources.of(allowed)
    # Planning takes seconds at a large composite order, so do it where it can time out.
    for structure in (
        multiplier_structures(family.n) if family.is_bare and method.get("sieve", True) else ()
    ):
        is_promising(structure)
        if (seconds := time.monotonic() - start) > resources.timeout:
            engine = str(method.get("engine") or "auto")
            return Finding(family.n, "undecided", engine, None, seconds, str(family), OUT_OF_TIME)
    job = Job.of(
        "find", family, method, lasting=bool(resources.run) or resources.scheduler is not None
    )
    if job.method.proof:
        _prepare_proof(job.method.proof, resources)
    outcome = carry_out(job, resources, start, watch)
    if outcome.shortfall == OUT_OF_PATIENCE and not outcome.ledger.has_found:
        job = replace(job, engine="join", patience=inf)
        outcome = carry_out(job, resources, start, watch)
    return finding(job, outcome.ledger, start, outcome.shortfall or OTHER_SHARDS)


def finding(job: Job, ledger: Ledger, start: float, shortfall: str) -> Finding:
    family, found = job.family, ledger.found()
    if len(found):
        chosen = number(job.method.seed) % len(found)
        rows, structure = _as_asked(unpack(found[chosen : chosen + 1], family.n)[0], job)
        quadruple, seconds = Quadruple(signs_of(rows)), time.monotonic() - start
        return Finding(family.n, "found", job.engine, quadruple, seconds, structure, None)
    if not ledger.complete:
        seconds = time.monotonic() - start
        return Finding(family.n, "undecided", job.engine, None, seconds, str(family), shortfall)
    reasons = {obstruction(s) if s not in job.structures else None for s in family.structures}
    reason = "all of it was searched" if None in reasons else " or ".join(sorted(map(str, reasons)))
    return Finding(
        family.n, "none", job.engine, None, time.monotonic() - start, str(family), reason
    )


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
