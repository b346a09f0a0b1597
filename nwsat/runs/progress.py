"""Turns coverage into progress."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from nwsat.runs.ledger import Ledger
from nwsat.runs.local import Assignment
from nwsat.runs.units import Portion
from nwsat.support.measures import duration_text

SETTLING_SECONDS = 2  # before the pace means anything
_LONG_STEP_SECONDS = 3


@dataclass(frozen=True)
class Progress:
    """One reading of how far a job has come."""

    block: str
    fraction: float  # of the work taken on, by the cost model
    seconds_left: float | None  # of a classification, at the pace so far
    chances: float | None = None  # of a find: how many the work so far was expected to give
    seconds_to_find: float | None = None  # the mean wait from now, at the pace so far
    doing: str = ""  # what is being built, while no unit can be

    @property
    def outlook(self) -> str:
        if self.doing and not self.seconds_left:
            return f"{self.doing}, before its first unit"
        if self.chances is None:
            left = self.seconds_left
            return f"about {duration_text(max(1, left))} left" if left else ""
        spent, wait = f"{self.chances:.2g} chances spent", self.seconds_to_find
        return f"{spent}; a find every {duration_text(wait)} or so" if wait else spent

    def __str__(self) -> str:
        done = f"{self.fraction:.1%} done" if self.chances is None else ""
        return "; ".join(filter(None, [self.block, done, self.outlook]))


def occasional(show: Callable[[Progress], None], seconds: float) -> Callable[[Progress], None]:
    """Shows progress once in so many seconds, and sooner for each long step that stores nothing."""
    due = time.monotonic() + seconds
    step, step_due = "", inf

    def watch(progress: Progress) -> None:
        nonlocal due, step, step_due
        now = time.monotonic()
        if progress.doing != step:
            step = progress.doing
            step_due = now + _LONG_STEP_SECONDS if step and progress.chances is not None else inf
        if now >= min(due, step_due):
            due, step_due = now + seconds, inf
            show(progress)

    return watch


class Meter:
    """Only the portions with new units are measured again."""

    def __init__(self, assignment: Assignment, ledger: Ledger) -> None:
        self._assignment, self._ledger = assignment, ledger
        self._start = time.monotonic()
        self._left = {portion: self._seconds_left(portion) for portion in assignment.portions}
        self._total = sum(self._left.values())
        self._earlier_core_seconds = ledger.core_seconds
        self.changed: set[str] = set()  # the names of blocks with new units

    def _seconds_left(self, portion: Portion) -> float:
        return self._ledger.coverage.seconds_left(portion, self._assignment.threads.memory)

    def read(self) -> Progress:
        for portion in self._left:
            if portion.block.name in self.changed:
                self._left[portion] = self._seconds_left(portion)
        self.changed.clear()
        built = sum(list(self._assignment.in_hand.values())) * self._assignment.threads.built
        fraction = min(1.0, max(0.0, 1 - (sum(self._left.values()) - built) / (self._total or 1)))
        name = next((portion.block.name for portion, left in self._left.items() if left), "")
        elapsed = time.monotonic() - self._start
        settled, doing = elapsed > SETTLING_SECONDS, self._assignment.threads.doing
        if self._assignment.classes:
            left = elapsed * (1 - fraction) / fraction if settled and fraction else None
            return Progress(name, fraction, left, doing=doing)
        blocks = list({portion.block: None for portion in self._left})
        cores = (self._ledger.core_seconds - self._earlier_core_seconds) / elapsed
        core_seconds = self._ledger.core_seconds_to_find(blocks)
        wait = core_seconds / cores if settled and core_seconds and cores else None
        return Progress(name, fraction, None, self._ledger.chances(blocks), wait, doing)
