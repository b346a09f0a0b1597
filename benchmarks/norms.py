"""The search by norms: whole finds beside the join, its stages, and its model against the truth."""

import time
from itertools import accumulate
from resource import RUSAGE_SELF, getrusage
from statistics import mean, median

import numpy as np
from measure import heading, measure, row

from nwsat.core.structure import Structure
from nwsat.engines.norms import costs
from nwsat.engines.norms.blocks import bands, estimate, field_of
from nwsat.engines.norms.solver import NormSolver, sweeps
from nwsat.engines.norms.workload import BandSearch
from nwsat.native import Stop
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes
from nwsat.support.measures import GIB, duration_text

FIX = {139: 42, 163: 58, 193: 84}
ORDERS = (47, 53, 59, 71, 83, 89, 139, 163, 193)


def _structure(n: int) -> Structure:
    return Structure(n, fix=(FIX[n],) if n in FIX else ())


def _job(n: int) -> str:
    return f"{n} --fix {FIX[n]}" if n in FIX else str(n)


def _five_seeds(line: str, limit: int) -> tuple[str, float]:
    runs = []
    for seed in range(1, 6):
        runs.append(measure(f"find {line} --workers 2 --seed {seed} --timeout {limit}"))
        if sum(run.code != 0 for run in runs) == 3:
            return f"over {limit}", max(run.mebibytes for run in runs)
    seconds = [run.seconds for run in runs]
    longest = f"{max(seconds):.1f}" if not any(run.code for run in runs) else f"over {limit}"
    return f"{median(seconds):.1f} ({min(seconds):.1f} to {longest})", max(
        r.mebibytes for r in runs
    )


def beside_the_join(limit: int = 60, *orders: int) -> None:
    heading("Job", "`norm`: median s (range)", "Peak MiB", "`join`: median s (range)", "Peak MiB")
    for job in map(_job, orders or (53, 59, 139)):
        row(
            f"`{job}`",
            *(x for e in ("norm", "join") for x in _five_seeds(f"{job} --engine {e}", limit)),
        )


def bare(limit: int = 1800, *orders: int) -> None:
    heading("Job", "Median s (range)", "Peak MiB")
    for n in orders or (59, 71):
        row(f"`find {n}`", *_five_seeds(str(n), limit))


def stages(seconds: int = 4, *orders: int) -> None:
    """In the band where a find is to be expected. The model's figure follows each in brackets."""
    heading(
        "Job",
        "Sieve, µs a triple",
        "Solve, µs a triple",
        "Ideals a triple",
        "Finds (expected)",
        "Core-time to a find",
    )
    for n in orders or ORDERS:
        every, field = bands(_structure(n)), field_of(_structure(n))
        band = next((b for b in every if b.finds > 0.5 or b.rows > 1e7), every[-1])
        pieces = band.block().pieces
        loaded = BandSearch(band, pieces, 0, Threads(2, 12 * GIB))
        start, solving, triples, ideals, finds = time.process_time(), 0.0, 0, 0, 0
        for batch in (batch for piece in range(pieces) for batch in loaded.triples.of_piece(piece)):
            sieved = time.process_time()
            found, reached = loaded.complete(batch)
            solving += time.process_time() - sieved
            triples, ideals, finds = triples + len(batch), ideals + reached[0], finds + len(found)
            if (spent := time.process_time() - start) > seconds:
                break
        chances = ideals * costs.finds_per_ideal(field)
        row(
            f"`{_job(n)}`",
            f"{(spent - solving) / triples * 1e6:.1f} ({costs.sieve_seconds(field) * 1e6:.1f})",
            f"{solving / triples * 1e6:.1f} ({costs.solve_seconds(field) * 1e6:.1f})",
            f"{ideals / triples:.2f} ({costs.ideals_per_triple(field):.2f})",
            f"{finds} ({chances:.2g})",
            f"{duration_text(spent / chances)} ({duration_text(estimate(band.structure).to_find)})",
        )


def peak(n: int = 83, chances: int = 10, pieces: int = 16) -> None:
    """The band that brings the search to so many chances: its memory, and the time of its units."""
    heading("Job", "Chances to there", "Rows", "Core-s to list", "Peak GiB", "A unit: mean, most s")
    every = bands(_structure(n))
    totals = zip(every, accumulate(band.finds for band in every), strict=True)
    band, total = next((band, total) for band, total in totals if total >= chances)
    threads, start = Threads(2, 20 * GIB), time.process_time()
    search = BandSearch(band, band.pieces, 0, threads)
    listing = time.process_time() - start

    def timed(piece: int) -> float:
        start = time.thread_time()
        search.run(piece)
        return time.thread_time() - start

    seconds = threads.map(timed, range(pieces))
    by_pieces = sum(search.chances.values()) * band.pieces / pieces
    row(
        f"`{_job(n)}`",
        f"{total:.0f} ({band.finds:.0f} in this band; its pieces gave {by_pieces:.0f})",
        f"{search.triples.orbits.distinct.sum():.2g}",
        listing,
        getrusage(RUSAGE_SELF).ru_maxrss * 1024 / GIB,
        f"{mean(seconds):.1f}, {max(seconds):.1f}",
    )


def first_bands(*orders: int) -> None:
    heading("Job", "Rows (model)", "Triples (model)", "Seconds to list")
    for n in orders or ORDERS:
        band, start = bands(_structure(n))[0], time.process_time()
        listed = BandSearch(band, 200, 0, Threads(1, 12 * GIB)).triples
        listing, triples = time.process_time() - start, 200 * sum(map(len, listed.of_piece(0)))
        row(
            f"`{_job(n)}`",
            f"{listed.orbits.distinct.sum()} ({band.rows:.2g})",
            f"{triples:.2g} ({band.triples:.2g})",
            listing,
        )


def recovery(count: int = 3000, *orders: int) -> None:
    """Random rows whose norm is prime, by FLINT, and whose power stays below 4n."""
    from flint import fmpz_poly

    heading("Job", "Sweeps", "Rows with a prime norm", "Recovered")
    for n in orders or ORDERS:
        field, chooser = field_of(_structure(n)), np.random.default_rng(n)
        rows = np.zeros((count, n), np.uint8)
        rows[:, field.orbits] = chooser.integers(0, 2, (count, field.degree, 1))
        rows = rows[(np.abs(np.fft.rfft(1 - 2.0 * rows)) ** 2).max(axis=1) < 4 * n]
        norms = (fmpz_poly(x).resultant(fmpz_poly([1] * n)) for x in rows.tolist())
        rows = rows[
            [bool(norm.root((n - 1) // field.degree).is_probable_prime()) for norm in norms]
        ]
        solver = NormSolver(field)
        solved, _, _ = solver.solve(
            np.ascontiguousarray(changes(rows, solver.shifts), np.int16), Stop()
        )
        row(f"`{_job(n)}`", sweeps(field), len(rows), len(solved))


SECTIONS = [beside_the_join, bare, stages, peak, first_bands, recovery]
