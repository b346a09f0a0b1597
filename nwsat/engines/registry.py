"""The engines, and what each can do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from nwsat.core.errors import InputError
from nwsat.core.family import MAX_ORDER
from nwsat.core.structure import Structure
from nwsat.engines import paper
from nwsat.engines.costs import costs
from nwsat.engines.join import JoinWorkload
from nwsat.engines.protocol import Workload
from nwsat.engines.searches import exhaustive_searches, finding_searches

Task = Literal["find", "classify"]


@dataclass(frozen=True)
class Method:
    sieve: bool = True
    solver: str | None = None
    encoding: str | None = None
    seed: int = 0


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

    def accept(self, structure: Structure, method: Method) -> Method:
        """Refuse what this engine cannot do, and fill in its defaults."""
        if structure.n > self.max_order:
            raise InputError(f"the engine {self.name} stops at order {self.max_order}")
        if any(structure.pins) and not self.takes_pins:
            raise InputError(f"the engine {self.name} takes no pinned entries; use join")
        if not method.sieve and not self.is_solver:
            raise InputError(f"--no-sieve needs --engine sat or cpsat, not {self.name}")
        return method


def _join(task: Task, structures: list[Structure], method: Method) -> Workload:
    searches = finding_searches if task == "find" else exhaustive_searches
    return JoinWorkload(searches(structures), method.seed)


def _join_estimate(structure: Structure, _: Method) -> tuple[float, float]:
    blocks = costs(structure).values()
    return min((b.seconds_to_find for b in blocks), default=inf), sum(b.seconds for b in blocks)


def _paper(_: Task, structures: list[Structure], __: Method) -> Workload:
    return paper.PaperWorkload(structures)


ENGINES = {
    engine.name: engine
    for engine in (
        Engine("join", ("find", "classify"), _join, _join_estimate),
        Engine(
            "paper", ("classify",), _paper, lambda *_: (inf, inf), paper.MAX_ORDER, takes_pins=False
        ),
    )
}
