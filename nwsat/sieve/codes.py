"""Codes: the autocorrelations of a row, mixed so that they hash well.

changes(X, k) = (n - PAF(X, k)) / 4, and complementarity says that the four rows' changes add up to
n at every shift. A code is the vector of changes times a matrix that commutes with the
multipliers and is the identity modulo 2, so equal codes modulo 2^16 mean equal changes.
"""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, Places
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.native.hashing import random_uint64s

Lanes = NDArray[np.uint16]


def padded(count: int, multiple: int) -> int:
    return max(1, -(-count // multiple)) * multiple


def changes(rows: Bits, shifts: Places) -> Lanes:
    """Half the number of places where each row differs from each of its shifts."""
    n = rows.shape[1]
    columns = np.ascontiguousarray(rows.T)
    twice = np.concatenate([columns, columns])
    counts = np.empty((len(shifts), len(rows)), np.uint16)
    counter = np.min_scalar_type(n)
    for lane, shift in enumerate(shifts):
        counts[lane] = (columns ^ twice[shift : shift + n]).sum(axis=0, dtype=counter) // 2
    return counts.T


def demanded_changes(pattern: Pattern, shifts: Places) -> Lanes:
    """What B, C and D must add up to beside A, as a quadratic in A's variables."""
    n, one, depth = len(pattern.variable), pattern.size, pattern.depth
    constant, slope = pattern.affine
    terms = np.zeros((one + 1, one + 1, len(shifts)), np.int64)
    v = pattern.variable
    for lane, shift in enumerate(shifts):
        # With y[i] minus signs in entry i, the demand is
        # depth^2 n - depth sum y[i] + sum y[i] y[i + shift].
        j = (np.arange(n) + shift) % n
        form = terms[:, :, lane]
        form[one, one] = depth * (depth * n - constant.sum()) + constant @ constant[j]
        np.add.at(form, (v, v), slope * (constant[j] + np.roll(constant, shift) - depth))
        np.add.at(form, (np.minimum(v, v[j]), np.maximum(v, v[j])), slope * slope[j])
    return terms.astype(np.uint16)


class Codes:
    """The map from a row's changes to its code, and how multipliers permute the lanes."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        lanes = len(structure.shifts)
        self.width = padded(lanes, 32)
        every = structure.shift_images(list(all_multipliers(structure.n)))
        self._mix = np.zeros((lanes, self.width), np.uint16)
        self._mix[:, :lanes] = np.eye(lanes, dtype=np.uint16)
        factors = 2 * random_uint64s(len(every), "mix").astype(np.uint16)
        for image, factor in zip(every, factors, strict=True):
            self._mix[image, np.arange(lanes)] += factor
        self.images = self.lane_images(structure.multipliers)
        # Offsets tell apart the lanes that no symmetry of this structure exchanges.
        offsets = random_uint64s(self.width, "offsets").astype(np.uint16)
        self._offsets = offsets[self.images.min(axis=0)]

    def lane_images(self, multipliers: list[int]) -> Lanes:
        """For each multiplier, the lane of a row's code that each lane of its multiple copies."""
        images = np.tile(np.arange(self.width, dtype=np.uint16), (len(multipliers), 1))
        images[:, : len(self._mix)] = self.structure.shift_images(multipliers)
        return images

    def of(self, row_changes: Lanes) -> Lanes:
        """The codes of symmetric rows, given their changes."""
        return np.einsum("rk,kl->rl", row_changes, self._mix) + self._offsets  # type: ignore[no-any-return]

    def demand(self, pattern: Pattern) -> Lanes:
        """The code that A demands of B, C and D together, as the terms of a native Walk."""
        terms = demanded_changes(pattern, self.structure.shifts)
        mixed: Lanes = np.einsum("vwk,kl->vwl", terms, self._mix)
        mixed[-1, -1] += 3 * self._offsets
        return np.ascontiguousarray(mixed)
