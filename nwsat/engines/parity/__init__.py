"""The join by parity: each triple meets only the rows A whose autocorrelation is right modulo 2.

Modulo 2, complementarity says that A A* is the square of a symmetric row that the triple gives, its
*root*. The rows A with a given root can be listed directly (`ring`). So the sieved triples are
grouped by root, and each small group meets its own rows in the cache. Both sides are listed in
full, so this proves "none" and "complete". docs/methods/parity.md has the derivation.
"""

from dataclasses import replace

import numpy as np

from nwsat.core.arithmetic import all_multipliers, powers_of_a_root, primes_with_roots
from nwsat.core.bits import LONGEST_MASK, Bits, low_bits
from nwsat.core.structure import Structure
from nwsat.engines.parity import _kernel, costs
from nwsat.engines.parity.components import components
from nwsat.engines.protocol import (
    Block,
    Engine,
    Pass,
    Settings,
    Task,
    Workspace,
    piece_count,
    slice_count,
)
from nwsat.native.threads import Threads
from nwsat.sieve.copies import arranged, copies, free_costs
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.table import fill_in_turn
from nwsat.support.rates import seconds_of
from nwsat.support.released import PARITY_BLOCK


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """Released: a block is one row sum of A. A slice is the triples whose B hashes to it, and a
    piece is a residue class of the groups, in the order of their least roots.
    """
    found = []
    for a in sieve_costs(structure):
        sieved = free_costs(structure, a)
        name, cost = PARITY_BLOCK.format(key=structure.key, a=a), costs.cost_of(structure, sieved)
        streaming = cost.stream_seconds + seconds_of(keyed_triples=sieved.counts.triples)
        grid = slice_count(cost.table_bytes), piece_count(streaming, costs.groups(structure))
        found.append(Block(name, "parity", structure, {"a": a}, *grid, cost))
    return found


def native_parities(structure: Structure) -> _kernel.Parities:
    n = structure.n
    pieces = [(each.one, each.of_norm_one, each.of_norm_zero) for each in components(n)]
    prime = next(primes_with_roots(n, _kernel.KEY_BITS))  # rows get their keys modulo this
    return _kernel.Parities(n, structure.multipliers, pieces, prime, powers_of_a_root(n, prime))


class _Order:
    """What all the row sums of A share: the sieve's rows, and the roots with their lists of v."""

    def __init__(self, structure: Structure, threads: Threads, expected_bytes: float) -> None:
        self.most_slices = 1
        threads.doing = "listing the symmetric rows"
        symmetric = SymmetricRows(structure, copied=copies(structure))
        self.rows = symmetric.all_rows(threads, expected_bytes)
        self.halves = self.rows.halves()
        self.parities = native_parities(structure)
        self.resident_bytes = costs.resident_bytes(structure, self.rows.size)


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    n, a, table = block.structure.n, block.terms["a"], block.cost.table_bytes
    order = workspace.kept(_Order, block.structure, threads, block.cost.resident_bytes)
    if workspace.task == "find":  # it may end at any time, so its passes begin small, and double
        slices, order.most_slices = slices[: order.most_slices], 2 * order.most_slices
    require_memory(order.resident_bytes + table / block.slices, threads)
    free = threads.memory - order.resident_bytes + costs.first_chunk_bytes(block.structure)
    wanted = costs.ROOM_FOR_ERROR * table + 2 * order.resident_bytes + costs.SPARE_BYTES
    room = int(min(free, wanted))
    # Negating A keeps its autocorrelation, and makes an odd count of minus signs even.
    weight = (n - a) // 2 if (n - a) % 4 == 0 else (n + a) // 2
    groups = _kernel.RootGroups(order.parities, order.rows.sieve, order.halves, weight, room)
    dealt = order.rows.fans_beside(a, block.slices, threads)

    def run(piece: int) -> Bits:
        found = groups.quadruples(workspace.turned(piece, block), block.pieces, threads.stop)
        threads.check()
        rows = low_bits(found[..., None], n)
        return np.hstack([rows[:, :1], arranged(rows[:, 1:], copies(block.structure) or [])])

    return Pass(fill_in_turn(groups, room, dealt, slices, threads), run)


def _objection(structure: Structure) -> str | None:
    """It turns triples by every multiplier, lists every A, and stores rows that start with +."""
    if not structure.ties or not structure.is_consistent:
        return None
    n, copied = structure.n, copies(structure)
    is_symmetric = structure.symmetries == frozenset(all_multipliers(n))
    has_set_entries = (np.abs(structure.literals(structure.signed_patterns)) == 1).any()
    if copied is None or not is_symmetric or has_set_entries or structure.patterns[0].size < n:
        return "takes only ties that make B, C or D a multiple of itself or of another"
    return None


ENGINE = Engine("parity", frozenset({"row_sums", "ties"}), blocks, open_block)
ENGINE = replace(ENGINE, largest_order=LONGEST_MASK, own_objection=_objection)
