"""Times the search by norms: python _norm_rate.py ORDER MULTIPLIER DEVICE SECONDS.

It runs random units of the blocks in which one find is to be expected, and counts the time to
open each block. It also plants rows, to see how many generators are found. It runs with 0.4.0 too.
"""

import json
import sys
import time
from itertools import takewhile

import numpy as np
from flint import fmpz_poly

from nwsat.engines.norms.costs import finds_per_ideal
from nwsat.engines.norms.solver import NormSolver
from nwsat.native import Stop
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes

try:
    from nwsat.engines.norms.bands import field_of
    from nwsat.engines.registry import Workload
    from nwsat.formats.asked import family
    from nwsat.search.choice import job_of
except ImportError:  # 0.4.0
    from nwsat.core.family import family
    from nwsat.engines.norms.blocks import field_of
    from nwsat.engines.workload import Workload
    from nwsat.search.choose import job_of

PLANTED = 600
n, multiplier, seconds = map(int, (sys.argv[1], sys.argv[2], sys.argv[4]))
on_card = sys.argv[3] == "cuda"
job = job_of("find", family(n, fix=multiplier), {"engine": "norm", "plan": False})
field, chooser = field_of(job.structures[0]), np.random.default_rng(n)


def planted_rows():
    """Random rows whose power stays below 4n, and whose norm is prime, by FLINT."""
    found = []
    while len(found) < PLANTED:
        row = np.zeros(n, np.uint8)
        row[field.orbits] = chooser.integers(0, 2, (field.degree, 1))
        if (np.abs(np.fft.rfft(1 - 2.0 * row)) ** 2).max() < 4 * n:
            norm = fmpz_poly(row.tolist()).resultant(fmpz_poly([1] * n))
            found += [row] if norm.root((n - 1) // field.degree).is_probable_prime() else []
    return np.array(found)


def recovered():
    wanted = np.ascontiguousarray(
        changes(planted_rows(), field.orbits[: field.places, 0]), np.int16
    )
    if not hasattr(NormSolver, "demanding"):  # 0.4.0
        return len(set(NormSolver(field).solve(wanted, Stop())[0])) / PLANTED
    from nwsat.native.card import device_named

    with (device := device_named(sys.argv[3])).at_work():
        solver = NormSolver(field, device)
        return len(set(solver.solve(solver.demanding(wanted)).numbers)) / PLANTED


def timed(block, share):
    """The seconds to open it, and the chances and seconds of all its units, from a sample."""
    threads, start = Threads(3 if on_card else 1, 20 << 30), time.monotonic()
    loaded = Workload("find", job.settings, *(["cuda"] if on_card else [])).open(
        block, [0], threads
    )
    opened, pieces = time.monotonic(), chooser.permutation(block.pieces).tolist()
    end = opened + max(0.05, share) * seconds
    threads.map(loaded.run, takewhile(lambda _: time.monotonic() < end, pieces))
    scale = block.pieces / len(loaded.chances)
    return opened - start, scale * sum(loaded.chances.values()), scale * (time.monotonic() - opened)


share_recovered, blocks = recovered(), job.forecast.blocks("find")
if on_card:
    timed(blocks[0], 0)  # this compiles the kernels
left, spent = 1.0, 0.0
for block in blocks:
    opening, chances, running = timed(
        block, min(left, getattr(block, "cost", block).expected_finds)
    )
    spent += opening + running * (min(1, left / chances) if chances else 1)
    left -= chances
    if left <= 0:
        break
ideals = (1 - max(0, left)) / finds_per_ideal(field)
print(json.dumps({"ideals": ideals / spent, "recovered": share_recovered, "seconds": spent}))
