"""Rows as arrays of bits, 0 for +1 and 1 for -1, and lists of quadruples packed for sorting.

A batch of quadruples has shape (count, 4, n). Since "+" sorts before "-", packed quadruples
sort as their text does.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from nwsat.support.limits import checkpoint

Bits = NDArray[np.uint8]
Packed = NDArray[np.bytes_]
_Key = TypeVar("_Key", np.bytes_, np.uint64)

ROW_NAMES = "ABCD"


def signs_of(bits: Bits) -> NDArray[np.int8]:
    return 1 - 2 * bits.astype(np.int8)


def bits_of(words: Sequence[str]) -> Bits:
    """Words of equal length over + and -, one to a row."""
    letters = np.frombuffer("".join(words).encode(), np.uint8)
    return np.asarray(letters == ord("-")).view(np.uint8).reshape(len(words), -1)


def word_of(row: Bits) -> str:
    return (ord("+") + 2 * row).astype(np.uint8).tobytes().decode()


def row_sums(bits: Bits) -> NDArray[np.int32]:
    sums: NDArray[np.int32] = bits.shape[-1] - 2 * bits.sum(axis=-1, dtype=np.int32)
    return sums


def no_quadruples(n: int) -> Bits:
    return np.zeros((0, 4, n), np.uint8)


def packed_size(n: int) -> int:
    return (4 * n + 7) // 8


def pack(quadruples: Bits) -> Packed:
    count, _, n = quadruples.shape
    return from_bytes(np.packbits(quadruples.reshape(count, 4 * n), axis=1).tobytes(), n)


def from_bytes(data: bytes, n: int) -> Packed:
    return np.frombuffer(data, f"S{packed_size(n)}")


def unpack(packed: Packed, n: int) -> Bits:
    octets = np.frombuffer(packed.tobytes(), np.uint8).reshape(len(packed), packed_size(n))
    return np.unpackbits(octets, axis=1, count=4 * n).reshape(len(packed), 4, n)


def batches(packed: Packed, n: int) -> Iterator[Bits]:
    """Unpack a long list a cache-sized piece at a time."""
    step = 1 + 500_000 // n // 4
    for start in range(0, len(packed), step):
        checkpoint()
        yield unpack(packed[start : start + step], n)


def distinct(keys: NDArray[_Key]) -> NDArray[_Key]:
    """Sorted, and each once. `np.unique` hashes them, which is far slower on a long list."""
    # Packed quadruples come in sorted runs, which a stable sort merges.
    ordered = np.sort(keys, kind="stable" if keys.dtype.kind == "S" else None)
    return ordered.compress(np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)])
