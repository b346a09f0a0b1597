"""Which folds of A and of B can be completed, by the native filter."""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.structure import Structure
from nwsat.engines.pairs import _kernel, tuning
from nwsat.engines.pairs.cover import PairSearch
from nwsat.engines.pairs.folds import Digits, Folds
from nwsat.native.threads import Threads
from nwsat.sieve._kernel import FULL_POWER, Sieve
from nwsat.sieve.codes import Codes, Lanes
from nwsat.sieve.fans import Fans, fans_of


class Matcher:
    """Numbers the folds of A, of B, and of each possible C and D, in one table."""

    def __init__(
        self, search: PairSearch, d: int, digits_a: Digits, digits_b: Digits, threads: Threads
    ) -> None:
        shaped, symmetric = Folds(search.n, d, search.shape), Folds(search.n, d, "williamson")
        lists = [(shaped, digits_a), (symmetric, digits_b)]
        for ending in sorted({(max(sums), min(sums)) for sums in search.endings}):
            of_c, of_d = map(symmetric.listed, ending)
            is_least = symmetric.keys(of_c) == symmetric.orbit_keys(of_c)
            lists += [(symmetric, of_c[is_least]), (symmetric, of_d)]
            threads.check()
        self._starts = np.cumsum([0, *(len(digits) for _, digits in lists)]).tolist()
        spectra, codes = (np.zeros((self._starts[-1] + 1, 32), np.uint16) for _ in range(2))
        for at, (folds, digits) in enumerate(lists):
            rows = slice(*self._starts[at : at + 2])
            spectra[rows, : d // 2] = folds.power(digits) * FULL_POWER
            codes[rows] = _codes(folds, digits, sign=-1 if at < 2 else 1)
        self._threads, sieve = threads, Sieve(spectra, d // 2)

        fans = np.concatenate([self._fans(at, at + 1) for at in range(2, len(lists), 2)])
        pairs = tuning.SAMPLE_STEP * sieve.count(fans[:: tuning.SAMPLE_STEP].copy(), threads.stop)
        wanted = pairs * tuning.BITS_PER_PAIR / 8 + tuning.LEAST_FILTER_BYTES
        self.filter_bytes = int(min(wanted, tuning.FILTER_SHARE * threads.memory))
        self._filter = _kernel.FoldFilter(sieve, codes, self.filter_bytes // 8)
        threads.map(
            lambda some: self._filter.add(some, threads.stop),
            np.array_split(fans, tuning.SIEVINGS_PER_THREAD * threads.count),
        )

    def _fans(self, own: int, partners: int) -> Fans:
        """Each fold of one list, beside the row of zeros and all of another list."""
        starts = self._starts
        zeros, others = (starts[-1], starts[-1] + 1), (starts[partners], starts[partners + 1])
        return fans_of(np.arange(starts[own], starts[own + 1]), zeros, others)

    def matches(self, chosen_b: NDArray[np.bool_]) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The numbers of A and of B in each pair that may be completed, in order of B."""
        found = self._filter.matches(self._fans(1, 0)[chosen_b], self._threads.stop)
        self._threads.check()
        folds_b, _, folds_a = found.T  # the middle one is the row of zeros
        return folds_a, folds_b - np.uint32(self._starts[1])


def _codes(folds: Folds, digits: Digits, sign: int) -> Lanes:
    """Given the row sums, the autocorrelations at the nonzero shifts fix the one at 0 too."""
    sums, folded = folds.sums(digits), Structure(folds.d)
    correlations = [(sums * np.roll(sums, k, axis=1)).sum(axis=1) for k in folded.shifts]
    return Codes(folded).of((sign * np.stack(correlations, axis=1)).astype(np.uint16))
