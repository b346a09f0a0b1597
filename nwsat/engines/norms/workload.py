"""Sieves the triples of a band, and solves each for A."""

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.engines.norms.blocks import Band, field_of
from nwsat.engines.norms.costs import finds_per_ideal
from nwsat.engines.norms.solver import NormSolver
from nwsat.engines.norms.triples import BandTriples
from nwsat.engines.protocol import Bench, Block, Pass
from nwsat.native.threads import Threads
from nwsat.sieve.listing import require_memory
from nwsat.sieve.triples import Triples


def open_block(block: Block, slices: list[int], threads: Threads, bench: Bench) -> Pass:
    band = Band(block.structure, **block.terms)
    require_memory(band.peak_bytes(threads.count), threads)
    threads.doing = f"listing about {band.rows:.2g} flat rows"
    search = BandSearch(band, block.pieces, bench.settings.seed, threads)
    return Pass(slices, search.run, search.chances)


class BandSearch:
    """One band in memory: its triples, the solver of their norm equations, and its chances."""

    def __init__(self, band: Band, pieces: int, seed: int, threads: Threads) -> None:
        self.triples = BandTriples(band, pieces, seed, threads)
        self.solver, self._threads = NormSolver(field_of(band.structure)), threads
        self.chances: dict[int, float] = {}  # of each piece that has run

    def run(self, piece: int) -> Bits:
        found, ideals = [no_quadruples(self.solver.field.n)], 0
        for triples in self.triples.of_piece(piece):
            quadruples, reached = self.complete(triples)
            found.append(quadruples)
            ideals += reached[0]
        self.chances[piece] = ideals * finds_per_ideal(self.solver.field)
        return np.concatenate(found)

    def complete(self, triples: Triples) -> tuple[Bits, list[int]]:
        """The quadruples, and how many ideals came to each field."""
        demands = self.triples.demands(triples, self.solver.shifts)
        solved, rows_a, reached = self.solver.solve(demands, self._threads.stop)
        self._threads.check()
        quadruples = np.concatenate([rows_a[:, None], self.triples.rows(triples[solved])], axis=1)
        return quadruples, reached
