"""Pseudo-random numbers that are the same on every machine and in every version of NumPy."""

from hashlib import blake2b

import numpy as np

from nwsat.core.bits import Uint64s
from nwsat.support.released import MIXING_STEPS


def mixed_bits(values: Uint64s) -> Uint64s:
    """A bijection of 64-bit values that mixes all their bits."""
    for shift, factor in MIXING_STEPS:
        values = (values ^ values >> np.uint64(shift)) * np.uint64(factor)
    return values


def hash_of(*key: object) -> int:
    """A 63-bit number that depends on the key alone."""
    return int.from_bytes(blake2b(repr(key).encode(), digest_size=8).digest()) >> 1


def random_uint64s(count: int, *key: object) -> Uint64s:
    return mixed_bits(np.arange(count, dtype=np.uint64) + np.uint64(hash_of(*key)))
