"""The join of triples: a meeting in the middle between the row A and the triple (B, C, D).

A triple that passes the sieve fixes the autocorrelation that A must have. This method puts those
demands in a hash table, and then walks the rows A, up to shift, sign and multiplier, looking each
up. Both sides are listed in full, so it proves "none" and "complete". A find first joins growing
samples of the flattest rows. Its C++ is the table of `nwsat.sieve`, which the lifts use too.
"""

from nwsat.engines.protocol import Engine
from nwsat.engines.triples.costs import estimate
from nwsat.engines.triples.workload import TripleWorkload

ENGINE = Engine(
    "triples",
    ("find", "classify"),
    lambda task, structures, settings: TripleWorkload(task, structures, settings.seed),
    lambda structure, _: estimate(structure),
    prunes=True,
)
