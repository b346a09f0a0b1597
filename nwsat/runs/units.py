"""Units of work, and which of them a run has covered."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from nwsat.core.bits import Bits, Packed, distinct, pack
from nwsat.core.check import require_valid
from nwsat.engines.protocol import Block, Pass, Workload
from nwsat.native import canonicalise
from nwsat.native.threads import Threads
from nwsat.support.version import VERSION


@dataclass(frozen=True)
class Unit:
    """One piece of a block, run against a set of its slices, and what that found."""

    block: str
    piece: int
    slices: int  # a bit for each
    found: Packed
    seconds: float  # core-seconds, with a share of the table's
    version: str = VERSION  # of the nwsat that ran it
    chances: float | None = None  # the finds that were to be expected, if its method counts them


@dataclass(frozen=True)
class Portion:
    """A rectangle of a block: the part that one shard or one worker takes on."""

    block: Block
    slices: range
    pieces: range

    @staticmethod
    def whole(block: Block) -> "Portion":
        return Portion(block, range(block.slices), range(block.pieces))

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

    def _gaps(self, portion: Portion, slices: Iterable[int]) -> Iterator[tuple[int, int]]:
        met, wanted = self._met.get(portion.block.name, {}), mask_of(slices)
        return ((piece, gap) for piece in portion.pieces if (gap := wanted & ~met.get(piece, 0)))

    def missing_slices(self, portion: Portion) -> list[int]:
        """The slices that some piece has not met."""
        if portion.block.name not in self._met:
            return list(portion.slices)
        gaps = 0
        for _, gap in self._gaps(portion, portion.slices):
            gaps |= gap
        return [number for number in portion.slices if gaps >> number & 1]

    def missing_pieces(self, portion: Portion, slices: Iterable[int]) -> list[int]:
        return [piece for piece, _ in self._gaps(portion, slices)]

    def missing_share(self, portion: Portion) -> float:
        if portion.block.name not in self._met:
            return 1.0
        cells = sum(gap.bit_count() for _, gap in self._gaps(portion, portion.slices))
        return cells / len(portion.slices) / len(portion.pieces)

    def seconds_left(self, portion: Portion, memory: int) -> float:
        """The cost model's core-seconds, with every unfinished slice to be built again."""
        build = portion.build_seconds * len(self.missing_slices(portion)) / len(portion.slices)
        return build + (portion.seconds(memory) - portion.build_seconds) * self.missing_share(
            portion
        )


def harvest(quadruples: Bits, *, classes: bool) -> Packed:
    """Check what an engine found, and reduce it to sorted canonical forms if classes are wanted."""
    require_valid(quadruples)
    if classes:
        quadruples = np.array(quadruples, np.uint8, order="C")
        canonicalise(quadruples)
        require_valid(quadruples)
    return distinct(pack(quadruples))


def open_pass(
    workload: Workload, block: Block, slices: list[int], threads: Threads
) -> tuple[Pass, float]:
    """Also returns the core-seconds that it took."""
    wall, processor = time.monotonic(), time.process_time()
    loaded = workload.open(block, slices, threads)
    # The first bound counts a suspension too, and the second counts the process's other jobs.
    return loaded, min((time.monotonic() - wall) * threads.count, time.process_time() - processor)


def run_unit(block: Block, loaded: Pass, piece: int, overhead: float, *, classes: bool) -> Unit:
    start = loaded.clock()
    found = harvest(loaded.run(piece), classes=classes)
    seconds, slices = loaded.clock() - start + overhead, mask_of(loaded.slices)
    return Unit(block.name, piece, slices, found, seconds, chances=loaded.chances.get(piece))
