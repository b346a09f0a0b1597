"""Theorems in Lean, each on one core. The library is built once, and timed by itself."""

import os
import random
import shutil
import subprocess
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import heading, measure, row

import nwsat
from nwsat.formats import write
from nwsat.lean.pieces import pieces
from nwsat.lean.project import Project

_SCRATCH = TemporaryDirectory()
_COLUMNS = ("Job", "Classes", "Pieces", "Core-seconds", "MiB")


def _seconds_to_build(folder: Path | str, target: str) -> float:
    start, environment = time.monotonic(), os.environ | {"LEAN_NUM_THREADS": "1"}
    command = ["lake", "build", target]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.monotonic() - start


@cache
def _library() -> tuple[Path, float]:
    folder = Path(_SCRATCH.name, "library")
    nwsat.prove(1, folder, build=False)
    return folder / ".lake", _seconds_to_build(folder, "NearWilliamson:shared")


def _prove(n: int, flag: str = "") -> float:
    with TemporaryDirectory() as folder:
        shutil.copytree(_library()[0], Path(folder, ".lake"))
        run = measure(f"prove {n} {flag} -o {folder} --workers 1 --force")
        assert run.result["proved"], run.result
    count = sum(axiom.startswith("piece") for axiom in run.result["axioms"])
    row(f"`{n} {flag}".strip() + "`", run.result["classes"], count, run.cpu_seconds, run.mebibytes)
    return run.cpu_seconds


def library() -> None:
    print(f"The library takes {_library()[1]:.0f} s.")


def williamson(*orders: int) -> None:
    heading(*_COLUMNS)
    row("In all", "", "", sum(_prove(n, "--williamson") for n in orders or range(1, 55, 2)), "")


def good(*orders: int) -> None:
    heading(*_COLUMNS)
    row("In all", "", "", sum(_prove(n, "--good") for n in orders or range(1, 53, 2)), "")


def almost_symmetric(*orders: int) -> None:
    heading(*_COLUMNS)
    for n in orders or (31, 35):
        _prove(n, "--almost-symmetric")


def free(*orders: int) -> None:
    """With no orders, it goes on until one has taken half an hour."""
    heading(*_COLUMNS)
    for n in orders or range(1, 37, 2):
        if _prove(n) > 1800:
            break


def estimate(n: int = 59, samples: int = 5) -> None:
    """From random pieces of the proof that there are no Williamson matrices of this order."""
    heading("Job", "Pieces", "Seconds of those sampled", "Core-hours in all, an estimate")
    every = pieces(n, "williamson")
    with TemporaryDirectory() as folder:
        write(Path(folder), Project(n, "williamson", [], every).files())
        shutil.copytree(_library()[0], Path(folder, ".lake"))
        _seconds_to_build(folder, "Proof.Job")
        numbers = random.Random(n).sample(range(len(every)), samples)
        times = [round(_seconds_to_build(folder, f"Proof.Piece{k}")) for k in numbers]
    row(f"`{n} --williamson`", len(every), times, sum(times) / samples * len(every) / 3600)


SECTIONS = [library, williamson, good, almost_symmetric, free, estimate]
