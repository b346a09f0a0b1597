"""What a search may use: time, cores, memory, a run file, a cluster."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from nwsat.engines.registry import CORES_OF_A_CARD
from nwsat.native.card import device_name, device_named
from nwsat.native.threads import Threads
from nwsat.runs.ledger import out_of_memory
from nwsat.runs.progress import Progress
from nwsat.support.errors import InputError, shorten
from nwsat.support.limits import Limits, OverLimit, foreign_bytes, table_memory
from nwsat.support.machine import usable_cores, usable_memory
from nwsat.support.measures import GIB, MIB, parse_duration, parse_size, size_text
from nwsat.support.options import ResourceOptions, number

MAX_SHARDS = 10_000
_CARD_START_SECONDS = 10  # to load CuPy and compile the kernels, with nothing cached


Result = TypeVar("Result")
Watch = Callable[[Progress], None]


@dataclass(frozen=True)
class Resources:
    """What a job may use, and where it keeps its work. None of it changes an answer."""

    timeout: float
    workers: int
    budget: int | None  # bytes, if the user set them
    force: bool
    run: Path | None
    shard: tuple[int, int]
    scheduler: Any
    device: str  # auto, cpu or cuda
    start: float = field(default_factory=time.monotonic)  # from which the timeout counts
    foreign: int = field(default_factory=foreign_bytes)

    @staticmethod
    def of(options: ResourceOptions, *, is_kept: bool = False) -> "Resources":
        """`is_kept` says that something other than a run file keeps the work."""
        run, shard, memory = options.get("run"), options.get("shard"), options.get("memory")
        if shard is not None and run is None and not is_kept:
            raise InputError("--shard needs --run FILE, to keep the shard's work for merge")
        if run is not None and str(run) in ("", "-"):
            raise InputError("--run needs the name of a file")
        budget = None if memory is None else parse_size(memory)
        if budget is not None and budget < MIB:
            raise InputError(f"--memory {size_text(budget)} is too little; give a unit, as in 2G")
        return Resources(
            _timeout(options.get("timeout")),
            number(options, "workers") or usable_cores(),
            budget,
            bool(options.get("force")),
            None if run is None else Path(run),
            (0, 1) if shard is None else _shard(shard),
            options.get("scheduler"),
            device_name(options.get("device")),
        )

    @property
    def limits(self) -> Limits:
        return Limits(self.start + self.timeout, self.budget or default_budget(), self.foreign)

    def on_threads(
        self, work: Callable[[Threads], Result], tick: Callable[[], None] = lambda: None
    ) -> Result:
        """As `Limits.hold`, for work that has threads or native code to be stopped."""
        threads = Threads(self.workers, self.memory)
        try:
            return self.limits.hold(lambda: work(threads), tick)
        except MemoryError as error:
            raise OverLimit(out_of_memory(error).text) from None
        finally:
            threads.stop.set()

    @property
    def is_lasting(self) -> bool:
        """Work that is stored or shared keeps to one job."""
        return bool(self.run) or self.scheduler is not None

    @property
    def seconds(self) -> float:
        """That have passed."""
        return time.monotonic() - self.start

    @property
    def memory(self) -> int:
        return table_memory(self.budget or default_budget())

    def uses_card(self, core_seconds: float) -> bool:
        """For work that a card could do. A cluster's workers each look for their own."""
        if self.device == "auto" and core_seconds / self.workers < _CARD_START_SECONDS:
            return False
        if self.scheduler is not None:
            return self.device != "cpu"
        return device_named(self.device).is_card

    def gain_of_card(self, core_seconds: float) -> float:
        """Over the workers, for the engine that can use one; or 1 if it would not be used."""
        is_here = self.scheduler is None or self.device == "cuda"
        is_used = is_here and self.uses_card(core_seconds)
        return max(1, CORES_OF_A_CARD / self.workers) if is_used else 1

    def worker_memory(self, limit: int) -> int:
        """For a Dask worker with this memory limit, or 0 for none. Dask pauses it at 80%."""
        if not limit:
            return table_memory(self.budget or 4 * GIB)
        if self.budget:
            return table_memory(min(self.budget, limit * 3 // 4))
        return table_memory(min(12 * GIB, limit * 2 // 3))


def default_budget() -> int:
    """12 GiB, or three quarters of the memory that the process may use if that is less."""
    return min(12 * GIB, usable_memory() * 3 // 4)


def _timeout(value: object) -> float:
    if value is None:
        return inf
    if isinstance(value, str):
        value = parse_duration(value) or value
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < inf:
        raise InputError(
            f"--timeout takes a positive time, such as 90, 5m or 01:00:00, not {shorten(value)}"
        )
    return float(value)


def _shard(value: str | tuple[int, int]) -> tuple[int, int]:
    """Shard M is shard 0, so that arrays numbered from 0 and from 1 both cover the run."""
    text = "/".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not match or not int(match[1]) <= int(match[2]) or not 1 <= int(match[2]) <= MAX_SHARDS:
        raise InputError(
            f"--shard takes I/M with 0 <= I < M <= {MAX_SHARDS}, such as 3/16, not {shorten(text)}"
        )
    return int(match[1]) % int(match[2]), int(match[2])
