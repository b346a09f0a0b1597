"""Puts requests to solvers, in processes of their own: several cannot be interrupted otherwise."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import ceil
from threading import Condition

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.engines.protocol import Block, Pass, Settings, Task, Workspace
from nwsat.engines.solvers import targets
from nwsat.engines.solvers.costs import MOST_TARGETS
from nwsat.engines.solvers.request import Request, SolverReply, SolverRequest
from nwsat.native.threads import Threads
from nwsat.support.measures import MIB, size_text
from nwsat.support.processes import Worker

_PROCESS_BYTES = 128 * MIB  # of an interpreter with OR-Tools and a small model
# PySAT never closes the C stream of a proof, which keeps 4.5 KiB. So a process retires in time.
_MOST_PROOFS = 2000


def _process_count(threads: Threads) -> int:
    return max(1, min(threads.count, threads.memory // _PROCESS_BYTES))


class SolverProcess(Worker):
    def __init__(self) -> None:
        super().__init__("a solver")
        self.proofs = 0  # that it has sent

    def ask(self, request: Request, threads: Threads) -> SolverReply:
        limit = max(_PROCESS_BYTES, threads.memory // _process_count(threads))

        def tick() -> None:
            threads.check()
            if self.resident_bytes() > limit:
                raise MemoryError(f"a solver needs over {size_text(limit)}; raise --memory")

        reply = self.call(request.answer, tick)
        self.proofs += bool(reply.record)
        return reply


class SolverPool:
    """One process for each thread that asks at the same time, as far as the memory allows."""

    def __init__(self) -> None:
        self._idle: list[SolverProcess] = []
        self._busy, self._turn, self._is_closed = 0, Condition(), False

    def warm(self, threads: Threads, most: int) -> None:
        """Start processes now, so that they load while the sieve runs."""
        with self._turn:
            missing = min(most, _process_count(threads)) - len(self._idle)
            self._idle += [SolverProcess() for _ in range(missing)]

    def ask(self, request: Request, threads: Threads) -> SolverReply:
        with self._turn:
            self._turn.wait_for(lambda: self._busy < _process_count(threads))
            threads.check()
            process = self._idle.pop() if self._idle else SolverProcess()
            self._busy += 1
        answer = None
        try:
            return (answer := process.ask(request, threads))
        finally:
            with self._turn:
                if answer is None or self._is_closed or process.proofs >= _MOST_PROOFS:
                    process.close()
                else:
                    self._idle.append(process)
                self._busy -= 1
                self._turn.notify_all()

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            while self._idle:
                self._idle.pop().close()


def wants_every(task: Task, settings: Settings) -> bool:
    """Otherwise a solver stops at its first solution."""
    return task == "classify" or settings.count > 1


class Asker:
    """For one pass of one block."""

    def __init__(self, block: Block, threads: Threads, workspace: Workspace) -> None:
        self.block, self.threads, self.workspace = block, threads, workspace
        self.every = wants_every(workspace.task, workspace.settings)
        self.evidence: dict[int, bytes] = {}
        self._pool = workspace.kept(SolverPool)
        self._pool.warm(threads, block.pieces)

    def ask(self, request: Request) -> SolverReply:
        return self._pool.ask(request, self.threads)

    def waiting_pass(self, slices: list[int], run: Callable[[int], Bits]) -> Pass:
        """A piece's thread only waits for a solver's process, so the wall clock times it."""
        return Pass(slices, run, evidence=self.evidence, clock=time.monotonic)

    def request(self, piece: int) -> SolverRequest:
        """For the plain model, in which a piece sets a few entries."""
        block, settings = self.block, self.workspace.settings
        cube, breaks = (self.workspace.turned(piece, block), block.pieces), not settings.proof
        model = block.method, settings, block.structure
        return SolverRequest(*model, None, cube, self.every, breaks)

    def triples_for(self, count: int) -> int:
        """A find takes each multiple of a triple as a target; that would only repeat classes."""
        return ceil(count / (1 if self.every else len(self.block.structure.multipliers)))

    def complete(self, request: SolverRequest, triples: Bits) -> Bits:
        """The quadruples in which the solver finds A for one of the triples."""
        structure, step = request.structure, self.triples_for(4 * MOST_TARGETS)
        found = [no_quadruples(structure.n)]
        for start in range(0, len(triples), step):
            batch = triples[start : start + step]
            batch = batch if self.every else targets.with_multiples(structure, batch)
            rows_a = self.ask(replace(request, targets=targets.demanded(structure, batch))).rows
            found.append(targets.completed(structure, rows_a[:, 0], batch))
            if len(rows_a) and not self.every:
                break
        return np.concatenate(found)
