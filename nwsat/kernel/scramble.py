"""Pseudo-random numbers that are the same on every machine and in every version of NumPy."""

from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]


def scramble(words: Words) -> Words:
    """A bijection of 64-bit words that mixes all their bits (the SplitMix64 finaliser)."""
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)


def number(*key: object) -> int:
    """A 63-bit number that depends on the key alone."""
    return int.from_bytes(blake2b(repr(key).encode(), digest_size=8).digest()) >> 1


def random_words(count: int, *key: object) -> Words:
    return scramble(np.arange(count, dtype=np.uint64) + np.uint64(number(*key)))
