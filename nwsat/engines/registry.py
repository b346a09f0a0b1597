"""The engines, and what each can do."""

from collections.abc import Callable
from dataclasses import dataclass

from nwsat.core.errors import InputError
from nwsat.core.family import MAX_ORDER
from nwsat.core.structure import Structure
from nwsat.engines import paper
from nwsat.engines.costs import costs
from nwsat.engines.join import JoinWorkload
from nwsat.engines.pairs import PairWorkload, pairs_estimate, suits_pairs
from nwsat.engines.protocol import Method, Task, Workload
from nwsat.engines.sat import settle_sat
from nwsat.engines.searches import exhaustive_searches, finding_searches, seconds_to_find
from nwsat.engines.solvers import SolverWorkload, solver_estimate
from nwsat.kernel import words


@dataclass(frozen=True)
class Engine:
    name: str
    tasks: tuple[Task, ...]
    workload: Callable[[Task, list[Structure], Method], Workload]
    # Core-seconds until the first find in one structure, and to exhaust it.
    estimate: Callable[[Structure, Method], tuple[float, float]]
    max_order: int = MAX_ORDER
    takes_pins: bool = True
    is_solver: bool = False

    def accept(self, task: Task, structure: Structure, method: Method) -> Method:
        """Refuse what this engine cannot do, and fill in its defaults."""
        if structure.n > self.max_order:
            raise InputError(f"the engine {self.name} stops at order {self.max_order}")
        if any(structure.pins) and not self.takes_pins:
            raise InputError(f"the engine {self.name} takes no pinned entries; use join")
        if not method.sieve and not self.is_solver:
            raise InputError(f"--no-sieve needs --engine sat or cpsat, not {self.name}")
        if method.proof and (self.name != "sat" or method.sieve):
            raise InputError("--proof needs --engine sat --no-sieve: a proof covers one whole CNF")
        if self.name == "sat":
            return settle_sat(task, structure.n, method)
        if method.solver or method.encoding:
            flag = "--solver" if method.solver else "--encoding"
            raise InputError(f"{flag} needs --engine sat, not {self.name}")
        return method


def _join(task: Task, structures: list[Structure], method: Method) -> Workload:
    if method.pairs and len(structures) == 1 and suits_pairs(structures[0]):
        return PairWorkload(structures[0], method.seed)
    searches = finding_searches if task == "find" else exhaustive_searches
    return JoinWorkload(searches(structures), method.seed)


def _join_estimate(structure: Structure, method: Method) -> tuple[float, float]:
    if method.pairs and suits_pairs(structure):
        return pairs_estimate(structure)
    return seconds_to_find(structure), sum(cost.seconds for cost in costs(structure).values())


def _paper(_: Task, structures: list[Structure], __: Method) -> Workload:
    return paper.PaperWorkload(structures)


def _solver_engine(name: str) -> Engine:
    def workload(task: Task, structures: list[Structure], method: Method) -> Workload:
        return SolverWorkload(name, structures, method, every=task == "classify")

    return Engine(name, ("find", "classify"), workload, solver_estimate, is_solver=True)


ENGINES = {
    engine.name: engine
    for engine in (
        _solver_engine("cpsat"),
        _solver_engine("sat"),
        Engine("join", ("find", "classify"), _join, _join_estimate),
        Engine("paper", ("classify",), _paper, _join_estimate, words.MAX_ORDER, takes_pins=False),
    )
}
