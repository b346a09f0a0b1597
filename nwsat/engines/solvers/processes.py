"""Solver processes. Several solvers hold the GIL and ignore signals; a process can be killed.

They are started directly, not by multiprocessing, which Dask's daemonic workers may not use.
"""

import os
import pickle
import select
import signal
import subprocess
import sys
from contextlib import suppress
from threading import Lock

from nwsat.engines.solvers.request import Request, SolverReply
from nwsat.native.threads import Threads
from nwsat.support.errors import EngineError
from nwsat.support.machine import resident_bytes
from nwsat.support.measures import MIB, size_text

_POLL_SECONDS = 0.05
_INTERPRETER_BYTES = 128 * MIB
# PySAT never closes the C stream of a proof, which keeps 4.5 KiB. So a process retires in time.
_MOST_PROOFS = 2000
_PROGRAM = "import sys; from nwsat.engines.solvers.request import serve; serve(int(sys.argv[1]))"


class SolverProcess:
    """A child process that answers requests, and can be killed in the middle of one."""

    def __init__(self) -> None:
        self.proofs = 0  # that it has sent
        paths = os.pathsep.join(filter(None, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl-C goes to the parent alone
        )

    def ask(self, request: Request, threads: Threads) -> SolverReply:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests
        assert answers
        poller, limit = select.poll(), threads.memory // threads.count + _INTERPRETER_BYTES
        poller.register(answers, select.POLLIN)
        try:
            pickle.dump(request, requests)
            requests.flush()
            while not poller.poll(1000 * _POLL_SECONDS):
                threads.check()
                if resident_bytes(self._process.pid) > limit:
                    raise MemoryError(f"a solver needs over {size_text(limit)}; raise --memory")
            reply: SolverReply | Exception = pickle.load(answers)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            threads.check()
            if (code := self._process.wait()) == -signal.SIGKILL:
                raise MemoryError("the system killed a solver") from None
            raise EngineError(f"a solver process ended with status {code}") from None
        if isinstance(reply, Exception):
            raise reply
        self.proofs += bool(reply.record)
        return reply

    def kill(self) -> None:
        self._process.kill()
        with suppress(BrokenPipeError), self._process:
            pass  # leaving the block closes the pipes and reaps the process


class SolverPool:
    """One process for each thread that asks at the same time."""

    def __init__(self) -> None:
        self._idle: list[SolverProcess] = []
        self._lock, self._is_closed = Lock(), False

    def warm(self, count: int) -> None:
        """Start processes now, so that they load while the sieve runs."""
        with self._lock:
            self._idle += [SolverProcess() for _ in range(count - len(self._idle))]

    def ask(self, request: Request, threads: Threads) -> SolverReply:
        with self._lock:
            process = self._idle.pop() if self._idle else SolverProcess()
        try:
            answer = process.ask(request, threads)
        except BaseException:
            process.kill()
            raise
        with self._lock:
            if self._is_closed or process.proofs >= _MOST_PROOFS:
                process.kill()
            else:
                self._idle.append(process)
        return answer

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            while self._idle:
                self._idle.pop().kill()
