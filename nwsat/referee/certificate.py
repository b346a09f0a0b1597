"""The audit of a certificate: its limits, its progress and its verdict."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count
from pathlib import Path
from typing import TypeVar

from nwsat.native.threads import Stopped, Threads
from nwsat.proofs.audit import Unfinished, assumptions, audited_classes
from nwsat.proofs.folder import Flaw, read_manifest
from nwsat.referee.result import Audit, claim_of_whole
from nwsat.runs.progress import Progress
from nwsat.runs.shortfall import OUT_OF_TIME
from nwsat.search.resources import Resources, Watch

Result = TypeVar("Result")
_TICK_SECONDS = 0.1
_SETTLING_SECONDS = 2  # before the pace means anything


def audit_certificate(path: Path, resources: Resources, watch: Watch | None) -> Audit:
    start, manifest = time.monotonic(), read_manifest(path)
    family = manifest.family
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
        claim_of_whole(family, classes),
        family.n,
        str(family),
        family.base.pins_by_letter,
        classes,
        reason,
        time.monotonic() - start,
        manifest.cubes,
        tuple(assumptions(manifest)),
    )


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
