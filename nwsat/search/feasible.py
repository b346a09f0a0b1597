"""Decides from estimates whether a job is worth starting, and which of its parts."""

import logging
from dataclasses import replace
from math import inf

from nwsat.runs.ledger import OUT_OF_PATIENCE, OVER_A_DAY, Ledger, Shortfall
from nwsat.runs.units import Portion
from nwsat.search.job import Job
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError
from nwsat.support.limits import budget_for
from nwsat.support.measures import DAY, counted, duration_text, size_text

_MARGIN = 1.15  # over the estimate of the least memory, so that a suggested size works
_FAR_BEYOND = 100  # times its limit; a hunt that has a hundredth of its time may still find


def worth_trying(
    job: Job, resources: Resources, portions: list[Portion], cores: float
) -> tuple[list[Portion], Shortfall | None]:
    """What to work on, and why any is left out. Estimates decide, so a seed still repeats."""
    if job.patience < inf:
        left = job.patience
        for at, portion in enumerate(portions):
            seconds = portion.seconds(resources.memory)
            if seconds > left:
                pieces = portion.pieces[: int(len(portion.pieces) * left / seconds)]
                part = replace(portion, pieces=pieces)
                return [*portions[:at], *([part] if part.pieces else [])], OUT_OF_PATIENCE
            left -= seconds
    if job.is_planned and not resources.force and resources.timeout == inf:
        limit = DAY * cores * resources.shard[1]
        kept = [portion for portion in portions if portion.block.cost.seconds_to_find <= limit]
        return kept, OVER_A_DAY if len(kept) < len(portions) else None
    return portions, None


def check_feasible(
    job: Job, resources: Resources, ledger: Ledger, portions: list[Portion], cores: float
) -> None:
    if resources.force:
        return
    memory = resources.memory
    if job.task == "classify":
        left = [portion for portion in portions if ledger.coverage.missing_share(portion)]
        least = max((portion.block.least_bytes for portion in left), default=0)
        if least > memory and resources.budget and resources.scheduler is None:
            raise InputError(
                f"--memory {size_text(resources.budget)} is too little for `{job}`: "
                f"it needs about {budget_for(_MARGIN * least)}"
            )
        enough = int(max(memory, 2 * least))
        seconds = sum(ledger.coverage.seconds_left(portion, enough) for portion in left)
    else:
        seconds = job.forecast.to_end / resources.shard[1]
    if resources.timeout == inf:
        refuse_if_hopeless(str(job), seconds, cores)
    elif seconds / cores > max(DAY, _FAR_BEYOND * resources.timeout):
        estimate = f"is estimated at {duration_text(seconds / cores)}, far beyond --timeout"
        logging.getLogger("nwsat").warning(
            f"`{job}` {estimate}; `nwsat plan` lists cheaper searches"
        )


def refuse_if_hopeless(job: str, core_seconds: float, cores: float) -> None:
    if core_seconds / cores > DAY:
        advice = "give --timeout SECONDS or --force"
        time = f"{duration_text(core_seconds / cores)} on {counted(round(cores), 'core')}"
        raise InputError(f"`{job}` is estimated at {time}, which is over a day; {advice}")
