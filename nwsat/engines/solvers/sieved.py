"""The solvers behind the sieve.

A slice is a part of the sieved triples, which a solver takes as targets. A piece is a cube: fixed
values for a few entries of A.
"""

from dataclasses import replace
from math import inf, log2

import numpy as np

from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Pass, odd_count, rank
from nwsat.engines.solvers import targets, tuning
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.costs import SolverCosts, solver_costs
from nwsat.engines.solvers.samples import samples_of
from nwsat.sieve.listing import SymmetricRows
from nwsat.support.released import walk_prefix_length


def plan(engine: str, structures: list[Structure], *, every: bool) -> list[Block]:
    blocks = []
    for structure in structures:
        cost = solver_costs(structure, sieve=True, every=every)
        whole = _block(engine, structure, cost)
        samples = [] if every else samples_of(whole, cost)
        seconds = max(2 ** len(samples) * cost.to_find, cost.to_exhaust)
        blocks += [*samples, replace(whole, rank=0 if every else rank(seconds, cost.to_find))]
    return sorted(blocks, key=lambda block: block.rank)


def _block(engine: str, structure: Structure, cost: SolverCosts) -> Block:
    of_a, of_b, *_ = structure.patterns
    # Each cube translates the model again, so small models stay whole.
    to_share = min(
        tuning.CUBES_TO_SHARE, cost.solving / (cost.translating + tuning.REQUEST_SECONDS)
    )
    wanted = max(cost.solving / tuning.SECONDS_PER_CUBE, to_share, 1)
    most = min(tuning.MOST_SLICES, 2 ** walk_prefix_length(of_b.size) if structure.twist else inf)
    slices = odd_count(max(tuning.SLICES_PER_MODEL * cost.batches, tuning.FEWEST_SLICES), most)
    return Block(
        name=structure.key,
        method=engine,
        structure=structure,
        terms={"model": "sieved"},
        slices=slices if cost.batches > 1 else 1,
        pieces=2 ** min(int(log2(wanted)), of_a.size // 2, tuning.MOST_CUBE_BITS),
        build_seconds=cost.sieving,
        stream_seconds=cost.to_exhaust - cost.sieving,
        seconds_to_find=cost.to_find,
        expected_finds=cost.solutions,
    )


def open_sieved(asker: Asker, slices: list[int]) -> Pass:
    block, enough = asker.block, asker.triples_for(tuning.MOST_TARGETS)
    symmetric = asker.workspace.kept(SymmetricRows, block.structure)
    lists: list[Bits] = []
    while len(lists) < len(slices) and sum(map(len, lists)) < enough:
        part = slices[len(lists)]
        lists.append(targets.slice_of_triples(symmetric, part, block.slices, asker.threads))
    triples = np.concatenate(lists)
    return asker.waiting_pass(
        slices[: len(lists)], lambda piece: asker.complete(asker.request(piece), triples)
    )
