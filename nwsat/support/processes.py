"""Child processes. None can outlive this one, and their memory counts as its own."""

import os
import pickle
import select
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from nwsat.support.errors import EngineError, InputError, StorageError
from nwsat.support.machine import family_bytes, resident_bytes

Result = TypeVar("Result")

# The guard reads a pipe that only this process holds. However that ends, even by SIGKILL, the
# system closes the pipe, and the guard kills its own process group.
_GUARD = ["/bin/sh", "-c", "read -r line; kill -s KILL 0"]
_SERVER = "from nwsat.support.processes import serve; serve()"
_POLL_MILLISECONDS = 50
_living: set["Child"] = set()


def children_bytes() -> int:
    return sum(child.resident_bytes() for child in list(_living))


class Child:
    """A program, in a process group that Ctrl-C does not reach. The settings are those of Popen."""

    def __init__(self, command: list[str], **settings: Any) -> None:
        self._guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
        try:
            self.process = subprocess.Popen(command, process_group=self._guard.pid, **settings)
        except BaseException:
            self._guard.communicate()
            raise
        _living.add(self)

    def resident_bytes(self) -> int:
        return family_bytes(self.process.pid)

    def close(self) -> None:
        """Kills the program, and all that it has started."""
        _living.discard(self)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        with suppress(BrokenPipeError), self._guard, self.process:
            pass  # leaving the block closes the pipes and reaps the processes


class Worker(Child):
    """Calls functions that hold the GIL and ignore signals, and so can only be killed.

    It is started directly, not by multiprocessing, which Dask's daemonic workers may not use.
    """

    def __init__(self, name: str) -> None:
        self._name, paths = name, os.pathsep.join(filter(None, sys.path))
        super().__init__(
            [sys.executable, "-P", "-c", _SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        )

    def resident_bytes(self) -> int:
        return resident_bytes(self.process.pid)  # it has no children, which are slow to look for

    def call(self, function: Callable[[], Result], tick: Callable[[], None]) -> Result:
        """`tick` is called often, and may raise. The worker must then be closed."""
        requests, answers, poller = self.process.stdin, self.process.stdout, select.poll()
        assert requests
        assert answers
        poller.register(answers, select.POLLIN)
        try:
            pickle.dump(function, requests)
            requests.flush()
            while not poller.poll(_POLL_MILLISECONDS):
                tick()
            reply: Result | Exception = pickle.load(answers)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            tick()
            if (code := self.process.wait()) == -signal.SIGKILL:
                raise MemoryError(f"the system killed {self._name}") from None
            raise EngineError(f"the process of {self._name} ended with status {code}") from None
        if isinstance(reply, MemoryError):
            raise MemoryError(f"{self._name} could not allocate more")
        if isinstance(reply, EngineError):
            raise EngineError(f"{self._name} failed: {reply}")
        if isinstance(reply, Exception):
            raise reply
        return reply


def serve() -> None:
    """A worker's program: pickles in on stdin, pickles out on stdout. Prints go to stderr."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        try:
            reply = pickle.load(requests)()
        except (MemoryError, InputError, StorageError) as error:
            reply = error
        except Exception as error:
            reply = EngineError(str(error))
        pickle.dump(reply, answers)
        answers.flush()
