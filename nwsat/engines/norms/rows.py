"""The flattest symmetric rows, by tabu search.

The *energy* of a row is the sum of its squared autocorrelations, one from each orbit of shifts.
Rows of low energy have flat spectra, so their triples pass the sieve far more often.
"""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import distinct
from nwsat.core.structure import Structure
from nwsat.engines.norms import _kernel, tuning
from nwsat.engines.norms.field import Field
from nwsat.native.hashing import Uint64s, random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.rows import Orbits, RowSource
from nwsat.sieve.walks import low_bits

_ROUNDING_MARGIN = 1.0001  # the search adds in single precision; the exact energy decides later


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


def flat_rows(structure: Structure, field: Field, energy: int, threads: Threads) -> Orbits:
    """Nearly all the orbits up to this energy. They do not depend on the number of threads."""
    places, waves = field.places, _waves(field)
    fourth_powers = sum_of_fourth_powers(field, energy) * _ROUNDING_MARGIN

    def walk(task: int) -> Uint64s:
        starts = random_uint64s(tuning.TABU_WALKS, "flat rows", task) >> np.uint64(64 - places)
        found = _kernel.flat_rows(waves, places, starts, tuning.TABU_STEPS, fourth_powers)
        return _least_rotations(distinct(found), places)

    masks, done, before = np.zeros(0, np.uint64), 0, -1
    while len(masks) > (1 + tuning.SETTLED) * before:
        tasks, before = range(done, done + 2 + done // 4), len(masks)
        masks, done = distinct(np.concatenate([masks, *threads.map(walk, tasks)])), tasks.stop

    source = RowSource(structure, structure.patterns[1], sampled=True)
    variables = structure.patterns[1].variable[field.orbits[:places, 0]]

    def described(some: Uint64s) -> Orbits:
        assignments = np.zeros((len(some), places), np.uint8)
        assignments[:, variables] = low_bits(some[:, None], places)
        orbits = source.describe(assignments, threads.stop)
        return orbits[orbits.energies() <= energy]

    batches = np.array_split(masks, 1 + len(masks) // tuning.DESCRIBED_TOGETHER)
    return Orbits.concatenated(threads.map(described, batches))


def _waves(field: Field) -> NDArray[np.float32]:
    """Variable k is the sign of the real period s_k. A frequency is weighted by its orbit."""
    places, orbit_size = field.places, (field.n - 1) // field.places
    waves = np.zeros((places + 1, _kernel.MAX_VARIABLES + 1), np.float32)
    waves[:, -1] = 1
    waves[:places, :places] = 2 * field.periods[np.add.outer(range(places), range(places))].real
    waves[:places] *= orbit_size**0.25
    waves[places, :places] = orbit_size
    return waves


def _least_rotations(masks: Uint64s, places: int) -> Uint64s:
    """Multipliers rotate the real periods."""
    least = masks
    for _ in range(places):
        masks = masks >> np.uint64(1) | (masks & np.uint64(1)) << np.uint64(places - 1)
        least = np.minimum(least, masks)
    return least
