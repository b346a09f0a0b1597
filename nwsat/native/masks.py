"""Rows of order below 64 as 64-bit masks: bit i is set where entry i is -1."""

import numpy as np

from nwsat.core.bits import Bits
from nwsat.native.hashing import Uint64s

LONGEST_MASK = 63


def masks_of(rows: Bits) -> Uint64s:
    padded = np.zeros((len(rows), 64), np.uint8)
    padded[:, : rows.shape[1]] = rows
    return np.packbits(padded, bitorder="little").view("<u8")


def rows_of(masks: Uint64s, n: int) -> Bits:
    return np.unpackbits(_octets(masks), axis=-1, count=n, bitorder="little")


def _octets(masks: Uint64s) -> Bits:
    return np.ascontiguousarray(masks, "<u8").view(np.uint8).reshape(*masks.shape, 8)
