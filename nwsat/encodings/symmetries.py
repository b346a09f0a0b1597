"""The symmetries of a structure, and the clauses that break those which no cube does.

Signs are fixed first: a symmetric row starts with +, and so does an almost-symmetric A; any other A
has a positive row sum. A row that pins or ties bind keeps both signs, unless it may be negated
with rows that come later. What is left only moves entries.
"""

from collections.abc import Callable, Iterator
from itertools import islice, permutations, product
from math import lcm

import numpy as np

from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.core.symmetry import Symmetry
from nwsat.encodings.model import TRUE, Model
from nwsat.support.released import LONGEST_COMPARISON, LONGEST_OF_PARTS

# The literals by which quadruples are compared, as they read in the image under a symmetry.
Word = Callable[[Symmetry], Iterator[int]]
_IDENTITY = Symmetry()


def normal_patterns(structure: Structure) -> tuple[Pattern, ...]:
    of_a, *rest = structure.patterns
    if structure.a_negates and not structure.a_sum_is_signed:
        # Position 0 has variable 0, and it becomes the constant.
        variable = np.where(of_a.variable == 0, of_a.size, of_a.variable) - 1
        of_a = Pattern(variable, of_a.negated, of_a.size - 1)
    return of_a, *rest


def row_orders(structure: Structure) -> list[tuple[int, ...]]:
    """Rows may trade places if they range over the same rows, and have no twist to keep."""
    sums = [abs(each) for each in structure.row_sums or (0,) * 4]
    patterns = normal_patterns(structure)
    orders = [_IDENTITY.order] if structure.twist else permutations(range(4))
    alike = (order for order in orders if [sums[row] for row in order] == sums)
    return [order for order in alike if structure.keeps(Symmetry(order=order), patterns)]


def symmetries(structure: Structure, modulus: int) -> list[Symmetry]:
    """All of them, as they act on positions modulo a divisor of the order."""
    multipliers = sorted({g % modulus for g in structure.symmetries})
    shifts = sorted({t % modulus for t in structure.a_shifts})
    return [Symmetry(*each) for each in product(multipliers, row_orders(structure), shifts)]


def comparison_order(structure: Structure) -> list[tuple[int, int]]:
    """The rows and positions that make the word of entries: B, C and D by columns, and A.

    A skew A comes first, since it leaves the least to search once it is fixed.
    """
    n = structure.n
    of_others = [(row, k) for k in range(n // 2 + 1) for row in (1, 2, 3)]
    if structure.shape == "good":
        return [(0, k) for k in range(n // 2 + 1)] + of_others
    return of_others + [(0, k) for k in sorted(range(n), key=lambda k: min(k, n - k))]


def entry_word(rows: list[list[int]], structure: Structure) -> Word:
    places = comparison_order(structure)

    def word(symmetry: Symmetry) -> Iterator[int]:
        sources = (symmetry.source(row, k, structure.n) for row, k in places)
        return (rows[row][k] for row, k in sources)

    return word


def break_symmetry(
    model: Model, structure: Structure, divisors: tuple[int, ...], word: Word
) -> None:
    """A solution is no larger, as a word, than those of its images that have its compressions.

    The least member of an orbit meets every such comparison, and any beginning of one.
    """
    own, seen = list(word(_IDENTITY)), set()
    for symmetry, longest in _keeping_compressions(structure, divisors):
        unequal = tuple(islice(_new_and_unequal(zip(own, word(symmetry), strict=True)), longest))
        if unequal not in seen:
            seen.add(unequal)
            _no_larger(model, unequal)


def _new_and_unequal(pairs: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Any other pair of letters is equal wherever the comparison gets to it."""
    seen = set()
    for x, y in pairs:
        if x != y and (x, y) not in seen:
            seen.add((x, y))
            yield x, y


def _keeping_compressions(
    structure: Structure, divisors: tuple[int, ...]
) -> Iterator[tuple[Symmetry, int]]:
    """Each with the length to which it is compared."""
    n, modulus = structure.n, lcm(*divisors)
    multipliers = [g for g in sorted(structure.symmetries) if (g - 1) % modulus == 0]
    longest = LONGEST_OF_PARTS if structure.a_is_symmetric else LONGEST_COMPARISON
    for g, order in product(multipliers, [_IDENTITY.order] if divisors else row_orders(structure)):
        yield Symmetry(g, order, 0), longest
    if structure.a_is_symmetric:
        return  # no shift keeps it so, and reversal changes nothing
    for g, shift in product(multipliers, structure.a_shifts):
        if g in (1, n - 1) and shift % modulus == 0:  # these move A alone
            yield Symmetry(g, _IDENTITY.order, shift), n


def _no_larger(model: Model, pairs: tuple[tuple[int, int], ...]) -> None:
    """`tied` says that the words agree so far. It is defined both ways, so it adds no solution."""
    tied = TRUE
    for x, y in pairs:
        before, tied = tied, model.variable()
        model.clauses += [[-before, -x, y], [-before, -x, tied], [-before, y, tied]]
        model.clauses += [[-tied, before], [-tied, x, -y]]
