"""Runs an executor in the background, while this thread keeps the record, the time and Ctrl-C."""

import copy
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue
from threading import Thread

from nwsat.engines.registry import Workload
from nwsat.native.threads import Stopped, Threads
from nwsat.runs.ledger import OUT_OF_TIME, Ledger, Shortfall, out_of_memory
from nwsat.runs.local import Assignment, Executor
from nwsat.runs.progress import Meter, Progress
from nwsat.runs.units import Portion, Unit
from nwsat.support.limits import TICK_SECONDS, Limits, OverMemory

_READING_SECONDS = 0.1  # between two readings of the progress, at least
_GRACE_SECONDS = 0.7


def drive(
    executor: Executor,
    workload: Workload,
    portions: list[Portion],
    ledger: Ledger,
    threads: Threads,
    *,
    enough: int | None,
    limits: Limits,
    store: Callable[..., None],
    watch: Callable[[Progress], None] | None,
) -> Shortfall | None:
    """Work until the portions are covered, or until a find has `enough` classes."""
    events: SimpleQueue[Unit | BaseException | None] = SimpleQueue()
    coverage = copy.deepcopy(ledger.coverage)
    assignment = Assignment(workload, portions, coverage, not enough, threads, events.put)
    meter = Meter(assignment, ledger) if watch else None

    def work() -> None:
        try:
            executor(assignment)
        except BaseException as failure:
            events.put(failure)
        events.put(None)

    thread, next_reading, deadline = Thread(target=work, daemon=True), 0.0, limits.deadline
    thread.start()
    try:
        # Past the deadline nothing more is begun, but the units that have arrived are kept.
        while (now := time.monotonic()) < deadline or not events.empty():
            if now >= deadline:
                threads.stop.set()
            elif watch and meter and now > next_reading:
                progress = meter.read()
                next_reading = now + _READING_SECONDS + 20 * (time.monotonic() - now)
                watch(progress)
            limits.check_memory()
            try:
                event = events.get(timeout=max(0, min(TICK_SECONDS, deadline - now)))
            except Empty:
                store()
                continue
            if event is None:
                return None
            if isinstance(event, BaseException):
                return _shortfall(event)
            ledger.add(event)  # first, so that a find is not lost with a failed write
            store(event)
            if enough and len(event.found) and ledger.has_classes(enough):
                return None
            if meter:
                meter.changed.add(event.block)
        return OUT_OF_TIME
    except OverMemory as limit:
        return Shortfall(str(limit))
    finally:
        threads.stop.set()
        thread.join(_GRACE_SECONDS)


def _shortfall(failure: BaseException) -> Shortfall:
    if isinstance(failure, Stopped):
        return OUT_OF_TIME
    if isinstance(failure, MemoryError):
        return out_of_memory(failure)
    if isinstance(failure, ConnectionError):
        return Shortfall(str(failure))
    raise failure
