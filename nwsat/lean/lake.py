"""Runs Lake, which is Lean's build tool."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from nwsat.lean.project import TOOLCHAIN
from nwsat.support.errors import InputError
from nwsat.support.processes import Child

Tick = Callable[[], None]  # is called often, and may raise

# A look at the memory goes through all processes, which takes some milliseconds.
_POLL_SECONDS = 0.5
_ERROR_IN_A_SOURCE = re.compile(r"^error: (\S+\.lean:\d+:\d+: .*)\n", re.MULTILINE)
# Lean also gives a source position when it cannot read a file, or runs out of memory. So only
# these words, of a computation that came out false and of Axioms.lean, say that a proof is wrong.
_REJECTIONS = ("evaluated that the proposition", "proved that the proposition", "is not expected")
# These would let Lean or Lake take work or sources from somewhere else.
_FOREIGN_SETTINGS = ("LEAN_PATH", "LEAN_SRC_PATH", "LAKE_")
_HOW_TO_GET = (
    "install it with elan (https://lean-lang.org/install) or as conda-forge's lean4, "
    "or give --no-build to only write the project"
)


@dataclass(frozen=True)
class Run:
    code: int | None  # None if it was stopped at an error
    log: str

    @property
    def rejection(self) -> str | None:
        """Why Lean holds the proof to be wrong. A damaged or failed build is no rejection."""
        errors = _ERROR_IN_A_SOURCE.findall(self.log)
        return next((each for each in errors if any(word in each for word in _REJECTIONS)), None)

    @property
    def trouble(self) -> str:
        lines = self.log.splitlines() or [f"exit code {self.code}"]
        return next((line for line in lines if line.startswith("error")), lines[-1])


def require_lake() -> None:
    if not shutil.which("lake"):
        raise InputError(f"prove needs Lean 4, and `lake` is not on the PATH; {_HOW_TO_GET}")


def version(within: Path, tick: Tick) -> tuple[str, str]:
    """Of the Lean that builds a project: its number, and the whole line that names its build."""
    with tempfile.TemporaryDirectory(dir=within) as folder:
        Path(folder, "lean-toolchain").write_text(TOOLCHAIN)  # elan chooses by this
        run = _lake(Path(folder), ["--version"], 1, tick)
    if run.code or not (match := re.search(r".*Lean version ([^\s)]+).*", run.log)):
        raise InputError(f"`lake --version` failed ({run.trouble}); {_HOW_TO_GET}")
    return match[1], match[0]


def build(folder: Path, targets: list[str], workers: int, tick: Tick) -> Run:
    return _lake(folder, ["build", "--no-ansi", *targets], workers, tick)


def built(folder: Path, pattern: str) -> int:
    """How many such modules have been built. It is for progress alone."""
    return len(list(folder.glob(f".lake/build/lib/lean/{pattern}.olean")))


def _lake(folder: Path, arguments: list[str], workers: int, tick: Tick) -> Run:
    environment = {k: v for k, v in os.environ.items() if not k.startswith(_FOREIGN_SETTINGS)}
    with tempfile.TemporaryFile(dir=folder) as log:
        lake = Child(
            [os.path.abspath(shutil.which("lake") or "lake"), *arguments],
            cwd=folder,
            env=environment | {"LEAN_NUM_THREADS": str(workers)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        with closing(lake):
            while True:
                with suppress(subprocess.TimeoutExpired):
                    lake.process.wait(_POLL_SECONDS)
                text = os.pread(log.fileno(), os.fstat(log.fileno()).st_size, 0)
                run = Run(lake.process.returncode, text.decode(errors="replace"))
                if run.code is not None or _ERROR_IN_A_SOURCE.search(run.log):
                    return run
                tick()
