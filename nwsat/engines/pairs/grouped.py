"""A pass over the pairs whose compressions can be completed.

Released: a slice is the rows A whose compression hashes to it, up to multipliers. A piece is the
rows B whose compression hashes to it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, Integers, Truths, Uint32s, Uint64s
from nwsat.core.structure import Structure
from nwsat.engines.pairs import _kernel
from nwsat.engines.pairs.compressions import Compressor, Digits, compression_count, second_divisor
from nwsat.engines.pairs.cover import PairSearch
from nwsat.engines.pairs.masks import Masks, as_masks, limbs_for, quadruples_of
from nwsat.engines.pairs.tables import native_pairs
from nwsat.engines.protocol import Block, Pass
from nwsat.native.hashing import mixed_bits
from nwsat.native.threads import Threads
from nwsat.sieve._kernel import FULL_POWER, Sieve
from nwsat.sieve.codes import Codes, Lanes
from nwsat.sieve.listing import require_memory
from nwsat.sieve.triples import Fans, fans_of

_UNEVEN_SLICES = 1.2  # the next slice may be so many times the largest so far
_LOADS_PER_THREAD, _SIEVINGS_PER_THREAD = 8, 16  # tasks, since groups and fans differ in size
_BITS_PER_PAIR = 24  # of (C, D); about one pair (A, B) in 700 is then let through by chance
_SAMPLE_STEP = 32  # one fan in so many is counted, to size the filter
_LEAST_FILTER_BYTES, _FILTER_SHARE = 4096, 0.25  # the second is the most, of the memory
# How the rows of a group fall into kinds: the columns of a second compression, the base of its
# digits, and the kind of each key.
Kinds = tuple[Masks, int, NDArray[np.int32]]
_Groups = _kernel.Groups | _kernel.WideGroups


class Matcher:
    """Says which compressions of A and B can be completed. It numbers them and those of C and D."""

    def __init__(
        self, search: PairSearch, d: int, digits_a: Digits, digits_b: Digits, threads: Threads
    ) -> None:
        shaped, symmetric = _compressors(search, d)
        lists = [(shaped, digits_a), (symmetric, digits_b)]
        for ending in sorted({(max(sums), min(sums)) for sums in search.endings}):
            of_c, of_d = map(symmetric.listed, ending)
            is_least = symmetric.keys(of_c) == symmetric.orbit_keys(of_c)
            lists += [(symmetric, of_c[is_least]), (symmetric, of_d)]
            threads.check()
        self._starts = np.cumsum([0, *(len(digits) for _, digits in lists)]).tolist()
        spectra, codes = (np.zeros((self._starts[-1] + 1, 32), np.uint16) for _ in range(2))
        for at, (compressions, digits) in enumerate(lists):
            rows = slice(*self._starts[at : at + 2])
            spectra[rows, : d // 2] = compressions.power(digits) * FULL_POWER
            codes[rows] = _codes(compressions, digits, sign=-1 if at < 2 else 1)
        self._threads, sieve = threads, Sieve(spectra, d // 2)

        fans = np.concatenate([self._fans(at, at + 1) for at in range(2, len(lists), 2)])
        pairs = _SAMPLE_STEP * sieve.count(fans[::_SAMPLE_STEP].copy(), threads.stop)
        wanted = pairs * _BITS_PER_PAIR / 8 + _LEAST_FILTER_BYTES
        self.filter_bytes = int(min(wanted, _FILTER_SHARE * threads.memory))
        self._filter = _kernel.Filter(sieve, codes, self.filter_bytes // 8)
        parts = np.array_split(fans, _SIEVINGS_PER_THREAD * threads.count)
        threads.map(lambda some: self._filter.add(some, threads.stop), parts)

    def _fans(self, own: int, partners: int) -> Fans:
        """Each compression of one list, beside the row of zeros and all of another list."""
        starts = self._starts
        zeros, others = (starts[-1], starts[-1] + 1), (starts[partners], starts[partners + 1])
        return fans_of(np.arange(starts[own], starts[own + 1]), zeros, others)

    def matches(self, chosen_b: Truths) -> tuple[Uint32s, Uint32s]:
        """The numbers of A and of B in each pair that may be completed, in order of B."""
        found = self._filter.matches(self._fans(1, 0)[chosen_b], self._threads.stop)
        self._threads.check()
        compressions_b, _, compressions_a = found.T  # the middle one is the row of zeros
        return compressions_a, compressions_b - np.uint32(self._starts[1])


def _codes(compressions: Compressor, digits: Digits, sign: int) -> Lanes:
    """Given the row sums, the autocorrelations at the nonzero shifts fix the one at 0 too."""
    sums, compressed = compressions.sums(digits), Structure(compressions.d)
    correlations = [(sums * np.roll(sums, k, axis=1)).sum(axis=1) for k in compressed.shifts]
    return Codes(compressed).of((sign * np.stack(correlations, axis=1)).astype(np.uint16))


def _compressors(search: PairSearch, d: int) -> tuple[Compressor, Compressor]:
    """Of A, and of the symmetric rows."""
    return Compressor(search.n, d, search.shape), Compressor(search.n, d, "williamson")


def _part_of(keys: Integers, parts: int) -> Uint64s:
    return mixed_bits(keys.astype(np.uint64)) % np.uint64(parts)


def grouped_pass(
    search: PairSearch, d: int, block: Block, slices: list[int], threads: Threads
) -> Pass:
    n = search.n
    require_memory(block.cost.resident_bytes, threads)
    of_a, of_b = _compressors(search, d)
    digits_a, digits_b = of_a.listed(search.a), of_b.listed(search.b)
    digits_a = digits_a[of_a.keys(digits_a) == of_a.orbit_keys(digits_a)]
    slice_of = _part_of(of_a.keys(digits_a), block.slices)
    order = np.argsort(slice_of, kind="stable")
    order = order[np.isin(slice_of[order], slices)]
    digits_a, slice_of = digits_a[order], slice_of[order]

    matcher = Matcher(search, d, digits_a, digits_b, threads)
    groups = _native_groups(search, of_a, of_b, len(digits_a), threads)
    used = block.cost.resident_bytes + matcher.filter_bytes
    taken = _load(groups, digits_a, slice_of, slices, used, threads)
    is_loaded, piece_of = np.isin(slice_of, taken), _part_of(of_b.keys(digits_b), block.pieces)
    orbits_a, orbits_b = of_a.keys(digits_a), of_b.orbit_keys(digits_b)

    def run(piece: int) -> Bits:
        a, b = matcher.matches(piece_of == piece)
        # Where A and B can trade places, A is the one whose compression has the lesser orbit.
        kept = is_loaded[a] & (orbits_a[a] <= orbits_b[b] if search.is_unordered else True)
        compressions_b, starts = np.unique(b[kept], return_index=True)
        found = groups.complete(digits_b[compressions_b], starts.tolist(), a[kept], threads.stop)
        threads.check()
        return quadruples_of(found, n)

    return Pass(taken, run)


def _load(
    groups: _Groups,
    digits: Digits,
    slice_of: Uint64s,
    slices: list[int],
    used: float,
    threads: Threads,
) -> list[int]:
    """Load the groups of as many slices as fit, and return those."""
    largest = 0
    for count, number in enumerate(slices):
        if count and used + _UNEVEN_SLICES * largest > threads.memory:
            return slices[:count]
        first, last = np.searchsorted(slice_of, [number, number + 1]).tolist()
        step = 1 + (last - first) // (_LOADS_PER_THREAD * threads.count)
        chunks = [(at, digits[at : min(at + step, last)]) for at in range(first, last, step)]
        size = sum(threads.map(lambda chunk: groups.load(*chunk, threads.stop), chunks))
        used, largest = used + size, max(largest, size)
    return slices


def _native_groups(
    search: PairSearch, of_a: Compressor, of_b: Compressor, count: int, threads: Threads
) -> _Groups:
    n, second = search.n, second_divisor(search.n, of_a.d)
    kinds_a, kinds_b, pairing = _kinds(search, second, threads)
    unseen = [k - 1 for k in range(1, n // 2 + 1) if k * of_a.d % n and k * (second or 1) % n]
    make: Any = _kernel.Groups if limbs_for(n) == 1 else _kernel.WideGroups
    side_a = of_a.fillings(), search.shape == "williamson", of_a.keeping_multipliers(), *kinds_a
    side_b = of_b.fillings(), True, as_masks([], limbs_for(n)), *kinds_b
    groups: _Groups = make(native_pairs(n), side_a, side_b, pairing, unseen, count)
    return groups


def _kinds(
    search: PairSearch, d: int | None, threads: Threads
) -> tuple[Kinds, Kinds, list[list[int]]]:
    """The kinds of A and of B, by their compressions to a second divisor; and which may pair."""
    limbs = limbs_for(search.n)
    if d is None:
        one_kind = as_masks([], limbs), 1, np.zeros(1, np.int32)
        return one_kind, one_kind, [[1]]
    of_a, of_b = _compressors(search, d)
    digits_a, digits_b = of_a.listed(search.a), of_b.listed(search.b)
    pairing = np.zeros((len(digits_a), len(digits_b)), np.uint8)
    matcher = Matcher(search, d, digits_a, digits_b, threads)
    pairing[matcher.matches(np.ones(len(digits_b), np.bool_))] = 1

    def kinds(compressions: Compressor, digits: Digits, has_partner: Truths) -> Kinds:
        table = np.full(2 * compression_count(compressions.n, compressions.d), -1, np.int32)
        table[compressions.keys(digits[has_partner])] = np.flatnonzero(has_partner)
        return as_masks(compressions.column_masks, limbs), compressions.base, table

    has_b, has_a = pairing.sum(axis=1) > 0, pairing.sum(axis=0) > 0
    return kinds(of_a, digits_a, has_b), kinds(of_b, digits_b, has_a), pairing.tolist()
