"""The symmetric rows that can occur in a quadruple, one from each orbit of the multipliers."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, row_sums, signs_of
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.kernel import _native
from nwsat.kernel.codes import Lanes, changes
from nwsat.kernel.crew import Crew
from nwsat.kernel.scramble import Words, random_words
from nwsat.kernel.walks import SpectrumWalk

_BATCH = 1 << 13


@dataclass(frozen=True)
class Orbits:
    """Representatives. In type ii, `changes` and `spectra` are the sums over B, C and D."""

    rows: Bits
    keys: Words  # names the orbit, and is the same on every machine
    distinct: NDArray[np.bool_]  # which of the structure's multipliers give new rows
    changes: Lanes
    spectra: Lanes  # the power, rounded down, with 4n as FULL_POWER

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: NDArray[np.intp] | NDArray[np.bool_]) -> "Orbits":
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

    def energies(self) -> NDArray[np.int64]:
        """The sum of the squared autocorrelations: an exact measure of how uneven a spectrum is."""
        correlations = self.rows.shape[1] - 4 * self.changes.astype(np.int64)
        return np.einsum("rk,rk->r", correlations, correlations)  # type: ignore[no-any-return]

    def flattest(self, count: int) -> "Orbits":
        return self[np.argsort(self.energies(), kind="stable")[:count]]


class RowSource:
    """Lists or samples the rows of one pattern."""

    def __init__(self, structure: Structure, pattern: Pattern, *, sampled: bool) -> None:
        self.structure = structure
        self.walk = SpectrumWalk(structure, pattern, sampled=sampled)
        # An assignment's key is its binary value, and so exact, up to 64 variables.
        values = random_words(pattern.size, "keys")
        values[:64] = 1 << np.arange(min(64, pattern.size), dtype=np.uint64)
        self._sources = pattern.images(self.walk.multipliers, [0]) // 2
        self._values = values[np.argsort(self._sources, axis=1)]

    def listed(self, sums: Iterable[int], part: int, parts: int, stop: _native.Stop) -> Orbits:
        """The orbits with one of these row sums that the given part of the walk meets."""
        found = [
            self.describe(self.walk.fitting(prefixes, total, 4 * self.structure.n, stop), stop)
            for total in sums
            for prefixes in self.walk.prefixes(part, parts)
        ]
        return Orbits.union(
            found or [self.describe(np.zeros((0, self.walk.pattern.size), np.uint8), stop)]
        )

    def all(self, sums: list[int], crew: Crew) -> Orbits:
        parts = 1 << min(16, max(0, self.walk.pattern.size - 19) // 2) | 3
        return Orbits.union(
            crew.map(partial(self.listed, sums, parts=parts, stop=crew.stop), range(parts))
        )

    def sampled(
        self, row_sum: int, tries: float, keep: int, spare: float, key: object, stop: _native.Stop
    ) -> Orbits:
        """Walk about `tries` rows, and describe about `keep`: those with the lowest peak."""
        power = 4.0 * self.structure.n
        found: list[Bits] = []
        for prefixes in self.walk.flat_prefixes(row_sum, tries, spare, key):
            probe = prefixes[: -(-len(prefixes) // 16)]
            for _ in range(0 if found else 12):
                expected = (
                    len(self.walk.fitting(probe, row_sum, power, stop)) * len(prefixes) / len(probe)
                )
                if expected <= keep:
                    break
                power *= 1 - 0.02 * min(8, 1 + np.log(expected / keep))
            found.append(self.walk.fitting(prefixes, row_sum, power, stop)[: 2 * keep])
        return self.describe(np.concatenate(found), stop)

    def describe(self, assignments: Bits, stop: _native.Stop) -> Orbits:
        """The orbits of these assignments, without those whose power exceeds 4n."""
        parts = [self._describe(assignments[:_BATCH])]
        for start in range(_BATCH, len(assignments), _BATCH):
            if not stop.is_set():
                parts.append(self._describe(assignments[start : start + _BATCH]))
        return Orbits.union(parts)

    def _describe(self, assignments: Bits) -> Orbits:
        structure = self.structure
        n, shifts = structure.n, structure.shifts
        least = self._keys(assignments).argmin(axis=1)
        assignments = np.take_along_axis(assignments, self._sources[least], axis=1)
        keys = self._keys(assignments)
        # Two multiples are equal exactly when their multipliers differ by one that fixes the row.
        distinct = np.ones(keys.shape, np.bool_)
        for at in np.flatnonzero((keys[:, 1:] == keys[:, :1]).any(axis=1)):
            distinct[at] = False
            distinct[at, np.unique(keys[at], return_index=True)[1]] = True
        rows = self.walk.pattern.rows(assignments)
        power = np.fft.rfft(signs_of(rows).astype(np.float64)).real ** 2
        twists = [pow(structure.twist, k, n) for k in range(3)] if structure.twist else [1]
        lanes = [np.minimum(u * shifts % n, -u * shifts % n) for u in twists]
        scaled = np.sum([power[:, k] for k in lanes], axis=0) * (_native.FULL_POWER / (4 * n))
        # The margin dwarfs the transform's error, so the result is never too large.
        spectra = np.clip(scaled - 1e-3, 0, 65535).astype(np.uint16)
        total = np.stack([changes(rows, k) for k in lanes]).sum(axis=0).astype(np.uint16)
        orbits = Orbits(rows, keys[:, 0], distinct, total, spectra)
        return orbits[np.asarray((spectra <= _native.FULL_POWER).all(axis=1))]

    def _keys(self, assignments: Bits) -> Words:
        return np.einsum("rv,gv->rg", assignments.astype(np.uint64), self._values)  # type: ignore[no-any-return]
