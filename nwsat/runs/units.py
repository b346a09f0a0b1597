"""Units of work, and which of them a run has covered."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from nwsat.core.bits import Bits, Packed, distinct, pack
from nwsat.core.check import require_valid
from nwsat.engines.protocol import Block, Pass
from nwsat.kernel import _native


@dataclass(frozen=True)
class Unit:
    """One piece of a block, run against a set of its slices, and what that found."""

    block: str
    piece: int
    slices: int  # a bit for each
    found: Packed
    seconds: float  # core-seconds, with a share of the table's


@dataclass(frozen=True)
class Tile:
    """A rectangle of a block: the part that one shard or one worker takes on."""

    block: Block
    slices: range
    pieces: range

    @staticmethod
    def whole(block: Block) -> "Tile":
        return Tile(block, range(block.slices), range(block.pieces))

    @property
    def build_seconds(self) -> float:
        return self.block.build_seconds * len(self.slices) / self.block.slices

    def seconds(self, memory: int) -> float:
        passes = self.block.passes(memory, len(self.slices) / self.block.slices)
        stream = self.block.stream_seconds * len(self.pieces) / self.block.pieces
        return self.build_seconds + passes * stream


def mask_of(slices: Iterable[int]) -> int:
    return sum(1 << number for number in slices)


class Coverage:
    """For each piece of each block, the slices that it has met."""

    def __init__(self) -> None:
        self._met: dict[str, dict[int, int]] = {}

    def add(self, unit: Unit) -> None:
        met = self._met.setdefault(unit.block, {})
        met[unit.piece] = met.get(unit.piece, 0) | unit.slices

    def holds(self, unit: Unit) -> bool:
        return not unit.slices & ~self._met.get(unit.block, {}).get(unit.piece, 0)

    def _gaps(self, tile: Tile, slices: Iterable[int]) -> Iterator[tuple[int, int]]:
        met, wanted = self._met.get(tile.block.name, {}), mask_of(slices)
        return ((piece, gap) for piece in tile.pieces if (gap := wanted & ~met.get(piece, 0)))

    def missing_slices(self, tile: Tile) -> list[int]:
        """The slices that some piece has not met."""
        if tile.block.name not in self._met:
            return list(tile.slices)
        gaps = 0
        for _, gap in self._gaps(tile, tile.slices):
            gaps |= gap
        return [number for number in tile.slices if gaps >> number & 1]

    def missing_pieces(self, tile: Tile, slices: Iterable[int]) -> list[int]:
        return [piece for piece, _ in self._gaps(tile, slices)]

    def missing_share(self, tile: Tile) -> float:
        if tile.block.name not in self._met:
            return 1.0
        cells = sum(gap.bit_count() for _, gap in self._gaps(tile, tile.slices))
        return cells / len(tile.slices) / len(tile.pieces)

    def seconds_left(self, tile: Tile, memory: int) -> float:
        """The cost model's core-seconds, with every unfinished slice to be built again."""
        build = tile.build_seconds * len(self.missing_slices(tile)) / len(tile.slices)
        return build + (tile.seconds(memory) - tile.build_seconds) * self.missing_share(tile)


def harvest(quadruples: Bits, *, classes: bool) -> Packed:
    """Check what an engine found, and reduce it to sorted canonical forms if classes are wanted."""
    require_valid(quadruples)
    if classes:
        quadruples = np.array(quadruples, np.uint8, order="C")
        _native.canonicalise(quadruples)
        require_valid(quadruples)
    return distinct(pack(quadruples))


def run_unit(block: Block, loaded: Pass, piece: int, overhead: float, *, classes: bool) -> Unit:
    start = time.monotonic()
    found = harvest(loaded.run(piece), classes=classes)
    return Unit(
        block.name, piece, mask_of(loaded.slices), found, time.monotonic() - start + overhead
    )
