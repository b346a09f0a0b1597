"""A find at an order 3d: join the rows folded to order d, and lift each additive quadruple.

The folds are drawn at random, so these blocks are samples and prove no absence.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.lifts import tuning
from nwsat.engines.lifts.costs import LiftCosts, LiftModel, lift_costs, seconds_to_find
from nwsat.engines.lifts.folds import FoldSampler
from nwsat.engines.lifts.lifting import Lifter
from nwsat.engines.protocol import Block, Pass, Workspace, piece_count, rank
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.table import BYTES_PER_TRIPLE, TripleTable
from nwsat.sieve.triples import RowTable
from nwsat.support.released import LIFT_BLOCK


def blocks(structure: Structure, to_beat: float) -> Iterator[Block]:
    """One for each number of solid columns in the fold of A, the most promising first."""
    for cost in lift_costs(structure, to_beat):
        stream, expected = cost.seconds - cost.build_seconds, cost.seconds_per_solution
        yield Block(
            name=LIFT_BLOCK.format(key=structure.key, solid=cost.solid),
            method="lifts",
            structure=structure,
            terms={"solid": cost.solid},
            slices=cost.slices,
            pieces=piece_count(stream / cost.slices, tuning.MOST_PIECES),
            exhaustive=False,
            build_seconds=cost.build_seconds,
            stream_seconds=stream,
            seconds_to_find=seconds_to_find(structure, to_beat),
            expected_finds=cost.solutions,
            rank=rank(min(cost.seconds, expected), expected),
        )


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    seed = workspace.settings.seed
    loaded = workspace.kept(_LoadedFolds, block.structure, block.seconds_to_find, seed, threads)
    return loaded.open(block, slices[0], threads)


class _LoadedFolds:
    """Holds the folded symmetric rows of one structure, which all its searches share."""

    def __init__(self, structure: Structure, to_find: float, seed: int, threads: Threads) -> None:
        self.structure, self._seed = structure, seed
        self._sampler, self._lifter = FoldSampler(structure), Lifter(structure)
        worth_listing = tuning.ROWS_PER_SECOND * to_find
        size = int(min(tuning.MOST_ROWS, threads.memory / tuning.BYTES_PER_ROW, worth_listing))
        threads.doing = f"listing the symmetric rows folded to order {structure.n // 3}"
        orbits = self._sampler.symmetric_rows(2 * size + 1, seed, threads)
        self._orbits = orbits[np.cumsum(orbits.distinct.sum(axis=1)) <= size]
        self._rows = RowTable(self._sampler.codes, [self._orbits])

    def open(self, block: Block, part: int, threads: Threads) -> Pass:
        """A slice is the triples whose B hashes to it, and a piece is some of the rows A."""
        cost, key = LiftModel(self.structure).costs(block.terms["solid"]), (self._seed, block.name)
        threads.doing = "sieving the triples of folds into a table"
        table = self._table(cost, block, part, threads)
        sets = self._sampler.solid_sets(cost.solid, key)
        # A task is one of `parts` parts of the rows that have one set of solid columns.
        each = self._sampler.rows_per_set
        parts = ceil(block.pieces * each / min(cost.rows_a, each * max(1, len(sets)))) | 1
        tasks = len(sets) * parts
        tasks = tasks if cost.is_whole else min(tasks, ceil(cost.rows_a / each * parts))

        def run(piece: int) -> Bits:
            for task in range(piece, tasks, block.pieces):
                walk = self._sampler.walk(sets[task % len(sets)])
                for a in cases_by_a(self.structure):
                    folds = table.complete(
                        walk, walk.prefixes(task // len(sets), parts), a, threads
                    )
                    for start in range(0, len(folds), tuning.FOLDS_PER_BATCH):
                        found = self._lifter.complete(
                            folds[start : start + tuning.FOLDS_PER_BATCH], threads.stop
                        )
                        threads.check()
                        if len(found):
                            return found
            return no_quadruples(self.structure.n)

        return Pass([part], run)

    def _table(self, cost: LiftCosts, block: Block, part: int, threads: Threads) -> TripleTable:
        fans, parts = self._rows.fans(self._sampler.cases(self._orbits, cost.solid), block.slices)
        fans = fans[parts == part]
        fans = fans[np.argsort(random_uint64s(len(fans), self._seed, block.name))]
        room_for_error = tuning.ROOM_FOR_ERROR if cost.is_whole else 1
        wanted = room_for_error * cost.triples / block.slices + tuning.SPARE_TRIPLES
        capacity = min(wanted, threads.memory / 2 / BYTES_PER_TRIPLE)
        return TripleTable.sample(self._rows, fans, capacity, threads)
