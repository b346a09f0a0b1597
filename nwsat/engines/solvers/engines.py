"""The engines `cpsat` and `sat`. Ties between rows need all four rows, and so no sieve."""

from functools import partial
from importlib.util import find_spec
from typing import Any

from nwsat.core.family import MAX_ORDER
from nwsat.core.structure import BY_PATTERNS, Structure
from nwsat.encodings import NO_ORTOOLS
from nwsat.engines.protocol import Block, Engine, Estimate, Pass, Settings, Task, Workspace
from nwsat.engines.solvers import cubes, samples, sieved, whole
from nwsat.engines.solvers.asking import Asker, wants_every
from nwsat.engines.solvers.costs import cube_estimate, solver_costs
from nwsat.engines.solvers.sat import settle_sat
from nwsat.native.threads import Threads

_MODELS = {
    "cubes": cubes.open_cubes,
    "sieved": sieved.open_sieved,
    "sample": samples.open_sample,
    "whole": whole.open_whole,
}


def _plan(engine: str, task: Task, structures: list[Structure], settings: Settings) -> list[Block]:
    if settings.sieve and not any(each.links_between for each in structures):
        return sieved.plan(engine, structures, every=wants_every(task, settings))
    if settings.proof:
        return [whole.block_of(engine, each) for each in structures]
    return cubes.plan(engine, structures, settings)


def _open(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    return _MODELS[block.terms["model"]](Asker(block, threads, workspace), slices)


def _estimate(engine: str, structure: Structure, settings: Settings) -> Estimate:
    if not settings.proof and (structure.links_between or not settings.sieve):
        return cube_estimate(structure, engine)
    cost = solver_costs(structure, sieve=settings.sieve, every=False)
    return Estimate(cost.to_find, cost.to_exhaust)


def _engine(name: str, **own: Any) -> Engine:
    plan, estimate = partial(_plan, name), partial(_estimate, name)
    return Engine(
        name=name,
        honours=BY_PATTERNS,
        plan=plan,
        open=_open,
        estimate=estimate,
        largest_order=MAX_ORDER,
        **own,
    )


def _without_ortools(_: Structure) -> str | None:
    return None if find_spec("ortools") else f"{NO_ORTOOLS}; use --engine sat or join"


CPSAT = _engine("cpsat", own_objection=_without_ortools, settle=lambda _, __, given: given)
SAT = _engine("sat", settle=settle_sat)
