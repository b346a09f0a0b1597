"""The search by norms: whole finds beside the join, its stages, and its model against the truth."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
from measure import heading, measure, row

from nwsat.core.structure import Structure
from nwsat.engines.norms import BandSearch, costs
from nwsat.engines.norms.bands import bands
from nwsat.native.device import PROCESSOR
from nwsat.native.threads import Threads
from nwsat.support.measures import GIB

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


def _rate(python: str, n: int, device: str, seconds: int) -> dict[str, float]:
    command = [python, Path(__file__).with_name("_norm_rate.py"), n, FIX.get(n, 1), device, seconds]
    return json.loads(subprocess.check_output(list(map(str, command))))


def _cells(rate: dict[str, float]) -> list[str]:
    return [f"{rate['recovered']:.0%}", f"{rate['ideals'] * rate['recovered']:,.0f}"]


def rates(seconds: int = 20, *orders: int) -> None:
    """On one core, and beside the nwsat of the Python that OTHER_PYTHON names, if it is set."""
    other = os.environ.get("OTHER_PYTHON")
    heading("Job", "Recovered", "Ideals a second", *(["Other", "Other", "Ratio"] if other else []))
    for n in orders or (71, 83, 89, 163):
        every = [_rate(python, n, "cpu", seconds) for python in (sys.executable, other) if python]
        own, *others = (rate["ideals"] * rate["recovered"] for rate in every)
        row(
            f"`{_job(n)}`", *(x for rate in every for x in _cells(rate)), *(own / x for x in others)
        )


def on_card(seconds: int = 5, *orders: int) -> None:
    heading("Job", "Recovered", "Ideals a second", "Seconds to a find, by the model")
    for n in orders or (71, 83, 89, 163):
        rate = _rate(sys.executable, n, "cuda", seconds)
        row(f"`{_job(n)}`", *_cells(rate), rate["seconds"])


def model(*orders: int) -> None:
    """Some rows B of a few bands. The figures of the model are in brackets."""
    heading("Job", "Top energy", "Triples", "Sieve, µs", "Solve, µs", "Ideals a triple")
    for n in orders or ORDERS:
        for band in (band for band in bands(_structure(n))[:5:2] if band.rows < 1e7):
            field, pieces = band.field, int(band.rows / band.field.places / 50) + 1
            search = BandSearch(band, pieces, 0, PROCESSOR, Threads(1, 12 * GIB))
            start = time.process_time()
            triples = np.concatenate(list(search.triples.of_piece(0)))
            sieved, some = time.process_time(), triples[:: 1 + len(triples) // 20_000].copy()
            ideals = search.solver.solve(some).reached[0]
            sieving, solving = (
                (sieved - start) / len(triples),
                (time.process_time() - sieved) / len(some),
            )
            row(
                f"`{_job(n)}`",
                band.high,
                f"{len(triples) * pieces:.2g} ({band.triples:.2g})",
                f"{sieving * 1e6:.1f} ({costs.sieve_seconds(field) * 1e6:.1f})",
                f"{solving * 1e6:.1f} ({costs.solve_seconds(field) * 1e6:.1f})",
                f"{ideals / len(some):.2f} ({costs.ideals_per_triple(field):.2f})",
            )


SECTIONS = [beside_the_join, bare, rates, on_card, model]
