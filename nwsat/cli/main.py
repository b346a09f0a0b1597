"""The entry point."""

import io
import logging
import os
import signal
import sys
from contextlib import suppress
from typing import Any, NoReturn

from nwsat.cli import console
from nwsat.cli.console import guarded, say


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit code."""

    console.arguments[:] = arguments

    def parse_and_run() -> int:
        from nwsat.cli.app import application

        try:
            application(arguments)(arguments, prog_name="nwsat")
        except SystemExit as done:
            return int(done.code or 0)
        return 0

    return guarded(parse_and_run)


def _interrupt(*_: object) -> NoReturn:
    """Once only, so that a second signal cannot cut the clean-up short."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"nwsat: {record.getMessage()}")


def _log_only_our_own() -> None:
    """Dask logs tracebacks for failures that we report in one line."""
    logging.getLogger("nwsat").addHandler(_Notes())
    create = logging.getLogRecordFactory()

    def demoted(name: str, level: int, *rest: Any, **more: Any) -> logging.LogRecord:
        return create(name, level if name == "nwsat" else -1, *rest, **more)

    logging.setLogRecordFactory(demoted)  # no handler takes a level below 0


def _open_standard_streams() -> None:
    """A closed one would give its number to the next file that is opened, which may be a run file.

    Reading a closed stdin or writing to a closed stdout stays an error.
    """
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDONLY if number == 1 else os.O_WRONLY), number)
            setattr(sys, name, open(number, "w" if number else "r", closefd=False))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main() -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    _open_standard_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on our cores
    _log_only_our_own()
    code = run(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    os._exit(code)  # at once: a stopped thread may still be freeing gigabytes
