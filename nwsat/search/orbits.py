"""From a list of classes to the ordered quadruples in them that have a family's structure."""

from itertools import product
from math import prod

import numpy as np

from nwsat.core.bits import Bits, Packed, Truths, batches, no_quadruples, pack
from nwsat.core.check import require_valid
from nwsat.core.equivalence import hold_williamson, repeats
from nwsat.core.family import Family
from nwsat.core.members import first_members, hold_structure, maps_into, members
from nwsat.core.structure import Structure
from nwsat.native import automorphisms
from nwsat.support.errors import EngineError


def structured(classes: Packed, family: Family) -> Packed:
    """For each class, a member that has the structure as it stands."""
    found = [pack(no_quadruples(family.n))]
    for batch in batches(classes, family.n):
        chosen, is_williamson = batch.copy(), hold_williamson(batch)
        is_left = np.ones(len(batch), np.bool_)
        for structure in family.structures:
            held = is_left & hold_structure(batch, structure)
            if (plain := held & ~is_williamson).any():
                chosen[plain] = first_members(batch[plain], structure)
            for at in np.flatnonzero(held & is_williamson):
                chosen[at] = [choices[0] for choices in next(members(batch[at], structure))]
            is_left &= ~held
        if is_left.any():
            raise EngineError("an engine gave a class outside the requested structure")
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


def mass(classes: Packed, family: Family) -> int:
    """The ordered quadruples (A, B, C, D) that have the structure, with no symmetry removed.

    Those of one class are the maps that take it into the structure, over those that fix it. Few
    classes are Williamson, or have several structures to avoid counting twice, so those are listed.
    """
    structures = family.every_structure if family.type == "ii" else family.structures
    total = 0
    for batch in batches(classes, family.n):
        is_listed = hold_williamson(batch) | (len(structures) > 1)
        total += sum(_listed_mass(rows, structures) for rows in batch[is_listed])
        if len(rest := batch[~is_listed]):
            maps = maps_into(rest, structures[0]) * repeats(rest[:, 1:]).prod(axis=1)
            total += int((maps // automorphisms(rest)).sum())
    return total


def _listed_mass(rows: Bits, structures: list[Structure]) -> int:
    products = [lists for structure in structures for lists in members(rows, structure)]
    if len(structures) == 1:
        return sum(prod(map(len, lists)) for lists in products)
    return len({np.stack(member).tobytes() for lists in products for member in product(*lists)})
