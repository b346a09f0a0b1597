"""Samples of compressed rows, in the forms that the sieve of triples and the join take."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import ROUNDING_MARGIN, Bits, Integers, Places, Uint64s, low_bits
from nwsat.core.pattern import Pattern
from nwsat.core.rowsums import Case, cases
from nwsat.core.structure import Structure
from nwsat.engines.lifts.columns import CompressedPattern, compress, compressed_structure, is_solid
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve import _kernel
from nwsat.sieve.codes import Codes
from nwsat.sieve.rows import Orbits
from nwsat.sieve.walks import RowWalk

_DRAWS_PER_BATCH = 1 << 14  # random rows; it bounds the scratch arrays
_SUMS = 32  # more than any row sum


class CompressedOrbits(Orbits):
    """Orbits of compressed rows, sorted by their solid columns as well as their row sums."""

    def sizes(self) -> NDArray[np.int32]:
        """The count of solid columns and the absolute row sum, in one number."""
        sums = 3 * self.rows.shape[1] - 2 * self.rows.sum(axis=1, dtype=np.int32)
        sizes: NDArray[np.int32] = is_solid(self.rows).sum(axis=1) * _SUMS + np.abs(sums)
        return sizes

    def energies(self) -> Integers:
        return np.square(self.spectra, dtype=np.int64).sum(axis=1)  # type: ignore[no-any-return]


class Sampler:
    """Draws random rows and compresses them, so a compression is as likely as it has lifts.

    They are far too many for `core/compressions.py` to list.
    """

    def __init__(self, structure: Structure) -> None:
        patterns = structure.patterns
        self._structure, self._patterns = structure, patterns
        self._compressed = compressed = compressed_structure(structure)
        self.codes = Codes(compressed)
        plain = compressed.patterns
        self._plain = plain[0]
        self.rows_per_set = 2.0**self._plain.size / 4  # roughly, with a useful row sum

    def symmetric_rows(self, draws: int, key: object, threads: Threads) -> Orbits:
        """Up to sign and multipliers, those of the draws whose power stays below 4n."""
        batches = range(-(-draws // _DRAWS_PER_BATCH))
        return Orbits.union(threads.map(lambda batch: self._describe((key, batch)), batches))

    def _describe(self, key: object) -> Orbits:
        n, compressed, d = self._structure.n, self._compressed, self._compressed.n
        rows = _draw(self._patterns[1], _DRAWS_PER_BATCH, key)
        rows = np.where(rows[:, :1] > 1, 3 - rows, rows)
        power = np.fft.rfft(3 - 2.0 * rows).real ** 2 * (_kernel.FULL_POWER / (4 * n))
        fitting = (power <= _kernel.FULL_POWER).all(axis=1)
        rows, power = rows[fitting], power[fitting]
        keys = _image_keys(rows, np.outer(compressed.multipliers, np.arange(d)) % d)
        order = keys.argsort(axis=1, kind="stable")
        ordered, distinct = np.take_along_axis(keys, order, axis=1), np.ones(keys.shape, np.bool_)
        np.put_along_axis(distinct, order[:, 1:], ordered[:, 1:] != ordered[:, :-1], axis=1)
        # The changes of a compression are (9d - PAF) / 4, and those of a quadruple add up to 9d.
        changes = [(rows * (3 - np.roll(rows, k, axis=1))).sum(axis=1) for k in compressed.shifts]
        spectra = np.maximum(power[:, compressed.shifts] - ROUNDING_MARGIN, 0).astype(np.uint16)
        lanes = np.stack(changes, axis=1).astype(np.uint16)
        return CompressedOrbits(rows, ordered[:, 0], distinct, lanes, spectra)

    def cases(self, rows: Orbits, solid_in_a: int) -> list[Case]:
        """The `sizes` that the triples of these rows may have beside such an A."""
        sizes, found = np.unique(rows.sizes()).tolist(), set()
        for a, *sums in cases(self._structure):
            for b, c in product(*([s for s in sizes if s % _SUMS == total] for total in sums[:2])):
                last = (self._compressed.n - solid_in_a - b // _SUMS - c // _SUMS) * _SUMS + sums[2]
                if last in sizes and b >= c >= last:
                    found.add((a, b, c, last))
        return sorted(found)

    def solid_sets(self, solid: int, key: object) -> Bits:
        """Sets of so many solid columns of A, up to multipliers and shifts, in random order."""
        compressed, d = self._compressed, self._compressed.n
        sets = is_solid(_draw(self._patterns[0], 4 * _DRAWS_PER_BATCH, key)).view(np.uint8)
        sets = sets[sets.sum(axis=1) == solid]
        multiples = np.outer(np.outer([1, -1], compressed.multipliers), np.arange(d))
        shifts = np.unique(np.array(self._structure.a_shifts) % d)
        keys = _image_keys(sets, (multiples[:, None] + shifts[:, None]).reshape(-1, d) % d)
        first = np.unique(keys.min(axis=1), return_index=True)[1]
        distinct: Bits = sets[np.sort(first)]
        return distinct

    def walk(self, solid: Bits) -> RowWalk:
        """Over the compressions of A that have these solid columns."""
        plain = self._plain
        pattern = CompressedPattern(plain.variable, plain.negated, plain.size, solid > 0)
        terms, none = self.codes.demand(pattern), np.zeros((0, plain.size), np.uint16)
        return RowWalk(pattern, terms, none, self._compressed.shifts[None], sampled=False)


def _draw(pattern: Pattern, count: int, key: object) -> Bits:
    limbs = pattern.size // 64 + 1
    chosen = random_uint64s(count * limbs, "fold", key).reshape(count, limbs)
    return compress(pattern.rows(low_bits(chosen, pattern.size)))


def _image_keys(rows: Bits, sources: Places) -> Uint64s:
    """A hash of each row's image under each permutation of its positions."""
    values = random_uint64s(rows.shape[1], "keys")[np.argsort(sources, axis=1)]
    keys: Uint64s = np.einsum("rx,gx->rg", rows.astype(np.uint64), values)
    return keys
