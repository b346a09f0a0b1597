"""Solves a model with one of PySAT's solvers. The solving runs in a solver process."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random

from nwsat.core.errors import EngineError, InputError, shorten
from nwsat.encodings.cnf import choose_encoding, to_cnf
from nwsat.encodings.gates import Formula
from nwsat.encodings.model import Model
from nwsat.engines.protocol import Method, Task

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


def settle_sat(task: Task, n: int, method: Method) -> Method:
    """Check the solver and the encoding, and fill in the defaults."""
    name = str(method.solver or DEFAULT_SOLVER).strip().lower()
    solver = _ALIASES.get(name, name)
    if solver not in SOLVERS:
        raise InputError(
            f"the solvers are {', '.join(sorted(SOLVERS))}, not {shorten(method.solver)}"
        )
    if solver.startswith("kissat") and task == "classify":
        raise InputError("Kissat solves only once, so it cannot enumerate; choose another --solver")
    if method.proof and solver not in PROVERS:
        raise InputError(f"--proof needs one of the solvers {', '.join(PROVERS)}, not {solver}")
    return replace(method, solver=solver, encoding=choose_encoding(method.encoding, n))


def solutions(model: Model, method: Method, *, every: bool) -> Iterator[set[int]]:
    """The true entry variables of one solution, or of each."""
    from pysat.solvers import Solver

    assert method.encoding
    formula, entries, random = to_cnf(model, method.encoding), model.entries, Random(method.seed)
    with Solver(name=method.solver, bootstrap_with=formula.clauses) as solver:
        if method.seed and not str(method.solver).startswith("kissat"):
            with suppress(NotImplementedError):
                solver.set_phases([random.choice((x, -x)) for x in entries])
        while _decided(solver.solve()):
            true = set(solver.get_model()).intersection(entries)
            yield true
            if not every or not entries:
                return
            solver.add_clause([-x if x in true else x for x in entries])


def refutation(formula: Formula, method: Method) -> list[str] | set[int]:
    """The lines of a DRAT proof, or else the true variables of a solution."""
    from pysat.solvers import Solver

    with Solver(name=method.solver, bootstrap_with=formula.clauses, with_proof=True) as solver:
        if _decided(solver.solve()):
            return {literal for literal in solver.get_model() if literal > 0}
        lines: list[str] = solver.get_proof()
    # A conflict that is met while clauses are still being added leaves the last step unsaid.
    return lines if lines[-1:] == ["0"] else [*lines, "0"]


def _decided(answer: bool | None) -> bool:
    if answer is None:
        raise EngineError("the SAT solver gave up without an answer")
    return answer
