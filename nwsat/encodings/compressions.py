"""Lists the complementary compressions of a structure, for its cubes.

A compression is kept as the minus signs in each column. Those of a quadruple stand row after row.
"""

from functools import lru_cache

import numpy as np

from nwsat.core.bits import Uint64s, distinct
from nwsat.core.compressions import Compressions, autocorrelations, choices, listed, steps
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.encodings.symmetries import normal_patterns
from nwsat.native.hashing import random_uint64s


def column_sizes(pattern: Pattern, d: int) -> list[int]:
    """The sizes of the sets of variables that change the compression alike."""
    return list(steps((pattern,), d)[1].values())


@lru_cache(maxsize=64)
def _candidates(
    structure: Structure, rows: tuple[int, ...], d: int, minus: tuple[int, ...]
) -> tuple[Compressions, Uint64s]:
    """Those of some rows, which share their variables and have these minus signs, with keys.

    A key is a linear hash of the autocorrelation. If two were to collide, a cube would be wasted.
    """
    n, patterns = structure.n, normal_patterns(structure)
    lists = choices(tuple(patterns[row] for row in rows), d)
    compressions = np.concatenate([*listed(lists, n, d, [sum(minus)])])
    own_minus = compressions.reshape(-1, len(rows), d).sum(axis=2)
    compressions = compressions[(own_minus == minus).all(axis=1)]
    return compressions, autocorrelations(compressions, n, d).astype(np.uint64) @ _hash_weights(d)


def _hash_weights(d: int) -> Uint64s:
    return random_uint64s(d, "folds")


def complementary_compressions(
    structure: Structure, d: int, minus: tuple[int, ...]
) -> Compressions:
    """Sorted: all those to d in which the rows have so many minus signs."""
    halves: list[list[tuple[int, ...]]]
    halves = [[(0,)], [(1, 2, 3)]] if structure.twist else [[(0,), (1,)], [(2,), (3,)]]
    left, right = (
        [_candidates(structure, rows, d, tuple(minus[r] for r in rows)) for rows in half]
        for half in halves
    )
    whole = _hash_weights(d)[:1] * np.uint64(4 * structure.n)
    offered, wanted = _added_keys(left), whole - _added_keys(right)
    shared = np.intersect1d(distinct(offered), distinct(wanted), assume_unique=True)
    found = [np.zeros((0, 4 * d), np.uint8)]
    firsts, seconds = _by_key(left, offered, shared), _by_key(right, wanted, shared)
    for first, second in zip(firsts, seconds, strict=True):
        sides = np.repeat(first, len(second), 0), np.tile(second, (len(first), 1))
        found.append(np.hstack(sides))
    compressions = np.concatenate(found)
    return compressions[np.lexsort(compressions.T[::-1])]


def _added_keys(lists: list[tuple[Compressions, Uint64s]]) -> Uint64s:
    """Of every choice of one compression from each of the one or two lists."""
    keys = [keys for _, keys in lists]
    return keys[0] if len(keys) == 1 else np.add.outer(*keys).ravel()


def _by_key(
    lists: list[tuple[Compressions, Uint64s]], keys: Uint64s, shared: Uint64s
) -> list[Compressions]:
    """For each of the shared keys, the choices that have it."""
    if not len(shared):
        return []
    chosen = np.flatnonzero(shared[np.searchsorted(shared, keys) % len(shared)] == keys)
    chosen = chosen[np.argsort(keys[chosen])]
    picks = np.unravel_index(chosen, [len(compressions) for compressions, _ in lists])
    together = np.hstack([each[pick] for (each, _), pick in zip(lists, picks, strict=True)])
    return np.split(together, np.searchsorted(keys[chosen], shared[1:]))
