"""SAT alone, by cube and conquer: beside the plain model, with a certificate, and its reach."""

import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from measure import heading, measure, row

from nwsat.core.family import family
from nwsat.encodings.cubes import Cubes
from nwsat.engines.protocol import Division
from nwsat.native.threads import Threads
from nwsat.search.job import Job
from nwsat.search.resources import Resources
from nwsat.search.session import carry_out
from nwsat.support.measures import GIB, duration_text

TARGETS = [("williamson", n) for n in (23, 25, 27, 33)] + [("good", 33), ("", 17), ("", 21)]
SMALL = [("williamson", 15), ("williamson", 17), ("", 13)]
BEYOND = {
    "williamson": (29, 31, 37, 39, 45),
    "good": (23, 25, 27, 29, 35, 39),
    "": (19, 23, 25, 27),
}


def _job(shape: str, n: int, **options: str) -> Job:
    wanted = family(n, **{shape: True} if shape else {})
    return Job.of("classify", wanted, {"engine": "sat", "sieve": False, **options})


def _line(shape: str, n: int) -> str:
    return f"{n} --{shape}" if shape else str(n)


def _plain_model(shape: str, n: int, limit: int) -> str:
    """The model of `encode`, with its symmetry broken: what older run files are finished with."""
    job, start = _job(shape, n, encoding="adder"), time.monotonic()
    job = replace(job, settings=replace(job.settings, division=Division.FOLDED_PAIRS))
    outcome = carry_out(job, Resources.of({"workers": 1, "timeout": limit}), start, None)
    return f"{time.monotonic() - start:.1f}" if outcome.ledger.complete else f"over {limit}"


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


def beyond(seconds: int = 10, longest: int = 600) -> None:
    """Times random cubes, and runs a whole job only if they suggest at most `longest`."""
    heading("Job", "Classes", "Cubes", "Listing, s", "Core-s")
    for shape, n in ((shape, n) for shape, orders in BEYOND.items() for n in orders):
        with closing(_job(shape, n).workload()) as workload:
            (block,) = workload.blocks()
            loaded, start, done = workload.open(block, [0], Threads(1, GIB)), time.monotonic(), 0
            pieces = Random(n).sample(range(block.pieces), block.pieces)
            while done < block.pieces and time.monotonic() < start + seconds:
                loaded.run(pieces[done])
                done += 1
            expected = (time.monotonic() - start) * block.pieces / done
        if expected <= longest:
            row(*_whole(shape, n))
        else:
            row(
                f"`{_line(shape, n)}`",
                "",
                block.pieces,
                "",
                f"*{duration_text(expected)}*, from {done}",
            )


SECTIONS = [targets, certificate, beyond]
