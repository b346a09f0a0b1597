"""Each method's cost model against the clock, on one core.

A model has a few fitted numbers for each stage. Every stage is timed at several sizes, and the
model's figure follows in brackets, so a ratio that is steadily off names the number to refit.
"""

import time
from collections.abc import Iterable

from measure import heading, measure, row

from nwsat.core.structure import Structure
from nwsat.engines.choice import ENGINES
from nwsat.engines.pairs.folds import first_divisor
from nwsat.engines.pairs.workload import blocks
from nwsat.engines.protocol import Block, Settings, Task
from nwsat.engines.solvers.costs import solver_costs
from nwsat.engines.workload import Workload
from nwsat.native.threads import Threads
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.support.measures import GIB

THREADS = Threads(1, 8 * GIB)
WHOLE = (Structure(33), Structure(37), Structure(67, fix=(29,)), Structure(43, twist=6))
SECONDS_OF_PIECES = 2


def _beside(measured: float, model: float) -> str:
    return f"{measured:.3g} ({model:.3g})"


def planned(engine: str, structure: Structure, task: Task = "classify") -> list[Block]:
    return ENGINES[engine].plan(task, [structure], Settings())


def time_stages(cases: Iterable[Block]) -> None:
    """Builds each block's table, and runs its first pieces."""
    heading("n", "Block", "To build, s", "To stream, s")
    for block in cases:
        n, workload = block.structure.n, Workload("classify", Settings())
        start = time.process_time()
        loaded = workload.open(block, list(range(block.slices)), THREADS)
        opened, done = time.process_time(), 0
        while done < block.pieces and time.process_time() - opened < SECONDS_OF_PIECES:
            loaded.run(done)
            done += 1
        share = len(loaded.slices) / block.slices
        stream = (time.process_time() - opened) * block.pieces / done
        build = _beside((opened - start) / share, block.build_seconds)
        row(n, block.name, build, _beside(stream, block.stream_seconds))
        workload.close()


def sieve() -> None:
    """The list of symmetric rows. `triples` times the triples, as its stage to build."""
    heading("n", "Structure", "To list the rows, s")
    for structure in (Structure(39), Structure(45), Structure(127, fix=(19,))):
        start = time.process_time()
        SymmetricRows(structure).all_rows(THREADS)
        model = next(iter(sieve_costs(structure).values())).listing_seconds
        row(structure.n, structure, _beside(time.process_time() - start, model))


def triples() -> None:
    """Exhaustive blocks, and then samples of a few seconds."""
    samples = (planned("triples", Structure(n), "find") for n in (53, 55))
    whole = [planned("triples", each)[0] for each in WHOLE]
    time_stages(whole + [next(b for b in some if b.build_seconds > 1) for some in samples])


def pairs() -> None:
    time_stages(
        blocks(Structure(n, "williamson"), first_divisor(n))[0] for n in (47, 53, 55, 57, 65)
    )


def lifts() -> None:
    every = (planned("lifts", Structure(n), "find") for n in (57, 63, 69))
    time_stages(min(some, key=lambda block: block.rank) for some in every)


def paper() -> None:
    time_stages(planned("paper", Structure(n))[0] for n in (23, 27, 31))


def solvers() -> None:
    """Whole classifications behind the sieve, since a solver's stages overlap."""
    heading("Job", "`cpsat`, s", "`sat`, s")
    for n in (15, 17):
        job = f"classify {n}"
        model = solver_costs(Structure(n), sieve=True, every=True).to_exhaust
        runs = (measure(f"{job} --engine {engine} --workers 1") for engine in ("cpsat", "sat"))
        row(f"`{job}`", *(_beside(run.result["seconds"], model) for run in runs))


SECTIONS = [sieve, triples, pairs, lifts, paper, solvers]
