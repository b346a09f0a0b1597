"""The symmetries of a structure, and the clauses that break those which no cube does.

Signs are fixed first: a symmetric row starts with +, and so does an almost-symmetric A; any other A
has a positive row sum. A pinned row keeps both signs. What is left only moves entries.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations, product
from math import lcm

import numpy as np

from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.encodings.model import TRUE, Model

# In entries, where B, C or D moves. At Williamson 23, 20 save few conflicts and take longer.
_LONGEST_COMPARISON = 12


@dataclass(frozen=True)
class Symmetry:
    """Row r of the image is k -> x[multiplier * k], x being row order[r]. A is also shifted."""

    multiplier: int
    order: tuple[int, ...]
    shift: int

    def source(self, row: int, position: int, length: int) -> tuple[int, int]:
        """Whence an entry of the image comes, in rows or in folds of this length."""
        return self.order[row], (self.multiplier * position + self.shift * (row == 0)) % length


def normal_patterns(structure: Structure) -> tuple[Pattern, ...]:
    of_a, *rest = structure.patterns
    if structure.a_negates and not structure.a_sum_is_signed:
        # Position 0 has variable 0, and it becomes the constant.
        variable = np.where(of_a.variable == 0, of_a.size, of_a.variable) - 1
        of_a = Pattern(variable, of_a.negated, of_a.size - 1)
    return of_a, *rest


def row_orders(structure: Structure) -> list[tuple[int, ...]]:
    """Rows may trade places if they range over the same rows, and have no twist to keep."""
    sums = structure.row_sums or (0,) * 4
    ranges = [
        (pattern.variable.tolist(), pattern.negated.tolist(), abs(total))
        for pattern, total in zip(normal_patterns(structure), sums, strict=True)
    ]
    orders = [(0, 1, 2, 3)] if structure.twist else permutations(range(4))
    return [order for order in orders if [ranges[row] for row in order] == ranges]


def symmetries(structure: Structure, modulus: int) -> list[Symmetry]:
    """All of them, as they act on positions modulo a divisor of the order."""
    multipliers = sorted({g % modulus for g in structure.symmetries})
    shifts = sorted({t % modulus for t in structure.a_shifts})
    return [Symmetry(*each) for each in product(multipliers, row_orders(structure), shifts)]


def comparison_order(structure: Structure) -> list[tuple[int, int]]:
    """The rows and positions that make the word: the symmetric rows by columns, and then A."""
    n, leading = structure.n, range(4) if structure.a_is_symmetric else range(1, 4)
    places = [(row, k) for k in range(n // 2 + 1) for row in leading]
    outwards = sorted(range(n), key=lambda k: min(k, n - k))
    return places if structure.a_is_symmetric else places + [(0, k) for k in outwards]


def break_symmetry(model: Model, structure: Structure, divisors: tuple[int, ...]) -> None:
    """A solution is no larger, as a word, than its images under the symmetries that keep all folds.

    The least member of an orbit meets every such comparison, and any beginning of one.
    """
    n, rows = structure.n, model.rows
    places, seen = comparison_order(structure), set()
    for symmetry, longest in _keeping_folds(structure, divisors):
        sources = (symmetry.source(row, k, n) for row, k in places)
        pairs = ((rows[r][k], rows[s][j]) for (r, k), (s, j) in zip(places, sources, strict=True))
        unequal = tuple((x, y) for x, y in dict.fromkeys(pairs) if x != y)[:longest]
        if unequal not in seen:
            seen.add(unequal)
            _no_larger(model, unequal)


def _keeping_folds(
    structure: Structure, divisors: tuple[int, ...]
) -> Iterator[tuple[Symmetry, int]]:
    """Each with the length to which it is compared."""
    n, modulus = structure.n, lcm(*divisors)
    multipliers = [g for g in sorted(structure.symmetries) if (g - 1) % modulus == 0]
    for g, order in product(multipliers, [(0, 1, 2, 3)] if divisors else row_orders(structure)):
        yield Symmetry(g, order, 0), _LONGEST_COMPARISON
    for g, shift in product(multipliers, structure.a_shifts):
        if g in (1, n - 1) and shift % modulus == 0:  # these move A alone
            yield Symmetry(g, (0, 1, 2, 3), shift), n


def _no_larger(model: Model, pairs: tuple[tuple[int, int], ...]) -> None:
    """`tied` says that the words agree so far. It is defined both ways, so it adds no solution."""
    tied = TRUE
    for x, y in pairs:
        before, tied = tied, model.variable()
        model.clauses += [[-before, -x, y], [-before, -x, tied], [-before, y, tied]]
        model.clauses += [[-tied, before], [-tied, x, -y]]
