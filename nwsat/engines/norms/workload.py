"""Sieves the triples of a band, and solves each for A."""

import time

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.engines.norms import tables
from nwsat.engines.norms.blocks import Band
from nwsat.engines.norms.costs import finds_per_ideal
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import DEMAND_WORDS, NormSolver, solver_programs
from nwsat.engines.norms.triples import BandTriples
from nwsat.engines.protocol import Block, Pass, Workspace
from nwsat.native.card import device_named
from nwsat.native.device import Device, Program
from nwsat.native.threads import Threads
from nwsat.sieve.listing import require_memory
from nwsat.sieve.scan import scan_program


def programs(field: Field, shared_bytes: int) -> list[Program]:
    """All that a card compiles for a search."""
    of_triples = tables.program("partners.hpp", field), scan_program(field.places, shared_bytes)
    return [*solver_programs(field), *of_triples]


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    band = Band(block.structure, block.terms["low"], block.terms["high"])
    device = device_named(workspace.device)
    if not device.is_card:
        require_memory(band.peak_bytes(threads.count), threads)
    threads.doing = f"listing about {band.rows:.2g} flat rows"
    search = BandSearch(band, block.pieces, workspace.settings.seed, device, threads)
    if not device.is_card:
        return Pass(slices, search.run, search.chances)
    streams = min(threads.count, device.most_threads)
    return Pass(
        slices,
        search.run,
        search.chances,
        clock=lambda: time.monotonic() / streams,  # they share the card's time
        most_threads=streams,
        device=device.name,
    )


class BandSearch:
    """One band on one device: its triples, the solver of their norm equations, and its chances."""

    def __init__(
        self, band: Band, pieces: int, seed: int, device: Device, threads: Threads
    ) -> None:
        self._device = device
        threads.map(device.load, programs(band.field, device.shared_bytes))  # side by side
        with device.at_work():
            self.triples = BandTriples(band, pieces, seed, device, threads)
            self.solver = NormSolver(band.field, device, threads.check)
        self.chances: dict[int, float] = {}  # of each piece that has run

    def run(self, piece: int) -> Bits:
        device, found, ideals = self._device, [no_quadruples(self.solver.field.n)], 0
        with device.at_work():
            for triples in self.triples.of_piece(piece):
                numbers, rows_a, reached = self.solver.solve(triples)
                ideals += reached[0]
                if len(numbers):
                    names = device.get(triples[device.put(numbers)])[:, DEMAND_WORDS:][:, :3]
                    found.append(np.hstack([rows_a[:, None], self.triples.orbits.rows(names)]))
        self.chances[piece] = ideals * finds_per_ideal(self.solver.field)
        return np.concatenate(found)
