"""The symmetric rows that can occur in a quadruple, one from each orbit of the multipliers."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import (
    ROUNDING_MARGIN,
    Bits,
    Integers,
    Places,
    Truths,
    Uint64s,
    row_sums,
    signs_of,
)
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.native import Stop
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve import _kernel
from nwsat.sieve.codes import Lanes, changes
from nwsat.sieve.walks import SpectrumWalk

_ROWS_PER_BATCH = 1 << 13  # that are described together
# A sample's bound on the power is tried on a few prefixes. It then falls by one step, and by one
# more for each factor e of too many rows.
_TRIED_ONE_IN, _MOST_TRIALS, _PEAK_STEP, _MOST_PEAK_STEPS = 16, 12, 0.02, 8


@dataclass(frozen=True)
class Orbits:
    """Representatives. In type ii, `changes` and `spectra` are the sums over B, C and D."""

    rows: Bits
    keys: Uint64s  # names the orbit, and is the same on every machine
    distinct: Truths  # which of the structure's multipliers give new rows
    changes: Lanes
    spectra: Lanes  # the power, rounded down, with 4n as FULL_POWER

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Places | Truths) -> "Orbits":
        return type(self)(*(getattr(self, field.name)[index] for field in fields(self)))

    @staticmethod
    def concatenated(parts: list["Orbits"]) -> "Orbits":
        names = [field.name for field in fields(Orbits)]
        arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
        return type(parts[0])(*arrays)

    @staticmethod
    def union(parts: list["Orbits"]) -> "Orbits":
        """The orbits of all parts, each once."""
        merged = Orbits.concatenated(parts)
        return merged[np.unique(merged.keys, return_index=True)[1]]

    def sizes(self) -> NDArray[np.int32]:
        """The absolute row sums."""
        return np.abs(row_sums(self.rows))

    def energies(self) -> Integers:
        """The sum of the squared autocorrelations: an exact measure of how uneven a spectrum is."""
        correlations = self.rows.shape[1] - 4 * self.changes.astype(np.int16)
        return np.einsum("rk,rk->r", correlations, correlations, dtype=np.int64)  # type: ignore[no-any-return]

    def flattest(self, count: int) -> "Orbits":
        return self[np.argsort(self.energies(), kind="stable")[:count]]


class RowSource:
    """Lists or samples the rows of one pattern."""

    def __init__(self, structure: Structure, pattern: Pattern, *, sampled: bool) -> None:
        self.structure = structure
        self.walk = SpectrumWalk(structure, pattern, sampled=sampled)
        # Released: an assignment's key is its binary value, and so exact, up to 64 variables.
        place_values = random_uint64s(pattern.size, "keys")
        place_values[:64] = 1 << np.arange(min(64, pattern.size), dtype=np.uint64)
        # For each multiplier: where each variable of the multiple comes from, and whether ties
        # negate it on the way.
        self._sources, negated = np.divmod(pattern.images(self.walk.multipliers, [0]), 2)
        self._negated = negated.astype(np.uint8)
        # The key of each multiple of the assignment 0, and what each variable adds to it.
        self._keys_of_zero = (self._negated * place_values).sum(axis=1)
        signed = np.where(negated, -place_values, place_values)
        self._place_values = np.take_along_axis(signed, np.argsort(self._sources, axis=1), axis=1)

    def listed(self, sums: Iterable[int], part: int, parts: int, stop: Stop) -> Orbits:
        """The orbits with one of these row sums that the given part of the walk meets."""
        walk, most = self.walk, 4 * self.structure.n
        fitting = (
            walk.fitting(x, total, most, stop) for total in sums for x in walk.prefixes(part, parts)
        )
        return Orbits.union([self.describe(each, stop) for each in fitting] or [self.none()])

    def all(self, sums: list[int], threads: Threads) -> Orbits:
        # An odd number of parts, which grows as the square root of the walk.
        parts = 1 << min(16, max(0, self.walk.pattern.size - 19) // 2) | 3
        listed_part = partial(self.listed, sums, parts=parts, stop=threads.stop)
        return Orbits.union(threads.map(listed_part, range(parts)))

    def sampled(
        self, row_sum: int, tries: float, keep: int, spare: float, key: object, stop: Stop
    ) -> Orbits:
        """Walk about `tries` rows, and describe about `keep`: those with the lowest peak."""
        peak = None
        found: list[Bits] = []
        for prefixes in self.walk.flat_prefixes(row_sum, tries, spare, key):
            peak = peak or self._peak_that_keeps(keep, prefixes, row_sum, stop)
            found.append(self.walk.fitting(prefixes, row_sum, peak, stop)[: 2 * keep])
        return self.describe(np.concatenate(found), stop)

    def _peak_that_keeps(self, keep: int, prefixes: Bits, row_sum: int, stop: Stop) -> float:
        """Lower the bound on the power until a trial on a few of the prefixes keeps few enough."""
        peak, trial = 4.0 * self.structure.n, prefixes[: -(-len(prefixes) // _TRIED_ONE_IN)]
        for _ in range(_MOST_TRIALS):
            passing = len(self.walk.fitting(trial, row_sum, peak, stop))
            expected = passing * len(prefixes) / len(trial)
            if expected <= keep:
                break
            peak *= 1 - _PEAK_STEP * min(_MOST_PEAK_STEPS, 1 + np.log(expected / keep))
        return peak

    def none(self) -> Orbits:
        return self._describe(np.zeros((0, self.walk.pattern.size), np.uint8))

    def describe(self, assignments: Bits, stop: Stop) -> Orbits:
        """The orbits of these assignments, without those whose power exceeds 4n."""
        parts = [self._describe(assignments[:_ROWS_PER_BATCH])]
        for start in range(_ROWS_PER_BATCH, len(assignments), _ROWS_PER_BATCH):
            if not stop.is_set():
                parts.append(self._describe(assignments[start : start + _ROWS_PER_BATCH]))
        return Orbits.union(parts)

    def _describe(self, assignments: Bits) -> Orbits:
        least = self._keys(assignments).argmin(axis=1)
        representatives = np.take_along_axis(assignments, self._sources[least], axis=1)
        representatives ^= self._negated[least]
        keys, rows = self._keys(representatives), self.walk.pattern.rows(representatives)
        twisted_shifts = _twisted_shifts(self.structure)
        spectra = _rounded_spectra(rows, twisted_shifts)
        total_changes = np.stack([changes(rows, k) for k in twisted_shifts]).sum(axis=0)
        distinct = _first_of_each(keys)
        orbits = Orbits(rows, keys[:, 0], distinct, total_changes.astype(np.uint16), spectra)
        return orbits[np.asarray((spectra <= _kernel.FULL_POWER).all(axis=1))]

    def _keys(self, assignments: Bits) -> Uint64s:
        """Of each multiple of each assignment."""
        added = np.einsum("rv,gv->rg", assignments.astype(np.uint64), self._place_values)
        return np.asarray(added + self._keys_of_zero)


def _first_of_each(keys: Uint64s) -> Truths:
    """Which multiples of each row differ from all before them."""
    distinct = np.ones(keys.shape, np.bool_)
    # Two multiples are equal exactly when their multipliers differ by one that fixes the row.
    for at in np.flatnonzero((keys[:, 1:] == keys[:, :1]).any(axis=1)):
        distinct[at] = False
        distinct[at, np.unique(keys[at], return_index=True)[1]] = True
    return distinct


def _twisted_shifts(structure: Structure) -> list[Places]:
    """The structure's shifts, and in type ii their images under u and u^2, all up to sign."""
    n, shifts = structure.n, structure.shifts
    twists = [pow(structure.twist, k, n) for k in range(3)] if structure.twist else [1]
    return [np.minimum(u * shifts % n, -u * shifts % n) for u in twists]


def _rounded_spectra(rows: Bits, frequencies: list[Places]) -> Lanes:
    """The power of symmetric rows, added over the lists of frequencies, and never too large."""
    power = np.fft.rfft(signs_of(rows).astype(np.float64)).real ** 2
    total = np.sum([power[:, k] for k in frequencies], axis=0)
    scaled = total * (_kernel.FULL_POWER / (4 * rows.shape[1]))
    spectra: Lanes = np.clip(scaled - ROUNDING_MARGIN, 0, 65535).astype(np.uint16)
    return spectra
