"""The engines, and the methods that each is made of."""

from dataclasses import replace

from nwsat.core.structure import Structure
from nwsat.engines import join, lifts, norms, pairs, paper
from nwsat.engines.protocol import Block, Engine, Estimate, Pass, Settings, Task, Workload
from nwsat.engines.solvers.engines import CPSAT, SAT
from nwsat.native.threads import Threads
from nwsat.support.errors import InputError


class _Interleaved:
    """The blocks of several methods, by rank. One method at a time holds its tables."""

    def __init__(self, *workloads: Workload) -> None:
        self._workloads = workloads
        self._owners = {block.name: each for each in workloads for block in each.blocks()}

    def blocks(self) -> list[Block]:
        blocks = [block for each in self._workloads for block in each.blocks()]
        slowest_first = sorted(blocks, key=lambda block: -block.seconds_to_find)
        soonest = {block.structure: block.seconds_to_find for block in slowest_first}
        ranked = sorted(blocks, key=lambda block: block.rank)
        return [replace(block, seconds_to_find=soonest[block.structure]) for block in ranked]

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        owner = self._owners[block.name]
        for other in self._workloads:
            if other is not owner:
                other.close()
        return owner.open(block, slices, threads)

    def close(self) -> None:
        for each in self._workloads:
            each.close()


def _join_workload(task: Task, structures: list[Structure], settings: Settings) -> Workload:
    """The engine `join` sieves pairs where they suit. Else it joins, and a find also lifts."""
    if len(structures) == 1 and pairs.suits(structures[0], settings):
        return pairs.PairWorkload(structures[0], settings)
    triples = join.JoinWorkload(task, structures, settings.seed)
    if task == "classify":
        return triples
    to_beat = {structure: join.estimate(structure).to_find for structure in structures}
    return _Interleaved(lifts.LiftWorkload(to_beat, settings.seed), triples)


def _join_estimate(structure: Structure, settings: Settings) -> Estimate:
    if pairs.suits(structure, settings):
        return pairs.estimate(structure, settings)
    joined = join.estimate(structure)
    lifted = lifts.seconds_to_find(structure, joined.to_find)
    return replace(joined, to_find=min(joined.to_find, lifted))


ENGINES = {
    engine.name: engine
    for engine in (
        CPSAT,
        SAT,
        Engine("join", ("find", "classify"), _join_workload, _join_estimate),
        norms.ENGINE,
        paper.ENGINE,
    )
}


def accepted(
    engine: Engine, task: Task, structures: list[Structure], settings: Settings
) -> Settings:
    """Refuse what the engine cannot do, and fill in its defaults."""
    for objection in filter(None, map(engine.objection, structures)):
        raise InputError(f"the engine {engine.name} {objection}")
    if settings.certificate and (engine is not SAT or settings.proof):
        clash = "--proof" if settings.proof else f"--engine {engine.name}"
        raise InputError(
            f"--certificate is made by --engine sat --no-sieve, so it takes no {clash}"
        )
    if not settings.sieve and not engine.settle:
        raise InputError(f"--no-sieve needs --engine sat or cpsat, not {engine.name}")
    if settings.proof and (engine is not SAT or settings.sieve):
        raise InputError("--proof needs --engine sat --no-sieve: a proof covers one whole CNF")
    if (settings.solver or settings.encoding) and engine is not SAT:
        flag = "--solver" if settings.solver else "--encoding"
        raise InputError(f"{flag} needs --engine sat, not {engine.name}")
    return engine.settle(task, structures[0].n, settings) if engine.settle else settings
