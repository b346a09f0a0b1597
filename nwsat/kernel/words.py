"""Rows of order below 64 as machine words: bit i is set where entry i is -1."""

from collections.abc import Sequence

import numpy as np

from nwsat.core.bits import Bits
from nwsat.kernel.scramble import Words

MAX_ORDER = 63


def words_of(rows: Bits) -> Words:
    padded = np.zeros((len(rows), 64), np.uint8)
    padded[:, : rows.shape[1]] = rows
    return np.packbits(padded, bitorder="little").view("<u8")


def rows_of(words: Words, n: int) -> Bits:
    return np.unpackbits(_octets(words), axis=-1, count=n, bitorder="little")


def _octets(words: Words) -> Bits:
    return np.ascontiguousarray(words, "<u8").view(np.uint8).reshape(*words.shape, 8)


def subset_sums(terms: Sequence[int]) -> Words:
    """Entry k is the exclusive or of the terms that the bits of k select.

    >>> subset_sums([3, 6]).tolist()
    [0, 3, 6, 5]
    """
    sums = np.zeros(1, np.uint64)
    for term in terms:
        sums = np.concatenate([sums, sums ^ np.uint64(term)])
    return sums


def byte_tables(images: Sequence[int], count: int) -> Words:
    """A linear map of the low `count` bytes of a word, from the images of its bits."""
    padded = [*images, *[0] * 64]
    return np.stack([subset_sums(padded[8 * byte : 8 * byte + 8]) for byte in range(count)])


class Multiplier:
    """Moves entry i of each row to position g * i."""

    def __init__(self, n: int, g: int) -> None:
        self._tables = byte_tables([1 << g * i % n for i in range(n)], -(-n // 8))

    def __call__(self, words: Words) -> Words:
        octets, moved = _octets(words), np.zeros(len(words), np.uint64)
        for byte, table in enumerate(self._tables):
            moved ^= table.take(octets[:, byte])
        return moved
