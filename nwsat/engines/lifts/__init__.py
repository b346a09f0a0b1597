"""Lifts: at an order n = 3d, solve a third of the problem first.

Adding the three entries of a row that agree modulo d gives its fold, of order d, and the folds of
an additive quadruple are additive. The sieve and the table find such folds among random ones
(`folds`). A lift is a row with a given fold. The lifts of B, C and D are sieved, and each triple of
them leaves A one coset of a linear space over GF(3) (`lifting`). This finds, and proves no absence.
"""

from math import inf

from nwsat.core.structure import Structure
from nwsat.engines.lifts.costs import lift_costs, seconds_to_find
from nwsat.engines.lifts.lifting import is_liftable
from nwsat.engines.lifts.workload import blocks, open_block
from nwsat.engines.protocol import Block, Engine, Estimate, Settings, Task


def _objection(structure: Structure) -> str | None:
    if structure.n % 3:
        return f"needs an order that 3 divides, not {structure.n}"
    if not is_liftable(structure):
        return "cannot lift this order with this structure; use join"
    if not lift_costs(structure, inf):
        return "only finds, and expects nothing here; use join"
    return None


def _to_beat(structure: Structure, settings: Settings) -> float:
    return dict(settings.seconds_to_beat).get(structure, inf)


def _plan(_: Task, structures: list[Structure], settings: Settings) -> list[Block]:
    return [block for each in structures for block in blocks(each, _to_beat(each, settings))]


def _estimate(structure: Structure, settings: Settings) -> Estimate:
    """It ends without a verdict once its searches are spent."""
    to_beat = _to_beat(structure, settings)
    spent = sum(cost.seconds for cost in lift_costs(structure, to_beat))
    return Estimate(seconds_to_find(structure, to_beat), spent)


ENGINE = Engine(
    name="lifts",
    tasks=("find",),
    honours=frozenset({"fix"}),
    plan=_plan,
    open=open_block,
    estimate=_estimate,
    own_objection=_objection,
)
