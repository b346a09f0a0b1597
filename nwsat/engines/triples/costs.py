"""The cost model of the join, in core-seconds."""

from dataclasses import dataclass
from functools import lru_cache
from math import inf, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.protocol import Estimate, passes_by_default
from nwsat.engines.triples import tuning
from nwsat.sieve.codes import padded
from nwsat.sieve.costs import SieveCosts, sieve_costs
from nwsat.sieve.tuning import SET_UP_SECONDS


@dataclass(frozen=True)
class TripleCosts(SieveCosts):
    """The costs of the sieve for one row sum of A, and that of streaming A."""

    stream_seconds: float  # to walk and probe all the rows A

    @property
    def seconds(self) -> float:
        return self.listing_seconds + self.build_seconds + self.stream_seconds

    @property
    def seconds_to_find(self) -> float:
        """The time to expect until the first solution; past the exhaustive time if it is rare.

        Shares x of the triples and y of the rows A meet x y of the solutions, so a find is
        cheapest when both sides take the same time.
        """
        solutions = self.counts.solutions
        if solutions < 1:
            return self.seconds / max(solutions, 1e-100)
        all_triples = self.counts.triples * self.seconds_per_sampled_triple
        all_rows = self.counts.rows_a * tuning.SAMPLED_ROW_SECONDS
        each_side = sqrt(all_triples * all_rows / solutions)
        wanted_triples = min(all_triples, max(each_side, each_side**2 / all_rows))
        held_share = tuning.LARGEST_SAMPLE_BYTES / self.table_bytes
        if wanted_triples > held_share * all_triples:  # more than one table holds
            streams = 1 / (held_share * solutions)
            return max(1, streams) * held_share * all_triples + streams * all_rows
        smaller, larger = sorted((all_triples, all_rows))
        if each_side > smaller:
            return SET_UP_SECONDS + smaller + larger / solutions
        return SET_UP_SECONDS + 2 * each_side


@lru_cache(maxsize=4096)
def triple_costs(structure: Structure) -> dict[int, TripleCosts]:
    """For each row sum of A."""
    vectors, found = padded(len(structure.shifts), 32) // 32, {}
    for a, sieved in sieve_costs(structure).items():
        rows = sieved.counts.rows_a
        shortness = (rows + tuning.SHORTEST_WALK) ** tuning.SYMMETRY_EXPONENT
        per_row = tuning.ROW_SECONDS + tuning.SYMMETRY_SECONDS / shortness
        found[a] = TripleCosts(**vars(sieved), stream_seconds=rows * vectors * per_row)
    return found


def estimate(structure: Structure) -> Estimate:
    blocks = triple_costs(structure).values()
    soonest = min((block.seconds_to_find for block in blocks), default=inf)
    more_streams = (b.stream_seconds * (passes_by_default(b.table_bytes) - 1) for b in blocks)
    return Estimate(soonest, sum(block.seconds for block in blocks) + sum(more_streams))
