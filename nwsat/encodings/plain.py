"""The models of a structure: over all four rows, or over A against a table of targets."""

from functools import reduce
from itertools import product
from math import ceil, isqrt, sqrt

import numpy as np

from nwsat.core.arithmetic import orbit_leaders, transversal
from nwsat.core.bits import ROW_NAMES, Integers
from nwsat.core.conditions import BY_PATTERNS
from nwsat.core.pattern import Pattern
from nwsat.core.rowsums import signed_cases
from nwsat.core.structure import Structure
from nwsat.core.symmetry import Literals
from nwsat.encodings.model import FALSE, Model, Sum, Table

_COSINE_SCALE = 64


def whole_model(structure: Structure, *, break_symmetry: bool) -> Model:
    """Complementarity: at each shift, exactly 2n of the 4n pairs of entries differ.

    Its solutions are the structure's quadruples, one to one; with `break_symmetry`, at least
    one of each class.

    >>> model = whole_model(Structure(7, twist=2), break_symmetry=False)
    >>> len(model.entries), len(model.equalities)
    (7, 1)
    """
    n, model = structure.n, Model()
    if not structure.is_consistent:
        model.rows, model.clauses = [[FALSE] * n] * 4, [[FALSE]]
        return model
    patterns = structure.patterns if break_symmetry else structure.signed_patterns
    model.rows = entry_rows(model, structure, patterns)
    with model.block("pairs of entries that differ"):
        counts = [[differences(model, row, k) for row in model.rows] for k in structure.shifts]
    model.equalities = [([own, Sum.total(rest)], 2 * n) for own, *rest in counts]
    row_sum_table(model, structure, patterns, negates=break_symmetry and structure.a_negates)
    with model.block("parities of the congruence"):
        for shift, (own, *_) in zip(structure.shifts, counts, strict=True):
            congruence(model, int(shift), own)
    for row in model.rows[1 : 2 if structure.twist else 4]:
        _spectral_bounds(model, structure, row)
    if break_symmetry:
        with model.block("comparisons that break symmetry"):
            _least_shift_of_a(model, structure, patterns[0])
            if structure.interchangeable and not structure.twist and not structure.row_sums:
                model.no_larger(model.rows[1], model.rows[2])
                model.no_larger(model.rows[2], model.rows[3])
    return model


def target_model(structure: Structure, targets: Integers, *, break_symmetry: bool) -> Model:
    """A alone: its counts of differing pairs at `structure.shifts` are one row of `targets`."""
    n, patterns, model = structure.n, structure.patterns, Model()
    model.rows = [row] = _rows(model, patterns[0].literals(2)[None])
    with model.block("pairs of entries that differ"):
        counts = [differences(model, row, k) for k in structure.shifts]
    # The autocorrelations add up to the square of the row sum, so a target fixes that too.
    sizes = np.bincount(orbit_leaders(n, structure.shift_group))[structure.shifts]
    a = np.array([isqrt(square) for square in n * n - 2 * targets @ sizes], np.int64)
    signs = (1,) if structure.a_negates else (1, -1)
    values = np.vstack([np.column_stack([(n - sign * a) // 2, targets]) for sign in signs])
    model.tables.append(Table([Sum.count(row), *counts], values))
    if break_symmetry:
        with model.block("comparisons that break symmetry"):
            _least_shift_of_a(model, structure, patterns[0])
    return model


def entry_rows(
    model: Model, structure: Structure, patterns: tuple[Pattern, ...]
) -> list[list[int]]:
    """The literals of A, B, C and D. Entries that a twist or a tie joins share their variable."""
    structure.require_within(BY_PATTERNS, "a model")
    return _rows(model, structure.literals(patterns))


def _rows(model: Model, literals: Literals) -> list[list[int]]:
    """Released: a variable belongs to the first row that has it, and they keep their order."""
    variables, rows = {1: FALSE}, literals.tolist()  # there 1 is a plus sign, and here TRUE a minus
    for name, row in zip(ROW_NAMES, rows, strict=False):
        with model.block(f"entries of {name}"):
            variables |= {v: model.variable() for v in sorted({*map(abs, row)} - variables.keys())}
    return [[variables[x] if x > 0 else -variables[-x] for x in row] for row in rows]


def differences(model: Model, row: list[int], shift: int) -> Sum:
    return Sum.count(model.xor(x, row[(i + shift) % len(row)]) for i, x in enumerate(row))


def row_sum_table(
    model: Model, structure: Structure, patterns: tuple[Pattern, ...], *, negates: bool
) -> None:
    """The squares of the row sums add up to 4n. This also imposes the sums that were asked for."""
    minus_signs = signed_cases(structure, patterns, negates)
    model.tables.append(Table([Sum.count(row) for row in model.rows], minus_signs))


def congruence(model: Model, shift: int, own: Sum) -> None:
    """At shift 2k, half the differing pairs of a symmetric row x are odd just if x[0] != x[k].

    The four halves add up to n, which is odd, so A's count fixes the parity of the other rows'.
    """
    n = len(model.rows[0])
    k = shift * (n + 1) // 2 % n
    odd = reduce(model.xor, (model.xor(row[0], row[k]) for row in model.rows[1:]))
    halves = np.arange(n // 2 + 1)
    allowed = np.column_stack([2 * halves, 1 - halves % 2])
    model.tables.append(Table([own, Sum.count([odd])], allowed))


def _spectral_bounds(model: Model, structure: Structure, row: list[int]) -> None:
    """The transform of a symmetric row is linear in it, and at most sqrt(4n) in size."""
    n = structure.n
    limit = ceil(_COSINE_SCALE * sqrt(4 * n) + n / 2) + 1  # each rounded cosine is off by 1/2
    for k in structure.shifts:
        cosines = np.rint(_COSINE_SCALE * np.cos(2 * np.pi * (np.arange(n) * k % n) / n))
        terms = [(int(c) * s, x * -s) for c, x in zip(cosines, row, strict=True) for s in (1, -1)]
        model.bounds.append((Sum.of(terms), -limit, limit))


def _least_shift_of_a(model: Model, structure: Structure, pattern: Pattern) -> None:
    """Shifting or reversing A alone keeps a solution, wherever it keeps A in the family."""
    row, n = model.rows[0], structure.n
    reversals = transversal(n, {1 % n, -1 % n} & structure.symmetries, structure.a_group)
    places = np.unique(pattern.variable, return_index=True)[1][: pattern.size].tolist()
    for g, shift in product(reversals, structure.a_shifts):
        model.no_larger([row[i] for i in places], [row[(g * i + shift) % n] for i in places])
