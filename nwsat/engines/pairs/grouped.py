"""A pass over the pairs whose folds can be completed.

A slice is the rows A whose fold hashes to it, up to multipliers. A
piece is the rows B whose fold hashes to it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits
from nwsat.engines.pairs import _kernel, tuning
from nwsat.engines.pairs.cover import PairSearch
from nwsat.engines.pairs.folds import Digits, Folds, Keys, fold_count, second_divisor
from nwsat.engines.pairs.masks import Masks, as_masks, limbs_for, quadruples_of
from nwsat.engines.pairs.matching import Matcher
from nwsat.engines.pairs.tables import native_pairs
from nwsat.engines.protocol import Block, Pass
from nwsat.native.hashing import mixed_bits
from nwsat.native.threads import Threads
from nwsat.sieve.listing import require_memory

# How the rows of a group fall into kinds: the columns of a second fold, the base of its digits,
# and the kind of each key.
Kinds = tuple[Masks, int, NDArray[np.int32]]
_Groups = _kernel.FoldGroups | _kernel.WideFoldGroups


def _part_of(keys: Keys, parts: int) -> NDArray[np.uint64]:
    return mixed_bits(keys.astype(np.uint64)) % np.uint64(parts)


def grouped_pass(
    search: PairSearch, d: int, block: Block, slices: list[int], threads: Threads
) -> Pass:
    n = search.n
    require_memory(block.resident_bytes, threads)
    of_a, of_b = Folds(n, d, search.shape), Folds(n, d, "williamson")
    digits_a, digits_b = of_a.listed(search.a), of_b.listed(search.b)
    digits_a = digits_a[of_a.keys(digits_a) == of_a.orbit_keys(digits_a)]
    slice_of = _part_of(of_a.keys(digits_a), block.slices)
    order = np.argsort(slice_of, kind="stable")
    order = order[np.isin(slice_of[order], slices)]
    digits_a, slice_of = digits_a[order], slice_of[order]

    matcher = Matcher(search, d, digits_a, digits_b, threads)
    groups = _native_groups(search, of_a, of_b, len(digits_a), threads)
    taken = _load(
        groups, digits_a, slice_of, slices, block.resident_bytes + matcher.filter_bytes, threads
    )
    is_loaded, piece_of = np.isin(slice_of, taken), _part_of(of_b.keys(digits_b), block.pieces)
    orbits_a, orbits_b = of_a.keys(digits_a), of_b.orbit_keys(digits_b)

    def run(piece: int) -> Bits:
        a, b = matcher.matches(piece_of == piece)
        # Where A and B can trade places, A is the one whose fold has the lesser orbit.
        kept = is_loaded[a] & (orbits_a[a] <= orbits_b[b] if search.is_unordered else True)
        folds_b, starts = np.unique(b[kept], return_index=True)
        found = groups.complete(digits_b[folds_b], starts.tolist(), a[kept], threads.stop)
        threads.check()
        return quadruples_of(found, n)

    return Pass(taken, run)


def _load(
    groups: _Groups,
    digits: Digits,
    slice_of: NDArray[np.uint64],
    slices: list[int],
    used: float,
    threads: Threads,
) -> list[int]:
    """Load the groups of as many slices as fit, and return those."""
    largest = 0
    for count, number in enumerate(slices):
        if count and used + tuning.UNEVEN_SLICES * largest > threads.memory:
            return slices[:count]
        first, last = np.searchsorted(slice_of, [number, number + 1]).tolist()
        step = 1 + (last - first) // (tuning.LOADS_PER_THREAD * threads.count)
        chunks = [(at, digits[at : min(at + step, last)]) for at in range(first, last, step)]
        size = sum(threads.map(lambda chunk: groups.load(*chunk, threads.stop), chunks))
        used, largest = used + size, max(largest, size)
    return slices


def _native_groups(
    search: PairSearch, of_a: Folds, of_b: Folds, count: int, threads: Threads
) -> _Groups:
    n, second = search.n, second_divisor(search.n, of_a.d)
    kinds_a, kinds_b, pairing = _kinds(search, second, threads)
    unseen = [k - 1 for k in range(1, n // 2 + 1) if k * of_a.d % n and k * (second or 1) % n]
    make: Callable[..., _Groups] = (
        _kernel.FoldGroups if limbs_for(n) == 1 else _kernel.WideFoldGroups
    )
    return make(
        native_pairs(n),
        (of_a.fillings(), search.shape == "williamson", of_a.keeping_multipliers(), *kinds_a),
        (of_b.fillings(), True, as_masks([], limbs_for(n)), *kinds_b),
        pairing,
        unseen,
        count,
    )


def _kinds(
    search: PairSearch, d: int | None, threads: Threads
) -> tuple[Kinds, Kinds, list[list[int]]]:
    """The kinds of A and of B by their folds to a second divisor, and which of them may pair."""
    limbs = limbs_for(search.n)
    if d is None:
        one_kind = as_masks([], limbs), 1, np.zeros(1, np.int32)
        return one_kind, one_kind, [[1]]
    of_a, of_b = Folds(search.n, d, search.shape), Folds(search.n, d, "williamson")
    digits_a, digits_b = of_a.listed(search.a), of_b.listed(search.b)
    pairing = np.zeros((len(digits_a), len(digits_b)), np.uint8)
    pairing[
        Matcher(search, d, digits_a, digits_b, threads).matches(np.ones(len(digits_b), np.bool_))
    ] = 1

    def kinds(folds: Folds, digits: Digits, has_partner: NDArray[np.bool_]) -> Kinds:
        table = np.full(2 * fold_count(folds.n, folds.d), -1, np.int32)
        table[folds.keys(digits[has_partner])] = np.flatnonzero(has_partner)
        return as_masks(folds.column_masks, limbs), folds.base, table

    return (
        kinds(of_a, digits_a, pairing.sum(axis=1) > 0),
        kinds(of_b, digits_b, pairing.sum(axis=0) > 0),
        pairing.tolist(),
    )
