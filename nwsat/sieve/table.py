"""Fills the native hash table with sieved triples, and reads its hits back as quadruples."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from nwsat.core.bits import Bits
from nwsat.native.threads import Threads
from nwsat.sieve import _kernel
from nwsat.sieve.triples import C_END, C_FIRST, Dealt, Fans, RowTable, multiples
from nwsat.sieve.walks import RowWalk

# Past this load, full buckets make probes slow. A table overflows at 7/8.
_TABLE_LOAD = 0.62
_NEARLY_FULL = 0.9  # of its capacity; a sample then takes no more fans
_MOST_FANS_FOR_ONE = 64  # that is sieved, to estimate the triples
_TASKS_PER_THREAD = 128  # while it is filled, since fans differ much in size
_TASKS_PER_SLICE = 4  # for each thread, where slices are stored in turn, so that none waits long
_QUEUE_SHARE = 1 / 32  # of the memory, for the probes that wait
BYTES_PER_TRIPLE = 7 / _TABLE_LOAD
# A slot numbers its pair (B, C) in 40 bits, and a hash chooses its bucket with 32.
MOST_PAIRS = (1 << 40) - 1
MOST_TRIPLES = 0.99 * _TABLE_LOAD * _kernel.BUCKET_SLOTS * 2**32
_HITS_TOGETHER = 4096


def fans_in_one_table(fans: Fans) -> int:
    """How many of the first fans have few enough pairs (B, C) between them."""
    pairs = np.cumsum(fans[:, C_END] - fans[:, C_FIRST], dtype=np.int64)
    return int(np.searchsorted(pairs, MOST_PAIRS, "right"))


def estimate_triples(rows: RowTable, fans: Fans, threads: Threads) -> float:
    """Sieves a sample. Fans are in order of size, so an evenly spaced sample is a good one."""
    step = min(_MOST_FANS_FOR_ONE, 1 + len(fans) // 16)
    sample = np.ascontiguousarray(fans[step // 2 :: step])
    parts = np.array_split(sample, 4 * threads.count)
    total = sum(threads.map(lambda part: rows.sieve.count(part, threads.stop), parts))
    return total * len(fans) / max(1, len(sample))


def fill_in_turn(
    groups: Any, room: int, dealt: Dealt, slices: list[int], threads: Threads
) -> list[int]:
    """Stores slice after slice in a method's native groups, and returns those that fit whole.

    What is stored of a further slice does no harm: it can only give quadruples a second time.
    """
    fans, slice_of = dealt
    by_slice, each = np.argsort(slice_of, kind="stable"), _TASKS_PER_SLICE * threads.count
    ordered, wanted = slice_of[by_slice], np.array(slices, np.uint64)
    firsts, ends = np.searchsorted(ordered, wanted), np.searchsorted(ordered, wanted, "right")

    def store(task: tuple[int, int]) -> int:
        """The place of its slice if it did not fit, and else one past the last."""
        at, part = task
        fits = groups.fill(fans[by_slice[firsts[at] + part : ends[at] : each]], threads.stop)
        threads.built = min(1, max(at / len(slices), groups.used_bytes() / room)) if fits else 1
        return len(slices) if fits else at

    threads.doing = "sieving the triples"
    # The first goes alone, or a quicker thread could give its room to later ones.
    if not min(threads.map(store, product([0], range(each)))):
        raise MemoryError("one slice of the triples does not fit; raise --memory")
    later = threads.map(store, product(range(1, len(slices)), range(each)))
    return slices[: min(later, default=1)]


class TripleTable:
    """A hash table of the sieved triples of some fans, which rows A are streamed past."""

    def __init__(self, rows: RowTable, fans: Fans, capacity: float) -> None:
        self._rows, capacity = rows, min(capacity, MOST_TRIPLES)
        buckets = int(capacity / _TABLE_LOAD / _kernel.BUCKET_SLOTS) + 64
        self._table = _kernel.Table(rows.sieve, rows.index, fans, rows.codes.images, buckets)
        self._fans, self._capacity = len(fans), max(1.0, capacity)

    def __len__(self) -> int:
        return self._table.size()

    def fill(self, first: int, last: int, threads: Threads) -> bool:
        """Store the triples of these fans. False means that some did not fit."""
        tasks = min(last - first, _TASKS_PER_THREAD * threads.count)
        edges = np.linspace(last, first, tasks + 1).astype(int)
        fits = True

        def store(at: int) -> None:
            nonlocal fits
            if fits and not self._table.fill(int(edges[at + 1]), int(edges[at]), threads.stop):
                fits = False
            threads.built = min(1.0, len(self) / self._capacity)

        threads.map(store, range(len(edges) - 1))
        return fits

    @staticmethod
    def sample(rows: RowTable, fans: Fans, capacity: float, threads: Threads) -> "TripleTable":
        """The triples of the first fans, until the table is nearly full."""
        table, done = TripleTable(rows, fans[: fans_in_one_table(fans)], capacity), 0
        while done < table._fans and len(table) < _NEARLY_FULL * table._capacity:
            wave = min(table._fans, done + max(2, done // 16))
            table.fill(done, wave, threads)
            done = wave
        return table

    def completions(
        self, walk: RowWalk, prefixes: Iterable[Bits], row_sum: int, threads: Threads
    ) -> Iterator[Bits]:
        """The quadruples of a stored triple and a multiple of a row under one of the prefixes.

        They come a few at a time, since a structure with little symmetry has millions.
        """
        structure, weight = self._rows.structure, walk.weight(row_sum)
        queue_bytes = int(threads.memory * _QUEUE_SHARE) // threads.count
        for batch in prefixes:
            every = self._table.stream(walk.native, batch, weight, queue_bytes, threads.stop)
            threads.check()
            for start in range(0, len(every), _HITS_TOGETHER):
                hits = every[start : start + _HITS_TOGETHER]
                a = walk.pattern.rows(walk.assignments(batch, hits))
                a = multiples(a, structure.multipliers, hits[:, 2])
                yield np.concatenate([a[:, None], self._rows.rows(hits[:, 3:])], axis=1)
