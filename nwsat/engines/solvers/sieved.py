"""The solvers behind the sieve. A find takes samples before it covers a structure.

Released: a slice is a part of the sieved triples, which a solver takes as targets. A piece is a
cube: fixed values for a few entries of A.
"""

from dataclasses import replace
from math import inf, log2
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, row_sums
from nwsat.core.structure import Structure
from nwsat.engines.protocol import PARTS_TO_SHARE, Block, Cost, Pass, odd_count
from nwsat.engines.solvers import targets
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.costs import MOST_TARGETS, SolverCosts, solver_costs
from nwsat.native.hashing import hash_of
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.support.rates import seconds_of
from nwsat.support.released import SAMPLE_BLOCK, walk_prefix_length

_SECONDS_PER_CUBE = 15  # the aim for an exhaustive piece
_REQUEST_SECONDS = 0.25  # what any piece costs, beside its translation
_CUBES_TO_SHARE, _MOST_CUBE_BITS, _MOST_SLICES = 4, 16, 4096
_SLICES_PER_MODEL = 4  # of the targets, unless one model holds them all
_WORTH_SAMPLING_SECONDS = 1.5  # to exhaust a structure; a quicker one is covered at once
_MOST_SAMPLES = 8  # before a find covers its block
_PIECES_PER_ROW_SUM = 6  # of one sample
_ROWS_PER_SAMPLE = 10_000  # rows A in a sampled cube; past that a solver slows down


def sieved_blocks(engine: str, structure: Structure, *, every: bool) -> list[Block]:
    cost = solver_costs(structure, every=every)
    whole = _block(engine, structure, cost)
    samples = [] if every else _samples_of(whole, cost)
    turn = max(2 ** len(samples) * cost.to_find, cost.to_exhaust)
    return [*samples, replace(whole, cost=whole.cost.ranked(cost.to_find, turn))]


def _block(engine: str, structure: Structure, cost: SolverCosts) -> Block:
    of_a, of_b, *_ = structure.patterns
    # Each cube translates the model again, so small models stay whole.
    to_share = min(_CUBES_TO_SHARE, cost.solving / (cost.translating + _REQUEST_SECONDS))
    wanted = max(cost.solving / _SECONDS_PER_CUBE, to_share, 1)
    pieces = 2 ** min(int(log2(wanted)), of_a.size // 2, _MOST_CUBE_BITS)
    most = min(_MOST_SLICES, 2 ** walk_prefix_length(of_b.size) if structure.twist else inf)
    slices = odd_count(max(_SLICES_PER_MODEL * cost.batches, PARTS_TO_SHARE), most)
    own = Cost(cost.sieving, cost.to_exhaust - cost.sieving, expected_finds=cost.solutions)
    grid = slices if cost.batches > 1 else 1, pieces
    return Block(structure.key, engine, structure, {"model": "sieved"}, *grid, own)


def open_sieved(asker: Asker, slices: list[int]) -> Pass:
    block, enough = asker.block, asker.triples_for(MOST_TARGETS)
    symmetric = asker.workspace.kept(SymmetricRows, block.structure)
    lists: list[Bits] = []
    while len(lists) < len(slices) and sum(map(len, lists)) < enough:
        part = slices[len(lists)]
        lists.append(targets.slice_of_triples(symmetric, part, block.slices, asker.threads))
    triples = np.concatenate(lists)
    taken = slices[: len(lists)]
    return asker.waiting_pass(taken, lambda piece: asker.complete(asker.request(piece), triples))


def _samples_of(whole: Block, cost: SolverCosts) -> list[Block]:
    """They take flat targets. A nearly symmetric A is seldom flat, so it gets none.

    A piece is one row sum of A, the most promising first, and a small random cube, since a solver
    repeats more of its work the longer it runs.
    """
    structure, found = whole.structure, []
    is_free = structure.shape == "free" and not structure.a_is_symmetric
    if not is_free or cost.to_exhaust <= _WORTH_SAMPLING_SECONDS:
        return []
    schedule = _row_sum_schedule(structure)
    stream = sum(_sample_cubes(structure, a)[1] for a in schedule)
    for k in range(min(_MOST_SAMPLES, 1 + int(log2(max(1, cost.targets / cost.sample) ** 0.5)))):
        terms: dict[str, Any] = {"model": "sample", "seconds": 2**k / 4}
        own = Cost(terms["seconds"], stream, expected_finds=stream / cost.to_find)
        own = own.ranked(cost.to_find, 2**k * cost.to_find)
        name = SAMPLE_BLOCK.format(whole=whole.name, **terms)
        found.append(Block(name, whole.method, structure, terms, 1, len(schedule), own, False))
    return found


def _row_sum_schedule(structure: Structure) -> list[int]:
    """Each row sum of A, as often and as early as its rows are likely to be solutions."""
    density = {a: c.counts.solutions / c.counts.rows_a for a, c in sieve_costs(structure).items()}
    count = _PIECES_PER_ROW_SUM * len(density)
    turns = [(-density[a] / (1 + turn), a) for a in density for turn in range(count)]
    return [a for _, a in sorted(turns)[:count]]


def _sample_cubes(structure: Structure, a: int) -> tuple[int, float]:
    """How many cubes share the rows A with this sum, and the seconds that one takes.

    A cube fixes at most half of the variables, so at a large order it is far from small.
    """
    patterns = structure.patterns
    rows_a = max(patterns[0].sum_counts[a], patterns[0].sum_counts[-a])
    cubes = 2 ** min(int(log2(max(1, rows_a / _ROWS_PER_SAMPLE))), patterns[0].size // 2)
    refuted = max(2 * _ROWS_PER_SAMPLE, rows_a / cubes)
    return cubes, seconds_of(refuted_entries=refuted * structure.n)


def open_sample(asker: Asker, slices: list[int]) -> Pass:
    block, structure, settings = asker.block, asker.block.structure, asker.workspace.settings
    symmetric = asker.workspace.kept(SymmetricRows, structure)
    key = hash_of(settings.seed, block.name)
    count = asker.triples_for(16 * MOST_TARGETS)
    pool = targets.sample_of_triples(symmetric, block.terms["seconds"], count, key, asker.threads)
    schedule = _row_sum_schedule(structure)
    wanted = asker.triples_for(solver_costs(structure, every=False).sample)

    def run(piece: int) -> Bits:
        a, seed = schedule[piece % len(schedule)], hash_of(settings.seed, block.name, piece)
        suited = pool[(row_sums(pool) ** 2).sum(axis=1) == 4 * structure.n - a * a]
        cubes, own = _sample_cubes(structure, a)[0], replace(settings, seed=seed)
        request = replace(asker.request(0), settings=own, cube=(seed % cubes, cubes))
        request = replace(request, break_symmetry=False)
        return asker.complete(request, targets.flattest(structure, suited, wanted))

    return asker.waiting_pass(slices, run)
