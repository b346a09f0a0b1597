"""The blocks of the join: one structure and one row sum of A, searched in full or sampled."""

from dataclasses import dataclass, replace
from math import ceil, log2

from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, piece_count, rank, slice_count
from nwsat.engines.triples import tuning
from nwsat.engines.triples.costs import (
    TripleCosts,
    estimate,
    triple_costs,
)
from nwsat.sieve.table import BYTES_PER_TRIPLE
from nwsat.sieve.triples import bytes_per_row
from nwsat.support.released import JOIN_BLOCK, SAMPLE_BLOCK, walk_prefix_length


@dataclass(frozen=True)
class TripleSearch:
    """One block: a structure and a row sum of A, in full or as a sample."""

    structure: Structure
    a: int
    seconds: float | None = None  # what a sample spends on each side

    @property
    def name(self) -> str:
        whole = JOIN_BLOCK.format(key=self.structure.key, a=self.a)
        return SAMPLE_BLOCK.format(whole=whole, seconds=self.seconds) if self.seconds else whole

    @property
    def cost(self) -> TripleCosts:
        return triple_costs(self.structure)[self.a]

    @property
    def triples(self) -> float:
        """How many a sample aims to store."""
        assert self.seconds
        wanted = min(
            self.seconds / self.cost.seconds_per_sampled_triple, 2 * self.cost.counts.triples
        )
        return min(wanted + tuning.SPARE_TRIPLES, tuning.LARGEST_SAMPLE_BYTES / self._triple_bytes)

    @property
    def _triple_bytes(self) -> float:
        return 2 * bytes_per_row(self.structure) if self.structure.twist else BYTES_PER_TRIPLE

    def block(self) -> Block:
        cost = self.cost
        seconds = 2 * self.seconds if self.seconds else cost.seconds
        return replace(
            self._sampled_block(self.seconds) if self.seconds else self._whole_block(),
            seconds_to_find=estimate(self.structure).to_find,
            structure=self.structure,
            rank=rank(seconds, cost.seconds_to_find),
        )

    def _prefixes(self, row: int) -> int:
        return 1 << walk_prefix_length(self.structure.patterns[row].size)

    def _sampled_block(self, seconds: float) -> Block:
        counts, stream = self.cost.counts, min(seconds, self.cost.stream_seconds)
        share_of_triples = min(1, self.triples / max(1, counts.triples))
        share_of_rows = min(1, seconds / tuning.SAMPLED_ROW_SECONDS / counts.rows_a)
        return Block(
            self.name,
            tuning.FEWEST_SLICES,
            piece_count(stream / 4, self._prefixes(0)),
            seconds,
            stream,
            self.triples * self._triple_bytes,
            exhaustive=False,
            expected_finds=counts.solutions * share_of_triples * share_of_rows,
        )

    def _whole_block(self) -> Block:
        cost = self.cost
        slices = slice_count(max(cost.table_bytes / tuning.SLICE_BYTES, tuning.FEWEST_SLICES))
        if self.structure.twist:
            # A slice is then a part of a walk, and is counted as pieces are.
            seconds = min(cost.build_seconds, tuning.MOST_TWISTED_SECONDS)
            slices = piece_count(tuning.SLICES_FOR_A_PIECE * seconds, self._prefixes(1))
        return Block(
            self.name,
            slices,
            piece_count(cost.stream_seconds, self._prefixes(0)),
            cost.build_seconds + cost.listing_seconds / len(triple_costs(self.structure)),
            cost.stream_seconds,
            cost.table_bytes,
            cost.resident_bytes,
            expected_finds=cost.counts.solutions,
        )


def exhaustive_searches(structures: list[Structure]) -> list[TripleSearch]:
    return [TripleSearch(structure, a) for structure in structures for a in cases_by_a(structure)]


def finding_searches(structures: list[Structure]) -> list[TripleSearch]:
    """Samples of each block that double in size, and then the whole of it."""
    searches = []
    for whole in exhaustive_searches(structures):
        first = whole.cost.seconds_to_find * tuning.FIRST_SAMPLE_SHARE
        first = min(max(tuning.SHORTEST_FIRST_SECONDS, first), tuning.LONGEST_FIRST_SECONDS)
        seconds = 2.0 ** ceil(log2(first))
        while seconds < min(
            whole.cost.seconds * tuning.LAST_SAMPLE_SHARE, tuning.LONGEST_SAMPLE_SECONDS
        ):
            searches.append(replace(whole, seconds=seconds))
            seconds *= 2
        searches.append(whole)
    return searches
