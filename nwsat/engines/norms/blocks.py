"""The blocks of the search by norms: bands of energy, the flattest first.

A triple belongs to the band of its least flat row, B, and to the piece to which B's orbit hashes.
Both are exact, so no two units share a triple, whichever rows each machine has listed.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf

from nwsat.core.structure import Structure
from nwsat.engines.norms import costs
from nwsat.engines.norms.field import Field
from nwsat.engines.protocol import Block, Estimate, piece_count, rank
from nwsat.sieve.triples import bytes_per_row
from nwsat.support.released import NORM_BLOCK

# The first band holds so many finds that seeds lead to different ones, unless its rows are many.
_FIRST_FINDS, _FIRST_ROWS = 16, 7e5
_MOST_ROWS = 1 << 27
_NEARLY_ALL = 0.9  # of the triples; the band after that takes the rest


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
    def name(self) -> str:
        return NORM_BLOCK.format(key=self.structure.key, low=self.low, high=self.high)

    @property
    def triples(self) -> float:
        low, high = (costs.share_of_triples(self.structure, e) for e in (self.low, self.high))
        sampled = costs.share_sampled(field_of(self.structure))
        return costs.all_triples(self.structure) * (high - low) * sampled

    @property
    def finds(self) -> float:
        field = field_of(self.structure)
        return self.triples * costs.ideals_per_triple(field) * costs.finds_per_ideal(field)

    @property
    def rows(self) -> float:
        return costs.rows_below(self.structure, self.high)

    @property
    def build_seconds(self) -> float:
        return costs.SET_UP_SECONDS + self.rows * costs.LISTING_SECONDS

    @property
    def stream_seconds(self) -> float:
        field = field_of(self.structure)
        return self.triples * (costs.sieve_seconds(field) + costs.solve_seconds(field))

    def block(self) -> Block:
        soonest, structure = estimate(self.structure).to_find, self.structure
        return Block(
            self.name,
            1,
            piece_count(
                max(4 * self.stream_seconds, 20 * self.finds), self.rows / len(structure.shifts)
            ),
            self.build_seconds,
            self.stream_seconds,
            resident_bytes=self.rows * bytes_per_row(structure),
            exhaustive=False,
            seconds_to_find=soonest,
            structure=structure,
            rank=rank(
                sum(b.stream_seconds for b in bands(structure) if b.high <= self.low) + 1, soonest
            ),
            expected_finds=self.finds,
        )


@lru_cache(maxsize=256)
def bands(structure: Structure) -> list[Band]:
    """Each is a sixteenth wider in energy, and has several times the triples of all before it."""
    found: list[Band] = []
    band = Band(structure, 0, 1)
    while costs.share_of_triples(structure, band.high) < _NEARLY_ALL:
        if band.rows > _MOST_ROWS:
            return found
        wider = replace(band, high=band.high * 17 // 16 + 1)
        if found or band.finds > _FIRST_FINDS or wider.rows > _FIRST_ROWS:
            found.append(band)
            wider = replace(wider, low=band.high)
        band = wider
    return [*found, replace(band, high=2 * band.high)]


@lru_cache(maxsize=256)
def estimate(structure: Structure) -> Estimate:
    """It ends without a verdict once its bands are spent."""
    every = bands(structure)
    stream, finds = sum(band.stream_seconds for band in every), sum(band.finds for band in every)
    to_find = every[0].build_seconds + stream / finds if finds else inf
    return Estimate(to_find, stream + sum(band.build_seconds for band in every))
