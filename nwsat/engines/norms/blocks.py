"""The blocks of the search by norms: bands of energy, the flattest first.

A triple belongs to the band of its least flat row, B, and to a piece by the hashes of its orbits.
Both are exact, so no two units share a triple, whichever rows each machine has listed.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil, inf, log2, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.norms import costs, tuning
from nwsat.engines.norms.field import Field
from nwsat.engines.protocol import Block, Estimate, Settings, Task, rank
from nwsat.sieve.codes import padded
from nwsat.support.released import NORM_BLOCK, PARTED_NORM_BLOCK


@lru_cache(maxsize=256)
def field_of(structure: Structure) -> Field:
    return Field(structure.n, (structure.n - 1) // len(structure.a_group))


@dataclass(frozen=True)
class Band:
    """The triples whose least flat row has an energy above `low`, and at most `high`."""

    structure: Structure
    low: int
    high: int
    groups: int = 1  # into which the partners of a row B are dealt

    def in_parts(self) -> "Band":
        """With so many groups that no part of a row B outgrows a piece."""
        below = costs.rows_below(self.structure, self.low)
        orbits_b = max(1, (self.rows - below) / len(self.structure.multipliers))
        parts = tuning.UNEVEN_ROWS * self.triples / orbits_b / tuning.TRIPLES_PER_PIECE
        return replace(self, groups=max(1, ceil(sqrt(parts))))

    @property
    def pieces(self) -> int:
        """Short ones where finds are many, and enough to share among cores."""
        to_share = min(tuning.PIECES_TO_SHARE, self.triples / tuning.FEWEST_TRIPLES)
        to_stop_soon = min(
            tuning.PIECES_PER_FIND * self.nominal_finds, self.rows / len(self.structure.shifts) / 2
        )
        wanted = max(self.triples / tuning.TRIPLES_PER_PIECE, to_share, to_stop_soon, 2)
        return (1 << ceil(log2(wanted))) - 1

    def peak_bytes(self, threads: int) -> float:
        """The orbits, with the copies that sorting makes, and the partners of each thread."""
        n, lanes = self.structure.n, len(self.structure.shifts)
        per_orbit = 3 * (n + 5 * lanes) + 2 * padded(lanes, 32)
        partners = min(2 * tuning.MOST_PARTNERS, self.rows / 8)
        return self.rows / lanes * per_orbit + threads * partners * tuning.BYTES_PER_PARTNER

    @property
    def triples(self) -> float:
        low, high = (costs.share_of_triples(self.structure, e) for e in (self.low, self.high))
        sampled = costs.share_sampled(field_of(self.structure))
        return costs.all_triples(self.structure) * (high - low) * sampled

    @property
    def finds(self) -> float:
        return self.nominal_finds * costs.correction(field_of(self.structure))

    @property
    def nominal_finds(self) -> float:
        """The bands go by this. Under a new fit, new hunts no longer merge with stored ones."""
        field = field_of(self.structure)
        return self.triples * costs.ideals_per_triple(field) * costs.finds_per_ideal(field)

    @property
    def rows(self) -> float:
        return costs.rows_below(self.structure, self.high)

    @property
    def build_seconds(self) -> float:
        return tuning.SET_UP_SECONDS + self.rows * tuning.LISTING_SECONDS

    @property
    def stream_seconds(self) -> float:
        field = field_of(self.structure)
        return self.triples * (costs.sieve_seconds(field) + costs.solve_seconds(field))

    def block(self) -> Block:
        soonest, structure = estimate(self.structure).to_find, self.structure
        whole = NORM_BLOCK.format(key=structure.key, low=self.low, high=self.high)
        return Block(
            name=PARTED_NORM_BLOCK.format(whole=whole, groups=self.groups),
            method="norm",
            terms={"low": self.low, "high": self.high, "groups": self.groups},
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
        if found or band.nominal_finds > tuning.FIRST_FINDS or wider.rows > tuning.FIRST_ROWS:
            found.append(band.in_parts())
            wider = replace(wider, low=band.high)
        band = wider
    return [*found, replace(band, high=2 * band.high).in_parts()]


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
