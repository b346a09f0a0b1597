"""The join: hash the autocorrelations that sieved triples demand, and stream the rows A."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, log2

import numpy as np

from nwsat.core.bits import Bits
from nwsat.core.rowsums import cases_by_a, signed_sums
from nwsat.engines.costs import SAMPLED_ROW_SECONDS
from nwsat.engines.lifts import Lifter, LiftSearch
from nwsat.engines.protocol import Block, Pass
from nwsat.engines.searches import Search, seconds_to_find
from nwsat.engines.sieve import Sieve, require_memory
from nwsat.kernel.crew import Crew
from nwsat.kernel.rows import Orbits
from nwsat.kernel.scramble import number
from nwsat.kernel.tables import BYTES_PER_TRIPLE, TripleTable, estimate_triples
from nwsat.kernel.triples import RowTable, bytes_per_row
from nwsat.kernel.walks import CodeWalk

Loaded = tuple[TripleTable, list[int]]


class JoinWorkload:
    def __init__(self, searches: Sequence[Search | LiftSearch], seed: int) -> None:
        self._searches = {search.name: search for search in searches}
        self._seed = seed
        self._sieve: Sieve | None = None
        self._lifter: Lifter | None = None

    def blocks(self) -> list[Block]:
        return [
            replace(search.block(), seconds_to_find=seconds_to_find(search.structure))
            for search in self._searches.values()
        ]

    def close(self) -> None:
        self._sieve = self._lifter = None

    def open(self, block: Block, slices: list[int], crew: Crew) -> Pass:
        search = self._searches[block.name]
        if isinstance(search, LiftSearch):
            if not self._lifter or self._lifter.structure != search.structure:
                self.close()
                self._lifter = Lifter(search.structure, self._seed, crew)
            return self._lifter.open(search, block, slices[0], crew)
        sieve, self._lifter = self._sieve, None
        if not sieve or sieve.structure != search.structure:
            sieve = self._sieve = Sieve(search.structure)
        load = self._sampled if search.seconds else _twisted if search.structure.twist else _listed
        table, taken = load(sieve, search, block, slices, crew)
        return Pass(taken, self._stream(sieve, search, block, table, crew))

    def _stream(
        self, sieve: Sieve, search: Search, block: Block, table: TripleTable, crew: Crew
    ) -> Callable[[int], Bits]:
        structure, cost = search.structure, search.cost
        patterns = structure.patterns()
        assert patterns
        sums = signed_sums(patterns[0], search.a, negates=structure.a_negates)
        wanted = (search.seconds or 1) / SAMPLED_ROW_SECONDS
        sampled = search.seconds is not None and wanted < cost.counts.rows_a
        walk = CodeWalk(sieve.codes, patterns[0], sampled=sampled)
        start = number(self._seed) if self._seed else 0

        def run(piece: int) -> Bits:
            found = []
            for total in sums:
                if sampled:
                    rows, key = wanted / block.pieces / len(sums), (self._seed, block.name, piece)
                    prefixes = walk.flat_prefixes(
                        total, rows, log2(cost.counts.rows_a / wanted), key
                    )
                else:
                    prefixes = walk.prefixes((start + piece) % block.pieces, block.pieces)
                found.append(table.complete(walk, prefixes, total, crew))
            return np.concatenate(found)

        return run

    def _sampled(
        self, sieve: Sieve, search: Search, block: Block, slices: list[int], crew: Crew
    ) -> Loaded:
        """The triples of the flattest rows, as many as the sample's time and memory allow."""
        assert search.seconds
        structure, share = search.structure, len(slices) / block.slices
        cases = cases_by_a(structure)[search.a]
        orbits = int(crew.memory / 4 / bytes_per_row(structure))
        if structure.twist:
            key = (self._seed, block.name, slices[0])
            rows = sieve.sampled_rows(search.a, search.seconds * share, orbits, key, crew)
            return _twisted_table(rows, search, crew), slices
        counts = search.cost.counts
        enough = (search.triples * counts.candidates / counts.triples) ** (1 / 3)
        orbits = ceil(min(orbits, enough, 1 << 19) / len(structure.multipliers)) + 16
        rows = sieve.sampled_rows(search.a, search.seconds / 3, orbits, self._seed, crew)
        fans, parts = rows.fans(cases, block.slices)
        fans = rows.flattest_first(fans[np.isin(parts, slices)])
        capacity = min(search.triples * share, crew.memory * 0.7 / BYTES_PER_TRIPLE)
        table = TripleTable(rows, fans, capacity)
        table.fill_up(crew)
        return table, slices


def _listed(sieve: Sieve, search: Search, block: Block, slices: list[int], crew: Crew) -> Loaded:
    """A slice is the triples whose row B hashes to it."""
    rows = sieve.all_rows(crew)
    fans, parts = rows.fans(cases_by_a(search.structure)[search.a], block.slices)
    resident = rows.size * bytes_per_row(search.structure)
    triples = estimate_triples(rows, fans[np.isin(parts, slices)], crew)
    while True:
        require_memory(resident + triples * BYTES_PER_TRIPLE / len(slices) + 1, crew)
        passes = max(1, ceil(triples * BYTES_PER_TRIPLE / (crew.memory - resident)))
        taken = slices[: max(1, len(slices) // passes)]
        chosen = fans[np.isin(parts, taken)]
        table = TripleTable(rows, chosen, triples * len(taken) / len(slices))
        if table.fill(0, len(chosen), crew):
            return table, taken
        del table
        triples = 1.5 * triples + 1000


def _twisted(sieve: Sieve, search: Search, block: Block, slices: list[int], crew: Crew) -> Loaded:
    """A slice is one part of the walk over the rows B."""
    row_bytes = 2 * bytes_per_row(search.structure)
    require_memory(block.table_bytes / block.slices, crew)
    lists: list[Orbits] = []
    while len(lists) < len(slices):
        size = sum(map(len, lists)) * row_bytes
        # Take at most half of what still fits, since slices vary in size.
        fitting = (crew.memory - size) * len(lists) // max(1, size) // 2 if lists else 1
        if fitting <= 0:
            break
        wave = slices[len(lists) :][: min(fitting, 8 * crew.workers + len(lists))]
        lists += crew.map(lambda part: sieve.twisted_rows(search.a, part, block.slices, crew), wave)
        crew.built = len(lists) / len(slices)
    taken, orbits = slices[: len(lists)], Orbits.union(lists)
    lists.clear()
    return _twisted_table(RowTable(sieve.codes, [orbits]), search, crew), taken


def _twisted_table(rows: RowTable, search: Search, crew: Crew) -> TripleTable:
    fans, _ = rows.fans(cases_by_a(search.structure)[search.a])
    table = TripleTable(rows, fans, len(fans))
    if not table.fill(0, len(fans), crew):
        raise AssertionError("in type ii a fan is at most one triple, so the table has room")
    return table
