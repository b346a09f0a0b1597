"""The join: its growth, and its speed against the paper's algorithm, by workers and by path."""

import random
import time
from dataclasses import replace

from measure import heading, measure, row

from nwsat.core.structure import Structure
from nwsat.engines.protocol import Settings
from nwsat.engines.registry import PAPER, Workload
from nwsat.native import VECTOR_PATHS
from nwsat.native.threads import Threads


def growth(*orders: int) -> None:
    heading("Order", "Classes", "Seconds", "Core-seconds", "Peak MiB")
    for n in orders or (25, 31, 35, 37, 39, 41, 43):
        run = measure(f"classify {n} --workers 2")
        row(n, run.result["classes"], run.seconds, run.cpu_seconds, run.mebibytes)


def _paper_from_a_sample(n: int, share: int) -> float:
    """One core's seconds, from a random 1/share of the prefixes of A in every case (a, b)."""
    workload, total = Workload("classify", Settings()), 0.0
    for block in PAPER.plan("classify", [Structure(n)], Settings()):
        start = time.process_time()
        loaded = workload.open(replace(block, pieces=4 * share + 1), [0], Threads(1, 1 << 32))
        total += time.process_time() - start
        first, *others = random.Random(block.name).sample(range(4 * share + 1), 5)
        loaded.run(first)  # fills the cache of echelon forms, as a full run does early on
        start = time.process_time()
        for piece in others:
            loaded.run(piece)
        total += (time.process_time() - start) * (4 * share + 1) / 4
    return total


def paper(share: int = 100) -> None:
    """Both on one worker, without the interpreter's start."""
    heading("Order", "`paper`, s", "`join`, s", "Ratio")
    for n in (31, 35):
        join = measure(f"classify {n} --workers 1").result["seconds"]
        if n == 31:
            slow, note = measure(f"classify {n} --workers 1 --engine paper").result["seconds"], ""
        else:
            slow, note = _paper_from_a_sample(n, share), f" (from a random 1/{share} of A)"
        row(n, f"{slow:.0f}{note}", join, slow / join)


def workers(n: int = 41) -> None:
    heading("Order", "One worker, s", "Two workers, s", "Ratio")
    one, two = (measure(f"classify {n} --workers {count}").seconds for count in (1, 2))
    row(n, one, two, one / two)


def paths(n: int = 37) -> None:
    heading("Vector path", f"Order {n}, s")
    for path in VECTOR_PATHS:
        row(path, measure(f"classify {n} --workers 2", NWSAT_SIMD=path).seconds)


SECTIONS = [growth, paper, workers, paths]
