"""Runs Lake, which is Lean's build tool."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from nwsat.support.errors import InputError

_POLL_SECONDS = 0.1
_REJECTION = re.compile(r"^error: (\S+\.lean:\d+:\d+: .*)\n", re.MULTILINE)
_HOW_TO_GET = (
    "install it with elan (https://lean-lang.org/install) or as conda-forge's lean4, "
    "or give --no-build to only write the project"
)


@dataclass(frozen=True)
class Run:
    code: int | None  # None if it was stopped at a rejection
    log: str

    @property
    def rejection(self) -> str | None:
        """What Lean objects to in a source. A full disk or a killed process is no rejection."""
        match = _REJECTION.search(self.log)
        return match and match[1]

    @property
    def trouble(self) -> str:
        lines = self.log.splitlines() or [f"exit code {self.code}"]
        return next((line for line in lines if line.startswith("error")), lines[-1])


def require_lake() -> None:
    if not shutil.which("lake"):
        raise InputError(f"prove needs Lean 4, and `lake` is not on the PATH; {_HOW_TO_GET}")


def version(folder: Path, tick: Callable[[], None]) -> str:
    """Of the Lean that builds this folder. With elan that is the one that the folder names."""
    run = _lake(folder, ["--version"], 1, tick)
    if run.code or not (match := re.search(r"Lean version ([^\s)]+)", run.log)):
        raise InputError(f"`lake --version` failed in {folder} ({run.trouble}); {_HOW_TO_GET}")
    return match[1]


def build(folder: Path, workers: int, tick: Callable[[], None]) -> Run:
    return _lake(folder, ["build", "--wfail", "--no-ansi"], workers, tick)


def built(folder: Path, pattern: str) -> int:
    """How many such modules have been built. It is for progress alone."""
    return len(list(folder.glob(f".lake/build/lib/lean/{pattern}.olean")))


def _lake(folder: Path, arguments: list[str], workers: int, tick: Callable[[], None]) -> Run:
    """`tick` is called often, and may raise. No process is then left behind."""
    environment = {key: value for key, value in os.environ.items() if key != "LEAN_PATH"}
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [os.path.abspath(shutil.which("lake") or "lake"), *arguments],
            cwd=folder,
            env=environment | {"LEAN_NUM_THREADS": str(workers)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
                text = os.pread(log.fileno(), os.fstat(log.fileno()).st_size, 0)
                run = Run(process.returncode, text.decode(errors="replace"))
                if run.code is not None or run.rejection:
                    return run
                tick()
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
