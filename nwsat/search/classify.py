"""Exhaustive classification."""

import time
from dataclasses import replace
from typing import Any

from nwsat.search.choose import job_of
from nwsat.search.layout import methods_used
from nwsat.search.orbits import mass, structured
from nwsat.search.question import split_options
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, tally
from nwsat.search.session import Outcome, carry_out


def classify(n: int, options: dict[str, Any], watch: Watch | None = None) -> Classification:
    start = time.monotonic()
    searching = {key: value for key, value in options.items() if key not in ("structured", "mass")}
    family, chosen, allowed = split_options(n, searching)
    job = job_of("classify", family, chosen)
    resources = Resources.of(allowed, is_kept=bool(job.settings.certificate))
    result = classification(carry_out(job, resources, start, watch), start)
    if options.get("structured"):
        result = replace(result, _members=structured(result._packed, family))
    if options.get("mass") and result.complete:
        result = replace(result, mass=mass(result._packed, family))
    return replace(result, seconds=time.monotonic() - start)


def classification(outcome: Outcome, start: float) -> Classification:
    job, ledger = outcome.job, outcome.ledger
    packed, shortfall = ledger.found(), None if ledger.complete else outcome.shortfall
    williamson, good, table = tally(packed, ledger.n)
    return Classification(
        ledger.n,
        job.engine,
        not shortfall,
        len(packed),
        williamson,
        good,
        table,
        time.monotonic() - start,
        shortfall.text if shortfall else None,
        packed,
        str(job.family),
        job.family.base.pins_by_letter,
        method=methods_used(job, ledger),
        _shortfall=shortfall,
    )
