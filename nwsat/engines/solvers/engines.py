"""The engines `cpsat` and `sat`. Ties between rows need all four rows, and so no sieve."""

from functools import partial
from importlib.util import find_spec
from typing import Any

from nwsat.core.conditions import BY_PATTERNS
from nwsat.core.family import MAX_ORDER
from nwsat.core.structure import Structure
from nwsat.encodings import NO_ORTOOLS
from nwsat.engines.protocol import Block, Engine, Estimate, Pass, Settings, Task, Workspace
from nwsat.engines.solvers.asking import Asker, wants_every
from nwsat.engines.solvers.costs import solver_costs, unsieved_estimate
from nwsat.engines.solvers.sat import settle_sat
from nwsat.engines.solvers.sieved import open_sample, open_sieved, sieved_blocks
from nwsat.engines.solvers.unsieved import open_cubes, open_whole, unsieved_blocks
from nwsat.native.threads import Threads

_MODELS = {"cubes": open_cubes, "sieved": open_sieved, "sample": open_sample, "whole": open_whole}


def _blocks(engine: str, task: Task, structure: Structure, settings: Settings) -> list[Block]:
    if settings.sieve and not structure.links_between:
        return sieved_blocks(engine, structure, every=wants_every(task, settings))
    return unsieved_blocks(engine, structure, settings)


def _open(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    return _MODELS[block.terms["model"]](Asker(block, threads, workspace), slices)


def _estimate(engine: str, structure: Structure, settings: Settings) -> Estimate:
    if structure.links_between or not settings.sieve:
        return unsieved_estimate(structure, engine, by_cubes=not settings.proof)
    cost = solver_costs(structure, every=False)
    return Estimate(cost.to_find, cost.to_exhaust)


def _engine(name: str, **own: Any) -> Engine:
    own |= {"own_estimate": partial(_estimate, name), "largest_order": MAX_ORDER, "prunes": False}
    return Engine(name, BY_PATTERNS, partial(_blocks, name), _open, **own)


def _without_ortools(_: Structure) -> str | None:
    return None if find_spec("ortools") else f"{NO_ORTOOLS}; use --engine sat or join"


CPSAT = _engine("cpsat", own_objection=_without_ortools, settle=lambda _, __, given: given)
SAT = _engine("sat", settle=settle_sat)
