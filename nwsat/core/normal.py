"""Sees which shape and which multipliers some ties spell, so that they get the methods of those."""

from dataclasses import replace

import numpy as np

from nwsat.core.arithmetic import all_multipliers, generated, generators
from nwsat.core.bits import multiple
from nwsat.core.conditions import Shape
from nwsat.core.family import order_three
from nwsat.core.structure import Structure
from nwsat.core.symmetry import Literals
from nwsat.core.ties import tie_of


def normal_form(structure: Structure) -> Structure:
    """A structure within this one that has a member of each of its classes, and the fewest ties.

    >>> str(normal_form(Structure(7, ties=("a[k] = a[2k]", "b[2k] = c[k]", "c[2k] = d[k]"))))
    '--type ii --u 2'
    """
    if not structure.ties or not structure.is_consistent:
        return structure
    literals = structure.literals(structure.signed_patterns)
    shape = _shape(structure, literals[0])
    fix = _fix(structure, literals, shape)
    twist = structure.twist or _twist(literals, fix)
    named = replace(structure, shape=shape, fix=fix, twist=twist, ties=())
    entries = np.append(named.literals(named.signed_patterns), 1)

    def is_implied(tie: str) -> bool:
        links = tie_of(tie, structure.n).links()
        return all(entries[i] == (-entries[j] if flip else entries[j]) for i, j, flip in links)

    return replace(named, ties=tuple(tie for tie in structure.ties if not is_implied(tie)))


def _shape(structure: Structure, a: Literals) -> Shape:
    if structure.shape in ("williamson", "good") or structure.a_is_symmetric:
        return structure.shape
    if (a[1:] == a[:0:-1]).all():
        return "williamson"
    if (a[1:] == -a[:0:-1]).all() and (a[0] == 1 or structure.a_negates):
        return "good"
    is_almost = structure.n > 3 and (a[2:-1] == a[-2:1:-1]).all()
    return "almost-symmetric" if is_almost else structure.shape


def _fix(structure: Structure, literals: Literals, shape: Shape) -> tuple[int, ...]:
    n = structure.n
    group = frozenset(g for g in all_multipliers(n) if (multiple(literals, g) == literals).all())
    if group == generated(n, [*structure.fix, -1 if shape == "williamson" else 1]):
        return structure.fix
    fix = generators(n, group)
    keeps_twist = not structure.twist or structure.twist in order_three(n, "ii", fix)
    return fix if keeps_twist else structure.fix


def _twist(literals: Literals, fix: tuple[int, ...]) -> int | None:
    choices = order_three(literals.shape[1], "ii", fix)
    twisting = (u for u in choices if (multiple(literals[:3], u) == literals[[0, 2, 3]]).all())
    return next(twisting, None)
