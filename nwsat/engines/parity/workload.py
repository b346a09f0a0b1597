"""RootGroups some slices of the triples by root, and streams each group's rows A past it."""

from dataclasses import replace

import numpy as np

from nwsat.core.bits import Bits
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.parity import _kernel, costs, tuning
from nwsat.engines.parity.keys import prime_and_powers
from nwsat.engines.parity.ring import components
from nwsat.engines.protocol import Block, Pass, Settings, Task
from nwsat.native.hashing import hash_of
from nwsat.native.masks import rows_of
from nwsat.native.threads import Threads
from nwsat.sieve.fans import Fans
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.triples import RowTable


def native_parities(structure: Structure) -> _kernel.Parities:
    n = structure.n
    pieces = [(each.one, each.of_norm_one, each.of_norm_zero) for each in components(n)]
    return _kernel.Parities(n, structure.multipliers, pieces, *prime_and_powers(n))


class _Order:
    """What all the row sums of A share: the sieve's rows, and the roots with their lists of v."""

    def __init__(self, structure: Structure, threads: Threads, expected_bytes: float) -> None:
        self.structure = structure
        threads.doing = "listing the symmetric rows"
        self.rows: RowTable = SymmetricRows(structure).all_rows(threads, expected_bytes)
        self.halves = self.rows.halves()
        self.parities = native_parities(structure)
        self.resident_bytes = self.rows.size * costs.bytes_per_row(
            structure
        ) + costs.resident_bytes(structure)


class ParityWorkload:
    """One block for each row sum of A."""

    def __init__(self, task: Task, structures: list[Structure], settings: Settings) -> None:
        self._blocks = {
            block.name: (a, replace(block, seconds_to_find=costs.estimate(structure).to_find))
            for structure in structures
            for a, block in costs.blocks(structure).items()
        }
        self._start = hash_of(settings.seed) if settings.seed else 0
        # A find may end at any time, so its passes begin small, and double.
        self._most_slices = 1 if task == "find" else None
        self._order: _Order | None = None

    def blocks(self) -> list[Block]:
        return [block for _, block in self._blocks.values()]

    def close(self) -> None:
        self._order = None

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        a, planned = self._blocks[block.name]
        assert planned.structure
        if not self._order or self._order.structure != planned.structure:
            self.close()
            self._order = _Order(planned.structure, threads, block.resident_bytes)
        order, n = self._order, planned.structure.n
        if self._most_slices:
            slices, self._most_slices = slices[: self._most_slices], 2 * self._most_slices
        groups, taken = _grouped(order, a, block, slices, threads)

        def run(piece: int) -> Bits:
            first = (self._start + piece) % block.pieces
            found = groups.quadruples(first, block.pieces, threads.stop)
            threads.check()
            return rows_of(found, n)

        return Pass(taken, run)


def _grouped(
    order: _Order, a: int, block: Block, slices: list[int], threads: Threads
) -> tuple[_kernel.RootGroups, list[int]]:
    """Sieves slice after slice until the memory is full, and returns those that are whole.

    What is stored of a further slice does no harm: it can only give quadruples a second time.
    """
    room = threads.memory - order.resident_bytes + costs.first_chunk_bytes(order.structure)
    require_memory(order.resident_bytes + block.table_bytes / block.slices, threads)
    reserved = min(
        room, tuning.ROOM_FOR_ERROR * block.table_bytes + 2 * order.resident_bytes + (1 << 20)
    )
    # Negating A keeps its autocorrelation, and makes an odd count of minus signs even.
    n = order.structure.n
    weight = (n - a) // 2 if (n - a) % 4 == 0 else (n + a) // 2
    groups = _kernel.RootGroups(
        order.parities, order.rows.sieve, order.halves, weight, int(reserved)
    )
    fans, slice_of = order.rows.fans(cases_by_a(order.structure)[a], block.slices)
    by_slice = np.argsort(slice_of, kind="stable")
    edges = np.searchsorted(slice_of[by_slice], np.arange(block.slices + 1, dtype=np.uint64))
    each = tuning.TASKS_PER_SLICE * threads.count
    tasks = [(at, part) for at in range(len(slices)) for part in range(each)]
    whole = len(slices)

    def fans_of_task(at: int, part: int) -> Fans:
        return fans[by_slice[edges[slices[at]] + part : edges[slices[at] + 1] : each]]

    def store(task: tuple[int, int]) -> int:
        """The place of its slice if it did not fit, and else one past the last."""
        threads.built = max(task[0] / len(slices), groups.used_bytes() / reserved)
        return whole if groups.fill(fans_of_task(*task), threads.stop) else task[0]

    threads.doing = "sieving the triples"
    if not (fitting := min(threads.map(store, tasks))):
        raise MemoryError("one slice of the triples does not fit; raise --memory")
    return groups, slices[:fitting]
