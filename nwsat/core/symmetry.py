"""The conditions on all 4n entries, as literals; and whether a map of the rows keeps them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from nwsat.core.bits import Places
from nwsat.core.pattern import Link

# Of the entries of A, B, C and D. Entries that must be equal have one number, and opposite ones its
# negative. 1 and -1 stand for entries that are set.
Literals = Places


@dataclass(frozen=True)
class Symmetry:
    """Row r of the image is k -> x[multiplier * k], x being row order[r]. A is also shifted."""

    multiplier: int = 1
    order: tuple[int, ...] = (0, 1, 2, 3)
    shift: int = 0
    negated: tuple[int, ...] = ()  # rows of the image

    def source(self, row: int, position: int, length: int) -> tuple[int, int]:
        """Whence an entry of the image comes, in rows or in compressions of this length."""
        return self.order[row], (self.multiplier * position + self.shift * (row == 0)) % length

    def keeps(self, literals: Literals) -> bool:
        """Whether entries that are tied come from entries tied alike, and set ones from set ones.

        >>> rows = np.array([[2, 3, 4], [1, 5, 5], [6, 7, 7], [8, 9, 9]])  # B starts with +
        >>> Symmetry(shift=1).keeps(rows), Symmetry(order=(0, 2, 1, 3)).keeps(rows)
        (True, False)
        """
        n = literals.shape[1]
        positions = self.multiplier * np.arange(n) + np.array([[self.shift], [0], [0], [0]])
        image = literals[np.array(self.order)[:, None], positions % n] * np.sign(literals)
        image[list(self.negated)] *= -1
        sources = np.zeros(np.abs(literals).max() + 1, np.intp)
        sources[np.abs(literals)] = image
        sources[1] = 1
        return np.array_equal(sources[np.abs(literals)], image)


def merged(literals: Literals, links: Iterable[Link]) -> Literals | None:
    """With links between the 4n entries too, or None if they contradict each other.

    Of two variables that are linked, the lower stays.

    >>> merged(np.array([[2], [3], [4], [5]]), [(1, 2, 1), (3, 4, 1)]).ravel().tolist()
    [2, 3, -3, -1]
    """
    flat = np.append(literals, 1)
    for i, j, opposite in links:
        kept, dropped = sorted((flat[i], -flat[j] if opposite else flat[j]), key=abs)
        if kept == -dropped:
            return None
        if kept != dropped:
            flat = np.where(flat == dropped, kept, np.where(flat == -dropped, -kept, flat))
    return flat[:-1].reshape(literals.shape)


def links_within(row: Places) -> Iterator[Link]:
    """Those that the literals of one row stand for."""
    firsts = {1: (len(row), False)}
    for at, literal in enumerate(row.tolist()):
        first, is_negated = firsts.setdefault(abs(literal), (at, literal < 0))
        yield first, at, int(is_negated != (literal < 0))
