"""Groups some slices of the triples by root, and streams each group's rows A past it."""

import numpy as np

from nwsat.core.arithmetic import powers_of_a_root, primes_with_roots
from nwsat.core.bits import Bits
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.parity import _kernel, costs, tuning
from nwsat.engines.parity.components import components
from nwsat.engines.protocol import Bench, Block, Pass
from nwsat.native.masks import rows_of
from nwsat.native.threads import Threads
from nwsat.sieve.fans import Fans
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.triples import RowTable


def native_parities(structure: Structure) -> _kernel.Parities:
    n = structure.n
    pieces = [(each.one, each.of_norm_one, each.of_norm_zero) for each in components(n)]
    prime = next(primes_with_roots(n, _kernel.KEY_BITS))  # rows get their keys modulo this
    return _kernel.Parities(n, structure.multipliers, pieces, prime, powers_of_a_root(n, prime))


class _Order:
    """What all the row sums of A share: the sieve's rows, and the roots with their lists of v."""

    def __init__(self, structure: Structure, threads: Threads, expected_bytes: float) -> None:
        self.structure, self.most_slices = structure, 1
        threads.doing = "listing the symmetric rows"
        self.rows: RowTable = SymmetricRows(structure).all_rows(threads, expected_bytes)
        self.halves = self.rows.halves()
        self.parities = native_parities(structure)
        self.resident_bytes = self.rows.size * costs.bytes_per_row(
            structure
        ) + costs.resident_bytes(structure)


def open_block(block: Block, slices: list[int], threads: Threads, bench: Bench) -> Pass:
    order = bench.kept(_Order, block.structure, threads, block.resident_bytes)
    if bench.task == "find":  # it may end at any time, so its passes begin small, and double
        slices, order.most_slices = slices[: order.most_slices], 2 * order.most_slices
    groups, taken = _grouped(order, block.terms["a"], block, slices, threads)

    def run(piece: int) -> Bits:
        found = groups.quadruples(bench.turned(piece, block), block.pieces, threads.stop)
        threads.check()
        return rows_of(found, block.structure.n)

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
        room,
        tuning.ROOM_FOR_ERROR * block.table_bytes + 2 * order.resident_bytes + tuning.SPARE_BYTES,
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
