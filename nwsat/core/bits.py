"""Rows as arrays of bits, 0 for +1 and 1 for -1, and lists of quadruples packed for sorting.

A batch of quadruples has shape (count, 4, n). Since "+" sorts before "-", packed quadruples
sort as their text does.
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from nwsat.support.limits import checkpoint

Bits = NDArray[np.uint8]
Packed = NDArray[np.bytes_]
Integers = NDArray[np.int64]
Places = NDArray[np.intp]  # in an array or a row
Reals = NDArray[np.float64]
Truths = NDArray[np.bool_]
Uint32s = NDArray[np.uint32]
Uint64s = NDArray[np.uint64]
_Key = TypeVar("_Key", np.bytes_, np.uint64)
_Entry = TypeVar("_Entry", bound=np.generic)

ROW_NAMES = "ABCD"
LONGEST_MASK = 63  # a *mask* is a row as one limb of 64 bits
ROUNDING_MARGIN = 1e-3  # it dwarfs the error of a transform in doubles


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


def multiple(rows: NDArray[_Entry], g: int) -> NDArray[_Entry]:
    """Each row x, as k -> x[g k]."""
    return rows[..., np.arange(rows.shape[-1]) * g % rows.shape[-1]]


def limbs_of(bits: Bits | Truths) -> Uint64s:
    """Each row as limbs of 64 bits, the lowest first."""
    padded = np.zeros((*bits.shape[:-1], -(-bits.shape[-1] // 64) * 64 or 64), np.uint8)
    padded[..., : bits.shape[-1]] = bits
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


def low_bits(limbs: NDArray[np.unsignedinteger], count: int) -> Bits:
    """The first `count` bits of each row of limbs."""
    octets = np.ascontiguousarray(limbs, limbs.dtype.newbyteorder("<")).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little")


def first_of(truths: Any) -> int | None:
    """The place of the first that is true."""
    return int(truths.argmax()) if truths.any() else None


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
