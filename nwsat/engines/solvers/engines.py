"""The engines `cpsat` and `sat`."""

from functools import partial
from importlib.util import find_spec

from nwsat.core.structure import Structure
from nwsat.encodings import NO_ORTOOLS
from nwsat.engines.protocol import Division, Engine, Estimate, Settings, Task, Workload
from nwsat.engines.solvers.costs import cube_estimate
from nwsat.engines.solvers.cubes import CubeWorkload
from nwsat.engines.solvers.sat import settle_sat
from nwsat.engines.solvers.workload import SolverWorkload, estimate

_TASKS: tuple[Task, ...] = ("find", "classify")


def _without_ortools(_: Structure) -> str | None:
    return None if find_spec("ortools") else f"{NO_ORTOOLS}; use --engine sat or join"


def _workload(engine: str, task: Task, structures: list[Structure], settings: Settings) -> Workload:
    """`--proof` is of one whole model, and so are the units of older run files."""
    takes_cubes = not (settings.sieve or settings.proof) and settings.division is Division.NEWEST
    return (CubeWorkload if takes_cubes else SolverWorkload)(engine, task, structures, settings)


def _estimate(engine: str, structure: Structure, settings: Settings) -> Estimate:
    if settings.sieve or settings.proof:
        return estimate(structure, settings)
    return cube_estimate(structure, engine)


CPSAT = Engine(
    "cpsat",
    _TASKS,
    partial(_workload, "cpsat"),
    partial(_estimate, "cpsat"),
    _without_ortools,
    settle=lambda _, __, given: given,
)
SAT = Engine("sat", _TASKS, partial(_workload, "sat"), partial(_estimate, "sat"), settle=settle_sat)
