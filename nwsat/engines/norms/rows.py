"""The flattest symmetric rows, by the tabu search of rows.hpp.

The *energy* of a row is the sum of its squared autocorrelations, one from each orbit of shifts.
Rows of low energy have flat spectra, so their triples pass the sieve far more often.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, Uint32s, Uint64s, low_bits
from nwsat.engines.norms import tuning
from nwsat.engines.norms.field import Field
from nwsat.native.device import Array, Kernels
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads

ORBIT_WORDS = 52  # of the record in rows.hpp, which ends in the size and the energy
_ROUNDING_MARGIN = 1.0001  # the search adds in single precision; the exact energy decides later


@dataclass(frozen=True)
class FlatOrbits:
    """By energy, and then by mask. So their order is the same, whichever of them were found."""

    field: Field
    masks: Uint64s  # the least rotation of each
    sizes: Uint32s  # the absolute row sums
    energies: Uint32s
    records: Array  # on the device

    def rows(self, names: NDArray[np.integer]) -> Bits:
        """A row is named by 64 times its orbit, plus its rotation."""
        orbits, rotations = np.divmod(names.ravel().astype(np.intp), 64)
        field, places = self.field, self.field.places
        signs = low_bits(self.masks[orbits, None], places)
        sources = (np.arange(2 * places) - rotations[:, None]) % places
        rotated = np.take_along_axis(signs, sources, 1)
        rows = np.zeros((len(orbits), field.n), np.uint8)
        rows[:, field.orbits] = rotated[:, :, None]
        return rows.reshape(*names.shape, field.n)


def sum_of_fourth_powers(field: Field, energy: int) -> int:
    """Of the transform of a row with this energy, which is what the tabu search can see.

    The squared transform is the transform of the autocorrelation. So by Parseval's identity the
    fourth powers add up to n times the squared autocorrelations. That at the shift 0 is n, and the
    energy counts each of the others once for its orbit of (n - 1) / places shifts.

    >>> row = np.array([1, 1, 1, -1, -1, 1, 1])  # its autocorrelations are 3, -1 and -1
    >>> sum_of_fourth_powers(Field(7, 6), energy=11), round(sum(abs(np.fft.fft(row)) ** 4))
    (497, 497)
    """
    n = field.n
    shifts_per_orbit = (n - 1) // field.places
    return n * (n**2 + shifts_per_orbit * energy)


def flat_orbits(
    field: Field, energy: int, kernels: Kernels, tables: Array, threads: Threads
) -> FlatOrbits:
    """Nearly all up to this energy. They do not depend on the number of threads."""
    device, masks = kernels.device, _walked(field, energy, kernels, tables, threads)

    def described(some: Uint64s) -> Array:
        records = device.empty((len(some), ORBIT_WORDS))
        kernels.run("describe_orbits", len(some), records, device.put(some), tables)
        return records

    parts = np.array_split(masks, 1 + len(masks) // (tuning.DESCRIBED_TOGETHER * device.together))
    sizes, energies = np.concatenate([device.get(described(p)[:, -2:]) for p in parts]).T
    kept = np.flatnonzero((sizes > 0) & (energies <= energy))
    order = kept[np.argsort(energies[kept], kind="stable")]
    # Describing them again takes less memory than sorting their records would.
    return FlatOrbits(field, masks[order], sizes[order], energies[order], described(masks[order]))


def _walked(
    field: Field, energy: int, kernels: Kernels, tables: Array, threads: Threads
) -> Uint64s:
    """The masks, sorted. The walks go on until a quarter more of them adds few."""
    device, walks = kernels.device, tuning.TABU_WALKS * kernels.device.together
    limit = int(sum_of_fourth_powers(field, energy) * _ROUNDING_MARGIN) + 1

    def walk(task: int) -> Array:
        with device.at_work():
            starts = random_uint64s(walks, "flat rows", task) >> np.uint64(64 - field.places)
            given = device.put(starts), tables, tuning.TABU_STEPS, limit
            found = kernels.collect("walk_flat_rows", walks, 2, *given)
            return device.distinct(found.view(np.uint64).ravel())

    masks, done = device.put(np.zeros(0, np.uint64)), 0
    for wave in count():
        tasks, before = range(done, done + 2 + done // 4), len(masks)
        found = threads.map(walk, tasks, device.most_threads)
        masks, done = device.distinct(device.xp.concatenate([masks, *found])), tasks.stop
        if wave and len(masks) <= (1 + tuning.SETTLED) * before:
            break
    return device.get(masks)
