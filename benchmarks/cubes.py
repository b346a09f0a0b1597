"""SAT alone, by cube and conquer: beside the plain model, with a certificate, and its reach."""

import time
from contextlib import closing
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from measure import heading, measure, row

from nwsat.encodings.cubes import Cubes
from nwsat.engines.protocol import Block, Cost
from nwsat.engines.registry import Workload
from nwsat.formats.asked import family
from nwsat.native.threads import Threads
from nwsat.search.choice import job_of
from nwsat.search.job import Job
from nwsat.search.resources import Resources
from nwsat.support.limits import OverLimit
from nwsat.support.measures import GIB, duration_text

TARGETS = [("williamson", n) for n in (23, 25, 27, 33)] + [("good", 33), ("", 17), ("", 21)]
SMALL = [("williamson", 15), ("williamson", 17), ("", 13)]
BEYOND = {
    "williamson": (29, 31, 37, 39),
    "good": (23, 25, 27, 29, 31, 35, 39),
    "": (19, 23, 25, 27),
}


def _job(shape: str, n: int, **options: str) -> Job:
    wanted = family(n, **{shape: True} if shape else {})
    return job_of("classify", wanted, {"engine": "sat", "sieve": False, **options})


def _line(shape: str, n: int) -> str:
    return f"{n} --{shape}" if shape else str(n)


def _plain_model(shape: str, n: int, limit: int) -> str:
    """The model of `encode`, with its symmetry broken: what older run files are finished with."""
    job, start = _job(shape, n, encoding="adder"), time.monotonic()

    def solve(threads: Threads) -> None:
        with closing(Workload("classify", job.settings)) as workload:
            workload.open(
                Block("whole", "sat", job.family.base, {"model": "whole"}, 1, 1, Cost()),
                [0],
                threads,
            ).run(0)

    try:
        Resources.of({"workers": 1, "timeout": limit}).on_threads(solve)
    except OverLimit:
        return f"over {limit}"
    return f"{time.monotonic() - start:.1f}"


def _whole(shape: str, n: int) -> tuple[object, ...]:
    start = time.process_time()
    cubes, listing = len(Cubes(_job(shape, n).family.base)), time.process_time() - start
    run = measure(f"classify {_line(shape, n)} --engine sat --no-sieve --workers 1 --force")
    return f"`{_line(shape, n)}`", run.result["classes"], cubes, f"{listing:.2f}", run.cpu_seconds


def targets(limit: int = 60) -> None:
    heading("Job", "Classes", "Cubes", "Listing, s", "In all, core-s", "The plain model, s")
    for shape, n in SMALL + TARGETS:
        row(*_whole(shape, n), _plain_model(shape, n, limit))


def certificate(n: int = 35) -> None:
    heading(f"Williamson {n}", "Core-s", "Peak MiB", "MB on disk", "Result")
    with TemporaryDirectory() as folder:
        run = measure(f"classify {n} --williamson --workers 1 --certificate {folder}")
        size = sum(path.stat().st_blocks * 512 for path in Path(folder).iterdir()) / 1e6
        row("search", run.cpu_seconds, run.mebibytes, size, f"{run.result['classes']} classes")
        run = measure(f"audit {folder} --workers 1")
        row(
            "audit",
            run.cpu_seconds,
            run.mebibytes,
            "",
            f"{run.result['valid']}: {run.result['claim']}",
        )


def _sampled(shape: str, n: int, seconds: float) -> tuple[int, int, float]:
    """All the cubes, those that were drawn and solved in so long, and the estimate for all."""
    job = _job(shape, n)
    (block,) = job.blocks()
    with closing(Workload("classify", job.settings)) as workload:
        loaded = workload.open(block, [0], Threads(1, GIB))
        pieces = Random(n).sample(range(block.pieces), block.pieces)
        loaded.run(pieces.pop())  # the solver's process starts, and loads the model
        start, done = time.monotonic(), 0
        while pieces and time.monotonic() < start + seconds:
            loaded.run(pieces.pop())
            done += 1
        return block.pieces, done, (time.monotonic() - start) * block.pieces / done


def beyond(seconds: int = 60, longest: int = 3600, *orders: int) -> None:
    """Times random cubes, and runs a whole job only if they suggest at most `longest`."""
    heading("Job", "Classes", "Cubes", "Listing, s", "Core-s")
    for shape, n in ((shape, n) for shape, every in BEYOND.items() for n in every):
        if orders and n not in orders:
            continue
        cubes, done, expected = _sampled(shape, n, seconds)
        if expected <= longest:
            row(*_whole(shape, n))
        else:
            row(f"`{_line(shape, n)}`", "", cubes, "", f"*{duration_text(expected)}*, from {done}")


SECTIONS = [targets, certificate, beyond]
