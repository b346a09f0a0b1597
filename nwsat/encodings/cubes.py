"""Cuts the strong model into cubes (Heule, Kullmann, Wieringa and Biere, HVC 2011).

The folds of an additive quadruple are additive. So at a composite order, a cube fixes the folds to
the largest divisors, and one additive choice from each orbit of the symmetries is enough. Where
that leaves much to search, and at a prime, cubes also fix some entries, in every way. In
Williamson's form they fix the parts of some positions instead, since those settle the signs.

Released: a run file records a cube by its cutting and its number.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from math import e, lcm, log2, pi, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import prime_factors
from nwsat.core.folds import FoldList
from nwsat.core.invariance import Symmetry
from nwsat.core.structure import Structure
from nwsat.encodings import tuning
from nwsat.encodings.folds import additive_folds, column_sizes, signed_cases
from nwsat.encodings.strong import Cube
from nwsat.encodings.symmetries import comparison_order, normal_patterns, row_orders, symmetries
from nwsat.support.errors import InputError

MOST_ORBITS = 1 << 20  # of folds, that any cutting may have
LARGEST_ORDER = 255  # a fold counts its minus signs in bytes


@dataclass(frozen=True)
class Cutting:
    """All that was chosen for the cubes of a structure."""

    divisors: tuple[int, ...]  # to which a cube fixes the folds
    leaves: int  # the cubes of one choice of folds: a power of two
    # The step from one leaf's number to the next; it is odd. The comparisons leave work only in the
    # leaves that begin low. Spread among the numbers, those are shared evenly by shards, and the
    # pace so far tells the time that is left.
    stride: int

    def terms(self) -> dict[str, Any]:
        return {"divisors": list(self.divisors), "leaves": self.leaves, "stride": self.stride}

    @staticmethod
    def of(terms: dict[str, Any]) -> "Cutting":
        return Cutting(tuple(terms["divisors"]), terms["leaves"], terms["stride"])


def require_small_order(structure: Structure) -> None:
    if structure.n > LARGEST_ORDER:
        raise InputError(
            f"a solver takes all four rows, cube by cube, only to order {LARGEST_ORDER}"
        )


def new_cutting(structure: Structure) -> Cutting:
    require_small_order(structure)
    divisors = divisors_of(structure, tuning.MOST_FOLDS, tuning.MOST_PAIRS_OF_FOLDS)
    divisors = with_few_orbits(structure, divisors, min(MOST_ORBITS, 1 << tuning.MOST_CUBE_BITS))
    bits = 0
    if structure.is_consistent:
        wanted = (free_and_fixed_bits(structure, divisors)[0] - tuning.BITS_OF_A_QUICK_CUBE) // 2
        room = tuning.MOST_CUBE_BITS - len(folds_of(structure, divisors)).bit_length()
        bits = max(0, min(wanted, tuning.MOST_SPLIT_BITS, room))
    leaves = prod(_splits(structure, bits)[2])
    return Cutting(divisors, leaves, int(leaves * tuning.GOLDEN_SHARE) | 1)


def divisors_of(structure: Structure, most_folds: int, most_pairs: int) -> tuple[int, ...]:
    """The divisors n / p, for primes p, whose folds can be listed. The largest comes first.

    Ties break the symmetries that keep the cubes few, and the listing of folds ignores those
    between rows. So they get folds only if they are within rows, and leave much to search.
    """
    is_tied = structure.ties and structure.is_consistent
    if is_tied and (structure.links_between or len(_free_entries(structure)) <= tuning.FEW_ENTRIES):
        return ()

    def can_list(d: int) -> bool:
        counts = [prod(t + 1 for t in column_sizes(each, d)) for each in normal_patterns(structure)]
        pairs = 0 if structure.twist else max(prod(counts[:2]), prod(counts[2:]))
        return max(counts) <= most_folds and pairs <= most_pairs

    n = structure.n
    return tuple(
        n // p for p in prime_factors(n) if p < n and structure.is_consistent and can_list(n // p)
    )


def with_few_orbits(structure: Structure, divisors: tuple[int, ...], limit: int) -> tuple[int, ...]:
    """As many of the first divisors as leave fewer choices of folds than the limit."""
    while divisors and len(folds_of(structure, divisors)) >= limit:
        divisors = divisors[:-1]
    return divisors


def _splits(structure: Structure, bits: int) -> tuple[list[tuple[int, int]], list[int], list[int]]:
    """The entries to split on, or the positions to split by their parts, and the ways of each."""
    if bits and not structure.a_is_symmetric:
        entries = _free_entries(structure)[:bits]
        return entries, [], [2] * len(entries)
    # The multipliers tie positions as they tie shifts. Four parts are worth two bits.
    positions = structure.shifts[: bits // 2].tolist()
    return [], positions, [4] * len(positions)


class Cubes:
    """The cubes of a structure, by number. Those with the same folds are consecutive."""

    def __init__(self, structure: Structure, cutting: Cutting | None = None) -> None:
        self.cutting = cutting = cutting or new_cutting(structure)
        self.divisors, self._folds = cutting.divisors, folds_of(structure, cutting.divisors)
        bits = cutting.leaves.bit_length() - 1
        self._entries, self._positions, self._ways = _splits(structure, bits)
        is_whole = len(self._folds) < MOST_ORBITS and prod(self._ways) == cutting.leaves
        if not is_whole or cutting.stride % 2 == 0:
            raise InputError(
                f"the stored cubes of {structure} are not cut in any way that covers it"
            )

    def __len__(self) -> int:
        return len(self._folds) * prod(self._ways)

    def __getitem__(self, number: int) -> Cube:
        at, turn = divmod(number, leaves := prod(self._ways))
        leaf = turn * self.cutting.stride % leaves
        choices = list(map(int, np.unravel_index(leaf, self._ways)))
        ends = np.cumsum([4 * d for d in self.divisors])
        folds = tuple(tuple(fold.tolist()) for fold in np.split(self._folds[at], ends[:-1]))
        entries = tuple((*place, x) for place, x in zip(self._entries, choices, strict=False))
        parts = tuple(zip(self._positions, choices, strict=False))
        return Cube(folds[: len(self.divisors)], entries, parts)

    def __iter__(self) -> Iterator[Cube]:
        return map(self.__getitem__, range(len(self)))


cubes_of = lru_cache(maxsize=8)(Cubes)


@lru_cache(maxsize=8)
def folds_of(structure: Structure, divisors: tuple[int, ...]) -> FoldList:
    """The folds to all the divisors, side by side: one of each orbit. It stops at MOST_ORBITS.

    The row sums are the folds to 1, and are chosen first. Each later choice is made up to the
    symmetries that keep the earlier ones.
    """
    require_small_order(structure)
    if not divisors:
        return np.zeros((1, 0), np.uint8)
    group = symmetries(structure, lcm(*divisors))
    sources = {d: np.array([_sources(each, d) for each in group]) for d in (1, *divisors)}
    listed = cache(lambda d, sums: additive_folds(structure, d, sums))

    @cache
    def leaders(d: int, sums: tuple[int, ...], keeping: tuple[int, ...]) -> FoldList:
        return _leaders(listed(d, sums), sources[d][list(keeping)])

    def choices(
        left: tuple[int, ...], sums: FoldList, maps: NDArray[np.intp]
    ) -> Iterator[FoldList]:
        d, *later = left
        folds = leaders(d, tuple(sums.tolist()), tuple(maps.tolist()))
        if not later:
            yield folds
        for fold in folds if later else ():
            for rest in choices(tuple(later), sums, keeping(fold, d, maps)):
                yield np.hstack([np.tile(fold, (len(rest), 1)), rest])

    def keeping(fold: FoldList, d: int, maps: NDArray[np.intp]) -> NDArray[np.intp]:
        return maps.compress((fold[sources[d][maps]] == fold).all(axis=1))

    found, count = [np.zeros((0, 4 * sum(divisors)), np.uint8)], 0
    for sums in _leaders(signed_cases(structure), sources[1]):
        for some in choices(divisors, sums, keeping(sums, 1, np.arange(len(group)))):
            found.append(some)
            if (count := count + len(some)) >= MOST_ORBITS:
                return np.concatenate(found)
    return np.concatenate(found)


def _sources(symmetry: Symmetry, d: int) -> list[int]:
    places = (symmetry.source(row, x, d) for row, x in product(range(4), range(d)))
    return [row * d + x for row, x in places]


def _leaders(folds: FoldList, sources: NDArray[np.intp]) -> FoldList:
    """The least of each orbit. The folds are sorted, and the maps are a group."""
    kept = np.arange(len(folds))
    for source in np.unique(sources, axis=0):
        kept = kept[_words(folds[kept]) <= _words(folds[kept][:, source])]
    return folds[kept]


def _words(folds: FoldList) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(folds).view(f"S{folds.shape[1]}").ravel()


def free_and_fixed_bits(structure: Structure, divisors: tuple[int, ...]) -> tuple[int, int]:
    """Roughly, the entries that a cube's folds and the broken symmetry leave open, and settle.

    A column of t free entries has the entropy of the binomial law, and all the folds of a row share
    its sum. The sums are made in whole tenths of a bit, so that all machines agree.
    """
    patterns = normal_patterns(structure)[: 2 if structure.twist else 4]
    fixed = 0
    for pattern in patterns:
        fixed += sum(_entropy(t) for d in divisors for t in column_sizes(pattern, d))
        fixed -= _entropy(pattern.size) * max(0, len(divisors) - 1)
    fixed = round(fixed * len(_free_entries(structure)) / max(1, sum(p.size for p in patterns)))
    group = len(structure.multipliers) * len(row_orders(structure)) * len(structure.a_shifts)
    broken = 0 if divisors else group.bit_length()
    free = len(_free_entries(structure)) - fixed // 10 - broken
    return max(0, free), fixed // 10


def _entropy(entries: int) -> int:
    return round(5 * log2(pi * e * entries / 2)) if entries else 0


def _free_entries(structure: Structure) -> list[tuple[int, int]]:
    """One for each variable, in the order of the comparisons, which then rule out many cubes."""
    variables = np.abs(structure.literals(normal_patterns(structure)))
    places: dict[int, tuple[int, int]] = {}
    for place in comparison_order(structure):
        places.setdefault(variables[place], place)
    return [place for variable, place in places.items() if variable != 1]
