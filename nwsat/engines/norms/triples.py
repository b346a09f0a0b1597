"""The triples of one band, piece by piece. partners.hpp says which pairs (C, D) are tested.

Released: a triple belongs to the piece to which the mask of its row B hashes.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from nwsat.core.bits import Places, Uint32s
from nwsat.core.rowsums import cases_by_a
from nwsat.engines.norms import tables, tuning
from nwsat.engines.norms.bands import Band
from nwsat.engines.norms.costs import score_bound
from nwsat.engines.norms.rows import flat_orbits
from nwsat.engines.norms.solver import TRIPLE_WORDS
from nwsat.native.device import Array, Device, Kernels
from nwsat.native.hashing import hash_of, mixed_bits
from nwsat.native.threads import Threads
from nwsat.sieve.scan import SPECTRUM_WORDS, TASK_ROWS, Scan
from nwsat.sieve.triples import partner_sums

# The fields of a partner's key, as in partners.hpp. A *list* has those of one B and one size.
_SCORE_BIT, _LIST_BIT, _SIZES, _DROPPED_SCORE_BITS = 32, 46, 32, 6
_MOST_SCORE, _MOST_OWNERS = (1 << _LIST_BIT - _SCORE_BIT) - 1, 4096
_SQUARED_N = (255 / 4) ** 2  # the score that stands for a spread of n squared


class BandTriples:
    """Holds the flat rows up to the band's top, by orbits, on one device."""

    def __init__(
        self, band: Band, pieces: int, seed: int, device: Device, threads: Threads
    ) -> None:
        self._field = field = band.field
        self._device, self.bound = device, score_bound(field, band.high)
        self._kernels = Kernels(device, tables.program("partners.hpp", field), threads.check)
        self._scan = Scan(device, field.places, threads.check)
        self._tables = device.put(tables.tables_of(field, field))
        self.orbits = flat_orbits(field, band.high, self._kernels, self._tables, threads)

        in_band = np.flatnonzero(self.orbits.energies > band.low)
        seeded = self.orbits.masks[in_band] ^ np.uint64(hash_of(seed))
        hashes = mixed_bits(seeded) % np.uint64(pieces)
        by_piece = np.argsort(hashes, kind="stable")
        self._orbits_b, self._pieces = in_band[by_piece].astype(np.uint32), hashes[by_piece]

        cases = [case for some in cases_by_a(band.structure).values() for case in some]
        sizes = {size for case in cases for size in case[1:]}
        sums = {(b, *sorted(others)) for b in sizes for others in partner_sums(cases, b)}
        self._sums = np.array(sorted(sums), np.intp).reshape(-1, 3)  # of B, C and D
        self._owners = 1  # the rows B that are taken together; it follows the work that they make

    def of_piece(self, piece: int) -> Iterator[Array]:
        """In batches."""
        first, last = np.searchsorted(self._pieces, np.array([piece, piece + 1], np.uint64))
        left, scale = self._orbits_b[first:last], self._device.together
        while len(left):
            some = np.array_split(left, -(-len(left) // self._owners))[0]
            keys, starts = self._partners(some)
            left, each = left[len(some) :], max(1, len(keys)) / len(some)
            fitting = tuning.KEYS_TOGETHER * scale**0.5 / each
            self._owners = int(max(1, min(_MOST_OWNERS, 16 * self._owners, fitting)))
            parts = ceil(len(keys) / (tuning.PARTNERS_TOGETHER * scale))
            for owners in np.array_split(np.arange(len(some)), max(1, min(len(some), parts))):
                triples = self._triples(some, owners, keys, starts)
                together = tuning.TRIPLES_TOGETHER * scale
                yield from (triples[at : at + together] for at in range(0, len(triples), together))

    def _partners(self, orbits_b: Uint32s) -> tuple[Array, Places]:
        """The sorted keys, and where each list begins among them."""
        device, kernels = self._device, self._kernels
        rows = self.orbits.records, self._tables, device.put(orbits_b)
        limit = int((self.bound / 2 + tuning.PARTNER_SPREAD * self._field.places) * _SQUARED_N)
        # A card needs many items at once, and a core only loses by laying an orbit out again.
        together = tuning.OWNERS_OF_A_THREAD if device.is_card else len(orbits_b)
        items = (int(orbits_b[-1]) + 1) * ceil(len(orbits_b) / together)
        keys = kernels.collect("find_partners", items, 2, *rows, len(orbits_b), together, limit)
        keys = kernels.collect("score_partners", len(keys), 2, keys, *rows).view(np.uint64).ravel()
        keys.sort()
        lists = np.arange(len(orbits_b) * _SIZES + 1, dtype=np.uint64) << np.uint64(_LIST_BIT)
        return keys, device.get(device.xp.searchsorted(keys, device.put(lists)))

    def _triples(self, orbits_b: Uint32s, owners: Places, keys: Array, starts: Places) -> Array:
        """Of a run of those rows B."""
        device, kernels = self._device, self._kernels
        rows = self.orbits.records, self._tables, device.put(orbits_b)
        first, end = starts[_SIZES * owners[0]], starts[_SIZES * (owners[-1] + 1)]
        tasks = self._tasks(orbits_b[owners], owners, keys, starts) - first
        keys = keys[first:end]
        powers, rooms = (device.empty((len(keys), SPECTRUM_WORDS)) for _ in range(2))
        kernels.run("place_partners", len(keys), powers, rooms, keys, *rows)
        pairs = self._scan.pairs(powers, rooms, tasks)
        given = pairs, powers, rooms, keys, *rows
        triples = kernels.collect("make_triples", len(pairs), TRIPLE_WORDS, *given)
        return kernels.collect("keep_positive", len(triples), TRIPLE_WORDS, triples, self._tables)

    def _tasks(self, orbits_b: Uint32s, owners: Places, keys: Array, starts: Places) -> Places:
        """Each run of rows D, with the rows C whose scores keep a typical one of them in bounds."""
        device, field = self._device, self._field
        which, cases = np.nonzero(self.orbits.sizes[orbits_b, None] == self._sums[:, 0])
        lists = owners[which, None] * _SIZES + self._sums[cases, 1:] // 2
        lengths = np.diff(starts)
        # The runs come from the shorter list, since each must be made into bitsets.
        of_d, of_c = np.take_along_axis(lists, np.argsort(lengths[lists], kind="stable"), axis=1).T
        runs = -(-lengths[of_d] // TASK_ROWS)
        fans = np.repeat(np.arange(len(runs)), runs)
        if not len(fans):
            return np.zeros((0, 4), np.intp)
        of_d, of_c = of_d[fans], of_c[fans]
        d_first = starts[of_d] + TASK_ROWS * (np.arange(len(fans)) - (np.cumsum(runs) - runs)[fans])
        d_end = np.minimum(d_first + TASK_ROWS, starts[of_d + 1])
        typical = device.get(keys[device.put((3 * d_first + d_end) // 4)])
        scores = (typical >> np.uint64(_SCORE_BIT)).astype(np.intp) & _MOST_SCORE
        # A larger row sum of A leaves A less power, and so the triple less room.
        square_of_a = 4 * field.n - (self._sums[cases[fans]] ** 2).sum(axis=1)
        bounds = self.bound - tuning.SUM_PENALTY * square_of_a * field.degree / field.n**2
        allowed = ((bounds * _SQUARED_N).astype(np.intp) >> _DROPPED_SCORE_BITS) - scores
        ends = of_c.astype(np.uint64) << np.uint64(_LIST_BIT)
        ends += np.clip(allowed + 1, 0, _MOST_SCORE + 1).astype(np.uint64) << np.uint64(_SCORE_BIT)
        c_end = device.get(device.xp.searchsorted(keys, device.put(ends)))
        c_first = np.where(of_c == of_d, d_first, starts[of_c])
        return np.stack([d_first, d_end, c_first, c_end], axis=1).compress(c_first < c_end, axis=0)
