"""Groups some slices of the triples by root, and streams each group's rows A past it."""

from math import inf

from nwsat.core.arithmetic import powers_of_a_root, primes_with_roots
from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.engines.parity import _kernel, costs, tuning
from nwsat.engines.parity.components import components
from nwsat.engines.protocol import Block, Pass, Workspace
from nwsat.native.masks import rows_of
from nwsat.native.threads import Threads
from nwsat.sieve.fans import Fans
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.table import fill_in_turn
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


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    order = workspace.kept(_Order, block.structure, threads, block.resident_bytes)
    if workspace.task == "find":  # it may end at any time, so its passes begin small, and double
        slices, order.most_slices = slices[: order.most_slices], 2 * order.most_slices
    groups, taken = _grouped(order, block.terms["a"], block, slices, threads)

    def run(piece: int) -> Bits:
        found = groups.quadruples(workspace.turned(piece, block), block.pieces, threads.stop)
        threads.check()
        return rows_of(found, block.structure.n)

    return Pass(taken, run)


def _grouped(
    order: _Order, a: int, block: Block, slices: list[int], threads: Threads
) -> tuple[_kernel.RootGroups, list[int]]:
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

    def fill(fans: Fans) -> float:
        return groups.used_bytes() / reserved if groups.fill(fans, threads.stop) else inf

    return groups, fill_in_turn(
        order.rows.fans_beside(a, block.slices, threads), slices, fill, threads
    )
