"""The join by parity: each triple meets only the rows A whose autocorrelation is right modulo 2.

Modulo 2, additivity says that A A* is the square of a symmetric row that the triple gives, its
*root*. The rows A with a given root can be listed directly (`ring`). So the sieved triples are
grouped by root, and each small group meets its own rows in the cache. Both sides are listed in
full, so this proves "none" and "complete". docs/methods/parity.md has the derivation.
"""

from nwsat.core.structure import Structure
from nwsat.engines.parity.costs import estimate
from nwsat.engines.parity.workload import ParityWorkload
from nwsat.engines.protocol import Engine
from nwsat.native.masks import MAX_ORDER


def _objection(structure: Structure) -> str | None:
    if structure != Structure(structure.n, row_sums=structure.row_sums):
        return "lists all rows A of a parity, so it takes no multiplier, shape or pin; use join"
    return f"stops at order {MAX_ORDER}" if structure.n > MAX_ORDER else None


ENGINE = Engine(
    "parity",
    ("find", "classify"),
    ParityWorkload,
    lambda structure, _: estimate(structure),
    _objection,
    prunes=True,
    block_mark=", parity, ",
)
