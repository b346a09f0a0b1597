"""The solver-neutral language: Boolean variables, parities, clauses and weighted counts."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from nwsat.core.bits import Bits, Integers
from nwsat.support.released import WIDEST_PARITY

# Literals are numbered as in DIMACS. Variable 1 is always true.
TRUE = 1
FALSE = -TRUE


@dataclass(frozen=True)
class Sum:
    """The constant plus the weights of the true literals. Weights are positive."""

    constant: int
    terms: tuple[tuple[int, int], ...]  # (weight, literal)

    @staticmethod
    def of(terms: Iterable[tuple[int, int]]) -> "Sum":
        """Merge the terms of each variable.

        >>> Sum.of([(1, 2), (3, -2), (5, TRUE)])
        Sum(constant=6, terms=((2, -2),))
        """
        constant, slopes = 0, Counter[int]()
        for weight, literal in terms:
            slopes[abs(literal)] += weight if literal > 0 else -weight
            constant += weight * (literal < 0)
        constant += slopes.pop(TRUE, 0) + sum(min(0, slope) for slope in slopes.values())
        return Sum(constant, tuple((abs(w), v if w > 0 else -v) for v, w in slopes.items() if w))

    @staticmethod
    def count(literals: Iterable[int]) -> "Sum":
        return Sum.of((1, literal) for literal in literals)

    def steps(self) -> list["Sum"]:
        """The constant and each term as a sum of its own, and so as a ladder."""
        return [Sum(self.constant, ()), *(Sum(0, (term,)) for term in self.terms)]

    def negated(self) -> "Sum":
        return Sum.of((-weight, x) for weight, x in ((self.constant, TRUE), *self.terms))

    @staticmethod
    def total(parts: Iterable["Sum"]) -> "Sum":
        return Sum.of(term for part in parts for term in ((part.constant, TRUE), *part.terms))


@dataclass(frozen=True)
class Table:
    """The sums, taken together, equal one row of `values`. With no rows, nothing satisfies it."""

    sums: list[Sum]
    values: Integers


@dataclass(frozen=True)
class Balance:
    """`left` equals the total of the ladders: sums in which each literal implies the one before."""

    left: Sum
    ladders: list[Sum]


@dataclass
class Model:
    """The constraints of a search, before they are translated for any solver."""

    variables: int = TRUE
    labels: list[tuple[str, int, int]] = field(default_factory=list)  # with first and last variable
    rows: list[list[int]] = field(default_factory=list)  # literals, true where an entry is -1
    xors: dict[tuple[int, int], int] = field(default_factory=dict)  # (x, y) to z = x xor y
    clauses: list[list[int]] = field(default_factory=list)
    equalities: list[tuple[list[Sum], int]] = field(default_factory=list)  # parts, and their total
    balances: list[Balance] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    # Implied inequalities with large weights. A translation may leave them out.
    bounds: list[tuple[Sum, int, int]] = field(default_factory=list)

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    @contextmanager
    def block(self, label: str) -> Iterator[None]:
        """Label the variables that are made inside."""
        first = self.variables + 1
        yield
        if self.variables >= first:
            self.labels.append((label, first, self.variables))

    def xor(self, x: int, y: int) -> int:
        """A literal that is true where x and y differ. Each pair of variables gets one."""
        sign, (low, high) = (1 if (x > 0) == (y > 0) else -1), sorted((abs(x), abs(y)))
        if low == high:
            return sign * FALSE
        if low == TRUE:
            return sign * -high
        if (low, high) not in self.xors:
            self.xors[low, high] = self.variable()
        return sign * self.xors[low, high]

    def odd(self, literals: list[int]) -> None:
        """An odd number of the literals is true. Repeats cancel; the rest are added in a tree."""
        times = Counter(map(abs, literals))
        negations = sum(literal < 0 for literal in literals) + times.pop(TRUE, 0)
        left = deque(variable for variable, count in times.items() if count % 2)
        while len(left) > WIDEST_PARITY:
            left.append(self.xor(left.popleft(), left.popleft()))
        for signs in product((1, -1), repeat=len(left)):
            if (signs.count(-1) + negations) % 2 == 0:  # the clause forbids one even assignment
                self.clauses.append([s * x for s, x in zip(signs, left, strict=True)] or [FALSE])

    def no_larger(self, xs: list[int], ys: list[int]) -> None:
        """xs <= ys as words. Its variables are defined both ways, so they add no solutions."""
        equal = TRUE
        for x, y in zip(xs, ys, strict=True):
            if x != y:
                before, equal, differ = equal, self.variable(), self.xor(x, y)
                self.clauses += [[-before, -x, y], [-equal, before], [-equal, -differ]]
                self.clauses.append([equal, -before, differ])

    @property
    def entries(self) -> list[int]:
        """The variables of the rows. They determine all the others."""
        return sorted({abs(literal) for row in self.rows for literal in row} - {TRUE})


def decode_rows(rows: list[list[int]], true: set[int]) -> Bits:
    """The rows of literals, when just these variables (and TRUE) are true."""
    values = [[(abs(x) in true or abs(x) == TRUE) == (x > 0) for x in row] for row in rows]
    return np.array(values, np.uint8)


def excluding(rows: list[list[int]], solution: Bits) -> list[int]:
    """The clause that these rows of literals differ somewhere from the solution."""
    pairs = zip((x for row in rows for x in row), solution.ravel().tolist(), strict=True)
    clause = dict.fromkeys(-x if is_minus else x for x, is_minus in pairs)
    return [literal for literal in clause if literal != FALSE] or [FALSE]
