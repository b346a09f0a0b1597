"""A request to a solver, which a process of its own answers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from heapq import nlargest
from typing import Protocol

import numpy as np

from nwsat.core.bits import Bits, Integers
from nwsat.core.structure import Structure
from nwsat.encodings.cnf import to_cnf
from nwsat.encodings.export import dimacs
from nwsat.encodings.model import TRUE, Model, decode_rows
from nwsat.encodings.plain import target_model, whole_model
from nwsat.encodings.strong import Cube, StrongModel
from nwsat.engines.protocol import Settings
from nwsat.engines.solvers import sat
from nwsat.proofs.folder import CubeRecord, job_of_cubes


@dataclass(frozen=True)
class SolverReply:
    """What a solver's process sends back."""

    rows: Bits  # of each solution: all four, or A alone if there were targets
    proof: tuple[str, str] | None = None  # the CNF and its refutation
    record: bytes | None = None  # a cube's file in a certificate


@dataclass(frozen=True)
class SolverRequest:
    """One model to build and solve, in a form that can be sent to a process."""

    engine: str
    settings: Settings
    structure: Structure
    targets: Integers | None
    cube: tuple[int, int]  # which of how many equal parts of the space; a power of two
    every: bool
    break_symmetry: bool

    def model(self) -> Model:
        if self.targets is None:
            model = whole_model(self.structure, break_symmetry=self.break_symmetry)
        else:
            model = target_model(self.structure, self.targets, break_symmetry=self.break_symmetry)
        # Variables of many entries split the space evenly; symmetry breaking skews the first.
        entries = Counter(abs(x) for row in model.rows for x in row if abs(x) != TRUE)
        cube, cubes = self.cube
        chosen = nlargest(cubes.bit_length() - 1, entries, lambda x: (entries[x], x))
        for place, variable in enumerate(chosen):
            model.clauses.append([variable if cube >> place & 1 else -variable])
        return model

    def answer(self) -> SolverReply:
        model, settings = self.model(), self.settings
        found: Iterable[set[int]]
        if settings.proof:
            assert settings.encoding
            formula = to_cnf(model, settings.encoding)
            outcome = sat.refutation(formula, settings)
            if isinstance(outcome, list):
                cnf = "".join(dimacs(self.structure, model, formula))
                return SolverReply(self._rows(model, []), (cnf, "\n".join(outcome) + "\n"))
            found = [outcome]
        elif self.engine == "sat":
            found = sat.solutions(model, settings, every=self.every)
        else:
            from nwsat.engines.solvers import cpsat

            found = cpsat.solutions(model, settings, every=self.every)
        return SolverReply(self._rows(model, found))

    def _rows(self, model: Model, found: Iterable[set[int]]) -> Bits:
        rows = [decode_rows(model.rows, true) for true in found]
        return np.array(rows, np.uint8).reshape(len(rows), len(model.rows), self.structure.n)


@dataclass(frozen=True)
class CubeRequest:
    """One cube of the strong model. The process keeps the model, and its solver, for the next."""

    engine: str
    settings: Settings
    structure: Structure
    divisors: tuple[int, ...]
    cube: Cube
    every: bool

    def answer(self) -> SolverReply:
        strong, conqueror = _prepared(replace(self, cube=Cube()))
        literals, rows = strong.literals(self.cube), strong.model.rows
        if self.settings.certificate:
            assert isinstance(conqueror, sat.Conqueror)
            found, proof = conqueror.certified(literals, every=self.every)
        else:
            found, proof = conqueror.solutions(literals, every=self.every), None
        solutions = np.array([decode_rows(rows, true) for true in found], np.uint8)
        solutions = solutions.reshape(len(found), 4, self.structure.n)
        if proof is None:
            return SolverReply(solutions)
        job = job_of_cubes(self.structure, str(self.settings.encoding), self.divisors)
        return SolverReply(solutions, record=CubeRecord(self.cube, solutions, job).packed(proof))


class Conqueror(Protocol):
    """A solver that holds one model, and takes its cubes in turn."""

    def solutions(self, cube: list[int], *, every: bool) -> list[set[int]]:
        """The true entry variables of one solution with these literals, or of each."""


@lru_cache(maxsize=1)
def _prepared(request: CubeRequest) -> tuple[StrongModel, Conqueror]:
    strong = StrongModel(request.structure, request.divisors)
    if request.engine == "sat":
        return strong, sat.Conqueror(strong.model, request.settings)
    from nwsat.engines.solvers import cpsat

    return strong, cpsat.Conqueror(strong.model, request.settings)


Request = SolverRequest | CubeRequest
