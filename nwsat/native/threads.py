"""The threads, the memory budget and the stop flag that one search works with."""

from collections.abc import Callable, Iterable
from threading import Lock, Thread
from typing import TypeVar

from nwsat.native import Stop
from nwsat.support.limits import checkpoint

Item = TypeVar("Item")
Result = TypeVar("Result")


class Stopped(Exception):
    """The search was told to stop. Work in progress is incomplete and must be dropped."""


class Threads:
    """The cores and memory that a search may use, and the flag that stops it."""

    def __init__(self, count: int, memory: int) -> None:
        self.count = count
        self.memory = memory
        self.stop = Stop()
        # How much of the table in the making is built, from 0 to 1; for the progress bar.
        self.built = 0.0
        self.doing = ""  # what is being built, in words, while no piece can run

    def check(self) -> None:
        """Call this after native work and before its result is believed."""
        checkpoint()
        if self.stop.is_set():
            raise Stopped

    def map(
        self, work: Callable[[Item], Result], items: Iterable[Item], most: int | None = None
    ) -> list[Result]:
        """Apply `work` to every item on all threads, or on at `most` so many.

        The first failure is raised here. Items are drawn lazily, and the threads are daemons so
        that exit never waits for them.
        """
        numbered, lock = enumerate(items), Lock()
        results: dict[int, Result] = {}
        failures: list[BaseException] = []

        def drain() -> None:
            try:
                while not failures:
                    with lock:
                        entry = next(numbered, None)
                    if entry is None:
                        return
                    self.check()
                    results[entry[0]] = work(entry[1])
            except BaseException as failure:
                failures.append(failure)

        count = min(self.count, most or self.count)
        helpers = [Thread(target=drain, daemon=True) for _ in range(count - 1)]
        for helper in helpers:
            helper.start()
        drain()
        for helper in helpers:
            helper.join()
        if failures:
            raise failures[0]
        self.check()
        return [results[at] for at in range(len(results))]
