"""The planner: every multiplier structure of an order, ranked by the time to a first find."""

from dataclasses import dataclass
from math import inf

from nwsat.core.family import Family
from nwsat.core.obstructions import obstruction
from nwsat.core.structure import Structure
from nwsat.engines.choice import ENGINES, fastest_to_find
from nwsat.engines.protocol import Settings
from nwsat.engines.tuning import DEFAULT_TABLE_BYTES
from nwsat.search.resources import Resources
from nwsat.sieve.counts import expected_classes

# A bare find leaves out structures with fewer expected solutions than this. It is below the 2.5e-4
# of `247 --fix 68 --fix 87`, which has a solution and takes under a second.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Prospect:
    """The figures are estimates, in classes and core-seconds. `obstruction` is a proof."""

    structure: Structure
    obstruction: str | None
    solutions: float = 0
    seconds_to_find: float = inf
    seconds_to_exhaust: float = 0  # by the join
    engine: str | None = None  # the fastest to a find
    gain_of_card: float = 1  # over the workers, if one would be used

    @property
    def soonest(self) -> float:
        return self.seconds_to_find / self.gain_of_card


def prospect(structure: Structure, resources: Resources) -> Prospect:
    if reason := obstruction(structure):
        return Prospect(structure, reason)
    solutions = expected_classes(structure)
    engine, estimate, gain = fastest_to_find(
        structure, resources.gain_of_card, has_solutions=solutions >= 1
    )
    to_find = min(estimate.to_find, estimate.to_exhaust) if solutions >= 1 else estimate.to_find
    return Prospect(structure, None, solutions, to_find, estimate.to_exhaust, engine, gain)


def plan(family: Family, resources: Resources) -> list[Prospect]:
    """The most promising first, and those that are ruled out last."""
    prospects = (prospect(each, resources) for each in family.narrower if not each.is_too_large)
    return sorted(prospects, key=lambda each: (bool(each.obstruction), each.soonest))


def seconds_within(each: Prospect, memory: int) -> float:
    """To a find, with so many bytes for tables. It is infinite if no block fits."""
    blocks = ENGINES[str(each.engine)].plan("find", [each.structure], Settings())

    def least(memory: int) -> float:
        fitting = (b for b in blocks if b.resident_bytes + b.table_bytes / b.slices <= memory)
        return min(
            (b.seconds(memory) / b.expected_finds for b in fitting if b.expected_finds), default=inf
        )

    usual, own = least(DEFAULT_TABLE_BYTES), least(memory)
    return own if inf in (own, usual) else each.seconds_to_find * own / usual


def promising_structures(family: Family) -> list[Structure]:
    """What a planned find searches. With no structure, the unconstrained one is among them."""
    own = [] if family.is_bare else family.structures
    return [each for each in family.narrower if each not in own and _is_promising(each)]


def _is_promising(structure: Structure) -> bool:
    if structure.is_too_large or structure.is_unconstrained:
        return not structure.is_too_large
    return expected_classes(structure) > _NEGLIGIBLE and not obstruction(structure)
