"""A CNF under construction: its gates, and a table as one clause for each node of its trie."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import combinations, product
from math import prod

import numpy as np

from nwsat.core.bits import Integers
from nwsat.encodings.model import FALSE, TRUE, Model, Sum, Table


class Formula:
    """Clauses, and the gates that define new variables in them."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.clauses: list[list[int]] = [[TRUE]]
        self._conjunctions: dict[tuple[int, ...], int] = {}

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def clause(self, literals: list[int]) -> None:
        """Constants and repeats are simplified away. The empty clause is written as [FALSE]."""
        kept = dict.fromkeys(literals)
        if TRUE not in kept and not any(-literal in kept for literal in kept):
            self.clauses.append([literal for literal in kept if literal != FALSE] or [FALSE])

    def even(self, literals: list[int]) -> None:
        """An even number of the literals is true."""
        for signs in product((1, -1), repeat=len(literals)):
            if prod(signs) < 0:
                self.clause([sign * literal for sign, literal in zip(signs, literals, strict=True)])

    def conjunction(self, literals: list[int]) -> int:
        key = tuple(literal for literal in literals if literal != TRUE)
        if FALSE in key or len(key) < 2:
            return FALSE if FALSE in key else key[0] if key else TRUE
        if key not in self._conjunctions:
            gate = self._conjunctions[key] = self.variable()
            self.clause([gate, *(-literal for literal in key)])
            self.clauses += [[-gate, literal] for literal in key]
        return self._conjunctions[key]

    def add(self, inputs: list[int]) -> tuple[int, int]:
        """The sum bit and the carry of two or three literals."""
        total, carry = self.variable(), self.variable()
        self.even([*inputs, total])
        padded = [*inputs, FALSE][:3]
        for x, y in combinations(padded, 2):
            self.clause([-x, -y, carry])
            self.clause([x, y, -carry])
        for x in padded:  # implied, but they let the outputs propagate back
            self.clause([-carry, -total, x])
            self.clause([carry, total, -x])
        return total, carry


def formula_of(model: Model) -> Formula:
    """Its parities and its clauses."""
    formula = Formula(model.variables)
    for (x, y), z in model.xors.items():
        formula.even([x, y, z])
    for clause in model.clauses:
        formula.clause(clause)
    return formula


@contextmanager
def gates(model: Model, label: str) -> Iterator[Formula]:
    """A formula whose variables and clauses join the model, so that every translation has them."""
    with model.block(label):
        formula = Formula(model.variables)
        yield formula
        model.variables = formula.variables
        model.clauses += formula.clauses[1:]


def table_clauses(
    table: Table, value_literals: Callable[[Sum, list[int]], dict[int, int]]
) -> Iterator[list[int]]:
    """Each clause says: if the first sums have these values, the next has one of those."""
    if not len(table.values):
        yield [FALSE]
        return
    pairs = zip(table.sums, table.values.T, strict=True)
    columns = [value_literals(total, np.unique(column).tolist()) for total, column in pairs]
    for path, values in branches(table.values):
        taken = [-column[value] for column, value in zip(columns, path, strict=False)]
        yield taken + [columns[len(path)][value] for value in values]


def branches(table: Integers) -> Iterator[tuple[list[int], list[int]]]:
    """Each proper prefix of a row, with the values that follow it in some row.

    >>> list(branches(np.array([[1, 2], [1, 3], [4, 2]])))
    [([], [1, 4]), ([1], [2, 3]), ([4], [2])]
    """
    ordered = np.unique(table, axis=0)
    new_prefix = np.arange(len(ordered)) == 0
    for depth in range(ordered.shape[1]):
        new_child = new_prefix | np.append(True, ordered[1:, depth] != ordered[:-1, depth])
        children = ordered[new_child, depth].tolist()
        starts = [*np.flatnonzero(new_prefix[new_child]).tolist(), len(children)]
        for at, path in enumerate(ordered[new_prefix, :depth].tolist()):
            yield path, children[starts[at] : starts[at + 1]]
        new_prefix = new_child
