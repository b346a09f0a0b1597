"""Sieves the triples of a band, and solves each for A."""

from collections.abc import Iterator

import numpy as np

from nwsat.core.bits import Bits, no_quadruples, pack
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.norms.blocks import Band, bands, field_of
from nwsat.engines.norms.costs import finds_per_ideal, patience
from nwsat.engines.norms.rows import flat_rows
from nwsat.engines.norms.solver import NormSolver
from nwsat.engines.protocol import Block, Pass
from nwsat.native import canonicalise
from nwsat.native.hashing import hash_of, mixed_bits
from nwsat.native.threads import Threads
from nwsat.sieve.codes import Codes
from nwsat.sieve.listing import require_memory
from nwsat.sieve.triples import RowTable, Triples, bytes_per_row

_BATCH = 1 << 15  # triples; enough to fill the lanes of the last lattices


class NormWorkload:
    def __init__(self, structures: list[Structure], seed: int) -> None:
        self._bands = {band.name: band for each in structures for band in bands(each)}
        self._seed = seed

    def blocks(self) -> list[Block]:
        return sorted((band.block() for band in self._bands.values()), key=lambda block: block.rank)

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        require_memory(block.resident_bytes / 2, threads)  # before the true count is known
        loaded = LoadedBand(self._bands[block.name], block.pieces, self._seed, threads)
        return Pass(slices, loaded.run, loaded.chances)

    def close(self) -> None:
        pass


class LoadedBand:
    def __init__(self, band: Band, pieces: int, seed: int, threads: Threads) -> None:
        structure, field = band.structure, field_of(band.structure)
        orbits = flat_rows(structure, field, band.high, threads)
        require_memory(int(orbits.distinct.sum()) * bytes_per_row(structure), threads)
        self.rows, self.solver = RowTable(Codes(structure), [orbits]), NormSolver(field)
        self._changes = self.rows.changes(self.solver.shifts)
        fans, _ = self.rows.fans([case for some in cases_by_a(structure).values() for case in some])
        fans = fans[np.argsort(fans[:, 0], kind="stable")]
        of_b = self.rows.orbits(fans[:, 0])
        in_band = of_b.energies() > band.low
        self._fans = fans[in_band]
        self._piece_of = mixed_bits(of_b.keys[in_band] ^ np.uint64(hash_of(seed))) % np.uint64(
            pieces
        )
        self._threads, self._patience = threads, patience(field)
        self.chances: dict[int, float] = {}

    def run(self, piece: int) -> Bits:
        found, ideals = [no_quadruples(self.rows.structure.n)], 0
        for triples in self.triples(piece):
            quadruples, reached = self.complete(triples)
            found.append(quadruples)
            ideals += reached[0]
        self.chances[piece] = ideals * finds_per_ideal(self.solver.field)
        return np.concatenate(found)

    def complete(self, triples: Triples) -> tuple[Bits, list[int]]:
        """The quadruples, and how many ideals came to each field."""
        wanted = np.full((len(triples), len(self.solver.shifts)), self.rows.structure.n, np.int16)
        for numbers in triples.T:
            wanted -= self._changes.take(numbers, axis=0)
        solved, rows_a, reached = self.solver.solve(wanted, self._threads.stop)
        self._threads.check()
        return np.concatenate([rows_a[:, None], self.rows.rows(triples[solved])], axis=1), reached

    def triples(self, piece: int) -> Iterator[Triples]:
        """In batches, each triple once up to order and multipliers."""
        fans, batch = self._fans[self._piece_of == piece], []
        for of_one_b in np.split(fans, np.flatnonzero(np.diff(fans[:, 0])) + 1):
            batch.append(self.rows.sieve.sample(of_one_b, self._patience, self._threads.stop))
            self._threads.check()
            if sum(map(len, batch)) >= _BATCH:
                yield self._without_repeats(np.concatenate(batch))
                batch.clear()
        if batch:
            yield self._without_repeats(np.concatenate(batch))

    def _without_repeats(self, triples: Triples) -> Triples:
        repeating = self.rows.may_repeat(triples)
        suspects = triples[repeating]
        forms = np.ascontiguousarray(np.pad(self.rows.rows(suspects), ((0, 0), (1, 0), (0, 0))))
        canonicalise(forms)  # beside a row of ones, which no multiplier moves
        first = np.unique(pack(forms), return_index=True)[1]
        return np.concatenate([triples[~repeating], suspects[first]])
