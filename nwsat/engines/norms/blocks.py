"""The blocks of the search by norms: bands of energy, the flattest first.

A triple belongs to the band of its least flat row, B, and to a piece by the hash of that row.
Both are exact, so no two units share a triple, whichever rows each machine has listed.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil, inf, log2

from nwsat.core.structure import Structure
from nwsat.engines.norms import costs, tuning
from nwsat.engines.norms.field import Field
from nwsat.engines.protocol import Block, Estimate, Settings, Task, rank
from nwsat.support.released import NORM_BLOCK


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
        to_stop_soon = min(
            tuning.PIECES_PER_FIND * self.finds, self.rows / len(self.structure.shifts) / 2
        )
        wanted = max(self.triples / tuning.TRIPLES_PER_PIECE, to_share, to_stop_soon, 2)
        return (1 << ceil(log2(wanted))) - 1

    def peak_bytes(self, threads: int) -> float:
        return self.rows / self.field.places * tuning.BYTES_PER_ORBIT + threads * min(
            tuning.BYTES_PER_THREAD, 100 * self.triples
        )

    @property
    def triples(self) -> float:
        low, high = (costs.share_of_triples(self.structure, e) for e in (self.low, self.high))
        kept = costs.share_within_bound(self.field, self.high)
        return costs.all_triples(self.structure) * (high - low) * kept

    @property
    def finds(self) -> float:
        """The bands go by this. Under a new fit, new hunts no longer merge with stored ones."""
        return (
            self.triples * costs.ideals_per_triple(self.field) * costs.finds_per_ideal(self.field)
        )

    @property
    def rows(self) -> float:
        return costs.rows_below(self.structure, self.high)

    @property
    def build_seconds(self) -> float:
        return tuning.SET_UP_SECONDS + self.rows * tuning.LISTING_SECONDS

    @property
    def stream_seconds(self) -> float:
        return self.triples * (costs.sieve_seconds(self.field) + costs.solve_seconds(self.field))

    def block(self) -> Block:
        soonest, structure = estimate(self.structure).to_find, self.structure
        return Block(
            name=NORM_BLOCK.format(key=structure.key, low=self.low, high=self.high),
            method="norm",
            terms={"low": self.low, "high": self.high},
            slices=1,
            pieces=self.pieces,
            build_seconds=self.build_seconds,
            stream_seconds=self.stream_seconds,
            resident_bytes=self.peak_bytes(1),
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
    while costs.share_of_triples(structure, band.high) < tuning.NEARLY_ALL:
        if band.rows > tuning.MOST_ROWS:
            return found
        wider = replace(band, high=band.high * 17 // 16 + 1)
        if found or band.finds > tuning.FIRST_FINDS or wider.rows > tuning.FIRST_ROWS:
            found.append(band)
            wider = replace(wider, low=band.high)
        band = wider
    return [*found, replace(band, high=2 * band.high)]


def plan(_: Task, structures: list[Structure], __: Settings) -> list[Block]:
    """The cheapest finds first."""
    every = (band.block() for each in structures for band in bands(each))
    return sorted(every, key=lambda block: block.rank)


@lru_cache(maxsize=256)
def estimate(structure: Structure) -> Estimate:
    """It ends without a verdict once its bands are spent."""
    every = bands(structure)
    stream, finds = sum(band.stream_seconds for band in every), sum(band.finds for band in every)
    to_find = every[0].build_seconds + stream / finds if finds else inf
    return Estimate(to_find, stream + sum(band.build_seconds for band in every))
