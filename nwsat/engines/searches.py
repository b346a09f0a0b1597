"""The blocks of the join: one structure and one row sum of A, searched in full or sampled."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, inf, log2

from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.costs import LARGEST_SAMPLE_BYTES, Costs, costs
from nwsat.engines.lift_costs import lift_costs, seconds_to_lift
from nwsat.engines.lifts import LiftSearch
from nwsat.engines.protocol import Block, piece_count
from nwsat.kernel.tables import BYTES_PER_TRIPLE
from nwsat.kernel.triples import bytes_per_row
from nwsat.kernel.walks import prefix_length

_SLICE_BYTES = 1 << 24
_LONGEST_SAMPLE_SECONDS = 1 << 22


@dataclass(frozen=True)
class Search:
    structure: Structure
    a: int
    seconds: float | None = None  # what a sample spends on each side

    @property
    def name(self) -> str:
        sample = "" if self.seconds is None else f", sample {self.seconds:.15g}"
        return f"{self.structure}, a={self.a}{sample}"

    @property
    def cost(self) -> Costs:
        return costs(self.structure)[self.a]

    @property
    def triples(self) -> float:
        """How many a sample aims to store."""
        assert self.seconds
        wanted = min(
            self.seconds / self.cost.seconds_per_sampled_triple, 2 * self.cost.counts.triples
        )
        return min(wanted + 100, LARGEST_SAMPLE_BYTES / self._triple_bytes)

    @property
    def _triple_bytes(self) -> float:
        return 2 * bytes_per_row(self.structure) if self.structure.twist else BYTES_PER_TRIPLE

    def block(self) -> Block:
        cost, patterns = self.cost, self.structure.patterns()
        assert patterns
        prefixes_a, prefixes_b = (2 ** prefix_length(pattern.size) for pattern in patterns[:2])
        if self.seconds:
            stream = min(self.seconds, cost.stream_seconds)
            pieces = piece_count(stream / 4, prefixes_a)
            table = self.triples * self._triple_bytes
            return Block(self.name, 64, pieces, self.seconds, stream, table, exhaustive=False)
        slices = 2 ** min(12, ceil(log2(max(cost.table_bytes / _SLICE_BYTES, 64))))
        if self.structure.twist:
            slices = piece_count(min(cost.build_seconds * 8, 32768), prefixes_b)
        build = cost.build_seconds + cost.listing_seconds / len(costs(self.structure))
        pieces = piece_count(cost.stream_seconds, prefixes_a)
        return Block(
            self.name,
            slices,
            pieces,
            build,
            cost.stream_seconds,
            cost.table_bytes,
            cost.resident_bytes,
        )


@lru_cache(maxsize=4096)
def seconds_to_find(structure: Structure) -> float:
    """The core-seconds to expect until the first find, by the best of the searches."""
    plain = min((cost.seconds_to_find for cost in costs(structure).values()), default=inf)
    return min(plain, seconds_to_lift(structure))


def exhaustive_searches(structures: list[Structure]) -> list[Search]:
    return [Search(structure, a) for structure in structures for a in cases_by_a(structure)]


def finding_searches(structures: list[Structure]) -> list[Search | LiftSearch]:
    """Growing samples of each block, then the whole of it, and any lifts, interleaved by promise.

    A block that is expected to take k times as long as another gets 1/k^2 of that one's time:
    enough that a wrong estimate delays a find but never prevents it.
    """
    ranked: list[tuple[float, Search | LiftSearch]] = []
    for structure in structures:
        for cost in lift_costs(structure):
            expected = cost.seconds_per_solution
            ranked.append((min(cost.seconds, expected) * expected**2, LiftSearch(structure, cost)))
    for whole in exhaustive_searches(structures):
        expected = whole.cost.seconds_to_find
        seconds = 2.0 ** ceil(log2(min(max(0.1, expected / 32), 64)))
        while seconds < min(whole.cost.seconds / 8, _LONGEST_SAMPLE_SECONDS):
            ranked.append((2 * seconds * expected**2, Search(whole.structure, whole.a, seconds)))
            seconds *= 2
        ranked.append((whole.cost.seconds * expected**2, whole))
    return [search for _, search in sorted(ranked, key=lambda entry: entry[0])]
