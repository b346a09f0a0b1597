"""The processes in which solvers run. Several solvers cannot be interrupted otherwise."""

from threading import Condition

from nwsat.engines.solvers.request import Request, SolverReply
from nwsat.native.threads import Threads
from nwsat.support.measures import MIB, size_text
from nwsat.support.processes import Worker

_PROCESS_BYTES = 128 * MIB  # of an interpreter with OR-Tools and a small model
# PySAT never closes the C stream of a proof, which keeps 4.5 KiB. So a process retires in time.
_MOST_PROOFS = 2000


def _process_count(threads: Threads) -> int:
    return max(1, min(threads.count, threads.memory // _PROCESS_BYTES))


class SolverProcess(Worker):
    def __init__(self) -> None:
        super().__init__("a solver")
        self.proofs = 0  # that it has sent

    def ask(self, request: Request, threads: Threads) -> SolverReply:
        limit = max(_PROCESS_BYTES, threads.memory // _process_count(threads))

        def tick() -> None:
            threads.check()
            if self.resident_bytes() > limit:
                raise MemoryError(f"a solver needs over {size_text(limit)}; raise --memory")

        reply = self.call(request.answer, tick)
        self.proofs += bool(reply.record)
        return reply


class SolverPool:
    """One process for each thread that asks at the same time, as far as the memory allows."""

    def __init__(self) -> None:
        self._idle: list[SolverProcess] = []
        self._busy, self._turn, self._is_closed = 0, Condition(), False

    def warm(self, threads: Threads, most: int) -> None:
        """Start processes now, so that they load while the sieve runs."""
        with self._turn:
            missing = min(most, _process_count(threads)) - len(self._idle)
            self._idle += [SolverProcess() for _ in range(missing)]

    def ask(self, request: Request, threads: Threads) -> SolverReply:
        with self._turn:
            self._turn.wait_for(lambda: self._busy < _process_count(threads))
            threads.check()
            process = self._idle.pop() if self._idle else SolverProcess()
            self._busy += 1
        answer = None
        try:
            return (answer := process.ask(request, threads))
        finally:
            with self._turn:
                if answer is None or self._is_closed or process.proofs >= _MOST_PROOFS:
                    process.close()
                else:
                    self._idle.append(process)
                self._busy -= 1
                self._turn.notify_all()

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            while self._idle:
                self._idle.pop().close()
