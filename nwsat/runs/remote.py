"""What runs on a Dask worker. It keeps its table between tasks, so tasks stay short and small."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock

from distributed import get_worker

from nwsat.engines.protocol import Block, Pass
from nwsat.engines.registry import Workload
from nwsat.native import select_simd
from nwsat.native.threads import Stopped, Threads
from nwsat.runs.units import Unit, open_pass, run_unit


@dataclass(frozen=True)
class Step:
    """Run these pieces against these slices, or against as many of them as fit."""

    run: str
    workload: Workload
    block: Block
    slices: list[int]
    pieces: list[int]
    classes: bool
    threads: int
    memory: int


class _Held:
    """The table that one worker holds for one run."""

    def __init__(self, step: Step) -> None:
        self.workload, self.threads = step.workload, Threads(step.threads, step.memory)
        self.busy = False
        self._block: Block | None = None
        self._loaded: Pass | None = None
        self._unbilled = 0.0

    def take(self, step: Step) -> tuple[list[int], list[Unit]]:
        if not self._loaded or (self._block, self._loaded.slices) != (step.block, step.slices):
            self._loaded = None  # free one table before the next is built
            opened = open_pass(self.workload, step.block, step.slices, self.threads)
            self._loaded, self._unbilled = opened
            self._block = step.block
        loaded, overhead = self._loaded, self._unbilled / max(1, len(step.pieces))
        self._unbilled = 0 if step.pieces else self._unbilled

        def run(piece: int) -> Unit:
            return run_unit(step.block, loaded, piece, overhead, classes=step.classes)

        return loaded.slices, self.threads.map(run, step.pieces, loaded.most_threads)


_lock = Lock()
_held: dict[tuple[str, str], _Held] = {}  # by run and worker, since workers may share a process
_ended: set[str] = set()


def take_step(step: Step) -> tuple[list[int], list[Unit]]:
    """Returns the slices that were loaded, and the units."""
    select_simd()
    key = step.run, get_worker().address
    with _lock:
        if step.run in _ended:
            raise Stopped
        # A client that was killed never said goodbye, so its table is still here.
        for other in [k for k, held in _held.items() if k[0] != step.run and not held.busy]:
            _held.pop(other).workload.close()
        held = _held[key] = _held.get(key) or _Held(step)
        held.busy = True
    try:
        return held.take(step)
    finally:
        held.busy = False
        if held.threads.stop.is_set():
            held.workload.close()


def release(run: str) -> bool:
    """Free this process's table of the run, unless it is at work. Returns whether it is free."""
    with _lock:
        keys = [key for key in _held if key[0] == run]
        if any(_held[key].busy for key in keys):
            return False
        for key in keys:
            _held.pop(key).workload.close()
    return True


def courier() -> Callable[[str, bytes], tuple[str | None, bytes | None]]:
    """A function that runs a pickled step, on a worker that has this version of nwsat.

    It returns the worker's version, and the pickled result. Being local, it is sent by value, so
    neither the scheduler nor a worker needs nwsat to unpack it.
    """

    def deliver(version: str, step: bytes) -> tuple[str | None, bytes | None]:
        import pickle

        try:
            import nwsat

            if nwsat.__version__ != version:
                return nwsat.__version__, None
            from nwsat.runs.remote import take_step
        except (ImportError, AttributeError):
            return None, None
        return version, pickle.dumps(take_step(pickle.loads(step)))

    return deliver


def end_run(run: str) -> None:
    with _lock:
        _ended.add(run)
        for key in [key for key in _held if key[0] == run]:
            held = _held.pop(key)
            held.threads.stop.set()
            held.workload.close()
