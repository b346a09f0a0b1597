"""Lifts quadruples of compressed rows from order d to order 3d."""

import numpy as np

from nwsat.core.bits import Bits, Uint64s, low_bits
from nwsat.core.structure import Structure
from nwsat.engines.lifts import _kernel
from nwsat.engines.lifts.columns import Columns, compressed_structure
from nwsat.native import Stop

_LONGEST_COMPRESSION, _MOST_SHIFTS, _MOST_FREQUENCIES = (
    63,
    16,
    32,
)  # as lifts.hpp and cosets.hpp have them
_FEWEST_SHIFTS = 4  # the table of triples looks a code up by its first four lanes


def is_liftable(structure: Structure) -> bool:
    """The rows must have multipliers alone, and fit the masks and lanes of the C++."""
    n = structure.n
    if n % 3 or n > 3 * _LONGEST_COMPRESSION or structure.beyond(["fix"]):
        return False
    compressed = int((structure.shifts % 3 == 0).sum())
    unseen = len(structure.shifts) - compressed
    return _FEWEST_SHIFTS <= compressed <= _MOST_SHIFTS and unseen <= _MOST_FREQUENCIES


class Lifter:
    """Lists the complementary quadruples that have a given complementary compression."""

    def __init__(self, structure: Structure) -> None:
        n, d = structure.n, structure.n // 3
        self._d = d
        own, other = (Columns(n, group) for group in (structure.a_group, structure.b_group))
        self._entries = np.stack([columns.entries for columns in (own, other, other, other)])
        # A shift by d turns every column of A. If 3 divides d, the multiplier 1 + d keeps the
        # compression, and turns column x by x steps.
        shifts_a = d in structure.a_shifts
        multiplies = d % 3 == 0 and 1 + d not in structure.b_group
        of_a = _turns(own, [shifts_a] * d)
        of_b = _turns(other, [multiplies and x % 3 != 0 for x in range(d)])
        unseen = [int(k) for k in structure.shifts if k % 3]
        shifts = compressed_structure(structure).shifts.tolist()
        self._kernel = _kernel.Lifts(d, of_a, of_b, shifts, unseen)

    def complete(self, compressions: Bits, stop: Stop) -> Bits:
        """Quadruples with these complementary compressions, up to the order of B, C and D."""
        d, count = self._d, len(compressions)
        rows = self._entries[np.arange(4)[:, None], np.tile(compressions, 3), np.arange(3 * d)]
        masks = rows.reshape(count, 12, d) @ (1 << np.arange(d, dtype=np.uint64))
        found = self._kernel.complete(masks, stop)
        return low_bits(found.reshape(-1, 1), d).reshape(len(found), 4, 3 * d)


def _turns(columns: Columns, redundant: list[bool]) -> Uint64s:
    """As the struct Turn has them: the columns that move by one step and by two, and the flag."""

    def moving_by(steps: int, turn: dict[int, int]) -> int:
        return sum(1 << x for x, own in turn.items() if own == steps)

    turns = [[moving_by(1, x), moving_by(2, x), redundant[at]] for at, x in columns.turns.items()]
    return np.array(turns, np.uint64).reshape(-1, 3)
