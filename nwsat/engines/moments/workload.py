"""Groups some slices of the triples by the fold of A, and lifts each fold past its triples."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits
from nwsat.core.folds import FoldList
from nwsat.core.structure import Structure
from nwsat.engines.moments import _kernel, tuning
from nwsat.engines.moments.columns import Columns
from nwsat.engines.moments.equations import Equations
from nwsat.engines.protocol import Block, Pass, Workspace
from nwsat.native.hashing import Uint64s, mixed_bits, random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes
from nwsat.sieve.fans import Fans
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.marks import Marking
from nwsat.sieve.table import fill_in_turn
from nwsat.sieve.triples import multiples


class Order:
    """What all the row sums of A share: the sieve's rows, and the fillings of the columns."""

    def __init__(self, search: tuple[Structure, int], threads: Threads) -> None:
        structure, p = search
        self.structure, self.most_slices = structure, 1
        self.marking = Marking(structure, structure.n // p)
        self.columns = Columns(Equations(structure, p), self.marking.cosets)
        threads.doing = "listing the symmetric rows"
        self.rows = SymmetricRows(structure, has_marks=True).all_rows(threads)
        self.changes = self.rows.changes()
        self.marks = self.marking.of_rows(self.changes)

    def folds(self, a: int, threads: Threads) -> tuple[FoldList, NDArray[np.uint32]]:
        """Each by its leading columns alone; and what they demand of a triple's marks."""
        threads.doing = "listing the folds"
        return self.marking.folds(a, threads, self.columns.equations.leaders)

    def quadruples(self, found: NDArray[np.uint32]) -> Bits:
        """Of the kernel's records, those that are additive: its keys only nominate."""
        structure, n = self.structure, self.structure.n
        records = found.reshape(-1, 4 + len(self.columns.equations.leaders))
        turns = np.repeat(self.columns.cosets.ravel()[records[:, 3]], 3)
        triples = multiples(
            self.rows.rows(records[:, :3]).reshape(-1, n), structure.multipliers, turns
        )
        rows = np.hstack([self.columns.rows(records[:, 4:])[:, None], triples.reshape(-1, 3, n)])
        total = sum(changes(rows[:, row], structure.shifts) for row in range(4))
        additive: Bits = rows[np.all(total == n, axis=1)]
        return additive


def pieces_of(folds: FoldList, pieces: int) -> Uint64s:
    """Released: the least fold of each orbit goes to a piece by a hash of its leading columns."""
    values = random_uint64s(folds.shape[1], "pieces")
    return mixed_bits(np.einsum("fc,c->f", folds, values)) % np.uint64(pieces)


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    require_memory(block.resident_bytes + block.table_bytes / block.slices, threads)
    order = workspace.kept(Order, (block.structure, block.terms["p"]), threads)
    if (
        workspace.task == "find" and block.expected_finds > 1
    ):  # it should end early, so passes double
        slices, order.most_slices = slices[: order.most_slices], 2 * order.most_slices
    folds, demands = order.folds(block.terms["a"], threads)
    room = min(
        threads.memory - block.resident_bytes,
        tuning.ROOM_FOR_ERROR * block.table_bytes + tuning.SPARE_BYTES,
    )
    forms, profiles = order.columns.forms(), order.columns.profiles(block.terms["a"], threads)
    groups = _kernel.FoldGroups(
        order.columns.native,
        order.rows.sieve,
        order.marks,
        order.changes,
        forms,
        profiles,
        demands,
        int(room),
    )
    del demands

    def fill(fans: Fans) -> float:
        return groups.used_bytes() / room if groups.fill(fans, threads.stop) else inf

    taken = fill_in_turn(
        order.rows.fans_beside(block.terms["a"], block.slices, threads), slices, fill, threads
    )
    piece_of = pieces_of(folds, block.pieces).astype(np.uint16)

    def run(piece: int) -> Bits:
        numbers = np.flatnonzero(piece_of == workspace.turned(piece, block)).astype(np.uint32)
        found = groups.join(folds, numbers, threads.stop)
        threads.check()
        return order.quadruples(found)

    return Pass(taken, run)
