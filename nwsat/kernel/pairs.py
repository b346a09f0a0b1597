"""Lists the rows A and B of one order for the native sieve of pairs."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import generated, transversal, units
from nwsat.core.structure import Shape
from nwsat.kernel import _native
from nwsat.kernel.ring import Ring
from nwsat.kernel.scramble import Words
from nwsat.kernel.words import Multiplier, byte_tables, subset_sums

_CHUNK = 1 << 15


def native_pairs(n: int) -> _native.Pairs:
    ring = Ring(n)
    # Position 0 of an element is always clear, so its image does not matter.
    traces, roots = zip(*(ring.solved(ring.times(u, u)) for u in [0, *ring.basis]), strict=True)
    masks = [
        sum((trace >> field & 1) << i for i, trace in enumerate(traces))
        for field in range(len(ring.degrees))
    ]
    tables = byte_tables(roots, 4)
    tables[0] ^= np.uint64(ring.solved(1)[1])
    return _native.Pairs(n, list(zip(ring.idempotents, ring.degrees, masks, strict=True)), tables)


def prefix_bits(n: int) -> int:
    """A row's prefix is so many entries, those just before its middle.

    Run files number their pieces by these prefixes, so the length must not change.
    """
    return max(0, n // 2 - 1) // 2


class PairRows:
    """An almost-symmetric row here is one that is not symmetric. Every row starts with +1."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.native = native_pairs(n)
        self._multipliers = {g: Multiplier(n, g) for g in units(n)}
        self._halves = transversal(n, units(n), generated(n, [-1]))

    def leaders(self, shape: Shape, size: int, piece: int, pieces: int) -> Iterator[Words]:
        """One piece of the rows with this absolute sum, up to multipliers that keep the shape."""
        n, m = self.n, self.n // 2
        flips, base, multipliers = Ring(n).basis, 0, self._halves[1:]
        if shape == "good":
            base, multipliers = (1 << n) - (2 << m), list(units(n)[1:])
        elif shape == "almost-symmetric":
            flips, base, multipliers = flips[1:], 1 << n - 1, []
        split = len(flips) - prefix_bits(n)
        tails, prefixes = subset_sums(flips[:split]), subset_sums(flips[split:])[piece::pieces]
        step = max(1, 8 * _CHUNK // len(tails))
        for start in range(0, len(prefixes), step):
            words = (prefixes[start : start + step, None] ^ np.uint64(base) ^ tails).ravel()
            minus = np.bitwise_count(words)
            words = words[(minus == (n - size) // 2) | (minus == (n + size) // 2)]
            for g in multipliers:
                words = words[words <= self._multipliers[g](words)]
            yield words[self.native.spectra(words).max(axis=1) < _native.PAIR_LEVELS]

    def piece_of(self, leaders: Words, pieces: int) -> NDArray[np.int64]:
        """The piece in which `leaders` lists each of these symmetric rows."""
        length = prefix_bits(self.n)
        prefixes = leaders >> np.uint64(self.n // 2 + 1 - length) & np.uint64((1 << length) - 1)
        return prefixes.astype(np.int64) % pieces

    def multiples(self, leaders: Words) -> Iterator[Words]:
        """Every multiple of the rows, up to reversal, in batches that suit the caches."""
        step = _CHUNK // len(self._halves)
        for start in range(0, len(leaders), step):
            some = leaders[start : start + step]
            yield np.concatenate([self._multipliers[g](some) for g in self._halves])

    def aligned(self, rows: Words) -> tuple[Words, NDArray[np.int64]]:
        """Of each symmetric row, the multiple with its highest peaks first, and a key to sort by.

        Sorted so, a tile's rows share their peaks, and most rows A fit beside none of them.
        """
        n, every = self.n, np.arange(len(rows))
        spectra = self.native.spectra(rows).astype(np.int16)
        peaks, heights = [], []
        for _ in range(2):
            peaks.append(spectra.argmax(axis=1))
            heights.append(spectra[every, peaks[-1]].astype(np.int64))
            spectra[every, peaks[-1]] = -1
        # Multiplying positions by g divides frequencies by g.
        moved = np.outer([pow(g, -1, n) for g in self._halves], np.arange(1, 33)) % n
        moved = np.minimum(moved, n - moved)
        places = moved[:, :, None] * 32 + moved[:, None, :]
        choices, result = places.argmin(axis=0)[peaks[0], peaks[1]], rows.copy()
        for choice, g in enumerate(self._halves):
            result[choices == choice] = self._multipliers[g](rows[choices == choice])
        place = places.min(axis=0)[peaks[0], peaks[1]]
        return result, (place << 16) + (heights[0] // 12 << 8) + heights[1]
