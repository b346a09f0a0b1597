"""Runs an executor in the background, while this thread keeps the record, the time and Ctrl-C."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from threading import Thread

from nwsat.engines.protocol import Workload
from nwsat.kernel.crew import Crew, Stopped
from nwsat.runs.ledger import Ledger
from nwsat.runs.local import Assignment, Executor
from nwsat.runs.units import Tile, Unit

OUT_OF_TIME = "out of time"
_TICK_SECONDS = 0.1
_GRACE_SECONDS = 0.7


@dataclass(frozen=True)
class Progress:
    block: str
    fraction: float  # of the work taken on, by the cost model
    seconds_left: float | None  # at the pace so far


class _Meter:
    """Turns coverage into progress. Only tiles with new units are measured again."""

    def __init__(self, assignment: Assignment, ledger: Ledger) -> None:
        self._assignment, self._ledger = assignment, ledger
        self._start = time.monotonic()
        self._left = {tile: self._seconds_left(tile) for tile in assignment.tiles}
        self._total = sum(self._left.values())
        self.changed: set[str] = set()

    def _seconds_left(self, tile: Tile) -> float:
        return self._ledger.coverage.seconds_left(tile, self._assignment.crew.memory)

    def read(self) -> Progress:
        for tile in self._left:
            if tile.block.name in self.changed:
                self._left[tile] = self._seconds_left(tile)
        self.changed.clear()
        built = sum(list(self._assignment.in_hand.values())) * self._assignment.crew.built
        fraction = min(1.0, max(0.0, 1 - (sum(self._left.values()) - built) / (self._total or 1)))
        elapsed = time.monotonic() - self._start
        known = self._assignment.classes and fraction > 0 and elapsed > 2
        name = next((tile.block.name for tile, left in self._left.items() if left), "")
        return Progress(name, fraction, elapsed * (1 - fraction) / fraction if known else None)


def drive(
    executor: Executor,
    workload: Workload,
    tiles: list[Tile],
    ledger: Ledger,
    crew: Crew,
    *,
    classes: bool,
    deadline: float,
    store: Callable[[Unit], None] | None,
    watch: Callable[[Progress], None] | None,
) -> str | None:
    """Work until the tiles are covered or a find ends the search. Returns why it fell short."""
    events: SimpleQueue[Unit | BaseException | None] = SimpleQueue()

    def report(unit: Unit) -> None:
        events.put(unit)
        if len(unit.found) and not classes:
            crew.stop.set()

    assignment = Assignment(workload, tiles, copy.deepcopy(ledger.coverage), classes, crew, report)
    meter = _Meter(assignment, ledger) if watch else None

    def work() -> None:
        try:
            executor(assignment)
        except BaseException as failure:
            events.put(failure)
        events.put(None)

    thread, shown = Thread(target=work, daemon=True), 0.0
    thread.start()
    try:
        while (now := time.monotonic()) < deadline:
            if watch and meter and now > shown + _TICK_SECONDS:
                watch(meter.read())
                shown = time.monotonic() + 20 * (time.monotonic() - now)
            try:
                event = events.get(timeout=min(_TICK_SECONDS, deadline - now))
            except Empty:
                continue
            if event is None or isinstance(event, Stopped):
                return None
            if isinstance(event, MemoryError):
                return f"out of memory: {event}".removesuffix(": ").removesuffix(": std::bad_alloc")
            if isinstance(event, ConnectionError):
                return str(event)
            if isinstance(event, BaseException):
                raise event
            if store:
                store(event)
            ledger.add(event)
            if meter:
                meter.changed.add(event.block)
            if len(event.found) and not classes:
                return None
        return OUT_OF_TIME
    finally:
        crew.stop.set()
        thread.join(_GRACE_SECONDS)
