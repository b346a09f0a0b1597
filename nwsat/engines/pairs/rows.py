"""Lists the rows A and B of one order for the native sieve of pairs."""

from collections.abc import Iterator

import numpy as np

from nwsat.core.arithmetic import all_multipliers, generated, transversal
from nwsat.core.bits import Integers, Places
from nwsat.core.conditions import Shape
from nwsat.engines.pairs import _kernel
from nwsat.engines.pairs.masks import Masks, Multiplier, as_masks, at_most, limbs_for, subset_sums
from nwsat.engines.pairs.ring import Ring
from nwsat.engines.pairs.tables import native_pairs
from nwsat.support.released import pair_prefix_length

_ROWS_PER_BATCH = 1 << 15  # so that a batch stays in the cache
_LISTED_TOGETHER = 1 << 18  # rows, of which about an eighth have the wanted sum
_LEVELS_ALIKE = 12  # rows B whose highest peaks differ by less are sorted by their next
_LEVELS = 256  # that a byte of a spectrum holds


class PairRows:
    """An almost-symmetric row here is one that is not symmetric. Every row starts with +1."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.native = native_pairs(n)
        self._multipliers = {g: Multiplier(n, g) for g in all_multipliers(n)}
        self._halves = transversal(n, all_multipliers(n), generated(n, [-1]))

    def leaders(self, shape: Shape, size: int, piece: int, pieces: int) -> Iterator[Masks]:
        """One piece of the rows with this absolute sum, up to multipliers that keep the shape."""
        n, m = self.n, self.n // 2
        flips, base, multipliers = Ring(n).basis, 0, self._halves[1:]
        if shape == "good":
            base, multipliers = (1 << n) - (2 << m), list(all_multipliers(n)[1:])
        elif shape == "almost-symmetric":
            flips, base, multipliers = flips[1:], 1 << n - 1, []
        split, limbs = len(flips) - pair_prefix_length(n), limbs_for(n)
        prefixes = subset_sums(flips[split:], limbs)[piece::pieces] ^ as_masks([base], limbs)
        tails = subset_sums(flips[:split], limbs)
        step = max(1, _LISTED_TOGETHER // len(tails))
        for start in range(0, len(prefixes), step):
            masks = (prefixes[start : start + step, None] ^ tails).reshape(-1, limbs)
            minus = sum(np.bitwise_count(limb) for limb in masks.T)
            masks = masks.compress((minus == (n - size) // 2) | (minus == (n + size) // 2), axis=0)
            for g in multipliers:
                masks = masks.compress(at_most(masks, self._multipliers[g](masks)), axis=0)
            yield masks[self.native.spectra(masks).max(axis=1) < _kernel.PAIR_LEVELS]

    def piece_of(self, leaders: Masks, pieces: int) -> Integers:
        """The piece in which `leaders` lists each of these symmetric rows."""
        length = pair_prefix_length(self.n)
        shifted = leaders[:, 0] >> np.uint64(self.n // 2 + 1 - length)
        return (shifted & np.uint64((1 << length) - 1)).astype(np.int64) % pieces

    def multiples(self, leaders: Masks) -> Iterator[Masks]:
        """Every multiple of the rows, up to reversal, in batches that suit the caches."""
        step = _ROWS_PER_BATCH // len(self._halves)
        for start in range(0, len(leaders), step):
            some = leaders[start : start + step]
            yield np.concatenate([self._multipliers[g](some) for g in self._halves])

    def aligned(self, rows: Masks) -> tuple[Masks, Integers]:
        """Of each symmetric row, the multiple with its highest peaks first, and a key to sort by.

        Sorted so, a tile's rows share their peaks, and most rows A fit beside none of them.
        """
        (first, first_level), (second, second_level) = self._two_peaks(rows)
        n, count = self.n, 32 * limbs_for(self.n)  # the frequencies that a spectrum has room for
        # Multiplying positions by g divides frequencies by g.
        moved = np.outer([pow(g, -1, n) for g in self._halves], np.arange(1, count + 1)) % n
        moved = np.minimum(moved, n - moved)
        # Entry [g, j, k] says where g takes the peaks j and k, as one number.
        places = moved[:, :, None] * n + moved[:, None, :]
        choices, result = places.argmin(axis=0)[first, second], rows.copy()
        for choice, g in enumerate(self._halves):
            result[choices == choice] = self._multipliers[g](rows[choices == choice])
        # By the places of the peaks, then roughly by the first level, and then by the second.
        digits = places.min(axis=0)[first, second], first_level // _LEVELS_ALIKE, second_level
        return result, (digits[0] * _LEVELS + digits[1]) * _LEVELS + digits[2]

    def _two_peaks(self, rows: Masks) -> list[tuple[Places, Integers]]:
        """For the highest peak of each row, and the next: its frequency less 1, and its level."""
        spectra, every = self.native.spectra(rows).astype(np.int16), np.arange(len(rows))
        peaks = []
        for _ in range(2):
            at = spectra.argmax(axis=1)
            peaks.append((at, spectra[every, at].astype(np.int64)))
            spectra[every, at] = -1
        return peaks
