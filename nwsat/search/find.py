"""The search for one quadruple: make the job, choose its engine, run it, and report."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwsat.core.family import Family
from nwsat.engines.choice import AUTO, after_samples, without_solver
from nwsat.runs.shortfall import OUT_OF_PATIENCE, OUT_OF_TIME, SAMPLES_SPENT
from nwsat.search.finding import finding
from nwsat.search.job import EngineOptions, Job, split_options
from nwsat.search.plan import is_promising, multiplier_structures
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Finding
from nwsat.search.session import Outcome, carry_out
from nwsat.support.errors import InputError
from nwsat.support.files import require_writable


def find(n: int, options: dict[str, Any], watch: Watch | None = None) -> Finding:
    start = time.monotonic()
    family, chosen, allowed = split_options(n, options)
    resources = Resources.of(allowed, is_kept=bool(chosen.get("certificate")))
    if not _is_planned_in_time(family, chosen, start + resources.timeout):
        engine, seconds = str(chosen.get("engine") or AUTO), time.monotonic() - start
        reason = OUT_OF_TIME.text
        return Finding(
            family.n, "undecided", engine, None, seconds, str(family), reason, method=engine
        )

    lasting = bool(resources.run) or resources.scheduler is not None
    job = Job.of("find", family, chosen, lasting=lasting)
    if job.settings.proof:
        _prepare_proof(job.settings.proof, resources)
    outcomes = _attempts(job, resources, start, watch)
    tried = dict.fromkeys(structure for outcome in outcomes for structure in outcome.tried)
    return replace(finding(outcomes[-1], start), tried=tuple(tried))


def _is_planned_in_time(family: Family, chosen: EngineOptions, deadline: float) -> bool:
    """Planning takes seconds at a large composite order, so it is done where it can time out."""
    has_plan = chosen.get("sieve", True) and chosen.get("plan", True)
    if family.is_bare and has_plan and not chosen.get("certificate"):
        for structure in multiplier_structures(family.n):
            is_promising(structure)
            if time.monotonic() > deadline:
                return False
    return True


def _attempts(job: Job, resources: Resources, start: float, watch: Watch | None) -> list[Outcome]:
    """Usually one. But `auto` passes on from a solver, and from samples that are spent."""
    outcomes = [carry_out(job, resources, start, watch)]
    if outcomes[-1].shortfall is OUT_OF_PATIENCE and not outcomes[-1].ledger.has_found:
        outcomes.append(carry_out(without_solver(job), resources, start, watch))
    ledger = outcomes[-1].ledger
    is_spent = outcomes[-1].shortfall is SAMPLES_SPENT and not (
        ledger.complete or job.has_enough(ledger)
    )
    if is_spent and job.is_automatic and not resources.run and (join := after_samples(job)):
        with suppress(InputError):  # if the join is hopeless, the search stays undecided
            outcomes.append(carry_out(join, resources, start, watch))
    return outcomes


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
