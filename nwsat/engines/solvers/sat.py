"""Solves a model with one of PySAT's solvers. The solving runs in a solver process."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from tempfile import TemporaryFile
from types import SimpleNamespace
from typing import IO, Any

from nwsat.encodings.cnf import DEFAULT_ENCODING, choose_encoding, cube_encoding, to_cnf
from nwsat.encodings.gates import Formula
from nwsat.encodings.model import Model, decode_rows, excluding
from nwsat.engines.protocol import Settings, Task
from nwsat.proofs.folder import MOST_PROOF_BYTES
from nwsat.support.errors import EngineError, InputError, StorageError, shorten

DEFAULT_SOLVER = "cadical195"
_ALIASES = {"cadical": "195", "glucose": "42", "kissat": "404", "minisat": "22"}  # their versions
# Those whose proofs an outside checker accepts in the tests.
_CADICALS = ("cadical103", "cadical153", "cadical195")
_GLUCOSES = ("glucose3", "glucose4", "glucose42")
PROVERS = (*_CADICALS, *_GLUCOSES, "lingeling", "maplechrono", "maplecm")
SOLVERS = (*PROVERS, "cadical300", "kissat404", "maplesat", "mergesat3", "minisat22")
# These write binary proofs in which every lemma is implied, as the audit's checker needs.
_CERTIFIERS = ("cadical153", "cadical195")
_CONFIGURABLE = (*_CERTIFIERS, "cadical300")
# CaDiCaL's mode with few restarts has a third fewer conflicts on the cubes of Williamson 35.
_CUBE_OPTIONS = {"stabilizeonly": 1}


def settle_sat(task: Task, n: int, settings: Settings) -> Settings:
    """Check the solver and the encoding, and fill in the defaults."""
    name = str(settings.solver or DEFAULT_SOLVER).strip().lower()
    solver = name + _ALIASES.get(name, "")
    if solver not in SOLVERS:
        raise InputError(
            f"the solvers are {', '.join(sorted(SOLVERS))}, not {shorten(settings.solver)}"
        )
    if solver.startswith("kissat") and (task == "classify" or settings.count > 1):
        raise InputError("Kissat solves only once, so it cannot enumerate; choose another --solver")
    if settings.proof and solver not in PROVERS:
        raise InputError(f"--proof needs one of the solvers {', '.join(PROVERS)}, not {solver}")
    if settings.certificate and solver not in _CERTIFIERS:
        raise InputError(f"--certificate needs one of the solvers {', '.join(_CERTIFIERS)}")
    takes_cubes = not settings.sieve and not settings.proof
    name = settings.encoding or (cube_encoding(n) if takes_cubes else DEFAULT_ENCODING)
    return replace(settings, solver=solver, encoding=choose_encoding(name, n))


def solutions(model: Model, settings: Settings, *, every: bool) -> list[set[int]]:
    """The true entry variables of one solution, or of each."""
    from pysat.solvers import Solver

    assert settings.encoding
    formula = to_cnf(model, settings.encoding)
    with Solver(name=settings.solver, bootstrap_with=formula.clauses) as solver:
        _set_phases(solver, model.entries, settings)
        return _enumerated(solver, model.entries, [], every=every)


def _set_phases(solver: Any, entries: list[int], settings: Settings) -> None:
    if settings.seed and not str(settings.solver).startswith("kissat"):
        random = Random(settings.seed)
        with suppress(NotImplementedError):
            solver.set_phases([random.choice((x, -x)) for x in entries])


def _enumerated(
    solver: Any, entries: list[int], assumed: list[int], *, every: bool
) -> list[set[int]]:
    """With `every`, the solver is left with clauses that exclude the solutions."""
    found = []
    while _decided(solver.solve(assumed)):
        found.append(true := set(solver.get_model()).intersection(entries))
        if not every or not entries:
            break
        solver.add_clause([-x if x in true else x for x in entries])
    return found


class Conqueror:
    """Solves cube after cube of one model."""

    def __init__(self, model: Model, settings: Settings) -> None:
        assert settings.encoding
        self._model, self._entries, self._settings = model, model.entries, settings
        self._clauses = to_cnf(model, settings.encoding).clauses
        self._excluded: dict[tuple[int, ...], list[set[int]]] = {}  # the solutions of each cube

    @cached_property
    def _lasting_solver(self) -> Any:
        from pysat.solvers import Solver

        return self._loaded(Solver(name=self._settings.solver), [])

    def _loaded(self, solver: Any, more: list[list[int]]) -> Any:
        if self._settings.solver in _CONFIGURABLE:
            solver.configure(_CUBE_OPTIONS)
        for clause in (*self._clauses, *more):
            solver.add_clause(clause)
        _set_phases(solver, self._entries, self._settings)
        return solver

    def solutions(self, cube: list[int], *, every: bool) -> list[set[int]]:
        """One solver takes the cubes as assumptions, and keeps what it learns."""
        if str(self._settings.solver).startswith("kissat"):  # it solves only once
            from pysat.solvers import Solver

            with self._loaded(Solver(name=self._settings.solver), _units(cube)) as solver:
                return _enumerated(solver, self._entries, [], every=False)
        # A cube may be asked for again, and the solver would not give its solutions twice.
        if tuple(cube) in self._excluded:
            return self._excluded[tuple(cube)]
        if found := _enumerated(self._lasting_solver, self._entries, cube, every=every):
            self._excluded[tuple(cube)] = found
        return found

    def certified(self, cube: list[int], *, every: bool) -> tuple[list[set[int]], bytes | None]:
        """The solutions, and if they are all, a proof of that in binary DRAT.

        A proof must stand alone, so it comes from a new solver that has the cube, and the clauses
        that exclude its solutions, from the start.
        """
        with _proving(self._settings) as (solver, spool):
            found = _enumerated(self._loaded(solver, _units(cube)), self._entries, [], every=every)
            if not found:
                return [], _binary_proof(spool)
        if not every:
            return found, None
        rows = self._model.rows
        exclusions = [excluding(rows, decode_rows(rows, true)) for true in found]
        with _proving(self._settings) as (solver, spool):
            if _decided(self._loaded(solver, _units(cube) + exclusions).solve()):
                raise EngineError("the SAT solver missed a solution of a cube")
            return found, _binary_proof(spool)


def _units(literals: list[int]) -> list[list[int]]:
    return [[literal] for literal in literals]


@contextmanager
def _proving(settings: Settings) -> Iterator[tuple[Any, IO[bytes]]]:
    """An empty solver, and the file to which it writes its proof."""
    from unittest.mock import patch

    from pysat import solvers

    # PySAT spools the proof through a temporary file, and says nothing if a write fails.
    with (
        _spool() as spool,
        patch.object(solvers, "tempfile", SimpleNamespace(TemporaryFile=lambda: spool)),
        # PySAT closes the spool and leaves its C stream open. Bytes that still waited there would
        # go to whichever file had that number next. So it flushes instead, and we close it last.
        patch.object(spool, "close", _flush_c_streams),
        solvers.Solver(name=settings.solver, with_proof=True) as solver,
    ):
        yield solver, spool


def _flush_c_streams() -> None:
    ctypes.CDLL(None).fflush(None)


def _binary_proof(spool: IO[bytes]) -> bytes:
    """PySAT's own way to a proof turns it into text, in Python, which takes longer than solving."""
    _flush_c_streams()
    spool.seek(0)
    proof = spool.read()
    _require_room(spool)
    if len(proof) > MOST_PROOF_BYTES:
        raise EngineError("the proof of one cube is larger than a certificate may hold")
    return proof


def refutation(formula: Formula, settings: Settings) -> list[str] | set[int]:
    """The lines of a DRAT proof, or else the true variables of a solution."""
    with _proving(settings) as (solver, spool):
        solver.append_formula(formula.clauses)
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
