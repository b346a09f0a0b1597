"""The audit of a certificate: its limits, its progress and its verdict."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from nwsat.core.family import Family
from nwsat.native.threads import Stopped, Threads
from nwsat.proofs.audit import Unfinished, assumptions, audited_classes
from nwsat.proofs.folder import Flaw, read_manifest
from nwsat.runs.progress import Progress
from nwsat.runs.shortfall import OUT_OF_TIME
from nwsat.search.job import split_options
from nwsat.search.resources import Resources, Watch
from nwsat.search.verdicts import scope_text

Result = TypeVar("Result")
_TICK_SECONDS = 0.1
_SETTLING_SECONDS = 2  # before the pace means anything


@dataclass(frozen=True)
class Audit:
    """The result of `audit`. It is true only if every check passed."""

    valid: bool | None  # None if the work is unfinished, or time ran out
    claim: str  # what is shown if it is valid, in one sentence
    n: int
    structure: str
    pins: dict[str, str] | None
    classes: int | None  # None unless they were counted
    reason: str | None  # why it is not valid
    seconds: float
    cubes: int | None = None  # of a certificate
    assumes: tuple[str, ...] = field(default=(), repr=False)  # what its audit takes on trust

    def __bool__(self) -> bool:
        return bool(self.valid)


def audit(path: Path, options: dict[str, Any], watch: Watch | None = None) -> Audit:
    start, manifest = time.monotonic(), read_manifest(path)
    family, resources = manifest.family, Resources.of(split_options(1, options)[2])
    threads, counter, checked = Threads(resources.workers, resources.memory), count(1), 0

    def one_more() -> None:
        nonlocal checked
        checked = next(counter)

    def tick() -> None:
        elapsed, fraction = time.monotonic() - start, checked / max(1, manifest.cubes)
        if elapsed > resources.timeout:
            threads.stop.set()
        elif watch:
            is_settled = elapsed > _SETTLING_SECONDS and fraction
            step = "checking the proofs" if fraction < 1 else "checking that they cover the job"
            watch(Progress(step, fraction, elapsed * (1 / fraction - 1) if is_settled else None))

    valid: bool | None = None
    classes = reason = None
    try:
        found = _attended(lambda: audited_classes(path, manifest, threads, one_more), tick, threads)
        valid, classes = True, len(found)
    except Flaw as flaw:
        valid, reason = False, str(flaw)
    except Unfinished as missing:
        reason = f"the certificate is unfinished: {missing}"
    except Stopped:
        reason = OUT_OF_TIME.text
    return Audit(
        valid,
        claim(family, classes),
        family.n,
        str(family),
        family.base.pins_by_letter,
        classes,
        reason,
        time.monotonic() - start,
        manifest.cubes,
        tuple(assumptions(manifest)),
    )


def claim(family: Family, classes: int | None) -> str:
    scope = scope_text(family.n, str(family), family.base.pins_by_letter)
    if classes == 0:
        return f"There is no quadruple of {scope}."
    listed = f"one of the {classes} listed" if classes and classes > 1 else "one that is listed"
    return f"Every quadruple of {scope} is equivalent to {listed}."


def _attended(work: Callable[[], Result], tick: Callable[[], None], threads: Threads) -> Result:
    """Works in the background, while this thread keeps the time and takes Ctrl-C."""
    with ThreadPoolExecutor(1) as background:
        try:
            future = background.submit(work)
            while wait([future], _TICK_SECONDS).not_done:
                tick()
            return future.result()
        finally:
            threads.stop.set()
