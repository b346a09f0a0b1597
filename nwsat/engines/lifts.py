"""A find at an order 3d: join the rows folded to order d, and lift each additive quadruple.

The folds are drawn at random, so these blocks are samples and prove no absence.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.lift_costs import LiftCosts, seconds_to_lift
from nwsat.engines.protocol import Block, Pass, piece_count
from nwsat.kernel.crew import Crew
from nwsat.kernel.folds import Folds
from nwsat.kernel.lifts import Lifts
from nwsat.kernel.scramble import random_words
from nwsat.kernel.tables import BYTES_PER_TRIPLE, TripleTable
from nwsat.kernel.triples import RowTable

_MOST_ROWS = 1 << 19
_BYTES_PER_ROW = 4000  # with its draws and its fans
_BATCH = 16


@dataclass(frozen=True)
class LiftSearch:
    structure: Structure
    cost: LiftCosts

    @property
    def name(self) -> str:
        return f"{self.structure}, lifts, {self.cost.solid} solid"

    def block(self) -> Block:
        cost = self.cost
        slices, stream = cost.slices, cost.seconds - cost.build_seconds
        pieces = piece_count(stream / slices, 1024)
        return Block(self.name, slices, pieces, cost.build_seconds, stream, exhaustive=False)


class Lifter:
    """Holds the folded symmetric rows of one structure, which all its searches share."""

    def __init__(self, structure: Structure, seed: int, crew: Crew) -> None:
        self.structure, self._seed = structure, seed
        self._folds, self._lifts = Folds(structure), Lifts(structure)
        size = int(min(_MOST_ROWS, crew.memory / _BYTES_PER_ROW, 2000 * seconds_to_lift(structure)))
        orbits = self._folds.symmetric_rows(2 * size + 1, seed, crew)
        self._orbits = orbits[np.cumsum(orbits.distinct.sum(axis=1)) <= size]
        self._rows = RowTable(self._folds.codes, [self._orbits])

    def open(self, search: LiftSearch, block: Block, part: int, crew: Crew) -> Pass:
        """A slice is the triples whose B hashes to it, and a piece is some of the rows A."""
        cost, key = search.cost, (self._seed, block.name)
        table = self._table(cost, block, part, crew)
        sets = self._folds.solid_sets(cost.solid, key)
        # A task is one of `parts` parts of the rows that have one set of solid columns.
        each = self._folds.rows_per_set
        parts = ceil(block.pieces * each / min(cost.rows_a, each * max(1, len(sets)))) | 1
        tasks = len(sets) * parts
        tasks = tasks if cost.is_whole else min(tasks, ceil(cost.rows_a / each * parts))

        def run(piece: int) -> Bits:
            for task in range(piece, tasks, block.pieces):
                walk = self._folds.walk(sets[task % len(sets)])
                for a in cases_by_a(self.structure):
                    folds = table.complete(walk, walk.prefixes(task // len(sets), parts), a, crew)
                    for start in range(0, len(folds), _BATCH):
                        found = self._lifts.complete(folds[start : start + _BATCH], crew.stop)
                        crew.check()
                        if len(found):
                            return found
            return no_quadruples(self.structure.n)

        return Pass([part], run)

    def _table(self, cost: LiftCosts, block: Block, part: int, crew: Crew) -> TripleTable:
        fans, parts = self._rows.fans(self._folds.cases(self._orbits, cost.solid), block.slices)
        fans = fans[parts == part]
        fans = fans[np.argsort(random_words(len(fans), self._seed, block.name))]
        # The estimate is rough, so a slice that is wanted whole has room to spare.
        wanted = (4 if cost.is_whole else 1) * cost.triples / block.slices + 1e4
        table = TripleTable(self._rows, fans, min(wanted, crew.memory / 2 / BYTES_PER_TRIPLE))
        table.fill_up(crew)
        return table
