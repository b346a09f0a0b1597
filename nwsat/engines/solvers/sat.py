"""Solves a model with one of PySAT's solvers. The solving runs in a solver process."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random
from tempfile import TemporaryFile
from types import SimpleNamespace
from typing import IO

from nwsat.encodings.cnf import choose_encoding, to_cnf
from nwsat.encodings.gates import Formula
from nwsat.encodings.model import Model
from nwsat.engines.protocol import Settings, Task
from nwsat.support.errors import EngineError, InputError, StorageError, shorten

DEFAULT_SOLVER = "cadical195"
_ALIASES = {
    "cadical": "cadical195",
    "glucose": "glucose42",
    "kissat": "kissat404",
    "minisat": "minisat22",
}
# Those whose proofs an outside checker accepts in the tests.
PROVERS = (
    "cadical103",
    "cadical153",
    "cadical195",
    "glucose3",
    "glucose4",
    "glucose42",
    "lingeling",
    "maplechrono",
    "maplecm",
)
SOLVERS = (*PROVERS, "cadical300", "kissat404", "maplesat", "mergesat3", "minisat22")


def settle_sat(task: Task, n: int, settings: Settings) -> Settings:
    """Check the solver and the encoding, and fill in the defaults."""
    name = str(settings.solver or DEFAULT_SOLVER).strip().lower()
    solver = _ALIASES.get(name, name)
    if solver not in SOLVERS:
        raise InputError(
            f"the solvers are {', '.join(sorted(SOLVERS))}, not {shorten(settings.solver)}"
        )
    if solver.startswith("kissat") and (task == "classify" or settings.count > 1):
        raise InputError("Kissat solves only once, so it cannot enumerate; choose another --solver")
    if settings.proof and solver not in PROVERS:
        raise InputError(f"--proof needs one of the solvers {', '.join(PROVERS)}, not {solver}")
    return replace(settings, solver=solver, encoding=choose_encoding(settings.encoding, n))


def solutions(model: Model, settings: Settings, *, every: bool) -> Iterator[set[int]]:
    """The true entry variables of one solution, or of each."""
    from pysat.solvers import Solver

    assert settings.encoding
    formula = to_cnf(model, settings.encoding)
    entries, random = model.entries, Random(settings.seed)
    with Solver(name=settings.solver, bootstrap_with=formula.clauses) as solver:
        if settings.seed and not str(settings.solver).startswith("kissat"):
            with suppress(NotImplementedError):
                solver.set_phases([random.choice((x, -x)) for x in entries])
        while _decided(solver.solve()):
            true = set(solver.get_model()).intersection(entries)
            yield true
            if not every or not entries:
                return
            solver.add_clause([-x if x in true else x for x in entries])


def refutation(formula: Formula, settings: Settings) -> list[str] | set[int]:
    """The lines of a DRAT proof, or else the true variables of a solution."""
    from unittest.mock import patch

    from pysat import solvers

    # PySAT spools the proof through a temporary file, and says nothing if a write fails.
    spool = _spool()
    with (
        patch.object(solvers, "tempfile", SimpleNamespace(TemporaryFile=lambda: spool)),
        solvers.Solver(
            name=settings.solver, bootstrap_with=formula.clauses, with_proof=True
        ) as solver,
    ):
        if _decided(solver.solve()):
            return {literal for literal in solver.get_model() if literal > 0}
        try:
            lines: list[str] = solver.get_proof()
        finally:  # a proof that is cut off may not even parse
            _require_room(spool)
    # A conflict that is met while clauses are still being added leaves the last step unsaid.
    return lines if lines[-1:] == ["0"] else [*lines, "0"]


def _spool() -> IO[bytes]:
    """A file in memory where the system has them, so that no folder can be full."""
    if hasattr(os, "memfd_create"):
        return os.fdopen(os.memfd_create("proof"), "w+b")
    return TemporaryFile()


def _require_room(spool: IO[bytes]) -> None:
    """If the file can still grow, no limit on its size has cut it off."""
    try:
        for _ in range(2):  # the first write may be cut short without an error
            os.pwrite(spool.fileno(), bytes(1 << 16), os.fstat(spool.fileno()).st_size)
    except OSError as error:
        raise StorageError(
            f"the solver could not write its whole proof: {error.strerror}"
        ) from None


def _decided(answer: bool | None) -> bool:
    if answer is None:
        raise EngineError("the SAT solver gave up without an answer")
    return answer
