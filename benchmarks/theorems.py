"""Theorems in Lean, each on one core. The library is built once, and timed by itself."""

import os
import shutil
import subprocess
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import heading, measure, row

import nwsat

_SCRATCH = TemporaryDirectory()
_COLUMNS = ("Job", "Classes", "Pieces", "Core-seconds", "MiB")


@cache
def _library() -> tuple[Path, float]:
    folder, start = Path(_SCRATCH.name, "library"), time.monotonic()
    nwsat.prove(1, folder, build=False)
    command, environment = ["lake", "build", "NearWilliamson:shared"], {"LEAN_NUM_THREADS": "1"}
    subprocess.run(
        command, cwd=folder, env=os.environ | environment, check=True, capture_output=True
    )
    return folder / ".lake", time.monotonic() - start


def _prove(n: int, flag: str = "") -> float:
    with TemporaryDirectory() as folder:
        shutil.copytree(_library()[0], Path(folder, ".lake"))
        run = measure(f"prove {n} {flag} -o {folder} --workers 1 --force")
        assert run.result["proved"], run.result
    pieces = sum(axiom.startswith("piece") for axiom in run.result["axioms"])
    row(f"`{n} {flag}".strip() + "`", run.result["classes"], pieces, run.cpu_seconds, run.mebibytes)
    return run.cpu_seconds


def library() -> None:
    print(f"The library takes {_library()[1]:.0f} s.")


def williamson(*orders: int) -> None:
    heading(*_COLUMNS)
    row("In all", "", "", sum(_prove(n, "--williamson") for n in orders or range(1, 49, 2)), "")


def good(*orders: int) -> None:
    heading(*_COLUMNS)
    row("In all", "", "", sum(_prove(n, "--good") for n in orders or range(1, 51, 2)), "")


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


SECTIONS = [library, williamson, good, almost_symmetric, free]
