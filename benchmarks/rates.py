"""Each method's cost model against the clock, on one core.

A model has a few fitted numbers for each stage. Every stage is timed at several sizes, and the
model's figure follows in brackets, so a ratio that is steadily off names the number to refit.
"""

import time
from collections.abc import Iterable

from measure import heading, measure, row

from nwsat.core.structure import Structure
from nwsat.engines.lifts.workload import LiftWorkload
from nwsat.engines.pairs.workload import PairWorkload
from nwsat.engines.paper.workload import PaperWorkload
from nwsat.engines.protocol import Block, Division, Settings, Workload
from nwsat.engines.solvers.costs import solver_costs
from nwsat.engines.triples.workload import TripleWorkload
from nwsat.native.threads import Threads
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.support.measures import GIB

THREADS = Threads(1, 8 * GIB)
WHOLE = (Structure(33), Structure(37), Structure(67, fix=(29,)), Structure(43, twist=6))
SECONDS_OF_PIECES = 2


def _beside(measured: float, model: float) -> str:
    return f"{measured:.3g} ({model:.3g})"


def time_stages(cases: Iterable[tuple[int, Workload, Block]]) -> None:
    """Builds each block's table, and runs its first pieces."""
    heading("n", "Block", "To build, s", "To stream, s")
    for n, workload, block in cases:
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
    whole = [(each.n, TripleWorkload("classify", [each], 0)) for each in WHOLE]
    sampled = [(n, TripleWorkload("find", [Structure(n)], 0)) for n in (53, 55)]
    time_stages(
        (n, workload, next(b for b in workload.blocks() if b.exhaustive or b.build_seconds > 1))
        for n, workload in whole + sampled
    )


def pairs() -> None:
    cases = [
        (n, PairWorkload(Structure(n, "williamson"), Settings(division=division)))
        for division, orders in ((Division.PAIRS, (47, 53)), (Division.FOLDED_PAIRS, (55, 57, 65)))
        for n in orders
    ]
    time_stages((n, workload, workload.blocks()[0]) for n, workload in cases)


def lifts() -> None:
    structures = (Structure(57), Structure(63), Structure(69))
    cases = [(each.n, LiftWorkload({each: 1e12}, 0)) for each in structures]
    time_stages(
        (n, workload, min(workload.blocks(), key=lambda b: b.rank)) for n, workload in cases
    )


def paper() -> None:
    cases = [(n, PaperWorkload([Structure(n)])) for n in (23, 27, 31)]
    time_stages((n, workload, workload.blocks()[0]) for n, workload in cases)


def solvers() -> None:
    """Whole classifications behind the sieve, since a solver's stages overlap."""
    heading("Job", "`cpsat`, s", "`sat`, s")
    for n in (15, 17):
        job = f"classify {n}"
        model = solver_costs(Structure(n), sieve=True, every=True).to_exhaust
        runs = (measure(f"{job} --engine {engine} --workers 1") for engine in ("cpsat", "sat"))
        row(f"`{job}`", *(_beside(run.result["seconds"], model) for run in runs))


SECTIONS = [sieve, triples, pairs, lifts, paper, solvers]
