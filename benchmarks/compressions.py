"""The sieve of pairs with the filter of compressions and without it, on one core."""

import random
import time

import numpy as np
from measure import heading, row

from nwsat.core.bits import Bits, distinct
from nwsat.core.conditions import Shape
from nwsat.core.structure import Structure
from nwsat.engines.pairs import blocks_by_divisor
from nwsat.engines.pairs.compressions import first_divisor
from nwsat.engines.protocol import Block, Settings
from nwsat.engines.registry import Workload
from nwsat.native.threads import Threads
from nwsat.runs.units import harvest
from nwsat.support.measures import GIB

JOBS: list[tuple[Shape, int]] = [
    ("good", 45),
    ("williamson", 51),
    ("good", 51),
    ("williamson", 55),
    ("williamson", 57),
]


def timed_block(block: Block, seconds: float) -> tuple[float, list[Bits] | None]:
    """Core-seconds and quadruples; or, if it takes longer, an estimate from random pieces."""
    start, workload = time.process_time(), Workload("classify", Settings())
    loaded = workload.open(block, list(range(block.slices)), Threads(1, 16 * GIB))
    opened, found = time.process_time(), []
    for piece in random.Random(block.name).sample(range(block.pieces), block.pieces):
        found.append(harvest(loaded.run(piece), classes=True))
        if time.process_time() - opened > seconds:
            break
    stream = (time.process_time() - opened) * block.pieces / len(found)
    passes = block.slices / len(loaded.slices)
    is_whole = len(found) == block.pieces and passes == 1
    return (opened - start + stream) * passes, found if is_whole else None


def timed(structure: Structure, divisor: int | None, seconds: float) -> tuple[float, int | None]:
    """Core-seconds, and the classes unless some block was only sampled."""
    results = [timed_block(block, seconds) for block in blocks_by_divisor(structure, divisor)]
    total = sum(spent for spent, _ in results)
    if any(found is None for _, found in results):
        return total, None
    return total, len(distinct(np.concatenate([part for _, found in results for part in found])))


def against_unfiltered(seconds: int = 10) -> None:
    """The filtered search runs whole. The other has so many seconds for each block."""
    heading("Job", "Classes", "With compressions, s", "Without, s", "Ratio")
    for shape, n in JOBS:
        fast, classes = timed(Structure(n, shape), first_divisor(n), np.inf)
        slow, whole = timed(Structure(n, shape), None, seconds)
        row(
            f"`{n} --{shape}`",
            classes,
            fast,
            f"{slow:.0f}{' (estimate)' * (whole is None)}",
            slow / fast,
        )


SECTIONS = [against_unfiltered]
