"""A find at an order 3d: join the rows folded to order d, and lift each additive quadruple.

The folds are drawn at random, so these blocks are samples and prove no absence.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.lifts import tuning
from nwsat.engines.lifts.costs import LiftCosts, lift_costs, seconds_to_find
from nwsat.engines.lifts.folds import FoldSampler
from nwsat.engines.lifts.lifting import Lifter
from nwsat.engines.protocol import Block, Pass, piece_count, rank
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.table import BYTES_PER_TRIPLE, TripleTable
from nwsat.sieve.triples import RowTable
from nwsat.support.released import LIFT_BLOCK


@dataclass(frozen=True)
class LiftSearch:
    """One block: a structure, and a number of solid columns in the fold of A."""

    structure: Structure
    cost: LiftCosts
    seconds_to_find: float  # by all the searches of the structure

    @property
    def name(self) -> str:
        return LIFT_BLOCK.format(key=self.structure.key, solid=self.cost.solid)

    def block(self) -> Block:
        cost = self.cost
        slices, stream = cost.slices, cost.seconds - cost.build_seconds
        pieces = piece_count(stream / slices, tuning.MOST_PIECES)
        expected = cost.seconds_per_solution
        return Block(
            self.name,
            slices,
            pieces,
            cost.build_seconds,
            stream,
            exhaustive=False,
            seconds_to_find=self.seconds_to_find,
            structure=self.structure,
            rank=rank(min(cost.seconds, expected), expected),
            expected_finds=cost.solutions,
        )


class LiftWorkload:
    """The blocks of the search by lifts, the most promising first."""

    def __init__(self, to_beat: dict[Structure, float], seed: int) -> None:
        """`to_beat` has each structure's core-seconds to a find by another method."""
        searches = (
            LiftSearch(structure, cost, seconds_to_find(structure, seconds))
            for structure, seconds in to_beat.items()
            for cost in lift_costs(structure, seconds)
        )
        self._searches, self._seed = {search.name: search for search in searches}, seed
        self._loaded: _LoadedFolds | None = None

    def blocks(self) -> list[Block]:
        return [search.block() for search in self._searches.values()]

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        search = self._searches[block.name]
        if not self._loaded or self._loaded.structure != search.structure:
            self.close()
            self._loaded = _LoadedFolds(search, self._seed, threads)
        return self._loaded.open(search, block, slices[0], threads)

    def close(self) -> None:
        self._loaded = None


class _LoadedFolds:
    """Holds the folded symmetric rows of one structure, which all its searches share."""

    def __init__(self, search: LiftSearch, seed: int, threads: Threads) -> None:
        self.structure = structure = search.structure
        self._seed = seed
        self._sampler, self._lifter = FoldSampler(structure), Lifter(structure)
        worth_listing = tuning.ROWS_PER_SECOND * search.seconds_to_find
        size = int(min(tuning.MOST_ROWS, threads.memory / tuning.BYTES_PER_ROW, worth_listing))
        threads.doing = f"listing the symmetric rows folded to order {structure.n // 3}"
        orbits = self._sampler.symmetric_rows(2 * size + 1, seed, threads)
        self._orbits = orbits[np.cumsum(orbits.distinct.sum(axis=1)) <= size]
        self._rows = RowTable(self._sampler.codes, [self._orbits])

    def open(self, search: LiftSearch, block: Block, part: int, threads: Threads) -> Pass:
        """A slice is the triples whose B hashes to it, and a piece is some of the rows A."""
        cost, key = search.cost, (self._seed, block.name)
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
