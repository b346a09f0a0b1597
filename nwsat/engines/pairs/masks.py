"""Rows as masks of one limb or two. The last axis of an array holds the limbs, the lowest first."""

from collections.abc import Sequence

import numpy as np

from nwsat.core.bits import Bits, Truths, Uint64s, low_bits

Masks = Uint64s


def limbs_for(n: int) -> int:
    return n // 64 + 1


def as_masks(numbers: Sequence[int], limbs: int) -> Masks:
    octets = b"".join(number.to_bytes(8 * limbs, "little") for number in numbers)
    return np.frombuffer(octets, "<u8").reshape(len(numbers), limbs).copy()


def quadruples_of(found: Masks, n: int) -> Bits:
    """From the kernel's records, which have the limbs of four masks."""
    return low_bits(found.reshape(len(found), 4, limbs_for(n)), n)


def at_most(masks: Masks, others: Masks) -> Truths:
    result: Truths = masks[:, 0] <= others[:, 0]
    for high, other in zip(masks.T[1:], others.T[1:], strict=True):
        result = np.where(high == other, result, high < other)
    return result


def subset_sums(terms: Sequence[int], limbs: int) -> Masks:
    """Entry k is the exclusive or of the terms that the bits of k select.

    >>> subset_sums([3, 6], 1).ravel().tolist()
    [0, 3, 6, 5]
    """
    sums = np.zeros((1, limbs), np.uint64)
    for term in as_masks(terms, limbs):
        sums = np.concatenate([sums, sums ^ term])
    return sums


def byte_tables(images: Sequence[int], count: int, limbs: int) -> Masks:
    """A linear map of the low `count` bytes of a mask, from the images of its bits."""
    padded = [*images, *[0] * 8 * count]
    return np.stack([subset_sums(padded[8 * byte : 8 * byte + 8], limbs) for byte in range(count)])


class Multiplier:
    """Moves entry i of each row to position g * i."""

    def __init__(self, n: int, g: int) -> None:
        self._tables = byte_tables([1 << g * i % n for i in range(n)], -(-n // 8), limbs_for(n))

    def __call__(self, masks: Masks) -> Masks:
        octets, moved = np.ascontiguousarray(masks).view(np.uint8), np.zeros_like(masks)
        for byte, table in enumerate(self._tables):
            moved ^= table.take(octets[:, byte], axis=0)
        return moved
