"""The strong model: complementarity in a form that uses the symmetry of the rows.

Its solutions have a member of each class of the structure. encodings/strong.md derives it.
Released: a certificate's proofs refer to these very clauses and variable numbers.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

from nwsat.core.structure import Structure
from nwsat.encodings.counters import Count, totalizer
from nwsat.encodings.gates import Formula, gates
from nwsat.encodings.model import FALSE, TRUE, Balance, Model, Sum
from nwsat.encodings.parts import PartCounts, Position, companion_form, williamson_form
from nwsat.encodings.plain import congruence, differences, entry_rows, row_sum_table
from nwsat.encodings.symmetries import break_symmetry, entry_word, normal_patterns

Compression = tuple[int, ...]  # of a quadruple: the minus signs in each column, row after row


@dataclass(frozen=True)
class Cube:
    """The quadruples with these compressions, entries and parts."""

    compressions: tuple[Compression, ...] = ()  # one for each of the model's divisors
    entries: tuple[tuple[int, int, int], ...] = ()  # a row, a position, and 1 for a minus sign
    parts: tuple[tuple[int, int], ...] = ()  # in Williamson's form: a position, and its part


class StrongModel:
    """It counts the columns of the compressions to `divisors`, so that a cube can fix those."""

    def __init__(self, structure: Structure, divisors: tuple[int, ...]) -> None:
        self.model = model = Model()
        # For a divisor, by its place in the list, and a column: the counters of the minus signs.
        self._columns: dict[tuple[int, int], PartCounts | _RowCounts] = {}
        self._positions: dict[int, Position] = {}  # in Williamson's form
        if not structure.is_consistent:
            model.rows, model.clauses = [[FALSE] * structure.n] * 4, [[FALSE]]
            return
        patterns, shifts = normal_patterns(structure), structure.shifts.tolist()
        model.rows = entry_rows(model, structure, patterns)
        if structure.a_is_symmetric:
            parts = williamson_form(model, shifts)
            self._positions = parts.at
        else:
            _general_form(model, shifts, is_skew=structure.shape == "good")
        if not divisors or structure.row_sums:
            row_sum_table(model, structure, patterns, negates=structure.a_sum_is_signed)
        with gates(model, "minus signs in the columns of folds") as formula:
            self._count_columns(formula, structure, divisors)
        with model.block("comparisons that break symmetry"):
            word = parts.word if structure.a_is_symmetric else entry_word(model.rows, structure)
            break_symmetry(model, structure, divisors, word)

    def _count_columns(
        self, formula: Formula, structure: Structure, divisors: tuple[int, ...]
    ) -> None:
        by_rows = cache(partial(_column_count, formula))
        by_parts = cache(partial(PartCounts, formula))
        firsts = {row[0] for row in self.model.rows}
        start_with_plus = not any(structure.pins) and firsts == {FALSE}
        for at, d in enumerate(divisors):
            for x in range(d // 2 + 1 if self._positions else d):
                if self._positions and start_with_plus:
                    column = tuple(self._positions[k] for k in range(x or d, structure.n, d))
                    self._columns[at, x] = by_parts(column)
                else:
                    counts = [by_rows(tuple(sorted(row[x::d]))) for row in self.model.rows]
                    self._columns[at, x] = _RowCounts(counts)

    def literals(self, cube: Cube) -> list[int]:
        """Every solution in the cube makes them all true."""
        literals = []
        for (at, x), counts in self._columns.items():
            compression = cube.compressions[at]
            literals += counts.literals(compression[x :: len(compression) // 4])
        for row, position, minus in cube.entries:
            literals.append(self.model.rows[row][position] * (1 if minus else -1))
        if self._positions:  # in any other form parts say nothing, so the cube is the wider
            literals += [self._positions[position].parts[row] for position, row in cube.parts]
        return [literal for literal in dict.fromkeys(literals) if literal != TRUE]


@dataclass(frozen=True)
class _RowCounts:
    """One column: for each row, a counter and the minus signs that are constant."""

    counts: list[tuple[Count, int]]

    def literals(self, minus_signs: Sequence[int]) -> list[int]:
        pairs = zip(self.counts, minus_signs, strict=True)
        return [x for (count, constant), minus in pairs for x in count.equals(minus - constant)]


def _column_count(formula: Formula, column: Iterable[int]) -> tuple[Count, int]:
    minus_signs = Sum.count(column)
    return totalizer(formula, list(minus_signs.terms)), minus_signs.constant


def _general_form(model: Model, shifts: list[int], *, is_skew: bool) -> None:
    """For an A that is not symmetric: its differing pairs against B, C and D, and the congruence.

    The companion's form saves conflicts for a skew A, and adds to them for a free one.
    """
    with model.block("pairs of A that differ"):
        of_a = [differences(model, model.rows[0], shift) for shift in shifts]
    (companion_form if is_skew else _counts_by_pairs)(model, shifts, of_a)
    with model.block("parities of the congruence"):
        for shift, count in zip(shifts, of_a, strict=True):
            if any(weight % 2 for weight, _ in count.terms) or count.constant % 2:
                congruence(model, shift, count)
            else:
                _congruence_of_a_shape(model, shift, count)


def _counts_by_pairs(model: Model, shifts: list[int], of_a: list[Sum]) -> None:
    """At each shift, as many pairs of A differ as 2n, less those of B, C and D that do.

    In symmetric rows each pair of positions meets twice at a shift, and at two shifts. So the rows
    that differ there are counted once, as a number from 0 to 3.
    """
    rest, n = model.rows[1:], len(model.rows[0])
    with model.block("pairs of B, C and D that differ"):
        pairs = []
        for shift in shifts:
            differ = ([model.xor(row[i], row[(i + shift) % n]) for row in rest] for i in range(n))
            pairs.append(Counter(tuple(sorted(each)) for each in differ))
    with gates(model, "how many of B, C and D agree at a pair") as formula:
        agreeing = cache(partial(_agreeing, formula))
        for count, times_met in zip(of_a, pairs, strict=True):
            # 2n less the differing pairs of three rows is their agreeing pairs less n.
            ladders = [Sum.of((times, x) for x in agreeing(p)) for p, times in times_met.items()]
            model.balances.append(Balance(count, [Sum(-n, ()), *ladders]))


def _agreeing(formula: Formula, differ: tuple[int, ...]) -> list[int]:
    """Literals for: at least one, at least two, and all three of the rows agree."""
    agree = [-x for x in differ]
    most = formula.variable()
    for x, y in combinations(agree, 2):
        formula.clause([-x, -y, most])
        formula.clause([x, y, -most])
    some, every = -formula.conjunction(list(differ)), formula.conjunction(agree)
    formula.clause([-every, most])
    formula.clause([-most, some])
    return [some, most, every]


def _congruence_of_a_shape(model: Model, shift: int, own: Sum) -> None:
    """Where A's pairs differ in twos, half their number is modulo 2 a sum of a few entries.

    For skew A this is the product theorem of good matrices.
    """
    n, operands = len(model.rows[0]), {z: xy for xy, z in model.xors.items()}
    k = shift * (n + 1) // 2 % n
    literals = [row[i] for row in model.rows[1:] for i in (0, k)]
    literals += [TRUE] * (own.constant // 2)
    for weight, x in own.terms:
        literals += [*operands.get(abs(x), [abs(x)]), TRUE if x < 0 else FALSE] * (weight // 2)
    model.odd(literals)
