"""Bands of energy, the flattest first.

A triple belongs to the band of its least flat row, B, and to a piece by the hash of that row.
Both are exact, so no two units share a triple, whichever rows each machine has listed.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil, log2

from nwsat.core.structure import Structure
from nwsat.engines.norms import costs, tuning
from nwsat.engines.norms.field import Field
from nwsat.engines.protocol import Cost
from nwsat.support.rates import seconds_of


@lru_cache(maxsize=256)
def field_of(structure: Structure) -> Field:
    return Field(structure.n, (structure.n - 1) // len(structure.a_group))


@dataclass(frozen=True)
class Band:
    """The triples whose least flat row has an energy above `low`, and at most `high`."""

    structure: Structure
    low: int
    high: int

    @property
    def field(self) -> Field:
        return field_of(self.structure)

    @property
    def pieces(self) -> int:
        """Short ones where finds are many, and enough to share among cores."""
        to_share = min(tuning.PIECES_TO_SHARE, self.triples / tuning.FEWEST_TRIPLES)
        with_a_row = self.rows / len(self.structure.shifts) / 2
        to_stop_soon = min(tuning.PIECES_PER_FIND * self.finds, with_a_row)
        wanted = max(self.triples / tuning.TRIPLES_PER_PIECE, to_share, to_stop_soon, 2)
        return (1 << ceil(log2(wanted))) - 1

    def peak_bytes(self, threads: int) -> float:
        of_a_thread = min(costs.BYTES_PER_THREAD, 100 * self.triples)
        return self.rows / self.field.places * costs.BYTES_PER_ORBIT + threads * of_a_thread

    @cached_property
    def triples(self) -> float:
        low, high = (costs.share_of_triples(self.structure, e) for e in (self.low, self.high))
        kept = costs.share_within_bound(self.field, self.high)
        return costs.all_triples(self.structure) * (high - low) * kept

    @property
    def finds(self) -> float:
        """The bands go by this. Under a new fit, new hunts no longer merge with stored ones."""
        ideals = self.triples * costs.ideals_per_triple(self.field)
        return ideals * costs.finds_per_ideal(self.field)

    @property
    def rows(self) -> float:
        return costs.rows_below(self.structure, self.high)

    @cached_property
    def cost(self) -> Cost:
        build = seconds_of(blocks=10, flat_rows=self.rows)
        stream = self.triples * (costs.sieve_seconds(self.field) + costs.solve_seconds(self.field))
        return Cost(build, stream, 0, self.peak_bytes(1), self.finds)


@lru_cache(maxsize=256)
def bands(structure: Structure) -> list[Band]:
    """Each is a sixteenth wider in energy, and has several times the triples of all before it."""
    found: list[Band] = []
    band = Band(structure, 0, 1)
    while costs.share_of_triples(structure, band.high) < tuning.NEARLY_ALL:
        if band.rows > tuning.MOST_ROWS:
            return found
        wider = replace(band, high=band.high * 17 // 16 + 1)
        if found or band.finds > tuning.FIRST_FINDS or wider.rows > tuning.FIRST_ROWS:
            found.append(band)
            wider = replace(wider, low=band.high)
        band = wider
    return [*found, replace(band, high=2 * band.high)]
