"""Cardinality encodings: circuits that hold the value of a weighted sum of literals.

PySAT's own encodings take no weights and do not expose the count, which a table needs. Every
gate here is defined in both directions, so a CNF has exactly as many solutions as its model.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from dataclasses import dataclass
from functools import partial, reduce
from itertools import accumulate, pairwise
from typing import Protocol

from nwsat.encodings.gates import Formula
from nwsat.encodings.model import FALSE, TRUE

Terms = list[tuple[int, int]]


class Count(Protocol):
    """The number of true literals among some, in a form that clauses can constrain."""

    def equals(self, value: int) -> list[int]:
        """Literals that are all true exactly when the sum has this value."""

    def terms(self) -> Terms:
        """The same sum again, in the circuit's own outputs."""


@dataclass(frozen=True)
class Binary:
    """A count as the bits of a number."""

    bits: list[int]

    def equals(self, value: int) -> list[int]:
        if not 0 <= value < 1 << len(self.bits):
            return [FALSE]
        return [bit if value >> place & 1 else -bit for place, bit in enumerate(self.bits)]

    def terms(self) -> Terms:
        return [(1 << place, bit) for place, bit in enumerate(self.bits) if bit != FALSE]


def adder(formula: Formula, terms: Terms) -> Count:
    """Full and half adders, column by column."""
    columns: defaultdict[int, deque[int]] = defaultdict(deque)
    for weight, literal in terms:
        for place in range(weight.bit_length()):
            if weight >> place & 1:
                columns[place].append(literal)
    bits: list[int] = []
    while columns:
        column = columns.pop(len(bits), deque([FALSE]))
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            total, carry = formula.add(inputs)
            column.append(total)
            columns[len(bits) + 1].append(carry)
        bits.append(column[0])
    return Binary(bits)


@dataclass(frozen=True)
class Unary:
    """A count as its thresholds: at least 1, at least 2, and so on."""

    values: list[int]  # those that the sum can take, from 0 up
    at_least: list[int]  # a literal for each, then FALSE

    def equals(self, value: int) -> list[int]:
        at = bisect_left(self.values, value)
        if self.values[at : at + 1] != [value]:
            return [FALSE]
        return [self.at_least[at], -self.at_least[at + 1]]

    def reaches(self, value: int) -> int:
        """The literal that says the sum is at least this."""
        return self.at_least[bisect_left(self.values, value)]

    def terms(self) -> Terms:
        steps = zip(self.values, self.values[1:], self.at_least[1:], strict=False)
        return [(high - low, literal) for low, high, literal in steps]


def _merge(formula: Formula, left: Unary, right: Unary) -> Unary:
    values = sorted({x + y for x in left.values for y in right.values})
    at_least = [TRUE, *(formula.variable() for _ in values[1:]), FALSE]
    place = {value: at for at, value in enumerate(values)}
    for i, x in enumerate(left.values):
        for j, y in enumerate(right.values):
            at = place[x + y]
            formula.clause([-left.at_least[i], -right.at_least[j], at_least[at]])
            formula.clause([left.at_least[i + 1], right.at_least[j + 1], -at_least[at + 1]])
    for lower, higher in pairwise(at_least[1:]):
        formula.clause([-higher, lower])
    return Unary(values, at_least)


def _leaves(terms: Terms) -> list[Unary]:
    leaves = [Unary([0, weight], [TRUE, literal, FALSE]) for weight, literal in terms]
    return sorted(leaves, key=lambda leaf: -leaf.values[1]) or [Unary([0], [TRUE, FALSE])]


def _tree(formula: Formula, leaves: list[Unary]) -> Unary:
    if not (half := len(leaves) // 2):
        return leaves[0]
    return _merge(formula, _tree(formula, leaves[:half]), _tree(formula, leaves[half:]))


def _chain(formula: Formula, leaves: list[Unary]) -> Unary:
    return reduce(partial(_merge, formula), leaves)


def totalizer(formula: Formula, terms: Terms) -> Count:
    """A balanced tree of unary sums."""
    return _tree(formula, _leaves(terms))


def sequential(formula: Formula, terms: Terms) -> Count:
    """A chain of unary partial sums."""
    return _chain(formula, _leaves(terms))


def added_ladders(formula: Formula, encoding: str, ladders: list[Terms]) -> Unary:
    """A ladder, in which each literal implies the one before, is a unary number already."""
    leaves = [
        Unary([0, *accumulate(w for w, _ in terms)], [TRUE, *(x for _, x in terms), FALSE])
        for terms in ladders
    ]
    return (_tree if encoding == "totalizer" else _chain)(formula, leaves or _leaves([]))


COUNTERS = {"adder": adder, "totalizer": totalizer, "sequential": sequential}
