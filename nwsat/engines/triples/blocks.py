"""The blocks of the join: one structure and one row sum of A, searched in full or sampled."""

from dataclasses import dataclass, replace
from math import ceil, log2

from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Settings, Task, odd_count, piece_count, rank, slice_count
from nwsat.engines.triples import tuning
from nwsat.engines.triples.costs import TripleCosts, estimate, triple_costs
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
        cost, seconds = self.cost, self.seconds
        whole = Block(
            name=self.name,
            method="triples",
            structure=self.structure,
            terms={"a": self.a} | ({"seconds": seconds} if seconds else {}),
            slices=self._slices(),
            pieces=piece_count(cost.stream_seconds, self._prefixes(0)),
            build_seconds=cost.build_seconds
            + cost.listing_seconds / len(triple_costs(self.structure)),
            stream_seconds=cost.stream_seconds,
            table_bytes=cost.table_bytes,
            resident_bytes=cost.resident_bytes,
            seconds_to_find=estimate(self.structure).to_find,
            expected_finds=cost.counts.solutions,
            rank=rank(2 * seconds if seconds else cost.seconds, cost.seconds_to_find),
        )
        return self._sample_of(whole, seconds) if seconds else whole

    def _prefixes(self, row: int) -> int:
        return 1 << walk_prefix_length(self.structure.patterns[row].size)

    def _slices(self) -> int:
        if not self.structure.twist:
            return slice_count(
                max(self.cost.table_bytes / tuning.SLICE_BYTES, tuning.FEWEST_SLICES)
            )
        seconds = self.cost.build_seconds  # a slice is a part of a walk
        to_share = min(tuning.FEWEST_SLICES, seconds / tuning.SHORTEST_SLICE_SECONDS)
        wanted = min(seconds / tuning.SLICE_SECONDS, tuning.MOST_SLICES)
        return odd_count(max(wanted, to_share), self._prefixes(1))

    def _sample_of(self, whole: Block, seconds: float) -> Block:
        counts, stream = self.cost.counts, min(seconds, self.cost.stream_seconds)
        share_of_triples = min(1, self.triples / max(1, counts.triples))
        share_of_rows = min(1, seconds / tuning.SAMPLED_ROW_SECONDS / counts.rows_a)
        return replace(
            whole,
            slices=tuning.FEWEST_SLICES,
            pieces=piece_count(stream / 4, self._prefixes(0)),
            exhaustive=False,
            build_seconds=seconds,
            stream_seconds=stream,
            table_bytes=self.triples * self._triple_bytes,
            resident_bytes=0,
            expected_finds=counts.solutions * share_of_triples * share_of_rows,
        )


def plan(task: Task, structures: list[Structure], _: Settings) -> list[Block]:
    whole = [TripleSearch(structure, a) for structure in structures for a in cases_by_a(structure)]
    return [search.block() for search in (_with_samples(whole) if task == "find" else whole)]


def _with_samples(exhaustive: list[TripleSearch]) -> list[TripleSearch]:
    """Samples of each block that double in size, and then the whole of it."""
    searches = []
    for whole in exhaustive:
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
