"""The triples of one band, piece by piece.

The triples of one row B can take minutes, so they come in *parts*. The orbits are dealt into g
groups, and part (i, j) has C from group i and D from group j. Released: B's orbit hashes to the
piece of its first part, and the other parts follow at even steps.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, pack
from nwsat.core.rowsums import cases_by_a
from nwsat.engines.norms import _kernel, tuning
from nwsat.engines.norms.blocks import Band, field_of
from nwsat.engines.norms.costs import patience
from nwsat.engines.norms.rows import flat_rows
from nwsat.native import canonicalise
from nwsat.native.hashing import hash_of, mixed_bits
from nwsat.native.threads import Threads
from nwsat.sieve.codes import Codes
from nwsat.sieve.triples import Triples, multiples, partner_sums


class BandTriples:
    """Holds the flat rows up to the band's top, by orbits.

    Multiple g of orbit o is row number o * multiples + g. The orbits go by absolute row sum, then
    by group, then by *rank*, the flattest first.
    """

    def __init__(self, band: Band, pieces: int, seed: int, threads: Threads) -> None:
        self._structure = structure = band.structure
        self._pieces, self._groups, self._threads = pieces, band.groups, threads
        self._multiples = len(structure.multipliers)
        self.patience = patience(field_of(structure))

        orbits = flat_rows(structure, field_of(structure), band.high, threads)
        energies = orbits.energies()
        ranks = np.argsort(np.lexsort((orbits.keys, energies)))
        groups = (mixed_bits(orbits.keys) % np.uint64(band.groups)).astype(np.int64)
        bins = orbits.sizes() * band.groups + groups
        order = np.lexsort((ranks, bins))
        self.orbits, self._ranks, self._bins = orbits[order], ranks[order], bins[order]
        del orbits

        in_band = np.flatnonzero(energies[order] > band.low)
        keys = self.orbits.keys[in_band] ^ np.uint64(hash_of(seed))
        first_pieces = (mixed_bits(keys) % np.uint64(pieces)).astype(np.int64)
        by_piece = np.argsort(first_pieces, kind="stable")
        self._orbits_b, self._first_pieces = in_band[by_piece], first_pieces[by_piece]

        codes = Codes(structure)
        self._spectra = np.zeros((len(order), codes.width), np.uint16)
        self._spectra[:, : len(structure.shifts)] = self.orbits.spectra
        # Multiplying positions by g divides frequencies by g.
        self._images = codes.lane_images([pow(g, -1, structure.n) for g in structure.multipliers])
        self._cases = [case for some in cases_by_a(structure).values() for case in some]

    def of_piece(self, piece: int) -> Iterator[Triples]:
        """In batches, each triple once up to order and multipliers."""
        batch: list[Triples] = []
        for b, groups in self._parts(piece):
            batch.append(self._without_repeats(self._of_part(b, *groups)))
            if (size := sum(map(len, batch))) >= tuning.TRIPLES_PER_BATCH:
                yield from np.array_split(np.concatenate(batch), size // tuning.TRIPLES_PER_BATCH)
                batch.clear()
        if batch:
            yield np.concatenate(batch)

    def _parts(self, piece: int) -> Iterator[tuple[int, tuple[int, int]]]:
        step = self._pieces // self._groups**2
        for part, groups in enumerate(product(range(self._groups), range(self._groups))):
            first_piece = (piece - part * step) % self._pieces
            first, last = np.searchsorted(self._first_pieces, [first_piece, first_piece + 1])
            yield from ((b, groups) for b in self._orbits_b[first:last].tolist())

    def _of_part(self, b: int, group_c: int, group_d: int) -> Triples:
        found, size_b = [np.zeros((0, 3), np.uint32)], int(self._bins[b]) // self._groups
        for size_c, size_d in partner_sums(self._cases, size_b):
            if size_c == size_d and group_c > group_d:
                continue  # the mirror image of this part has the same pairs
            of_c, of_d = self._flatter(b, size_c, group_c), self._flatter(b, size_d, group_d)
            found.append(
                _kernel.sample_triples(
                    (self._spectra, self.orbits.distinct, self._images),
                    len(self._structure.shifts),
                    (b, *of_c, *of_d),
                    tuning.MOST_PARTNERS,
                    self.patience,
                    self._threads.stop,
                )
            )
            self._threads.check()
        return np.concatenate(found)

    def _flatter(self, b: int, size: int, group: int) -> tuple[int, int]:
        """The range of the orbits with this row sum and group that are at least as flat as B."""
        wanted = size * self._groups + group
        first, last = np.searchsorted(self._bins, [wanted, wanted + 1]).tolist()
        return first, first + int(np.searchsorted(self._ranks[first:last], self._ranks[b], "right"))

    def _without_repeats(self, triples: Triples) -> Triples:
        """Where a multiplier fixes B, or carries C or D to B, a part holds a multiple too."""
        if not len(triples):
            return triples
        b, c, d = (triples // self._multiples).T
        repeating = (b == c) | (b == d) | (not self.orbits.distinct[b[0]].all())
        if not len(suspects := triples[repeating]):
            return triples
        forms = np.ascontiguousarray(np.pad(self.rows(suspects), ((0, 0), (1, 0), (0, 0))))
        canonicalise(forms)  # beside a row of ones, which no multiplier moves
        first = np.unique(pack(forms), return_index=True)[1]
        return np.concatenate([triples[~repeating], suspects[first]])

    def rows(self, triples: Triples) -> Bits:
        """The rows B, C and D of each triple."""
        orbits, choices = np.divmod(triples.ravel(), self._multiples)
        rows = multiples(self.orbits.rows[orbits], self._structure.multipliers, choices)
        return rows.reshape(-1, 3, self._structure.n)

    def demands(self, triples: Triples, shifts: NDArray[np.integer]) -> NDArray[np.int16]:
        """The changes that A must have at these shifts."""
        structure = self._structure
        moved = np.outer(structure.multipliers, shifts).ravel().tolist()
        lanes = structure.shift_images(moved)[:, 0].reshape(self._multiples, -1)  # of the shift 1
        totals = _kernel.added_changes(self.orbits.changes, lanes.astype(np.uint16), triples)
        return structure.n - totals.reshape(len(triples), len(shifts))
