"""Holds any computation to --timeout and --memory, whether or not it ever looks at them.

The work runs in a thread of its own, or in a child process, while the caller waits and calls
`Limits.check`. At a limit the caller goes on at once, and the work is *abandoned*. Nothing is done
to its thread from outside: it ends itself at its next `checkpoint`.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from math import ceil, inf
from threading import Event, Thread, local
from typing import TypeVar

from nwsat.support.machine import resident_bytes
from nwsat.support.measures import MIB
from nwsat.support.processes import children_bytes

Result = TypeVar("Result")

OUT_OF_TIME_TEXT = "out of time"
GRACE_SECONDS = 0.6  # past the timeout, so that even a short one can report what is stored
TICK_SECONDS = 0.01
_CLEAN_UP_SECONDS = 0.5  # for abandoned work to reach a checkpoint, and remove its scratch files
_INTERPRETER_BYTES = 96 * MIB
_SMALL_BYTES = 24 * MIB
_LEAST_BUDGET = 192 * MIB  # of two interpreters; a smaller budget limits the tables alone
_TABLE_SHARE = 0.93


class OverLimit(Exception):
    """The work was given up, so the result is undecided. The message names the limit."""


class OverMemory(OverLimit):
    def __init__(self) -> None:
        super().__init__("out of memory; raise --memory")


class _Abandoned(BaseException):
    """Ends a thread that nobody waits for any more, as Ctrl-C ends the main one."""


_this_thread = local()


def checkpoint() -> None:
    """Long loops call this, so that they end once they are abandoned."""
    if (abandoned := getattr(_this_thread, "abandoned", None)) and abandoned.is_set():
        raise _Abandoned


def foreign_bytes() -> int:
    """What the process holds now beside the interpreter. In a notebook that is the user's own."""
    return max(0, resident_bytes() - _INTERPRETER_BYTES)


@dataclass(frozen=True)
class Limits:
    """Those of one command, or in `table` and `run` of one order."""

    deadline: float  # by time.monotonic
    budget: int  # bytes, for the whole process
    foreign: int = 0  # bytes that the process held before, and that do not count

    @property
    def last_moment(self) -> float:
        return self.deadline + GRACE_SECONDS

    @property
    def is_over(self) -> bool:
        return time.monotonic() > self.last_moment

    def check(self) -> None:
        checkpoint()  # the caller may be held work itself
        if self.is_over:
            raise OverLimit(OUT_OF_TIME_TEXT)
        self.check_memory()

    def check_memory(self) -> None:
        if resident_bytes() - self.foreign + children_bytes() > max(self.budget, _LEAST_BUDGET):
            raise OverMemory

    def hold(self, work: Callable[[], Result], tick: Callable[[], None] = lambda: None) -> Result:
        """The result of `work`, or else OverLimit. It may be cut off, so it writes atomically."""
        self.check()
        abandoned, outcome = Event(), Future[Result]()

        def attempt() -> None:
            _this_thread.abandoned = abandoned
            try:
                outcome.set_result(work())
            except BaseException as failure:
                outcome.set_exception(failure)

        Thread(target=attempt, daemon=True).start()
        try:
            while not wait([outcome], TICK_SECONDS).done:
                self.check()
                tick()
        finally:
            abandoned.set()
            wait([outcome], _CLEAN_UP_SECONDS)
        return outcome.result()


NO_LIMITS = Limits(inf, 1 << 62)


def table_memory(budget: int) -> int:
    """What a budget leaves for tables, after the interpreter and the list of classes.

    No budget can shrink the interpreter, so a very small one limits the tables alone.
    """
    return max(int(_TABLE_SHARE * budget) - _INTERPRETER_BYTES, min(budget, _SMALL_BYTES))


def budget_for(table_bytes: float) -> str:
    """A value of --memory that leaves at least so much for tables.

    >>> budget_for(3.2 * MIB), budget_for(192.5 * MIB), budget_for(2e10)
    ('4M', '311M', '21G')
    """
    if table_bytes > _SMALL_BYTES:
        table_bytes = (table_bytes + _INTERPRETER_BYTES) / _TABLE_SHARE
    mebibytes = ceil(table_bytes / MIB)
    return f"{mebibytes}M" if mebibytes < 10_000 else f"{ceil(mebibytes / 1024)}G"
