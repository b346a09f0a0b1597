"""The join by moments: at an order n = p d, a triple meets few of the rows A.

A triple fixes the autocorrelation of A. That leaves few compressions of A to d, and most often
none. For each of them it leaves linear equations modulo p, on the *moments* of the compression's
columns. So the sieved triples are grouped by compression, and each meets only the lifts that solve
its equations. Both sides are listed in full, so this proves "none" and "complete".
docs/methods/moments.md has the derivation.
"""

import numpy as np

from nwsat.core.bits import Bits, Uint32s, Uint64s
from nwsat.core.compressions import Compressions
from nwsat.core.conditions import BY_MULTIPLIERS
from nwsat.core.structure import Structure
from nwsat.engines.moments import _kernel, costs
from nwsat.engines.moments.equations import Equations
from nwsat.engines.moments.fillings import Fillings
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
from nwsat.native.hashing import mixed_bits, random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.marks import Marking
from nwsat.sieve.table import fill_in_turn
from nwsat.sieve.triples import multiples
from nwsat.support.released import MOMENT_BLOCK


def objection(structure: Structure) -> str | None:
    reasons = [each.objection for each in costs.primes(structure)]
    if not reasons:
        return "needs a composite order"
    return f"cannot take this job: {', and '.join(map(str, reasons))}" if all(reasons) else None


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """One for each row sum of A, with the prime that is the best for all."""
    able = (each for each in costs.primes(structure) if not each.objection)
    ways = [[block_of(prime, a) for a in sieve_costs(structure)] for prime in able]
    return min(ways, key=lambda way: sum(block.seconds() for block in way))


def block_of(prime: costs.Prime, a: int) -> Block:
    """Released: a slice is the triples whose B hashes to it, and `pieces_of` gives the pieces."""
    name, cost = MOMENT_BLOCK.format(key=prime.structure.key, p=prime.p, a=a), prime.cost(a)
    pieces = piece_count(cost.stream_seconds, 2 + prime.compressions.listed(a))
    terms, slices = {"a": a, "p": prime.p}, slice_count(cost.table_bytes)
    return Block(name, "moments", prime.structure, terms, slices, pieces, cost)


class Order:
    """What all the row sums of A share: the sieve's rows, and the fillings of the columns."""

    def __init__(self, search: tuple[Structure, int], threads: Threads) -> None:
        structure, p = search
        self.structure, self.most_slices = structure, 1
        self.marking = Marking(structure, structure.n // p)
        self.columns = Fillings(Equations(structure, p), self.marking.cosets)
        threads.doing = "listing the symmetric rows"
        self.rows = SymmetricRows(structure, has_marks=True).all_rows(threads)
        self.changes = self.rows.changes()
        self.marks = self.marking.of_rows(self.changes)

    def compressions(self, a: int, threads: Threads) -> tuple[Compressions, Uint32s]:
        """Each by its leading columns alone; and what they demand of a triple's marks."""
        threads.doing = "listing the compressions"
        return self.marking.compressions(a, threads, self.columns.equations.leaders)

    def quadruples(self, found: Uint32s) -> Bits:
        """Of the kernel's records, those that are complementary: its keys only nominate."""
        structure, n = self.structure, self.structure.n
        records = found.reshape(-1, 4 + len(self.columns.equations.leaders))
        turns = np.repeat(self.columns.cosets.ravel()[records[:, 3]], 3)
        stored = self.rows.rows(records[:, :3]).reshape(-1, n)
        triples = multiples(stored, structure.multipliers, turns)
        rows = np.hstack([self.columns.rows(records[:, 4:])[:, None], triples.reshape(-1, 3, n)])
        total = sum(changes(rows[:, row], structure.shifts) for row in range(4))
        complementary: Bits = rows[np.all(total == n, axis=1)]
        return complementary


def pieces_of(compressions: Compressions, pieces: int) -> Uint64s:
    """Released: the least of each orbit goes to a piece by a hash of its leading columns."""
    values = random_uint64s(compressions.shape[1], "pieces")
    return mixed_bits(np.einsum("fc,c->f", compressions, values)) % np.uint64(pieces)


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    require_memory(block.least_bytes, threads)
    order = workspace.kept(Order, (block.structure, block.terms["p"]), threads)
    a, cost, columns = block.terms["a"], block.cost, order.columns
    if (
        workspace.task == "find" and cost.expected_finds > 1
    ):  # it should end early, so passes double
        slices, order.most_slices = slices[: order.most_slices], 2 * order.most_slices
    compressions, demands = order.compressions(a, threads)
    wanted = costs.ROOM_FOR_ERROR * cost.table_bytes + costs.SPARE_BYTES
    room = int(min(threads.memory - cost.resident_bytes, wanted))
    of_triples = order.rows.sieve, order.marks, order.changes, columns.forms()
    profiles = columns.profiles(a, threads)
    groups = _kernel.Groups(columns.native, *of_triples, profiles, demands, room)
    del demands
    dealt = order.rows.fans_beside(a, block.slices, threads)
    taken = fill_in_turn(groups, room, dealt, slices, threads)
    piece_of = pieces_of(compressions, block.pieces).astype(np.uint16)

    def run(piece: int) -> Bits:
        numbers = np.flatnonzero(piece_of == workspace.turned(piece, block)).astype(np.uint32)
        found = groups.join(compressions, numbers, threads.stop)
        threads.check()
        return order.quadruples(found)

    return Pass(taken, run)


ENGINE = Engine("moments", BY_MULTIPLIERS, blocks, open_block, own_objection=objection)
