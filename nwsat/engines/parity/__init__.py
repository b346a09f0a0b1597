"""The join by parity: each triple meets only the rows A whose autocorrelation is right modulo 2.

Modulo 2, additivity says that A A* is the square of a symmetric row that the triple gives, its
*root*. The rows A with a given root can be listed directly (`ring`). So the sieved triples are
grouped by root, and each small group meets its own rows in the cache. Both sides are listed in
full, so this proves "none" and "complete". docs/methods/parity.md has the derivation.
"""

from nwsat.engines.parity.costs import estimate, plan
from nwsat.engines.parity.workload import open_block
from nwsat.engines.protocol import Engine
from nwsat.native.masks import LONGEST_MASK

ENGINE = Engine(
    name="parity",
    honours=frozenset({"row_sums"}),
    plan=plan,
    open=open_block,
    estimate=lambda structure, _: estimate(structure),
    largest_order=LONGEST_MASK,
    prunes=True,
)
