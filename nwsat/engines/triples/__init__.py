"""The join of triples: a meeting in the middle between the row A and the triple (B, C, D).

A triple that passes the sieve fixes the autocorrelation that A must have. This method puts those
demands in a hash table, and then walks the rows A, up to shift, sign and multiplier, looking each
up. Both sides are listed in full, so it proves "none" and "complete". A find first joins growing
samples of the flattest rows. Ties between rows only filter what it finds. Its C++ is the table of
`nwsat.sieve`, which the lifts use too.
"""

from nwsat.core.family import MAX_ORDER
from nwsat.core.structure import BY_PATTERNS
from nwsat.engines.protocol import Engine
from nwsat.engines.triples.blocks import plan
from nwsat.engines.triples.costs import estimate
from nwsat.engines.triples.workload import open_block

ENGINE = Engine(
    name="triples",
    honours=BY_PATTERNS,
    plan=plan,
    open=open_block,
    largest_order=MAX_ORDER,
    estimate=lambda structure, _: estimate(structure),
    prunes=True,
)
