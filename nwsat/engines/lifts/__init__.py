"""Lifts: at an order n = 3d, solve a third of the problem first.

Adding the three entries of a row that agree modulo d gives its compression, of order d, and the
compressions of a complementary quadruple are complementary. The sieve and the table find such
compressions among random ones (`compressions`). A lift is a row with a given compression. The lifts
of B, C and D are sieved, and each triple of them leaves A one coset of a linear space over GF(3)
(`lifting`). This finds, and proves no absence.
"""

from dataclasses import replace
from math import ceil, inf

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.lifts.compressions import Sampler
from nwsat.engines.lifts.costs import MOST_PARTS, LiftCosts, LiftModel, lift_costs, seconds_to_find
from nwsat.engines.lifts.lifting import Lifter, is_liftable
from nwsat.engines.protocol import Block, Cost, Engine, Pass, Settings, Task, Workspace, piece_count
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.table import BYTES_PER_TRIPLE, TripleTable
from nwsat.sieve.triples import RowTable
from nwsat.support.released import LIFT_BLOCK

_MOST_ROWS, _BYTES_PER_ROW = 1 << 19, 4000  # compressed symmetric ones, with their draws and fans
_ROWS_PER_SECOND = 10_000  # of the expected search; listing them takes a few hundredths of it
_ROOM_FOR_ERROR, _SPARE_TRIPLES = 4, 1e4  # over the estimate of a slice that is wanted whole
_BATCH = 16  # complementary compressions that are lifted in one call


def objection(structure: Structure) -> str | None:
    if structure.n % 3:
        return f"needs an order that 3 divides, not {structure.n}"
    if not is_liftable(structure):
        return "cannot lift this order with this structure; use join"
    return None if lift_costs(structure, inf) else "only finds, and expects nothing here; use join"


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """A sample for each number of solid columns in A, the most promising first."""
    found, to_find = [], seconds_to_find(structure, settings.seconds_to_beat)
    for each in lift_costs(structure, settings.seconds_to_beat):
        name, terms = LIFT_BLOCK.format(key=structure.key, solid=each.solid), {"solid": each.solid}
        cost = Cost(each.build_seconds, each.seconds - each.build_seconds, 0, 0, each.solutions)
        cost = cost.ranked(each.seconds_per_solution, min(each.seconds, each.seconds_per_solution))
        grid = each.slices, piece_count(cost.stream_seconds / each.slices, MOST_PARTS)
        cost = replace(cost, seconds_to_find=to_find)
        found.append(Block(name, "lifts", structure, terms, *grid, cost, exhaustive=False))
    return found


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    seed = workspace.settings.seed
    loaded = workspace.kept(_LoadedRows, block.structure, block.cost.seconds_to_find, seed, threads)
    return loaded.open(block, slices[0], threads)


class _LoadedRows:
    """Holds the compressed symmetric rows of one structure, which all its searches share."""

    def __init__(self, structure: Structure, to_find: float, seed: int, threads: Threads) -> None:
        self.structure, self._seed = structure, seed
        self._sampler, self._lifter = Sampler(structure), Lifter(structure)
        worth_listing = _ROWS_PER_SECOND * to_find
        size = int(min(_MOST_ROWS, threads.memory / _BYTES_PER_ROW, worth_listing))
        threads.doing = f"listing the symmetric rows compressed to order {structure.n // 3}"
        orbits = self._sampler.symmetric_rows(2 * size + 1, seed, threads)
        self._orbits = orbits[np.cumsum(orbits.distinct.sum(axis=1)) <= size]
        self._rows = RowTable(self._sampler.codes, [self._orbits])

    def open(self, block: Block, part: int, threads: Threads) -> Pass:
        """A slice is the triples whose B hashes to it, and a piece is some of the rows A."""
        cost, key = LiftModel(self.structure).costs(block.terms["solid"]), (self._seed, block.name)
        threads.doing = "sieving the triples of compressions into a table"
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
                    prefixes = walk.prefixes(task // len(sets), parts)
                    for compressions in table.completions(walk, prefixes, a, threads):
                        for some in np.array_split(compressions, ceil(len(compressions) / _BATCH)):
                            found = self._lifter.complete(some, threads.stop)
                            threads.check()
                            if len(found):
                                return found
            return no_quadruples(self.structure.n)

        return Pass([part], run)

    def _table(self, cost: LiftCosts, block: Block, part: int, threads: Threads) -> TripleTable:
        fans, parts = self._rows.fans(self._sampler.cases(self._orbits, cost.solid), block.slices)
        fans = fans[parts == part]
        fans = fans[np.argsort(random_uint64s(len(fans), self._seed, block.name))]
        room_for_error = _ROOM_FOR_ERROR if cost.is_whole else 1
        wanted = room_for_error * cost.triples / block.slices + _SPARE_TRIPLES
        capacity = min(wanted, threads.memory / 2 / BYTES_PER_TRIPLE)
        return TripleTable.sample(self._rows, fans, capacity, threads)


ENGINE = Engine("lifts", frozenset({"fix"}), blocks, open_block, ("find",), own_objection=objection)
