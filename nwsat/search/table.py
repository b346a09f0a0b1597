"""Classifies one family at several orders."""

from collections.abc import Iterator
from typing import Any

from nwsat.core.bits import no_quadruples, pack
from nwsat.formats.source import Tell
from nwsat.search.choose import checked_job
from nwsat.search.classify import classify
from nwsat.search.resources import Watch
from nwsat.search.results import Classification
from nwsat.support.errors import InputError


def table(
    orders: list[int], options: dict[str, Any], tell: Tell, watch: Watch | None
) -> Iterator[Classification]:
    """Orders at which the options mean nothing are left out. One that is refused is undecided."""
    jobs, refusals = [], {}
    for n in orders:
        try:
            jobs.append(checked_job("classify", n, options))
        except InputError as error:
            refusals[n] = error
    if not jobs:
        raise refusals[orders[-1]]
    for n, refusal in refusals.items():
        tell(f"order {n} is left out: {refusal}")
    for job in jobs:
        n = job.family.n
        try:
            yield classify(n, options, watch)
        except InputError as error:
            nothing = pack(no_quadruples(n))
            yield Classification(
                n,
                job.engine,
                False,
                0,
                0,
                0,
                {},
                0,
                str(error),
                nothing,
                str(job.family),
                method=job.engine,
            )
