"""Cuts the strong model into cubes (Heule, Kullmann, Wieringa and Biere, HVC 2011).

The folds of an additive quadruple are additive. So at a composite order, a cube fixes the folds to
the largest divisors, and one additive choice from each orbit of the symmetries is enough. Where
that leaves much to search, and at a prime, cubes also fix some entries, in every way. In
Williamson's form they fix the parts of some positions instead, since those settle the signs.

Released: a run file records a cube by its number.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from math import e, lcm, log2, pi, prod

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import prime_factors
from nwsat.core.structure import Structure
from nwsat.encodings.folds import FoldList, additive_folds, column_sizes, signed_cases
from nwsat.encodings.strong import Cube
from nwsat.encodings.symmetries import (
    Symmetry,
    comparison_order,
    normal_patterns,
    row_orders,
    symmetries,
)

# Past these the folds to a divisor take many seconds to list, and it is not used.
_MOST_FOLDS, _MOST_PAIRS_OF_FOLDS = 1 << 19, 1 << 27
# A solver takes about a second to search so many bits. Each entry that is split on is worth two
# of them, since it splits unevenly, and each cube has a cost of its own.
_BITS_OF_A_QUICK_CUBE = 20
_MOST_SPLIT_BITS, _MOST_CUBE_BITS = 16, 20
_GOLDEN_SHARE = 0.618  # steps of this share of a circle leave the most even gaps


def divisors_of(structure: Structure) -> tuple[int, ...]:
    """The divisors n / p, for primes p, whose folds can be listed. The largest comes first."""
    n = structure.n
    primes = [p for p in prime_factors(n) if p < n]
    return tuple(n // p for p in primes if structure.is_consistent and _can_list(structure, n // p))


def _can_list(structure: Structure, d: int) -> bool:
    counts = [prod(t + 1 for t in column_sizes(each, d)) for each in normal_patterns(structure)]
    pairs = 0 if structure.twist else max(prod(counts[:2]), prod(counts[2:]))
    return max(counts) <= _MOST_FOLDS and pairs <= _MOST_PAIRS_OF_FOLDS


class Cubes:
    """The cubes of a structure, by number. Those with the same folds are consecutive."""

    def __init__(self, structure: Structure) -> None:
        self.divisors = divisors_of(structure)
        while (folds := _one_of_each_orbit(structure, self.divisors)) is None:
            self.divisors = self.divisors[:-1]
        self._folds = folds
        bits = _bits_to_split(structure, self.divisors, len(folds))
        self._entries: list[tuple[int, int]] = []
        self._positions: list[int] = []
        if bits and structure.a_is_symmetric:
            # The multipliers tie positions as they tie shifts. Four parts are worth two bits.
            self._positions = structure.shifts[: bits // 2].tolist()
        elif bits:
            self._entries = _free_entries(structure)[:bits]
        self._ways = [2] * len(self._entries) + [4] * len(self._positions)

    def __len__(self) -> int:
        return len(self._folds) * prod(self._ways)

    def __getitem__(self, number: int) -> Cube:
        at, turn = divmod(number, leaves := prod(self._ways))
        # The comparisons leave work only in the leaves that begin low. Spread among the numbers,
        # those are shared evenly by shards, and the pace so far tells the time that is left.
        leaf = turn * (int(leaves * _GOLDEN_SHARE) | 1) % leaves
        choices = list(map(int, np.unravel_index(leaf, self._ways)))
        ends = np.cumsum([4 * d for d in self.divisors])
        folds = tuple(tuple(fold.tolist()) for fold in np.split(self._folds[at], ends[:-1]))
        entries = tuple((*place, x) for place, x in zip(self._entries, choices, strict=False))
        parts = tuple(zip(self._positions, choices, strict=False))
        return Cube(folds[: len(self.divisors)], entries, parts)

    def __iter__(self) -> Iterator[Cube]:
        return map(self.__getitem__, range(len(self)))


cubes_of = lru_cache(maxsize=8)(Cubes)


def _one_of_each_orbit(structure: Structure, divisors: tuple[int, ...]) -> FoldList | None:
    """The folds to all the divisors, side by side, or None if they are too many.

    The row sums are the folds to 1, and are chosen first. Each later choice is made up to the
    symmetries that keep the earlier ones.
    """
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
            if (count := count + len(some)) >> _MOST_CUBE_BITS:
                return None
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
    group = len(structure.multipliers) * len(row_orders(structure)) * len(structure.a_shifts)
    broken = 0 if divisors else group.bit_length()
    free = sum(pattern.size for pattern in patterns) - fixed // 10 - broken
    return max(0, free), fixed // 10


def _entropy(entries: int) -> int:
    return round(5 * log2(pi * e * entries / 2)) if entries else 0


def _bits_to_split(structure: Structure, divisors: tuple[int, ...], folds: int) -> int:
    if not structure.is_consistent:
        return 0
    wanted = (free_and_fixed_bits(structure, divisors)[0] - _BITS_OF_A_QUICK_CUBE) // 2
    return max(0, min(wanted, _MOST_SPLIT_BITS, _MOST_CUBE_BITS - folds.bit_length()))


def _free_entries(structure: Structure) -> list[tuple[int, int]]:
    """One for each variable, in the order of the comparisons, which then rule out many cubes."""
    patterns = normal_patterns(structure)
    places: dict[tuple[int, int], tuple[int, int]] = {}
    for row, k in comparison_order(structure):
        if (variable := patterns[row].variable[k]) < patterns[row].size:
            places.setdefault((min(row, 1) if structure.twist else row, variable), (row, k))
    return list(places.values())
