"""Williamson's form of additivity, for four symmetric rows.

Negate the rows so that each starts with +. By the product theorem (Williamson, Duke Math. J. 11,
1944), exactly one row then differs from the other three at each position k > 0. Call that row the
*part* of k, and the sign of the other three e[k]. Two positions j and k add 4 e[j] e[k] to the four
autocorrelations if they have the same part, and nothing if not; 0 and s add 2 e[s]. So at the
shift s, the sum of e[j] e[k] over the pairs with one part is -(1 + e[s]) / 2.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

from nwsat.encodings.counters import Terms, Unary, added_ladders
from nwsat.encodings.gates import Formula, gates
from nwsat.encodings.model import FALSE, Balance, Model, Sum


@dataclass(frozen=True)
class Position:
    parts: tuple[int, ...]  # for each row, the literal that says it is the part
    minus: int  # the literal that says e is -1


@dataclass(frozen=True)
class _Pair:
    same_part: int
    positive: int  # the same part, and the same e
    negative: int  # the same part, and opposite e


def williamson_form(model: Model, shifts: list[int]) -> dict[int, Position]:
    """Returns the literals of each position but 0."""
    n = len(model.rows[0])
    with model.block("entries, with each row negated to start with +"):
        columns = [tuple(model.xor(row[0], row[k]) for row in model.rows) for k in range(n)]
    with gates(model, "parts and signs of the positions") as formula:
        positions = {column: _position(formula, column) for column in dict.fromkeys(columns[1:])}
    at = {k: positions[columns[k]] for k in range(1, n)}
    with gates(model, "pairs of positions with one part") as formula:
        pair_of = cache(partial(_pair, formula))
        pairs = {
            s: [pair_of(*sorted((at[j], at[k]), key=lambda p: p.minus)) for j, k in _pairs(n, s)]
            for s in shifts
        }
    with model.block("parities of the sums"):
        for s, met in pairs.items():
            positive = Sum.count([-at[s].minus, *(pair.positive for pair in met)])
            negative = Sum.count(pair.negative for pair in met)
            steps = [Sum(0, (term,)) for term in negative.terms]
            model.balances.append(Balance(positive, steps))
            model.odd([at[s].minus, *(pair.same_part for pair in met)])  # the same, modulo 2
    return at


class PartCounts:
    """Counts one column of the folds by parts, which settles more than counts by rows would.

    A row has a minus sign where e is -1 and it is not the part, or e is 1 and it is. So the minus
    signs of all four rows give the number of positions with e = -1, and then those of one row give
    the sum of e over its part.
    """

    def __init__(self, formula: Formula, column: Sequence[Position]) -> None:
        """Position 0 has no part, and no minus sign, so it is left out of its column."""
        self._size, times = len(column), Counter(column).items()

        def added(ladders: list[Terms]) -> Unary:
            return added_ladders(formula, "totalizer", ladders)

        def one_more_than_e(position: Position, row: int, weight: int) -> Terms:
            """In the row's part, e + 1; and 1 outside it."""
            part, minus = position.parts[row], position.minus
            steps = -formula.conjunction([part, minus]), formula.conjunction([part, -minus])
            return [(weight, step) for step in steps]

        self._negative = added([[(weight, each.minus)] for each, weight in times])
        self._parts = [
            added([one_more_than_e(each, row, weight) for each, weight in times])
            for row in range(4)
        ]

    def literals(self, minus_signs: Sequence[int]) -> list[int]:
        """Those that say the four rows have so many minus signs in the column."""
        negative, is_odd = divmod(sum(minus_signs) - self._size, 2)
        literals = [FALSE] if is_odd else self._negative.equals(negative)
        for part, own in zip(self._parts, minus_signs, strict=True):
            literals += part.equals(self._size + own - negative)
        return literals


def _pairs(n: int, shift: int) -> list[tuple[int, int]]:
    """The 0 < j < k <= m for which j + k or k - j is the shift or its negative.

    >>> _pairs(7, 1)
    [(1, 2), (2, 3)]
    """
    m, either = n // 2, {shift, n - shift}
    return [(j, k) for k in range(m + 1) for j in range(1, k) if either & {j + k, k - j}]


def _position(formula: Formula, column: tuple[int, ...]) -> Position:
    """Exactly one row is the part, and a row has the sign e exactly if it is not."""
    parts, minus = tuple(formula.variable() for _ in column), formula.variable()
    formula.clause(list(parts))
    for at, (part, entry) in enumerate(zip(parts, column, strict=True)):
        formula.even([part, entry, minus])
        for other_part, other_entry in zip(parts[:at], column, strict=False):
            formula.clause([-part, -other_part])
            # These are implied, but let two rows settle e, or rule both out as the part.
            for sign in (1, -1):
                formula.clause([sign * entry, sign * other_entry, -sign * minus])
                formula.clause([-part, sign * entry, sign * other_entry])
                formula.clause([-other_part, sign * entry, sign * other_entry])
    return Position(parts, minus)


def _pair(formula: Formula, first: Position, second: Position) -> _Pair:
    same, positive, negative = (formula.variable() for _ in range(3))
    for x, y in zip(first.parts, second.parts, strict=True):
        formula.clause([-x, -y, same])
        formula.clause([-same, -x, y])
        formula.clause([-same, x, -y])
    formula.clause([-same, positive, negative])
    formula.clause([-positive, -negative])
    for term, sign in ((positive, 1), (negative, -1)):
        formula.clause([-term, same])
        formula.clause([-term, -first.minus, sign * second.minus])
        formula.clause([-term, first.minus, -sign * second.minus])
    return _Pair(same, positive, negative)
