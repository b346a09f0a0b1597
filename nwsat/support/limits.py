"""Holds any computation to --timeout and --memory, whether or not it ever looks at them.

A search keeps its own limits while it runs. Everything around it goes through `Limits.hold`:
choosing and laying out a job, reading stored work, and working on a list afterwards.
"""

import ctypes
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import ceil, inf
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

from nwsat.support.machine import resident_bytes
from nwsat.support.measures import MIB

Result = TypeVar("Result")

OUT_OF_TIME_TEXT = "out of time"
GRACE_SECONDS = 0.6  # past the timeout, so that even a short one can report what is stored
_TICK_SECONDS = 0.02
_INTERPRETER_BYTES = 96 * MIB
_SMALL_BYTES = 24 * MIB
_LEAST_GROWTH = 48 * MIB  # that `hold` allows: a budget too small for it limits the tables alone
_TABLE_SHARE = 0.93


class OverLimit(Exception):
    """The work was given up, so the result is undecided. The message names the limit."""


class _Abandoned(BaseException):
    """Ends a thread that nobody waits for any more, as Ctrl-C ends the main one."""


@dataclass(frozen=True)
class Limits:
    """Those of one command, or in `table` and `run` of one order."""

    deadline: float  # by time.monotonic
    budget: int  # bytes, for the whole process

    @property
    def last_moment(self) -> float:
        return self.deadline + GRACE_SECONDS

    @property
    def is_over(self) -> bool:
        return time.monotonic() > self.last_moment

    def check(self) -> None:
        if self.is_over:
            raise OverLimit(OUT_OF_TIME_TEXT)

    def hold(self, work: Callable[[], Result], tick: Callable[[], None] = lambda: None) -> Result:
        """The result of `work`, or else OverLimit. It may be cut off, so it must not write.

        It runs in the background, since a long call of NumPy would not let this thread go on.
        """
        self.check()
        before = resident_bytes()  # in a notebook, most of that is not ours
        growth = _TABLE_SHARE * self.budget - min(before, _INTERPRETER_BYTES)
        ends: SimpleQueue[list[Result] | BaseException] = SimpleQueue()

        def attempt() -> None:
            with suppress(_Abandoned):
                try:
                    ends.put([work()])
                except BaseException as failure:
                    ends.put(failure)

        thread, end = Thread(target=attempt, daemon=True), None
        thread.start()
        try:
            while end is None:
                try:
                    end = ends.get(timeout=_TICK_SECONDS)
                except Empty:
                    self.check()
                    if resident_bytes() - before > max(growth, _LEAST_GROWTH):
                        raise OverLimit("out of memory; raise --memory") from None
                    tick()
        finally:
            if end is None and thread.ident and thread.is_alive():
                stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
                stop(ctypes.c_ulong(thread.ident), ctypes.py_object(_Abandoned))
        if isinstance(end, BaseException):
            raise end
        return end[0]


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
