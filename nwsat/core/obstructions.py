"""Cheap exact tests that rule a structure out, chiefly by a character of small order.

Compress a row modulo a divisor d of n: add the entries whose positions agree modulo d. The
compressed rows of a quadruple are again complementary: their autocorrelations add up to 4n at shift
0 and to 0 elsewhere. Multipliers leave few compressed rows, so all of them can be tried. With d = 1
this is the condition on row sums.
"""

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from math import isqrt, log2, prod

import numpy as np
from numpy.typing import NDArray

from nwsat.core import compressions
from nwsat.core.arithmetic import Group, generators, orbit_count
from nwsat.core.bits import ROW_NAMES, Integers
from nwsat.core.pattern import Link, solve_links
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.core.ties import tie_of
from nwsat.support.limits import checkpoint

# Past so many compressions of a row, or entries in their sums, the test takes over a tenth of a
# second.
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
        if structure.n % d == 0 and _compresses_to_nothing(structure, d):
            return f"the characters of order {d} rule it out"
    for shift in structure.shifts:
        if _is_too_periodic(structure, int(shift)):
            return f"too many entries are equal at shift {shift}"
    return None


def _is_too_periodic(structure: Structure, shift: int) -> bool:
    """Complementarity needs 2n of the 4n pairs of entries at each shift to differ."""
    patterns = structure.patterns
    literals = np.stack([2 * pattern.variable + pattern.negated for pattern in patterns])
    return bool((literals != np.roll(literals, shift, axis=1)).sum() < 2 * structure.n)


@lru_cache(maxsize=64)
def _compressed(n: int, d: int, group: Group) -> Integers | None:
    """The autocorrelations of the compressions that the group fixes, unless they are too many."""
    if orbit_count(d, frozenset(g % d for g in group)) > log2(_MOST_ROWS):
        return None  # each orbit of columns has two values at least
    lists = compressions.choices(Structure(n, fix=generators(n, group)).signed_patterns[:1], d)
    if prod(map(len, lists)) > _MOST_ROWS:
        return None
    # Negating a row keeps its autocorrelation, so its sum may be positive.
    minus = range((n - isqrt(4 * n)) // 2, n // 2 + 1)
    every = np.concatenate([*compressions.listed(lists, n, d, minus)])
    vectors = compressions.autocorrelations(every, n, d)
    return vectors[np.unique(_keys(vectors), return_index=True)[1]]


def _keys(vectors: Integers) -> NDArray[np.void]:
    return np.ascontiguousarray(vectors, np.int16).view(f"V{2 * vectors.shape[1]}").ravel()


def _compresses_to_nothing(structure: Structure, d: int) -> bool:
    """Shapes, pins and ties are ignored, which only enlarges the family."""
    n, u = structure.n, structure.twist
    own, other = _compressed(n, d, structure.a_group), _compressed(n, d, structure.b_group)
    if own is None or other is None:
        return False
    if u:
        left, right = own, other[:, np.outer([1, u, u * u], np.arange(d)) % d].sum(axis=1)
    elif max(len(own), len(other)) * len(other) * d > _MOST_SUMS:
        return False
    else:
        left, right = ((first[:, None] + other).reshape(-1, d) for first in (own, other))
    return not np.isin(_keys(4 * n * (np.arange(d) == 0) - left), _keys(right)).any()


def contradiction(structure: Structure) -> str:
    """It names conditions on the entries that clash, of which none can be left out."""
    conditions = _named_conditions(structure)

    def clash(names: list[str]) -> bool:
        links = frozenset(link for name in names for link in conditions[name])
        return solve_links(4 * structure.n, links) is None

    needed: list[str] = []
    rest = list(conditions)
    while not clash(needed):  # the shortest run of the rest that clashes ends in a needed one
        last = bisect_left(range(len(rest)), True, key=lambda at: clash(needed + rest[: at + 1]))
        needed, rest = [rest[last], *needed], rest[:last]
    *others, final = needed
    if not others:
        return f"{final} cannot hold"
    for row, pin in zip(ROW_NAMES[1:], structure.pins[1:], strict=True):
        if pin and needed == [_symmetry(row), _pin(row)]:
            return f"{final} contradicts {others[0]}: {_asymmetry(pin)}"
    *given, other = others
    return f"{final} contradicts {other}" + (f", given {' and '.join(given)}" if given else "")


def _symmetry(row: str) -> str:
    return f"the definition, by which {row} is always symmetric"


def _pin(row: str) -> str:
    return f"the pin of {row}"


def _named_conditions(structure: Structure) -> dict[str, list[Link]]:
    """Each by its name, as links between the 4n entries. What nobody may drop comes first."""
    n = structure.n

    def within(rows: Iterable[int], alone: Structure) -> list[Link]:
        """Those of A in a structure with one condition, laid on these rows."""
        links = product(rows, alone.links(0))
        return [(r * n + i, r * n + j if j < n else 4 * n, flip) for r, (i, j, flip) in links]

    named = {_symmetry(ROW_NAMES[r]): within([r], Structure(n, "williamson")) for r in (1, 2, 3)}
    named[f"--{structure.shape}"] = within([0], Structure(n, structure.shape))
    named |= {f"--fix {g}": within(range(4), Structure(n, fix=(g,))) for g in structure.fix}
    if u := structure.twist:
        twists = [(row * n + k, (row - 1) * n + u * k % n, 0) for row in (2, 3) for k in range(n)]
        named[f"--type ii --u {u}"] = within([0], Structure(n, twist=u)) + twists
    for row, pin in enumerate(structure.pins):
        named[_pin(ROW_NAMES[row])] = within([row], Structure(n, pins=(pin, None, None, None)))
    return named | {f"the tie '{tie}'": list(tie_of(tie, n).links()) for tie in structure.ties}


def _asymmetry(pin: str) -> str:
    """Where a pin is not symmetric, and the shift that would mend it."""
    n, signs = len(pin), np.array([{"+": 1, "-": -1, "?": 0}[letter] for letter in pin])
    # Entry [t, k] says whether the positions t + k and t - k differ.
    t, k = np.indices((n, n))
    differ = signs[(t + k) % n] * signs[(t - k) % n] < 0
    first, centres = int(differ[0].argmax()), np.flatnonzero(~differ.any(axis=1))
    mended = f", and it is symmetric if shifted left by {centres[0]}" if len(centres) else ""
    return f"its positions {first} and {n - first} differ{mended}"
