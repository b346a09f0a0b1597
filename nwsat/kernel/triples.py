"""Lays symmetric rows out for the native sieve, and cuts its work into fans.

A fan is one row B with ranges for C and D. Where the three rows are interchangeable, B is the
one with the most uneven spectrum and represents its orbit: it leaves the least room, and each
triple is met once up to order and multipliers (or a few times, if two rows share an orbit).
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits
from nwsat.core.rowsums import Case
from nwsat.core.structure import Structure
from nwsat.kernel import _native
from nwsat.kernel.codes import Codes, Lanes, padded
from nwsat.kernel.rows import Orbits
from nwsat.kernel.scramble import scramble

Fans = NDArray[np.uint32]
Triples = NDArray[np.uint32]


def bytes_per_row(structure: Structure) -> int:
    """Spectrum, code, coarse spectrum, bitsets, index, and the arrays that describe orbits."""
    n, lanes = structure.n, len(structure.shifts)
    orbit = 3 * (n + 5 * lanes) // (1 if structure.twist else len(structure.multipliers))
    return 4 * padded(lanes, 32) + 32 + 2 * max(12, min(32, lanes)) + 12 + 24 + orbit


class RowTable:
    """`lists` holds one list of orbits for all of B, C and D, or else one list for each."""

    def __init__(self, codes: Codes, lists: list[Orbits]) -> None:
        self.structure = structure = codes.structure
        self.codes = codes
        self._shared = len(lists) == 1
        orbits = lists[0] if self._shared else Orbits.concatenated(lists)
        # Orbits are sorted by list and row sum, then by rank: evenness, ties broken by key.
        rank = np.argsort(np.lexsort((orbits.keys, orbits.energies())))
        roles = np.repeat(np.arange(len(lists)), [len(part) for part in lists])
        groups = roles * (structure.n + 1) + orbits.sizes()
        order = np.lexsort((rank, groups))
        self._orbits, self._rank, self._groups = orbits[order], rank[order], groups[order]
        members = self._orbits.distinct[:, : 1 if structure.twist else None]
        self._orbit_of, self._image_of = np.nonzero(members)
        self._first_row = np.append(0, np.cumsum(members.sum(axis=1)))
        self.size = len(self._orbit_of)
        inverses = [pow(g, -1, structure.n) for g in structure.multipliers]
        spectra = np.zeros((len(orbits), codes.width), np.uint16)
        spectra[:, : len(structure.shifts)] = self._orbits.spectra
        spectra = self._expand(spectra, codes.lane_images(inverses))
        self.sieve = _native.Sieve(spectra, len(structure.shifts))

    def _expand(self, lanes: Lanes, images: Lanes) -> Lanes:
        """Every row's lanes, from its orbit's; then a row of zeros: C and D in type ii."""
        size = (self.size + 1) * lanes.shape[1]
        store = np.zeros(size + 32, np.uint16)
        start = -store.ctypes.data % 64 // 2  # a row should not straddle cache lines
        table = store[start : start + size].reshape(self.size + 1, -1)
        for image in range(1 if self.structure.twist else len(images)):
            rows = np.flatnonzero(self._image_of == image)
            table[rows] = lanes.take(self._orbit_of[rows], axis=0).take(images[image], axis=1)
        return table

    @cached_property
    def index(self) -> _native.CodeIndex:
        table = self._expand(self.codes.of(self._orbits.changes), self.codes.images)
        table[-1] = self.codes.of(np.zeros((1, len(self.structure.shifts)), np.uint16))
        return _native.CodeIndex(table)

    def fans(self, cases: list[Case], parts: int = 1) -> tuple[Fans, NDArray[np.uint64]]:
        """The fans of these row sums, and for each the part, out of `parts`, that it is in."""
        pieces = [np.zeros((0, 5), np.intp)]
        for _, *sizes in cases:
            if self.structure.twist:
                pieces.append(self._fans(sizes[0], []))
            elif self._shared:
                for b in sorted(set(sizes)):
                    rest = sorted(sizes, reverse=True)
                    rest.remove(b)
                    pieces.append(self._fans(b, rest))
            else:
                b, c, d = (role * (self.structure.n + 1) + s for role, s in enumerate(sizes))
                pieces.append(self._fans(b, [c, d]))
        fans = np.concatenate(pieces)
        fans = fans[(fans[:, 1] < fans[:, 2]) & (fans[:, 3] < fans[:, 4])]
        keys = self._orbits.keys[self._orbit_of[fans[:, 0]]]
        return fans.astype(np.uint32), scramble(keys) % np.uint64(parts)

    def _fans(self, group: int, partners: list[int]) -> NDArray[np.intp]:
        leaders = np.arange(*np.searchsorted(self._groups, [group, group + 1]))
        fans = np.empty((len(leaders), 5), np.intp)
        fans[:, 0] = self._first_row[leaders]
        fans[:, 1:] = [self.size, self.size + 1] * 2
        for column, partner in zip((1, 3), partners, strict=False):
            first, last = np.searchsorted(self._groups, [partner, partner + 1])
            if self._shared:
                last = first + np.searchsorted(self._rank[first:last], self._rank[leaders], "right")
            fans[:, column], fans[:, column + 1] = self._first_row[first], self._first_row[last]
        return fans

    def flattest_first(self, fans: Fans) -> Fans:
        return fans[np.argsort(self._rank[self._orbit_of[fans[:, 0]]], kind="stable")]

    def rows(self, triples: Triples) -> Bits:
        """The rows B, C and D of each triple of row numbers."""
        n, u = self.structure.n, self.structure.twist
        if u:
            b = self._orbits.rows[triples[:, 0]]
            return b[:, np.outer([1, u, u * u], np.arange(n)) % n]
        numbers = triples.ravel()
        rows = self._orbits.rows[self._orbit_of[numbers]]
        return multiples(rows, self.structure.multipliers, self._image_of[numbers]).reshape(
            -1, 3, n
        )


def multiples(rows: Bits, multipliers: list[int], choices: NDArray[np.integer]) -> Bits:
    """Each row under the multiplier that is chosen for it."""
    n = rows.shape[1]
    result = np.empty_like(rows)
    for choice, g in enumerate(multipliers):
        chosen = np.flatnonzero(choices == choice)
        result[chosen] = rows[chosen][:, np.arange(n) * g % n]
    return result
