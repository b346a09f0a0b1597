"""Native walks over a row's assignments, cut into pieces by a prefix of the variables."""

from collections.abc import Iterator
from math import ceil, sqrt

import numpy as np

from nwsat.core.bits import Bits, Places, Reals, Uint32s, low_bits
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.native import Stop
from nwsat.native.hashing import random_uint64s
from nwsat.sieve import _kernel
from nwsat.sieve.codes import Codes, Lanes, padded
from nwsat.support.released import walk_prefix_length

_WALK_BATCH = 1 << 16  # it bounds the scratch arrays
_SAMPLED_TAIL = 18  # the variables that a sampled walk leaves free under each random prefix
_ROWS_FOR_A_PREFIX = 2000  # that take as long to walk as a prefix takes to flatten and to start
_PREFIXES_TOGETHER = 256  # that are flattened in one array
_BITS_PER_STEP = 3  # of the space, that one step of flattening gives up
# The powers at the frequencies of one column add up, as those of B and its twists do.
Frequencies = Places


class RowWalk:
    """The native walk over the rows of one pattern."""

    def __init__(
        self, pattern: Pattern, terms: Lanes, symmetries: Lanes, frequencies: Places, sampled: bool
    ) -> None:
        """A sample is too small to meet an orbit twice, so a sampled walk ignores symmetry."""
        self.pattern = pattern
        # A longer prefix removes more symmetry, but each prefix has a fixed cost.
        of_a_sample = max(0, pattern.size - _SAMPLED_TAIL)
        self.prefix_bits = of_a_sample if sampled else walk_prefix_length(pattern.size)
        self._frequencies = frequencies
        kept = symmetries[:0] if sampled else symmetries
        self.native = _kernel.Walk(terms, pattern.weights, kept, self.prefix_bits)

    def weight(self, row_sum: int) -> int:
        return (self.pattern.base_sum - row_sum) // 2

    def prefixes(self, part: int, parts: int) -> Iterator[Bits]:
        """The prefixes that are congruent to `part`. An odd number of parts divides evenly."""
        end, step = 1 << self.prefix_bits, parts * _WALK_BATCH
        for start in range(part, end, step):
            numbers = np.arange(start, min(end, start + step), parts, dtype=np.uint64)
            yield low_bits(numbers[:, None], self.prefix_bits)

    def flat_prefixes(self, row_sum: int, rows: float, spare: float, key: object) -> Iterator[Bits]:
        """Random prefixes of about so many rows, each improved towards a flat spectrum.

        The whole sample is 2^spare times smaller than the space. Each improving step spends a
        few of those bits, since it brings different prefixes together.
        """
        each = self.pattern.sum_counts[row_sum] / 2**self.prefix_bits
        count = ceil(min(rows / max(each, _ROWS_FOR_A_PREFIX), 2**self.prefix_bits))
        limbs = self.prefix_bits // 64 + 1
        for start in range(0, count, _PREFIXES_TOGETHER):
            size = min(_PREFIXES_TOGETHER, count - start)
            chosen = random_uint64s(size * limbs, key, row_sum, start).reshape(size, limbs)
            prefixes = low_bits(chosen, self.prefix_bits)
            steps = min(self.prefix_bits // 4, int(spare / _BITS_PER_STEP))
            yield flattened(self.pattern, prefixes, self._frequencies, row_sum, steps)

    def assignments(self, prefixes: Bits, found: Uint32s) -> Bits:
        """Whole assignments, from records that start with a prefix number and a tail."""
        tails = low_bits(found[:, 1:2], self.pattern.size - self.prefix_bits)
        return np.hstack([prefixes[found[:, 0]], tails])


class CodeWalk(RowWalk):
    """Walks the rows A, each with the code that it demands of a triple."""

    def __init__(self, codes: Codes, pattern: Pattern, *, sampled: bool) -> None:
        structure = codes.structure
        multipliers = structure.moving(structure.a_group)
        symmetries = pattern.images(multipliers, structure.a_shifts)
        terms = codes.demand(pattern)
        super().__init__(pattern, terms, symmetries, structure.shifts[None], sampled=sampled)


class SpectrumWalk(RowWalk):
    """Walks symmetric rows, and keeps those whose power (with its twists) stays below a bound."""

    def __init__(
        self, structure: Structure, pattern: Pattern, *, sampled: bool, room: Reals | None = None
    ) -> None:
        """With a `room` for each frequency, powers are stretched so that it becomes 4n. A lane
        may then wrap round, but only for a row that does not fit.
        """
        n, size, lanes = structure.n, pattern.size, len(structure.shifts)
        self._twists = 3 if structure.twist else 1
        # A transform is at most n in size, and with its rounding errors it must fit a signed lane.
        self._scale = (2**15 - 1 - size) // n
        powers = [(structure.twist or 1) ** power for power in range(self._twists)]
        frequencies = np.outer(powers, structure.shifts)
        turns = np.multiply.outer(np.arange(n), frequencies) % n
        waves = np.cos(2 * np.pi * turns / n) * (1 - 2.0 * pattern.negated)[:, None, None]
        waves *= 1 if room is None else np.sqrt(4 * n / room)
        slopes = np.zeros((size + 1, self._twists, padded(lanes, 16)))
        np.add.at(slopes[:, :, :lanes], pattern.variable, -2 * waves)
        slopes[size, :, :lanes] = waves.sum(axis=0)
        terms = np.zeros((size + 1, size + 1, slopes[0].size), np.uint16)
        rounded = np.rint(slopes * self._scale).astype(np.int64)
        terms[np.diag_indices(size + 1)] = rounded.reshape(size + 1, -1)
        self.multipliers = structure.moving(structure.b_group)
        symmetries = pattern.images(self.multipliers, [0])
        super().__init__(pattern, terms, symmetries, frequencies, sampled=sampled)

    def fitting(self, prefixes: Bits, row_sum: int, power: float, stop: Stop) -> Bits:
        """The assignments whose power is at most `power`, and a few that barely exceed it."""
        # Each of the size + 1 rounded terms is off by at most 1/2 in each lane.
        error = sqrt(self._twists) * (self.pattern.size + 1) / 2
        # The lanes keep the high 16 bits of a square.
        limit = min(2**16 - 1, int((sqrt(power) * self._scale + error) ** 2 / 2**16) + 1)
        found = self.native.fitting(prefixes, self.weight(row_sum), self._twists, limit, stop)
        return self.assignments(prefixes, found)


def flattened(
    pattern: Pattern, prefixes: Bits, frequencies: Frequencies, row_sum: int, steps: int
) -> Bits:
    """Flip, `steps` times, the variable that most flattens the spectrum of each prefix.

    Flat rows pass the sieve more often, and when both sides of the join are flat they crowd into
    the same few autocorrelations.
    """
    if steps <= 0:
        return prefixes
    n, (count, length) = len(pattern.variable), prefixes.shape
    turns = np.outer(np.arange(n), np.append(frequencies.ravel(), 0)) % n
    waves = np.zeros((pattern.size + 1, turns.shape[1]), np.complex64)
    entries = np.exp(2j * np.pi * turns / n) * (1 - 2.0 * pattern.negated)[:, None]
    np.add.at(waves, pattern.variable, entries.astype(np.complex64))
    signs = 1 - 2 * prefixes.astype(np.float32)
    spectra = np.einsum("rv,vk->rk", signs, waves[:length]) + waves[-1]
    spectra[:, -1] -= row_sum * length / pattern.size  # the prefix's share of the row sum
    waves, every = waves[:length], np.arange(count)
    for _ in range(steps):
        flipped = spectra[:, None] - 2 * signs[:, :, None] * waves
        power = flipped.real**2 + flipped.imag**2
        summed = power[:, :, :-1].reshape(count, length, *frequencies.shape).sum(axis=2)
        energy = (summed**2).sum(axis=2) + power[:, :, -1] ** 2
        best = energy.argmin(axis=1)
        spectra = flipped[every, best]
        signs[every, best] *= -1
    return np.unique((signs < 0).astype(np.uint8), axis=0)
