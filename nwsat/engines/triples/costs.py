"""The work of the join of triples, and the sizes of its samples."""

from math import ceil, log2, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.protocol import PARTS_TO_SHARE, Cost, odd_count, slice_count
from nwsat.sieve.codes import padded
from nwsat.sieve.copies import free_costs
from nwsat.sieve.table import BYTES_PER_TRIPLE
from nwsat.sieve.triples import bytes_per_row
from nwsat.support.rates import seconds_of
from nwsat.support.released import walk_prefix_length

_SLICE_SECONDS, _SHORTEST_SLICE_SECONDS, _MOST_SLICES = 1, 0.0025, 4096  # in type ii
_SPARE_TRIPLES = 100  # that any sample has room for
_LARGEST_SAMPLE_BYTES = 1 << 32  # of the table of one sample
# The first sample takes this share of the time to a find, within these bounds. Samples then double,
# up to a share of the time of the whole block, or to the longest.
_FIRST_SAMPLE_SHARE, _SHORTEST_FIRST_SECONDS, _LONGEST_FIRST_SECONDS = 1 / 32, 0.05, 32
_LAST_SAMPLE_SHARE, _LONGEST_SAMPLE_SECONDS = 1 / 8, 1 << 22
# A short walk loses more to breaking symmetry, as a power of its rows; fitted at orders 33 to 67.
_SYMMETRY_EXPONENT, _SHORTEST_WALK = 0.41, 1e4


class TripleCosts:
    """For one row sum of A. A sample is named by the core-seconds that it spends on each side."""

    def __init__(self, structure: Structure, a: int) -> None:
        self.structure, self._sieved = structure, free_costs(structure, a)
        self.counts = counts = self._sieved.counts
        rows = counts.rows_a * padded(len(structure.shifts), 32) / 32
        shortness = (counts.rows_a + _SHORTEST_WALK) ** _SYMMETRY_EXPONENT
        stream = seconds_of(probed_rows=rows, symmetry_tests=rows / shortness)
        stream += seconds_of(found_quadruples=counts.solutions, resolved_hits=counts.solutions)
        build = self._sieved.build_seconds + self._sieved.listing_seconds
        memory = self._sieved.table_bytes, self._sieved.resident_bytes
        whole = Cost(build, stream, *memory, counts.solutions)
        self.whole = whole.ranked(self._seconds_to_find(whole))
        self._triple_bytes = 2 * bytes_per_row(structure) if structure.twist else BYTES_PER_TRIPLE

    def _seconds_to_find(self, whole: Cost) -> float:
        """The time to expect until the first solution; past the exhaustive time if it is rare.

        Shares x of the triples and y of the rows A meet x y of the solutions, so a find is
        cheapest when both sides take the same time.
        """
        if (solutions := self.counts.solutions) < 1:
            return whole.seconds / max(solutions, 1e-100)
        all_triples = self.counts.triples * self._sieved.seconds_per_sampled_triple
        all_rows = seconds_of(sampled_rows=self.counts.rows_a)
        each_side = sqrt(all_triples * all_rows / solutions)
        wanted_triples = min(all_triples, max(each_side, each_side**2 / all_rows))
        held_share = _LARGEST_SAMPLE_BYTES / whole.table_bytes
        if wanted_triples > held_share * all_triples:  # more than one table holds
            streams = 1 / (held_share * solutions)
            return max(1, streams) * held_share * all_triples + streams * all_rows
        smaller, larger = sorted((all_triples, all_rows))
        both = smaller + larger / solutions if each_side > smaller else 2 * each_side
        return seconds_of(blocks=4) + both

    def slices(self) -> int:
        if not self.structure.twist:
            return slice_count(self.whole.table_bytes)
        seconds = self.whole.build_seconds  # a slice is a part of a walk
        to_share = min(PARTS_TO_SHARE, seconds / _SHORTEST_SLICE_SECONDS)
        wanted = max(min(seconds / _SLICE_SECONDS, _MOST_SLICES), to_share, 1)
        return odd_count(wanted, 1 << walk_prefix_length(self.structure.patterns[1].size))

    def samples(self) -> list[float]:
        """Those that a find takes before the whole block."""
        first = self.whole.seconds_to_find * _FIRST_SAMPLE_SHARE
        first = min(max(_SHORTEST_FIRST_SECONDS, first), _LONGEST_FIRST_SECONDS)
        last = min(self.whole.seconds * _LAST_SAMPLE_SHARE, _LONGEST_SAMPLE_SECONDS)
        return [2.0**k for k in range(ceil(log2(first)), ceil(log2(last)))]

    def sampled_triples(self, seconds: float) -> float:
        wanted = min(seconds / self._sieved.seconds_per_sampled_triple, 2 * self.counts.triples)
        return min(wanted + _SPARE_TRIPLES, _LARGEST_SAMPLE_BYTES / self._triple_bytes)

    def of_sample(self, seconds: float) -> Cost:
        counts, triples = self.counts, self.sampled_triples(seconds)
        share_of_rows = min(1, seconds / seconds_of(sampled_rows=counts.rows_a))
        finds = counts.solutions * min(1, triples / max(1, counts.triples)) * share_of_rows
        stream = min(seconds, self.whole.stream_seconds)
        cost = Cost(seconds, stream, triples * self._triple_bytes, 0, finds)
        return cost.ranked(self.whole.seconds_to_find, 2 * seconds)
