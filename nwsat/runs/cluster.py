"""The Dask executor. Each worker takes a portion at a time; a lost worker's goes to another.

Everything travels through the scheduler, so no disk is shared.
"""

import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import ceil, inf
from typing import Any
from uuid import uuid4

from distributed import Client, KilledWorker
from distributed.scheduler import NoValidWorkerError, NoWorkerError

from nwsat.runs.local import Assignment
from nwsat.runs.remote import Step, courier, end_run, release
from nwsat.runs.shards import cost, cut
from nwsat.runs.units import Portion
from nwsat.support.errors import EngineError, InputError, shorten
from nwsat.support.version import VERSION

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.01
_ROLL_CALL_SECONDS = 1.0
_STEP_SECONDS = 0.5  # short pieces travel together
_MOST_LOSSES = 8  # of one generation of workers after another, with no unit between
_PAUSE_SECONDS = 15  # after which a worker that holds no table is not expected to resume
# An adaptive cluster grows by one thread for each ten tasks of unknown length that wait.
_TASKS_PER_THREAD = 10
# It is asked for a thread for so much work: a new worker waits in a queue and builds its tables.
_SECONDS_PER_THREAD, _MOST_THREADS = 60, 1024


@dataclass
class _Duty:
    """What one worker is doing."""

    portion: Portion
    loaded: list[int] | None = None
    future: Any = None


class Cluster:
    """The executor that sends units to the workers of a Dask cluster."""

    def __init__(self, scheduler: Any, memory: Callable[[int], int]) -> None:
        """`memory` gives the room for tables on a worker with a given limit."""
        self._memory, self._owned = memory, isinstance(scheduler, str)
        if not self._owned and not isinstance(scheduler, Client):
            raise InputError(
                f"the scheduler is an address or a Dask Client, not {shorten(scheduler)}"
            )
        try:
            self._client: Any = scheduler
            if self._owned:
                address = scheduler.strip() or "?"
                self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {shorten(scheduler, 80)}: {error}"
            ) from None

    def close(self) -> None:
        if self._owned:
            with suppress(Exception):
                self._client.close(timeout=1)

    def cores(self) -> float:
        """The most that it can have. Of a cluster with no workers yet, no limit may be known."""
        threads = list(self._client.nthreads().values())
        adaptive = getattr(self._client.cluster, "_adaptive", None)
        if not threads or (adaptive and adaptive.maximum == inf):
            return inf
        return float(max(sum(threads), max(threads) * adaptive.maximum if adaptive else 0))

    def __call__(self, assignment: Assignment, /) -> None:
        dispatch = _Dispatch(self._client, assignment, self._memory)
        try:
            dispatch.run()
        finally:
            with suppress(Exception):
                dispatch.ask_for_threads(0)
                self._client.run(end_run, dispatch.name, on_error="ignore")


class _Dispatch:
    def __init__(self, client: Any, assignment: Assignment, memory: Callable[[int], int]) -> None:
        self.name = uuid4().hex
        self._client, self._assignment, self._memory = client, assignment, memory
        self._queue = deque(t for t in assignment.portions if assignment.coverage.missing_slices(t))
        self._duties: dict[str, _Duty] = {}
        self._workers: dict[str, Any] = {}
        self._losses = 0
        self._spared: set[str] = set()  # the workers at the last loss: they may go the same way
        self._pauses: Counter[str] = Counter()  # each halves a worker's tables
        self._last_running = time.monotonic()
        self._demand: list[Any] = []

    def run(self) -> None:
        called = 0.0
        while self._queue or self._duties:
            self._assignment.threads.check()
            if time.monotonic() > called + _ROLL_CALL_SECONDS:
                self._call_roll()
                called = time.monotonic()
            for address, worker in self._workers.items():
                if address in self._duties or _status(worker) == "running":
                    self._advance(address)
            time.sleep(_POLL_SECONDS)

    def _call_roll(self) -> None:
        try:
            if self._client.status != "running":
                raise OSError
            self._workers = self._client.scheduler_info(n_workers=-1)["workers"]
        except (OSError, KeyError):
            raise ConnectionError("lost the Dask scheduler") from None
        for address in self._duties.keys() - self._workers.keys():
            self._lose(address)
        self._relieve_stopped()
        portions = [*self._queue, *(duty.portion for duty in self._duties.values())]
        missing_share = self._assignment.coverage.missing_share
        seconds = sum(cost(each) * missing_share(each) for each in portions)
        cells = sum(len(each.slices) * len(each.pieces) for each in portions)
        usable = min(_MOST_THREADS, cells, ceil(seconds / _SECONDS_PER_THREAD))
        # Until a worker has shown how many threads it has, Dask starts a whole one for each.
        self.ask_for_threads(max(1, usable) if self._workers else 1)

    def ask_for_threads(self, count: int) -> None:
        """An adaptive cluster grows only for tasks that wait, so keep some that no worker takes."""
        wanted = count * _TASKS_PER_THREAD
        # With `no-workers-timeout` set, Dask fails a task that has waited for so long.
        self._demand = [task for task in self._demand if not task.done()]
        if surplus := self._demand[wanted:]:
            self._client.cancel(surplus)
            del self._demand[wanted:]
        elif missing := wanted - len(self._demand):
            keys = [f"nwsat_demand-{uuid4().hex}" for _ in range(missing)]
            self._demand += self._client.map(abs, [0] * missing, key=keys, resources={self.name: 1})

    def _relieve_stopped(self) -> None:
        """A worker that Dask has paused for memory, or is closing, may hold its work for ever."""
        is_stuck = not self._duties and set(map(_status, self._workers.values())) == {"paused"}
        for address, duty in list(self._duties.items()):
            status = _status(self._workers[address])
            if status == "running" or (duty.future and duty.future.done()):
                continue
            if status != "paused":  # a call to one that has closed would wait for Dask's timeout
                self._take_back(address)
                continue
            with suppress(OSError):
                if self._release(address):
                    self._pauses[address] += 1
                    self._take_back(address)
        if not is_stuck:
            self._last_running = time.monotonic()
        elif time.monotonic() > self._last_running + _PAUSE_SECONDS:
            raise ConnectionError("Dask has paused every worker; raise their memory limit")

    def _release(self, address: str) -> bool:
        freed = self._client.run(release, self.name, workers=[address], on_error="ignore")
        return bool(freed.get(address, True))

    def _take_back(self, address: str) -> None:
        duty = self._duties.pop(address)
        if duty.future:
            duty.future.cancel()
        self._assignment.in_hand.pop(address, None)
        self._queue.appendleft(duty.portion)

    def _lose(self, address: str) -> None:
        """Workers that go together count once. If their successors go too, the work kills them."""
        self._take_back(address)
        if address not in self._spared:
            self._losses += 1
            self._spared = {address, *self._workers, *self._duties}
        if self._losses > _MOST_LOSSES:
            raise ConnectionError(
                "Dask workers keep dying; if they run out of memory, lower --memory"
            )

    def _advance(self, address: str) -> None:
        """Collect the worker's last step, if it is done, and give it the next."""
        if (duty := self._duties.get(address)) and duty.future and not self._collect(address, duty):
            return
        coverage = self._assignment.coverage
        while duty := self._duties.get(address) or self._new_duty(address):
            done = coverage.done_pieces(duty.portion, duty.loaded or ())
            if duty.loaded and len(done) < len(duty.portion.pieces):
                self._submit(address, duty, duty.loaded, duty.portion.pieces_besides(done))
                return
            self._assignment.in_hand.pop(address, None)
            if slices := coverage.missing_slices(duty.portion):
                self._submit(address, duty, slices, [])
                return
            del self._duties[address]

    def _collect(self, address: str, duty: _Duty) -> bool:
        if not duty.future.done():
            return False
        try:
            version, result = duty.future.result(timeout=_ROLL_CALL_SECONDS)
        except TimeoutError:
            return False
        except (KilledWorker, CancelledError, NoValidWorkerError, NoWorkerError):
            self._lose(address)
            return False
        except (MemoryError, InputError, EngineError):
            raise
        except Exception as error:
            raise EngineError(f"the Dask worker {address} failed: {error!r}") from None
        if result is None:
            has = f"nwsat {shorten(version)}" if version else "no nwsat"
            raise InputError(f"the Dask worker {address} has {has}; install nwsat {VERSION} there")
        loaded, units = pickle.loads(result)
        duty.loaded, duty.future, block = loaded, None, duty.portion.block
        self._assignment.in_hand[address] = block.cost.build_seconds * len(loaded) / block.slices
        self._assignment.threads.built = 1.0
        for unit in units:
            self._losses = 0
            self._assignment.coverage.add(unit)
            self._assignment.report(unit)
        return True

    def _submit(self, address: str, duty: _Duty, slices: list[int], pieces: Iterable[int]) -> None:
        assignment, worker, block = self._assignment, self._workers[address], duty.portion.block
        threads, pace = worker["nthreads"], block.pieces / max(block.cost.stream_seconds, 1e-3)
        taken = list(islice(pieces, threads * ceil(_STEP_SECONDS * pace)))
        memory = self._memory(worker.get("memory_limit") or 0) >> self._pauses[address]
        work = assignment.workload, block, slices, taken, assignment.classes
        step, key = pickle.dumps(Step(self.name, *work, threads, memory)), f"nwsat-{uuid4().hex}"
        duty.future = self._client.submit(courier(), VERSION, step, key=key, workers=[address])

    def _new_duty(self, address: str) -> _Duty | None:
        """The next portion, cut to a fair share; or else half of what a busy worker has left."""
        if self._queue:
            portion = self._queue.popleft()
            rest = [*self._queue, *(duty.portion for duty in self._duties.values())]
            total = cost(portion) + (sum(map(cost, rest)) if self._assignment.classes else 0)
            fair = max(total / len(self._workers), 2 * _STEP_SECONDS)
            portion, *others = cut(portion, max(1, round(cost(portion) / fair)))
            self._queue.extendleft(others)
        else:
            busiest = max(self._duties.values(), key=self._worth_sharing, default=None)
            if not busiest or self._worth_sharing(busiest) < 2 * _STEP_SECONDS:
                return None
            portion = replace(busiest.portion, pieces=busiest.portion.pieces[1::2])
            busiest.portion = replace(busiest.portion, pieces=busiest.portion.pieces[::2])
        duty = self._duties[address] = _Duty(portion)
        return duty

    def _worth_sharing(self, duty: _Duty) -> float:
        """The core-seconds of stream that are left, less those of building the table twice more."""
        portion = duty.portion
        if len(portion.pieces) < 2:
            return 0
        stream = cost(portion) - portion.build_seconds
        return stream * self._assignment.coverage.missing_share(portion) - 2 * portion.build_seconds


def _status(worker: dict[str, Any]) -> str:
    return str(worker.get("status", "running"))
