"""Cuts the strong model into cubes (Heule, Kullmann, Wieringa and Biere, HVC 2011).

The compressions of a complementary quadruple are complementary. So at a composite order, a cube
fixes the compressions to the largest divisors, and one complementary choice from each orbit of the
symmetries is enough. Where that leaves much to search, and at a prime, cubes also fix some entries,
in every way. In Williamson's form they fix the parts of some positions instead, since those settle
the signs.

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
from nwsat.core.bits import Places
from nwsat.core.compressions import Compressions
from nwsat.core.rowsums import signed_cases
from nwsat.core.structure import Structure
from nwsat.core.symmetry import Symmetry
from nwsat.encodings.compressions import column_sizes, complementary_compressions
from nwsat.encodings.strong import Cube
from nwsat.encodings.symmetries import comparison_order, normal_patterns, row_orders, symmetries
from nwsat.support.errors import InputError

MOST_ORBITS = 1 << 20  # of compressions, that any cutting may have
LARGEST_ORDER = 255  # a compression counts its minus signs in bytes
# The rest only shape new cuttings, since a run file or a certificate keeps its own.
# Past so many compressions of a row, or pairs of them, a divisor is too slow to list, and is not
# used.
_MOST_COMPRESSIONS, _MOST_PAIRS_OF_COMPRESSIONS = 1 << 19, 1 << 27
# A solver takes about a second to search so many bits: `python benchmarks cubes`. Each entry that
# is split on is worth two of them, since it splits unevenly, and each cube has a cost of its own.
_BITS_OF_A_QUICK_CUBE = 20
_MOST_SPLIT_BITS, _MOST_CUBE_BITS = 16, 20
_GOLDEN_SHARE = 0.618  # steps of this share of a circle leave the most even gaps
# With ties, so few free entries are searched sooner than their compressions are listed.
_FEW_ENTRIES = 32


@dataclass(frozen=True)
class Cutting:
    """All that was chosen for the cubes of a structure."""

    divisors: tuple[int, ...]  # to which a cube fixes the compressions
    leaves: int  # the cubes of one choice of compressions: a power of two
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
    divisors = divisors_of(structure)
    divisors = with_few_orbits(structure, divisors, min(MOST_ORBITS, 1 << _MOST_CUBE_BITS))
    bits = 0
    if structure.is_consistent:
        wanted = (free_and_fixed_bits(structure, divisors)[0] - _BITS_OF_A_QUICK_CUBE) // 2
        room = _MOST_CUBE_BITS - len(compressions_of(structure, divisors)).bit_length()
        bits = max(0, min(wanted, _MOST_SPLIT_BITS, room))
    leaves = prod(_splits(structure, bits)[2])
    return Cutting(divisors, leaves, int(leaves * _GOLDEN_SHARE) | 1)


def divisors_of(structure: Structure, limits: tuple[int, int] | None = None) -> tuple[int, ...]:
    """The divisors n / p, for primes p, whose compressions can be listed. The largest comes first.

    Ties break the symmetries that keep the cubes few, and the listing of compressions ignores those
    between rows. So they get compressions only if they are within rows, and leave much to search.
    """
    is_tied = structure.ties and structure.is_consistent
    if is_tied and (structure.links_between or len(_free_entries(structure)) <= _FEW_ENTRIES):
        return ()

    most_compressions, most_pairs = limits or (_MOST_COMPRESSIONS, _MOST_PAIRS_OF_COMPRESSIONS)

    def can_list(d: int) -> bool:
        counts = [prod(t + 1 for t in column_sizes(each, d)) for each in normal_patterns(structure)]
        pairs = 0 if structure.twist else max(prod(counts[:2]), prod(counts[2:]))
        return max(counts) <= most_compressions and pairs <= most_pairs

    n = structure.n
    divisors = [n // p for p in prime_factors(n) if p < n and structure.is_consistent]
    return tuple(filter(can_list, divisors))


def with_few_orbits(structure: Structure, divisors: tuple[int, ...], limit: int) -> tuple[int, ...]:
    """As many of the first divisors as leave fewer choices of compressions than the limit."""
    while divisors and len(compressions_of(structure, divisors)) >= limit:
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
    """The cubes of a structure, by number. Those with the same compressions are consecutive."""

    def __init__(self, structure: Structure, cutting: Cutting | None = None) -> None:
        self.cutting = cutting = cutting or new_cutting(structure)
        self.divisors = cutting.divisors
        self._compressions = compressions_of(structure, cutting.divisors)
        bits = cutting.leaves.bit_length() - 1
        self._entries, self._positions, self._ways = _splits(structure, bits)
        is_whole = len(self._compressions) < MOST_ORBITS and prod(self._ways) == cutting.leaves
        if not is_whole or cutting.stride % 2 == 0:
            raise InputError(
                f"the stored cubes of {structure} are not cut in any way that covers it"
            )

    def __len__(self) -> int:
        return len(self._compressions) * prod(self._ways)

    def __getitem__(self, number: int) -> Cube:
        at, turn = divmod(number, leaves := prod(self._ways))
        leaf = turn * self.cutting.stride % leaves
        choices = list(map(int, np.unravel_index(leaf, self._ways)))
        ends = np.cumsum([4 * d for d in self.divisors])
        compressions = tuple(tuple(x.tolist()) for x in np.split(self._compressions[at], ends[:-1]))
        entries = tuple((*place, x) for place, x in zip(self._entries, choices, strict=False))
        parts = tuple(zip(self._positions, choices, strict=False))
        return Cube(compressions[: len(self.divisors)], entries, parts)

    def __iter__(self) -> Iterator[Cube]:
        return map(self.__getitem__, range(len(self)))


cubes_of = lru_cache(maxsize=8)(Cubes)


@lru_cache(maxsize=8)
def compressions_of(structure: Structure, divisors: tuple[int, ...]) -> Compressions:
    """Those to all the divisors, side by side: one of each orbit. It stops at MOST_ORBITS.

    The row sums are the compressions to 1, and are chosen first. Each later choice is made up to
    the symmetries that keep the earlier ones.
    """
    require_small_order(structure)
    if not divisors:
        return np.zeros((1, 0), np.uint8)
    group = symmetries(structure, lcm(*divisors))
    sources = {d: np.array([_sources(each, d) for each in group]) for d in (1, *divisors)}
    listed = cache(lambda d, sums: complementary_compressions(structure, d, sums))

    @cache
    def leaders(d: int, sums: tuple[int, ...], keeping: tuple[int, ...]) -> Compressions:
        return _leaders(listed(d, sums), sources[d][list(keeping)])

    def choices(left: tuple[int, ...], sums: Compressions, maps: Places) -> Iterator[Compressions]:
        d, *later = left
        compressions = leaders(d, tuple(sums.tolist()), tuple(maps.tolist()))
        if not later:
            yield compressions
        for compression in compressions if later else ():
            for rest in choices(tuple(later), sums, keeping(compression, d, maps)):
                yield np.hstack([np.tile(compression, (len(rest), 1)), rest])

    def keeping(compression: Compressions, d: int, maps: Places) -> Places:
        return maps.compress((compression[sources[d][maps]] == compression).all(axis=1))

    found, count = [np.zeros((0, 4 * sum(divisors)), np.uint8)], 0
    every = signed_cases(structure, normal_patterns(structure), structure.a_sum_is_signed)
    for sums in _leaders(np.unique(every, axis=0).astype(np.uint8), sources[1]):
        for some in choices(divisors, sums, keeping(sums, 1, np.arange(len(group)))):
            found.append(some)
            if (count := count + len(some)) >= MOST_ORBITS:
                return np.concatenate(found)
    return np.concatenate(found)


def _sources(symmetry: Symmetry, d: int) -> list[int]:
    places = (symmetry.source(row, x, d) for row, x in product(range(4), range(d)))
    return [row * d + x for row, x in places]


def _leaders(compressions: Compressions, sources: Places) -> Compressions:
    """The least of each orbit. The compressions are sorted, and the maps are a group."""
    kept = np.arange(len(compressions))
    for source in np.unique(sources, axis=0):
        kept = kept[_words(compressions[kept]) <= _words(compressions[kept][:, source])]
    return compressions[kept]


def _words(compressions: Compressions) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(compressions).view(f"S{compressions.shape[1]}").ravel()


def free_and_fixed_bits(structure: Structure, divisors: tuple[int, ...]) -> tuple[int, int]:
    """Roughly, the entries that a cube and the broken symmetry leave open, and that they settle.

    A column of t free entries has the entropy of the binomial law, and all the compressions of a
    row share its sum. The sums are made in whole tenths of a bit, so that all machines agree.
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
