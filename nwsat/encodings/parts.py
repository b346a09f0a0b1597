"""Complementarity by parts: Williamson's form of it, which also serves a skew A.

Take four symmetric rows that start with +, of which exactly one differs from the other three at
each position k > 0. Call that row the *part* of k, and the sign of the other three e[k]. Two
positions j and k add 4 e[j] e[k] to the four autocorrelations if they have the same part, and
nothing if not. Let T be the sum of those e[j] e[k] that meet at the shift s. Each pair meets twice,
and so do 0 and s, while s/2 and -s/2 meet once. So the four autocorrelations add up to

    8 T + 4 e[s] + 4.

Williamson matrices are four such rows, by his product theorem (Duke Math. J. 11, 1944). Any B, C
and D become four such rows with one more, their *companion*.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

from nwsat.core.symmetry import Symmetry
from nwsat.encodings.counters import Terms, Unary, added_ladders
from nwsat.encodings.gates import Formula, gates
from nwsat.encodings.model import FALSE, Balance, Model, Sum
from nwsat.encodings.plain import differences
from nwsat.support.released import POSITIONS_COMPARED


@dataclass(frozen=True)
class Position:
    parts: tuple[int, ...]  # for each row, the literal that says it is the part
    minus: int  # the literal that says e is -1


@dataclass(frozen=True)
class _Pair:
    same_part: int
    positive: int  # the same part, and the same e
    negative: int  # the same part, and opposite e


class Parts:
    """The literals of the parts and the signs, and of the pairs of positions."""

    def __init__(self, model: Model, columns: list[tuple[int, ...]], shifts: list[int]) -> None:
        """`columns` has the four entries at each position. Equal columns share their literals."""
        self._n = n = len(columns)
        with gates(model, "parts and signs of the positions") as formula:
            position_of = cache(partial(_position, formula))
            self.at = {k: position_of(columns[k]) for k in range(1, n)}
        with gates(model, "pairs of positions with one part") as formula:
            pair_of = cache(partial(_pair, formula))
            self._pairs = {
                (j, k): pair_of(*sorted((self.at[j], self.at[k]), key=lambda each: each.minus))
                for s in (*shifts, *range(1, n // 2 + 1))
                for j, k in _pairs(n, s)
            }

    def meeting_at(self, shift: int) -> list[_Pair]:
        return [self._pairs[pair] for pair in _pairs(self._n, shift)]

    def terms(self, shift: int) -> tuple[list[int], list[int]]:
        """The autocorrelations add up to 8 for each true literal of the first, -8 of the second."""
        met = self.meeting_at(shift)
        positive = [-self.at[shift].minus, *(pair.positive for pair in met)]
        return positive, [pair.negative for pair in met]

    def word(self, symmetry: Symmetry) -> Iterator[int]:
        """The letters by which an image is compared: which pairs share a part, and then the parts.

        The order of the rows does not bear on the pairs, so one comparison serves a multiplier with
        all 24 orders. The signs are left out, since the parts settle them.
        """
        n, g = self._n, symmetry.multiplier
        source = [min(g * k % n, -g * k % n) for k in range(n // 2 + 1)]
        for k in range(1, len(source[: POSITIONS_COMPARED + 1])):
            for j in range(1, k):
                low, high = sorted((source[j], source[k]))
                yield -self._pairs[low, high].same_part
        for k in source[1:]:
            yield from (self.at[k].parts[row] for row in symmetry.order)


def williamson_form(model: Model, shifts: list[int]) -> Parts:
    """For a symmetric A: at each shift, the positive terms are as many as the negative."""
    parts = Parts(model, _columns(model, model.rows), shifts)
    with model.block("parities of the sums"):
        for s in shifts:
            positive, negative = map(Sum.count, parts.terms(s))
            model.balances.append(Balance(positive, negative.steps()))
            # The same equation modulo 2, by which the parts alone give e[s].
            model.odd([parts.at[s].minus, *(pair.same_part for pair in parts.meeting_at(s))])
    return parts


def companion_form(model: Model, shifts: list[int], of_a: list[Sum]) -> None:
    """For any A: put its autocorrelation in the place of the companion's.

    `of_a` has its differing pairs at each shift. An autocorrelation is n less twice those, so
    4 (positive terms) + (the companion's differing pairs) = 4 (negative terms) + (those of A).
    """
    origin, *others = _columns(model, model.rows[1:])
    with model.block("entries of the companion"):
        entry_beside = {column: model.variable() for column in dict.fromkeys(others)}
    columns = [(FALSE, *origin), *((entry_beside[column], *column) for column in others)]
    parts, companion = Parts(model, columns, shifts), [column[0] for column in columns]
    with model.block("pairs of the companion that differ"):
        of_companion = [differences(model, companion, s) for s in shifts]
    for s, own, companions in zip(shifts, of_a, of_companion, strict=True):
        positive, negative = (Sum.of((4, x) for x in terms) for terms in parts.terms(s))
        left = Sum.total([positive, companions])
        model.balances.append(Balance(left, negative.steps() + own.steps()))


def _columns(model: Model, rows: list[list[int]]) -> list[tuple[int, ...]]:
    with model.block("entries, with each row negated to start with +"):
        return [tuple(model.xor(row[0], row[k]) for row in rows) for k in range(len(rows[0]))]


class PartCounts:
    """Counts one column of the compressions by parts, which settles more than counts by rows would.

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
        of_rows = ([one_more_than_e(x, row, weight) for x, weight in times] for row in range(4))
        self._parts = list(map(added, of_rows))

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
