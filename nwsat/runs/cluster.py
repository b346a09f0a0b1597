"""The Dask executor. Each worker takes a tile at a time; a lost worker's tile goes to another.

Everything travels through the scheduler, so no disk is shared.
"""

import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any
from uuid import uuid4

from distributed import Client, KilledWorker

from nwsat.core.errors import EngineError, InputError, shorten
from nwsat.runs.local import Assignment
from nwsat.runs.remote import Step, end_run, take_step
from nwsat.runs.shards import cost, cut
from nwsat.runs.units import Tile

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.01
_ROLL_CALL_SECONDS = 1.0
_STEP_SECONDS = 0.5  # short pieces travel together
_MOST_LOSSES = 8  # of workers on one block, with no unit between: it is probably what kills them


@dataclass
class _Lane:
    tile: Tile
    loaded: list[int] | None = None
    future: Any = None


class Cluster:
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
                self._client = Client(
                    scheduler.strip() or "?", timeout=_CONNECT_SECONDS, set_as_default=False
                )
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {shorten(scheduler, 80)}: {error}"
            ) from None

    def close(self) -> None:
        if self._owned:
            with suppress(Exception):
                self._client.close(timeout=1)

    def cores(self) -> int:
        return sum(self._client.nthreads().values())

    def __call__(self, assignment: Assignment, /) -> None:
        dispatch = _Dispatch(self._client, assignment, self._memory)
        try:
            dispatch.run()
        finally:
            with suppress(Exception):
                self._client.run(end_run, dispatch.name, on_error="ignore")


class _Dispatch:
    def __init__(self, client: Any, assignment: Assignment, memory: Callable[[int], int]) -> None:
        self.name = uuid4().hex
        self._client, self._assignment, self._memory = client, assignment, memory
        self._queue = deque(t for t in assignment.tiles if assignment.coverage.missing_slices(t))
        self._lanes: dict[str, _Lane] = {}
        self._workers: dict[str, Any] = {}
        self._losses: Counter[str] = Counter()

    def run(self) -> None:
        called = 0.0
        while self._queue or self._lanes:
            self._assignment.crew.check()
            if time.monotonic() > called + _ROLL_CALL_SECONDS:
                self._call_roll()
                called = time.monotonic()
            for address in self._workers:
                self._advance(address)
            time.sleep(_POLL_SECONDS)

    def _call_roll(self) -> None:
        try:
            if self._client.status != "running":
                raise OSError
            self._workers = self._client.scheduler_info(n_workers=-1)["workers"]
        except (OSError, KeyError):
            raise ConnectionError("lost the Dask scheduler") from None
        for address in self._lanes.keys() - self._workers.keys():
            self._give_up(address)

    def _give_up(self, address: str) -> None:
        lane = self._lanes.pop(address)
        self._assignment.in_hand.pop(address, None)
        self._queue.appendleft(lane.tile)
        self._losses[lane.tile.block.name] += 1
        if self._losses[lane.tile.block.name] > _MOST_LOSSES + len(self._workers):
            raise ConnectionError(
                "Dask workers keep dying; if they run out of memory, lower --memory"
            )

    def _advance(self, address: str) -> None:
        """Collect the worker's last step, if it is done, and give it the next."""
        if (lane := self._lanes.get(address)) and lane.future and not self._collect(address, lane):
            return
        coverage = self._assignment.coverage
        while lane := self._lanes.get(address) or self._new_lane(address):
            if lane.loaded and (pieces := coverage.missing_pieces(lane.tile, lane.loaded)):
                self._submit(address, lane, lane.loaded, pieces)
                return
            self._assignment.in_hand.pop(address, None)
            if slices := coverage.missing_slices(lane.tile):
                self._submit(address, lane, slices, [])
                return
            del self._lanes[address]

    def _collect(self, address: str, lane: _Lane) -> bool:
        if not lane.future.done():
            return False
        try:
            loaded, units = lane.future.result(timeout=_ROLL_CALL_SECONDS)
        except TimeoutError:
            return False
        except (KilledWorker, CancelledError):
            self._give_up(address)
            return False
        except (MemoryError, InputError, EngineError):
            raise
        except Exception as error:
            raise EngineError(f"the Dask worker {address} failed: {error!r}") from None
        lane.loaded, lane.future, block = loaded, None, lane.tile.block
        self._assignment.in_hand[address] = block.build_seconds * len(loaded) / block.slices
        self._assignment.crew.built = 1.0
        for unit in units:
            self._losses.clear()
            self._assignment.coverage.add(unit)
            self._assignment.report(unit)
        return True

    def _submit(self, address: str, lane: _Lane, slices: list[int], pieces: list[int]) -> None:
        assignment, worker, block = self._assignment, self._workers[address], lane.tile.block
        count = worker["nthreads"] * ceil(
            _STEP_SECONDS * block.pieces / max(block.stream_seconds, 1e-3)
        )
        memory = self._memory(worker.get("memory_limit") or 0)
        step = Step(
            self.name,
            assignment.workload,
            block,
            slices,
            pieces[:count],
            assignment.classes,
            worker["nthreads"],
            memory,
        )
        # Bound to the function, the step is opaque to Dask, which would take a dataclass apart.
        lane.future = self._client.submit(
            partial(take_step, step), key=f"nwsat-{uuid4().hex}", workers=[address]
        )

    def _new_lane(self, address: str) -> _Lane | None:
        """The next tile, cut down to a fair share; or else half of what a busy worker has left."""
        if self._queue:
            tile = self._queue.popleft()
            rest = [*self._queue, *(lane.tile for lane in self._lanes.values())]
            total = cost(tile) + (sum(map(cost, rest)) if self._assignment.classes else 0)
            fair = max(total / len(self._workers), 2 * _STEP_SECONDS)
            tile, *others = cut(tile, max(1, round(cost(tile) / fair)))
            self._queue.extendleft(others)
        else:
            busiest = max(self._lanes.values(), key=self._worth_sharing, default=None)
            if not busiest or self._worth_sharing(busiest) < 2 * _STEP_SECONDS:
                return None
            tile = replace(busiest.tile, pieces=busiest.tile.pieces[1::2])
            busiest.tile = replace(busiest.tile, pieces=busiest.tile.pieces[::2])
        lane = self._lanes[address] = _Lane(tile)
        return lane

    def _worth_sharing(self, lane: _Lane) -> float:
        """The core-seconds of stream that are left, less those of building the table twice more."""
        tile = lane.tile
        if len(tile.pieces) < 2:
            return 0
        left = (cost(tile) - tile.build_seconds) * self._assignment.coverage.missing_share(tile)
        return left - 2 * tile.build_seconds
