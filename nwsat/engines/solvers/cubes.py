"""The solvers with no sieve: cube and conquer on the strong model. A piece is one cube."""

import time
from dataclasses import replace
from functools import cached_property

from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.encodings.cubes import cubes_of
from nwsat.engines.protocol import Block, Pass, Settings, Task
from nwsat.engines.solvers.costs import cube_estimate
from nwsat.engines.solvers.processes import SolverPool
from nwsat.engines.solvers.request import CubeRequest
from nwsat.native.hashing import hash_of
from nwsat.native.threads import Threads
from nwsat.sieve.counts import expected_classes
from nwsat.support.released import CUBE_BLOCK


class CubeWorkload:
    """One block for each structure that has a cube."""

    def __init__(
        self, engine: str, task: Task, structures: list[Structure], settings: Settings
    ) -> None:
        self._engine, self._settings = engine, settings
        self._every = task == "classify" or settings.count > 1
        self._structures = {CUBE_BLOCK.format(key=each.key): each for each in structures}

    def blocks(self) -> list[Block]:
        blocks = []
        for name, structure in self._structures.items():
            if pieces := len(cubes_of(structure)):
                estimate = cube_estimate(structure, self._engine)
                block = Block(name, 1, pieces, 0, estimate.to_exhaust, structure=structure)
                finds = expected_classes(structure)
                blocks.append(
                    replace(block, seconds_to_find=estimate.to_find, expected_finds=finds)
                )
        return blocks

    @cached_property
    def _pool(self) -> SolverPool:
        return SolverPool()

    def close(self) -> None:
        self._pool.close()

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        structure, settings = self._structures[block.name], self._settings
        self._pool.warm(min(threads.count, block.pieces))
        cubes, evidence = cubes_of(structure), {}
        start = hash_of(settings.seed) if settings.seed else 0

        def run(piece: int) -> Bits:
            cube = cubes[(start + piece) % block.pieces]
            request = CubeRequest(
                self._engine, settings, structure, cubes.divisors, cube, self._every
            )
            reply = self._pool.ask(request, threads)
            if reply.record:
                evidence[piece] = reply.record
            return reply.rows

        # A piece's thread only waits for a solver's process, so the wall clock times it.
        return Pass(slices, run, evidence=evidence, clock=time.monotonic)
