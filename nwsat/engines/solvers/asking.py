"""What all the solvers' blocks share: putting requests to the pool of processes."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import ceil

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.engines.protocol import Block, Pass, Settings, Task, Workspace
from nwsat.engines.solvers import targets, tuning
from nwsat.engines.solvers.processes import SolverPool
from nwsat.engines.solvers.request import Request, SolverReply, SolverRequest
from nwsat.native.threads import Threads


def wants_every(task: Task, settings: Settings) -> bool:
    """Otherwise a solver stops at its first solution."""
    return task == "classify" or settings.count > 1


class Asker:
    """For one pass of one block."""

    def __init__(self, block: Block, threads: Threads, workspace: Workspace) -> None:
        self.block, self.threads, self.workspace = block, threads, workspace
        self.every = wants_every(workspace.task, workspace.settings)
        self._pool = workspace.kept(SolverPool)
        self._pool.warm(threads, block.pieces)

    def ask(self, request: Request) -> SolverReply:
        return self._pool.ask(request, self.threads)

    @staticmethod
    def waiting_pass(
        slices: list[int], run: Callable[[int], Bits], evidence: dict[int, bytes] | None = None
    ) -> Pass:
        """A piece's thread only waits for a solver's process, so the wall clock times it."""
        return Pass(
            slices, run, evidence={} if evidence is None else evidence, clock=time.monotonic
        )

    def request(self, piece: int) -> SolverRequest:
        """For the plain model, in which a piece sets a few entries."""
        block, settings = self.block, self.workspace.settings
        cube = self.workspace.turned(piece, block), block.pieces
        return SolverRequest(
            block.method, settings, block.structure, None, cube, self.every, not settings.proof
        )

    def triples_for(self, count: int) -> int:
        """A find takes each multiple of a triple as a target; that would only repeat classes."""
        return ceil(count / (1 if self.every else len(self.block.structure.multipliers)))

    def complete(self, request: SolverRequest, triples: Bits) -> Bits:
        """The quadruples in which the solver finds A for one of the triples."""
        structure, step = request.structure, self.triples_for(4 * tuning.MOST_TARGETS)
        found = [no_quadruples(structure.n)]
        for start in range(0, len(triples), step):
            batch = triples[start : start + step]
            batch = batch if self.every else targets.with_multiples(structure, batch)
            rows_a = self.ask(replace(request, targets=targets.demanded(structure, batch))).rows
            found.append(targets.completed(structure, rows_a[:, 0], batch))
            if len(rows_a) and not self.every:
                break
        return np.concatenate(found)
