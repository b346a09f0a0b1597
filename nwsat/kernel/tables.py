"""Fills the native hash table with sieved triples, and reads its hits back as quadruples."""

from collections.abc import Iterable

import numpy as np

from nwsat.core.bits import Bits, no_quadruples
from nwsat.kernel import _native
from nwsat.kernel.crew import Crew
from nwsat.kernel.triples import Fans, RowTable, multiples
from nwsat.kernel.walks import RowWalk

# Past this load, full buckets make probes slow. A table overflows at 7/8.
_LOAD = 0.62
BYTES_PER_TRIPLE = 7 / _LOAD


def estimate_triples(rows: RowTable, fans: Fans, crew: Crew) -> float:
    """Sieves a sample. Fans are in order of size, so an evenly spaced sample is a good one."""
    step = min(64, 1 + len(fans) // 16)
    sample = np.ascontiguousarray(fans[step // 2 :: step])
    parts = np.array_split(sample, 4 * crew.workers)
    total = sum(crew.map(lambda part: rows.sieve.count(part, crew.stop), parts))
    return total * len(fans) / max(1, len(sample))


class TripleTable:
    def __init__(self, rows: RowTable, fans: Fans, capacity: float) -> None:
        self._rows = rows
        buckets = int(capacity / _LOAD / _native.BUCKET_SLOTS) + 64
        self._join = _native.Join(rows.sieve, rows.index, fans, rows.codes.images, buckets)
        self._fans, self._capacity = len(fans), max(1.0, capacity)

    def __len__(self) -> int:
        return self._join.size()

    def fill(self, first: int, last: int, crew: Crew) -> bool:
        """Store the triples of these fans. False means that some did not fit."""
        edges = np.linspace(last, first, min(last - first, 128 * crew.workers) + 1).astype(int)
        fits = True

        def store(at: int) -> None:
            nonlocal fits
            if fits and not self._join.fill(int(edges[at + 1]), int(edges[at]), crew.stop):
                fits = False
            crew.built = min(1.0, len(self) / self._capacity)

        crew.map(store, range(len(edges) - 1))
        return fits

    def fill_up(self, crew: Crew) -> None:
        """Store the triples of the first fans, until the table is nearly full."""
        done = 0
        while done < self._fans and len(self) < 0.9 * self._capacity:
            wave = min(self._fans, done + max(2, done // 16))
            self.fill(done, wave, crew)
            done = wave

    def complete(self, walk: RowWalk, prefixes: Iterable[Bits], row_sum: int, crew: Crew) -> Bits:
        """The quadruples of a stored triple and a multiple of a row under one of the prefixes."""
        structure = self._rows.structure
        queue_bytes = crew.memory // 32 // crew.workers
        found = [no_quadruples(structure.n)]
        for batch in prefixes:
            hits = self._join.stream(
                walk.native, batch, walk.weight(row_sum), queue_bytes, crew.stop
            )
            crew.check()
            if len(hits):
                a = walk.pattern.rows(walk.assignments(batch, hits))
                a = multiples(a, structure.multipliers, hits[:, 2])
                found.append(np.concatenate([a[:, None], self._rows.rows(hits[:, 3:])], axis=1))
        return np.concatenate(found)
