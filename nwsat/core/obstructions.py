"""Cheap exact tests that rule a structure out, chiefly by a character of small order.

Fold a row modulo a divisor d of n: add the entries whose positions agree modulo d. The folded
rows of a quadruple are again additive: their autocorrelations add up to 4n at shift 0 and to
0 elsewhere. Multipliers leave few folded rows, so all of them can be tried. With d = 1 this is
the condition on row sums.
"""

from functools import lru_cache
from math import isqrt, prod

import numpy as np
from numpy.typing import NDArray

from nwsat.core import folds
from nwsat.core.arithmetic import Group, generators
from nwsat.core.contradiction import contradiction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.support.limits import checkpoint

Vectors = NDArray[np.int64]

# Past so many folds of a row, or entries in their sums, the test takes over a tenth of a second.
_MOST_ROWS, _MOST_SUMS = 60_000, 1_500_000


@lru_cache(maxsize=4096)
def obstruction(structure: Structure) -> str | None:
    """Why the structure is empty, if a cheap exact test shows that it is."""
    checkpoint()
    if not structure.is_consistent:
        return contradiction(structure)
    if not cases(structure):
        return "no row sums fit it"
    for d in range(3, structure.n // 3 + 1, 2):
        if structure.n % d == 0 and _folds_to_nothing(structure, d):
            return f"the characters of order {d} rule it out"
    for shift in structure.shifts:
        if _is_too_periodic(structure, int(shift)):
            return f"too many entries are equal at shift {shift}"
    return None


def _is_too_periodic(structure: Structure, shift: int) -> bool:
    """Additivity needs 2n of the 4n pairs of entries at each shift to differ."""
    patterns = structure.patterns
    literals = np.stack([2 * pattern.variable + pattern.negated for pattern in patterns])
    return bool((literals != np.roll(literals, shift, axis=1)).sum() < 2 * structure.n)


@lru_cache(maxsize=64)
def _folded(n: int, d: int, group: Group) -> Vectors | None:
    """The autocorrelations of the folded rows that the group fixes. None if there are too many."""
    lists = folds.choices(Structure(n, fix=generators(n, group)).signed_patterns[:1], d)
    if prod(map(len, lists)) > _MOST_ROWS:
        return None
    # Negating a row keeps its autocorrelation, so its sum may be positive.
    minus = range((n - isqrt(4 * n)) // 2, n // 2 + 1)
    vectors = folds.autocorrelations(np.concatenate([*folds.listed(lists, n, d, minus)]), n, d)
    return vectors[np.unique(_keys(vectors), return_index=True)[1]]


def _keys(vectors: Vectors) -> NDArray[np.void]:
    return np.ascontiguousarray(vectors, np.int16).view(f"V{2 * vectors.shape[1]}").ravel()


def _folds_to_nothing(structure: Structure, d: int) -> bool:
    """Shapes, pins and ties are ignored, which only enlarges the family."""
    n, u = structure.n, structure.twist
    own, other = _folded(n, d, structure.a_group), _folded(n, d, structure.b_group)
    if own is None or other is None:
        return False
    if u:
        left, right = own, other[:, np.outer([1, u, u * u], np.arange(d)) % d].sum(axis=1)
    elif max(len(own), len(other)) * len(other) * d > _MOST_SUMS:
        return False
    else:
        left, right = ((first[:, None] + other).reshape(-1, d) for first in (own, other))
    return not np.isin(_keys(4 * n * (np.arange(d) == 0) - left), _keys(right)).any()
