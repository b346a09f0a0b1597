"""Lays symmetric rows out for the native sieve, and cuts its work into fans.

Where the three rows are interchangeable, B is the one with the most uneven spectrum, and represents
its orbit: it leaves the least room, and each triple is met once up to order and multipliers (or a
few times, if two rows share an orbit).

A *fan* is one row B, with a range of rows for C and a range for D: the sieve's unit of work. Rows
are given by their numbers. The columns of a list of fans are the fields of Fan in sieve.hpp.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nwsat.core.bits import Bits, Truths, Uint32s, Uint64s, limbs_of, multiple
from nwsat.core.rowsums import Case, cases_by_a
from nwsat.core.structure import Structure
from nwsat.native.hashing import mixed_bits
from nwsat.native.threads import Threads
from nwsat.sieve import _kernel
from nwsat.sieve.codes import Codes, Lanes, padded
from nwsat.sieve.rows import Orbits

Fans = Uint32s
Dealt = tuple[Fans, Uint64s]  # with the part that each is in
Range = tuple[ArrayLike, ArrayLike]  # the first row, and one past the last

B, C_FIRST, C_END, D_FIRST, D_END = range(5)


def fans_of(rows_b: ArrayLike, c: Range, d: Range) -> Fans:
    """One fan for each row B. An end of a range may be the same for all."""
    return np.stack(np.broadcast_arrays(rows_b, *c, *d), axis=1).astype(np.uint32)


def bytes_per_row(structure: Structure, *, has_code: bool = True) -> int:
    lanes = len(structure.shifts)
    spectrum, tile_bitsets, numbering = 2 * padded(lanes, 32), 4 * max(12, min(32, lanes)), 24
    orbit_size = 1 if structure.twist else len(structure.multipliers)
    orbit = 3 * (structure.n + 5 * lanes) // orbit_size  # three copies while they are sorted
    code = 2 * padded(lanes, 32) + 12 if has_code else 0  # with its place in the index
    return spectrum + tile_bitsets + numbering + orbit + code


class RowTable:
    """Numbers every multiple of every orbit. An orbit's rows are consecutive.

    `lists` holds one list of orbits for all of B, C and D, or else one list for each. A *bin* is
    the orbits of one list and one row sum. Within it they go by *rank*, the flattest first.
    """

    def __init__(self, codes: Codes, lists: list[Orbits]) -> None:
        self.structure = structure = codes.structure
        self.codes = codes
        self._shared = len(lists) == 1
        orbits = lists[0] if self._shared else Orbits.concatenated(lists)
        ranks = np.argsort(np.lexsort((orbits.keys, orbits.energies())))
        list_numbers = np.repeat(np.arange(len(lists)), [len(part) for part in lists])
        bins = self._bin(list_numbers, orbits.sizes())
        order = np.lexsort((ranks, bins))
        self._orbits, self._rank, self._bins = orbits[order], ranks[order], bins[order]

        # In type ii a row stands for its whole triple, so its multiples are not needed.
        members = self._orbits.distinct[:, : 1 if structure.twist else None]
        self._number_rows(members)
        self.size = len(self._orbit_of)
        self.sieve = _kernel.Sieve(self._spectra(), len(structure.shifts))

    def _number_rows(self, members: Truths) -> None:
        self._orbit_of, self._image_of = np.nonzero(members)
        self._first_row = np.append(0, np.cumsum(members.sum(axis=1)))

    def _bin(self, list_number: Any, row_sum: Any) -> Any:
        return list_number * (self.structure.n + 1) + row_sum

    def _spectra(self) -> Lanes:
        """Multiplying positions by g divides frequencies by g."""
        structure = self.structure
        inverses = [pow(g, -1, structure.n) for g in structure.multipliers]
        return self._expand(self._orbits.spectra, self.codes.lane_images(inverses))

    def changes(self) -> Lanes:
        return self._expand(self._orbits.changes, self.codes.images)

    def _expand(self, lanes: Lanes, images: Lanes) -> Lanes:
        """Every row's lanes, from its orbit's; then a row of zeros: C and D in type ii."""
        lanes = np.pad(lanes, ((0, 0), (0, self.codes.width - lanes.shape[1])))
        size = (self.size + 1) * lanes.shape[1]
        store = np.zeros(size + 32, np.uint16)
        start = -store.ctypes.data % 64 // 2  # a row should not straddle cache lines
        table = store[start : start + size].reshape(self.size + 1, -1)
        for image in range(1 if self.structure.twist else len(images)):
            rows = np.flatnonzero(self._image_of == image)
            table[rows] = lanes.take(self._orbit_of[rows], axis=0).take(images[image], axis=1)
        return table

    def halves(self) -> Uint32s:
        """The entries 1 to m of every row, as bits. The order must be below 64."""
        n, halves = self.structure.n, np.zeros(self.size, np.uint32)
        for image, g in enumerate(self.structure.multipliers):
            of_orbits = limbs_of(self._orbits.rows[:, np.arange(1, n // 2 + 1) * g % n]).ravel()
            rows = np.flatnonzero(self._image_of == image)
            halves[rows] = of_orbits[self._orbit_of[rows]]
        return halves

    @cached_property
    def index(self) -> _kernel.CodeIndex:
        table = self._expand(self.codes.of(self._orbits.changes), self.codes.images)
        table[-1] = self.codes.of(np.zeros((1, len(self.structure.shifts)), np.uint16))
        return _kernel.CodeIndex(table)

    def fans(self, cases: list[Case], parts: int = 1) -> Dealt:
        """The fans of these row sums, and for each the part, out of `parts`, that it is in."""
        every = (bins for case in cases for bins in self._bins_of(case))
        return self._dealt([self._fans(*bins) for bins in every], parts)

    def fans_beside(self, a: int, parts: int, threads: Threads) -> Dealt:
        """The same for all the cases in which A has this row sum."""
        return self.fans(cases_by_a(self.structure)[a], parts)

    def _dealt(self, lists: list[Fans], parts: int) -> Dealt:
        fans = np.concatenate([fans_of([], (0, 0), (0, 0)), *lists])
        fans = fans[(fans[:, C_FIRST] < fans[:, C_END]) & (fans[:, D_FIRST] < fans[:, D_END])]
        keys_of_b = self._orbits.keys[self._orbit_of[fans[:, B]]]
        return fans, mixed_bits(keys_of_b) % np.uint64(parts)

    def _bins_of(self, case: Case) -> Iterator[list[int]]:
        """The bins of B, C and D, once for each row sum that B can have. Type ii has B's alone."""
        sums = case[1:]
        if self.structure.twist:
            yield [sums[0]]
        elif self._shared:
            yield from ([b, *rest] for b in sorted(set(sums)) for rest in partner_sums([case], b))
        else:
            yield [self._bin(list_number, total) for list_number, total in enumerate(sums)]

    def _fans(self, *bins: int) -> Fans:
        bin_of_b, *partner_bins = bins
        orbits_b = np.arange(*np.searchsorted(self._bins, [bin_of_b, bin_of_b + 1]))

        def partners(bin_number: int) -> Range:
            first, end = np.searchsorted(self._bins, [bin_number, bin_number + 1])
            if self._shared:  # only the orbits that are at least as flat as B
                end = first + np.searchsorted(self._rank[first:end], self._rank[orbits_b], "right")
            return self._first_row[first], self._first_row[end]

        row_of_zeros = (self.size, self.size + 1)
        c, d = map(partners, partner_bins) if partner_bins else (row_of_zeros, row_of_zeros)
        return fans_of(self._first_row[orbits_b], c, d)

    def flattest_first(self, fans: Fans) -> Fans:
        return fans[np.argsort(self._rank[self._orbit_of[fans[:, B]]], kind="stable")]

    def rows(self, triples: Uint32s) -> Bits:
        """The rows B, C and D of each triple of row numbers."""
        n, u = self.structure.n, self.structure.twist
        if u:
            b = self._orbits.rows[triples[:, 0]]
            return b[:, np.outer([1, u, u * u], np.arange(n)) % n]
        numbers = triples.ravel()
        rows = self._orbits.rows[self._orbit_of[numbers]]
        moved = multiples(rows, self.structure.multipliers, self._image_of[numbers])
        return moved.reshape(-1, 3, n)


def partner_sums(cases: list[Case], size_b: int) -> Iterator[list[int]]:
    """The absolute row sums of C and D, the larger first, in each case that B's can belong to."""
    for case in cases:
        if size_b in case[1:]:
            others = sorted(case[1:], reverse=True)
            others.remove(size_b)
            yield others


def multiples(rows: Bits, multipliers: list[int], choices: NDArray[np.integer]) -> Bits:
    """Each row under the multiplier that is chosen for it."""
    result = np.empty_like(rows)
    for choice, g in enumerate(multipliers):
        chosen = np.flatnonzero(choices == choice)
        result[chosen] = multiple(rows[chosen], g)
    return result
