"""Exhaustive classification."""

import time
from typing import Any

from nwsat.runs.ledger import Ledger
from nwsat.search.job import Job, split_options
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, tally
from nwsat.search.session import carry_out

OTHER_SHARDS = "the other shards hold the rest"


def classify(n: int, options: dict[str, Any], watch: Watch | None = None) -> Classification:
    start = time.monotonic()
    family, method, allowed = split_options(n, options)
    job, resources = Job.of("classify", family, method), Resources.of(allowed)
    outcome = carry_out(job, resources, start, watch)
    return classification(job.engine, outcome.ledger, start, outcome.shortfall or OTHER_SHARDS)


def classification(engine: str, ledger: Ledger, start: float, reason: str) -> Classification:
    packed, complete = ledger.found(), ledger.complete
    williamson, good, table = tally(packed, ledger.n)
    return Classification(
        ledger.n,
        engine,
        complete,
        len(packed),
        williamson,
        good,
        table,
        time.monotonic() - start,
        None if complete else reason,
        packed,
    )
