"""The flattest symmetric rows, by tabu search.

The *energy* of a row is the sum of its squared autocorrelations, one from each orbit of shifts.
Rows of low energy have flat spectra, so their triples pass the sieve far more often.
"""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import distinct
from nwsat.core.structure import Structure
from nwsat.engines.norms import _kernel
from nwsat.engines.norms.field import Field
from nwsat.native.hashing import Uint64s, random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.rows import Orbits, RowSource
from nwsat.sieve.walks import low_bits

_STEPS = 256  # of one walk
_WALKS = 64  # in one task
_DESCRIBED_TOGETHER = 1 << 13
_SETTLED = 0.02  # the search ends when a quarter more work adds less than this share of orbits


def flat_rows(structure: Structure, field: Field, energy: int, threads: Threads) -> Orbits:
    """Nearly all the orbits up to this energy. They do not depend on the number of threads."""
    n, places, waves = field.n, field.places, _waves(field)
    fourth_powers = (n**3 + (n - 1) // places * n * energy) * 1.0001

    def walk(task: int) -> Uint64s:
        starts = random_uint64s(_WALKS, "flat rows", task) >> np.uint64(64 - places)
        found = _kernel.flat_rows(waves, places, starts, _STEPS, fourth_powers)
        return _least_rotations(distinct(found), places)

    masks, done, before = np.zeros(0, np.uint64), 0, -1
    while len(masks) > (1 + _SETTLED) * before:
        tasks, before = range(done, done + 2 + done // 4), len(masks)
        masks, done = distinct(np.concatenate([masks, *threads.map(walk, tasks)])), tasks.stop

    source = RowSource(structure, structure.patterns[1], sampled=True)
    variables = structure.patterns[1].variable[field.orbits[:places, 0]]

    def described(some: Uint64s) -> Orbits:
        assignments = np.zeros((len(some), places), np.uint8)
        assignments[:, variables] = low_bits(some[:, None], places)
        orbits = source.describe(assignments, threads.stop)
        return orbits[orbits.energies() <= energy]

    batches = np.array_split(masks, 1 + len(masks) // _DESCRIBED_TOGETHER)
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
