"""Norms: at a prime order, number theory gives A from its autocorrelation.

Read A as a polynomial X with coefficients 0 and 1, at an n-th root of unity. A sieved triple fixes
T = X X*. If the norm of T factors easily, the ideal that X would generate is one of a few known
ones (`solver`), and each has such a generator with chance 1/h, the relative class number (`field`).
Lattice reduction finds it, after small subfields have rejected most ideals. The triples come from
the flattest symmetric rows (`rows`). This finds, and proves no absence.
"""

import time
from dataclasses import replace
from math import inf

import numpy as np

from nwsat.core.arithmetic import is_prime
from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.conditions import BY_MULTIPLIERS
from nwsat.core.obstructions import obstruction
from nwsat.core.structure import Structure
from nwsat.engines.norms import tables
from nwsat.engines.norms.bands import Band, bands, field_of
from nwsat.engines.norms.costs import finds_per_ideal
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import DEMAND_WORDS, NormSolver, solver_programs
from nwsat.engines.norms.tables import MAX_DEGREE
from nwsat.engines.norms.triples import BandTriples
from nwsat.engines.protocol import Block, Engine, Pass, Settings, Task, Workspace
from nwsat.native.card import device_named
from nwsat.native.device import Device, Program
from nwsat.native.threads import Threads
from nwsat.sieve.listing import require_memory
from nwsat.sieve.scan import scan_program
from nwsat.support.released import NORM_BLOCK


def objection(structure: Structure) -> str | None:
    if not is_prime(structure.n):
        return f"needs a prime order, and {structure.n} is not prime"
    if structure.n - 1 in structure.a_group:
        return "needs an A that is not symmetric, but these multipliers include -1; use join"
    if (degree := field_of(structure).degree) > MAX_DEGREE:
        return f"reduces lattices of up to {MAX_DEGREE} dimensions, not {degree}; try --fix"
    if reason := obstruction(structure):
        return f"only finds, and here {reason}; --engine join gives that as a verdict"
    return None


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """A sample for each band. Each is due once those before it have had their time."""
    every, found, spent = bands(structure), [], 1.0
    stream, finds = sum(b.cost.stream_seconds for b in every), sum(b.finds for b in every)
    to_find = every[0].cost.build_seconds + stream / finds if finds else inf
    for band in every:
        terms, cost = {"low": band.low, "high": band.high}, band.cost.ranked(to_find, spent)
        name = NORM_BLOCK.format(key=structure.key, **terms)
        found.append(Block(name, "norm", structure, terms, 1, band.pieces, cost, exhaustive=False))
        spent += cost.stream_seconds
    return found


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
    loaded = Pass(slices, search.run, search.chances, device=device.name)
    if not device.is_card:
        return loaded
    streams = min(threads.count, device.most_threads)  # they share the card's time
    return replace(loaded, clock=lambda: time.monotonic() / streams, most_threads=streams)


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


# It solves for the whole of A, so it takes no shape or pin. Type ii leaves too few triples.
ENGINE = Engine("norm", BY_MULTIPLIERS, blocks, open_block, ("find",), own_objection=objection)
