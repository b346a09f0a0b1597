"""A CNF under construction, and the gates that it is made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations, product
from math import prod

from nwsat.encodings.model import FALSE, TRUE, Model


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


@contextmanager
def gates(model: Model, label: str) -> Iterator[Formula]:
    """A formula whose variables and clauses join the model, so that every translation has them."""
    with model.block(label):
        formula = Formula(model.variables)
        yield formula
        model.variables = formula.variables
        model.clauses += formula.clauses[1:]
