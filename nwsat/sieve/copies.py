"""Ties that make one of B, C and D out of another, so that the sieve lists only the free rows."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations, product
from math import prod, sqrt
from typing import NamedTuple

import numpy as np

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, Uint32s, multiple
from nwsat.core.structure import Structure
from nwsat.sieve import _kernel
from nwsat.sieve.codes import Codes
from nwsat.sieve.costs import SieveCosts, sieve_costs
from nwsat.sieve.rows import Orbits
from nwsat.sieve.triples import Fans, RowTable, fans_of
from nwsat.support.rates import seconds_of


class Copy(NamedTuple):
    """The row `target` is k -> sign x[multiplier k], x being the row `source`. B is 0."""

    source: int
    target: int
    multiplier: int
    sign: int


@lru_cache(maxsize=64)
def copies(structure: Structure) -> list[Copy] | None:
    """All have one source. None means that the rows are also tied in some other way.

    >>> copies(Structure(7, ties=("c[2k] = -d[k]",)))
    [Copy(source=1, target=2, multiplier=2, sign=-1)]
    """
    if not structure.links_between or not structure.is_consistent:
        return []
    if structure.twist:
        return None
    of_a, *rows = structure.literals(structure.signed_patterns)
    found: dict[int, Copy] = {}
    for source, target in combinations(range(3), 2):
        if target in found or not np.isin(abs(rows[source]), abs(rows[target])).any():
            continue
        for g, sign in product(reversed(all_multipliers(structure.n)), (1, -1)):
            if np.array_equal(sign * multiple(rows[source], g), rows[target]):
                found[target] = Copy(source, target, g, sign)
        if target not in found:
            return None
    return None if np.isin(abs(of_a), np.abs(rows)).any() else list(found.values())


def free_costs(structure: Structure, a: int) -> SieveCosts:
    """The sieve's count takes every row as free. A copy has one choice, and the same row sum."""
    every = sieve_costs(structure)[a]
    sizes = [structure.patterns[1 + each.target].size for each in copies(structure) or ()]
    share, counts = prod(min(1, sqrt(structure.n) / 2**size) for size in sizes), every.counts
    counts = replace(counts, candidates=counts.candidates * share, triples=counts.triples * share)
    build = max(seconds_of(blocks=1), every.build_seconds * share)
    return replace(every, counts=counts, build_seconds=build, table_bytes=every.table_bytes * share)


def arranged(triples: Bits, copied: list[Copy]) -> Bits:
    """B, C and D with their signs, from the rows as a fan has them."""
    negated = [[any(x.target == row and x.sign < 0 for x in copied)] for row in range(3)]
    return triples[:, np.argsort(_fan_order(copied))] ^ np.array(negated, np.uint8)


def _fan_order(copied: list[Copy]) -> list[int]:
    """The rows of a triple as a fan has them: the source, its copies, and then any free row."""
    first = [row for each in copied for row in (each.source, each.target)]
    return list(dict.fromkeys([*first, 0, 1, 2]))


class CopiedRows(RowTable):
    """A source has the powers of its copies added to its own, and they have none.

    So few sources fit, and each excludes most free rows at once.
    """

    def __init__(self, codes: Codes, free: dict[int, Orbits], copied: list[Copy]) -> None:
        n, self._copied = codes.structure.n, copied
        source = free[copied[0].source]
        inverses = [pow(each.multiplier, -1, n) for each in copied]
        images = codes.structure.shift_images(inverses)
        spectra = source.spectra + source.spectra[:, images].sum(axis=1, dtype=np.uint16)
        # A multiplier takes the source to its representative, so its other multiples are not
        # needed.
        alone = np.zeros_like(source.distinct) | (np.arange(source.distinct.shape[1]) == 0)
        source = replace(source, spectra=spectra, distinct=alone)
        source = source[np.asarray((spectra <= _kernel.FULL_POWER).all(axis=1))]
        lists = free | {copied[0].source: source}
        for _, target, g, _ in copied:
            changes = source.changes[:, codes.structure.shift_images([g])[0]]
            moved = replace(source, rows=multiple(source.rows, g), changes=changes)
            lists[target] = replace(moved, spectra=0 * source.spectra)
        super().__init__(codes, [lists[row] for row in range(3)])

    def _fans(self, *bins: int) -> Fans:
        """A copy keeps the key and the energy of its source, so their lists are in one order."""
        sums = np.array(bins) % (self.structure.n + 1)
        if any(sums[each.source] != sums[each.target] for each in self._copied):
            return fans_of([], (0, 0), (0, 0))
        ends = self._first_row[np.searchsorted(self._bins, np.add.outer(bins, [0, 1]))]
        sources, second, third = (np.arange(*ends[row]) for row in _fan_order(self._copied))
        last = (third, third + 1) if len(self._copied) == 2 else ends[_fan_order(self._copied)[2]]
        return fans_of(sources, (second, second + 1), (last[0], last[1]))

    def rows(self, triples: Uint32s) -> Bits:
        return arranged(super().rows(triples), self._copied)
