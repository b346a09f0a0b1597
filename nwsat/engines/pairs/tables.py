"""The tables with which the C++ solves the conic: the struct Ring of loops.hpp.

Each pair (A, B) leads to the equation z^2 + z = 1 + u^2, where u = r / s is an element of the ring
(docs/methods/pairs.md). Squaring is linear over GF(2). So whether a field has a solution, and
the solution itself, are affine in the bits of u, and a table for each byte of u gives them.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Uint64s
from nwsat.engines.pairs import _kernel
from nwsat.engines.pairs.masks import Masks, as_masks, byte_tables, limbs_for
from nwsat.engines.pairs.ring import Ring

_KEY_BITS_PER_FIELD = 16
_CONSTANT_TERM = 1 << _KEY_BITS_PER_FIELD - 1  # a bit that the C++ sets in the coordinates of r


@cache
def native_pairs(n: int) -> _kernel.Pairs | _kernel.WidePairs:
    ring, limbs = Ring(n), limbs_for(n)
    small = _small_fields(ring)
    return (_kernel.Pairs if limbs == 1 else _kernel.WidePairs)(
        n,
        as_masks(ring.idempotents, limbs),
        np.array(ring.degrees, np.uint64),
        _trace_masks(ring),
        _solution_tables(ring),
        _key_tables(ring, small),
        _dual_tables(ring, small),
    )


def _elements_by_bit(ring: Ring) -> list[int]:
    """What each low bit of a mask stands for. Bit 0 is always clear, so its image is free."""
    return [0, *ring.basis]


def _tabulated(ring: Ring, images: list[int], limbs: int) -> Masks:
    """A linear map, by bytes. An element is symmetric, so the lower half of its mask fixes it."""
    return byte_tables(images, 4 * limbs_for(ring.n), limbs)


def _trace_masks(ring: Ring) -> Uint64s:
    """For each field, the bits of u whose parity is the trace of u^2 there.

    The equation is soluble where its right side has the trace 0, and that of 1 is the degree.
    """
    traces = [ring.solved(ring.times(u, u))[0] for u in _elements_by_bit(ring)]
    fields = range(len(ring.degrees))
    masks = [sum((x >> field & 1) << bit for bit, x in enumerate(traces)) for field in fields]
    return np.array(masks, np.uint64)


def _solution_tables(ring: Ring) -> Masks:
    """The entries for the bytes of u add up to z. The first table carries the constant term."""
    limbs = limbs_for(ring.n)
    solutions = [ring.solved(ring.times(u, u))[1] for u in _elements_by_bit(ring)]
    tables = _tabulated(ring, solutions, limbs)
    tables[0] ^= as_masks([ring.solved(1)[1]], limbs)
    return tables


def _small_fields(ring: Ring) -> list[int]:
    """Those that a lookup can test before any division, and that no compression has tested."""
    small = [at for at, degree in enumerate(ring.degrees) if degree <= _kernel.MAX_SMALL_DEGREE]
    return list(filter(ring.is_primitive, small))[: _kernel.MAX_SMALL_FIELDS]


def _key_tables(ring: Ring, small: list[int]) -> Masks:
    """An element's *key* is its coordinates in each small field, side by side in one word."""
    keys = [
        sum(ring.coordinates(f, u) << _KEY_BITS_PER_FIELD * at for at, f in enumerate(small))
        for u in _elements_by_bit(ring)
    ]
    return _tabulated(ring, keys, 1)


def _dual_tables(ring: Ring, small: list[int]) -> NDArray[np.uint16]:
    """For each small field and each s, the affine form in r that gives the trace of 1 + u^2.

    Where s is 0 the conic always has a point, so that form is left at 0.
    """
    duals = np.zeros((len(small), 1 << _kernel.MAX_SMALL_DEGREE), np.uint16)
    for table, field in zip(duals, small, strict=True):
        degree = ring.degrees[field]
        trace_of_one = _CONSTANT_TERM if degree % 2 else 0
        table[1 : 1 << degree] = np.array(ring.duals(field)[1:]) | trace_of_one
    return duals
