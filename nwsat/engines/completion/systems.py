"""Finds the pairs of symmetric rows that have given changes between them, at any order.

Let c and d start with +, and read them over GF(2). Modulo 2, the changes of such a row at the shift
2k are its entry k. So their sum gives s = c + d. Modulo 4 it is then linear in c:

    changes(c) + changes(d) = changes(s) + 2 (c[k] + the sum of c[j] (s[j - 2k] + s[j + 2k])),

with j and k from 1 to m. The paper's engine has the same step, as the witness for this.
"""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, Places, Uint64s, low_bits
from nwsat.sieve.codes import changes

BATCH_BYTES = 1 << 22  # of the systems that are solved together; it suits the second cache


def doubled_shifts(n: int) -> Places:
    return 2 * np.arange(1, n // 2 + 1)


def pairs_with(totals: NDArray[np.integer], n: int) -> tuple[Places, Bits, Bits]:
    """For lines of changes at the `doubled_shifts`: all c and d, and the line that each has."""
    shifts, halves = doubled_shifts(n), np.arange(1, n // 2 + 1)
    s = _mirrored((totals & 1).astype(np.uint8))
    by_position = np.ascontiguousarray(s.T)
    before, after = (halves[:, None] - shifts) % n, (halves[:, None] + shifts) % n
    columns = by_position[before] ^ by_position[after]
    columns[halves - 1, halves - 1] ^= 1
    right_sides = ((totals - changes(s, shifts)) >> 1 & 1).astype(np.uint8)
    systems, solutions = _solutions(columns, right_sides.T)
    found = [(systems[:0], s[:0], s[:0])]
    together = 1 + BATCH_BYTES // (n * n)  # one system can have 2^17 solutions at order 255
    for start in range(0, len(systems), together):
        lines, halves_of_c = systems[start : start + together], solutions[start : start + together]
        c = _mirrored(low_bits(halves_of_c, n // 2))
        d = c ^ s[lines]
        are_right = (changes(c, shifts) + changes(d, shifts) == totals[lines]).all(axis=1)
        found.append((lines[are_right], c[are_right], d[are_right]))
    lines, c, d = map(np.concatenate, zip(*found, strict=True))
    return lines, c, d


def _mirrored(halves: Bits) -> Bits:
    return np.hstack([np.zeros((len(halves), 1), np.uint8), halves, halves[:, ::-1]])


def _solutions(columns: Bits, right_sides: Bits) -> tuple[Places, Uint64s]:
    """Gaussian elimination of many square systems at once: each solution as limbs, and its system.

    `columns` is indexed [unknown, equation, system]. Each column carries a label, which says of
    which columns it is the sum. One that becomes 0 may be added to any solution.
    """
    m, _, count = columns.shape
    vectors = _packed(np.concatenate([columns, right_sides[None]]))
    labels = np.repeat(_packed(np.eye(m + 1, m, dtype=np.uint8)[:, :, None]), count, axis=2)
    for at in range(m):
        lowest = vectors[at] & -vectors[at]
        lowest[1:] *= ~np.logical_or.accumulate(lowest[:-1] > 0)  # in the first limb that has one
        has_pivot = (vectors[at + 1 :] & lowest).any(axis=1, keepdims=True)
        vectors[at + 1 :] ^= vectors[at] * has_pivot
        labels[at + 1 :] ^= labels[at] * has_pivot
    is_zero = np.bitwise_or.reduce(vectors, axis=1) == 0
    systems = np.flatnonzero(is_zero[m])
    found = labels[m][:, systems]
    for at in range(m):
        free = np.flatnonzero(is_zero[at, systems])
        found = np.hstack([found, found[:, free] ^ labels[at][:, systems[free]]])
        systems = np.append(systems, systems[free])
    return systems, found.T


def _packed(bits: Bits) -> Uint64s:
    """The middle axis, as limbs."""
    limbs = np.zeros((len(bits), bits.shape[1] // 64 + 1, bits.shape[2]), np.uint64)
    for at in range(bits.shape[1]):
        limbs[:, at // 64] |= bits[:, at].astype(np.uint64) << np.uint64(at % 64)
    return limbs
