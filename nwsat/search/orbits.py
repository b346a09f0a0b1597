"""From a list of classes to the ordered quadruples in them that have a family's structure."""

from itertools import permutations, product
from math import prod

import numpy as np

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, Packed, Truths, batches, no_quadruples, pack, row_sums
from nwsat.core.check import require_valid
from nwsat.core.equivalence import hold_williamson, repeats
from nwsat.core.family import Family
from nwsat.core.members import hold_structure, members
from nwsat.native import automorphisms
from nwsat.support.errors import EngineError


def structured(classes: Packed, family: Family) -> Packed:
    """For each class, a member that has the structure as it stands."""
    found = [pack(no_quadruples(family.n))]
    for batch in batches(classes, family.n):
        chosen = np.stack([_member(rows, family) for rows in batch])
        require_valid(chosen)
        found.append(pack(chosen))
    return np.concatenate(found)


def have_structure(quadruples: Bits, family: Family) -> Truths:
    """Which valid quadruples have a member of the family in their class."""
    if family.is_bare:
        return np.ones(len(quadruples), np.bool_)
    held = [hold_structure(quadruples, each) for each in family.structures]
    return np.asarray(np.any(held, axis=0))


def within(classes: Packed, family: Family) -> Packed:
    """Those of a wider list that have a member of the family."""
    held = [have_structure(batch, family) for batch in batches(classes, family.n)]
    return classes[np.concatenate(held)] if held else classes


def _member(rows: Bits, family: Family) -> Bits:
    for structure in family.structures:
        if lists := next(members(rows, structure), None):
            return np.stack([choices[0] for choices in lists])
    raise EngineError("an engine gave a class outside the requested structure")


def mass(classes: Packed, family: Family) -> int:
    """The ordered quadruples (A, B, C, D) that have the structure, with no symmetry removed."""
    every = batches(classes, family.n)
    if not family.type and not family.base.beyond(["row_sums"]):
        return sum(_mass_by_stabilisers(batch, family.base.row_sums) for batch in every)
    return sum(_mass_by_members(rows, family) for batch in every for rows in batch)


def _mass_by_members(rows: Bits, family: Family) -> int:
    structures = family.every_structure if family.type == "ii" else family.structures
    products = [lists for structure in structures for lists in members(rows, structure)]
    if len(structures) == 1:
        return sum(prod(map(len, lists)) for lists in products)
    return len({np.stack(member).tobytes() for lists in products for member in product(*lists)})


def _mass_by_stabilisers(batch: Bits, wanted: tuple[int, ...] | None) -> int:
    """The maps that leave B, C and D symmetric, over those that fix the quadruple.

    Any multiplier, signs and shift of A will do. Another row may only be shifted onto itself.
    """
    n, any_row_leads = batch.shape[2], hold_williamson(batch)
    sums, own_shifts, maps = np.abs(row_sums(batch)), repeats(batch), np.zeros(len(batch), np.int64)
    for order in map(list, permutations(range(4))):
        fits = any_row_leads | (order[0] == 0)
        if wanted:
            fits &= (sums[:, order] == np.abs(wanted)).all(axis=1)
        maps += fits * own_shifts[:, order[1:]].prod(axis=1)
    return int((maps * (16 * n * len(all_multipliers(n))) // automorphisms(batch)).sum())
