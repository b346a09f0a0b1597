"""Units of work, and which of them a run has covered."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from operator import and_

from nwsat.core.bits import Bits, Packed, distinct, pack
from nwsat.core.check import require_valid
from nwsat.engines.protocol import Block, Pass
from nwsat.engines.registry import Workload
from nwsat.native import canonical_forms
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
    evidence: bytes | None = None  # for a certificate; a run file does not keep it
    device: str = "cpu"  # nor this


@dataclass(frozen=True)
class Portion:
    """A rectangle of a block: the part that one shard or one worker takes on."""

    block: Block
    slices: range
    pieces: range
    turn: int = 0  # where to begin among its slices and its pieces, modulo their counts

    @staticmethod
    def whole(block: Block) -> "Portion":
        return Portion(block, range(block.slices), range(block.pieces))

    @property
    def build_seconds(self) -> float:
        return self.block.cost.build_seconds * len(self.slices) / self.block.slices

    def pieces_besides(self, done: set[int]) -> Iterator[int]:
        """In the order to take them."""
        return (piece for piece in _in_turn(self.pieces, self.turn) if piece not in done)

    def seconds(self, memory: int) -> float:
        passes = self.block.passes(memory, len(self.slices) / self.block.slices)
        stream = self.block.cost.stream_seconds * len(self.pieces) / self.block.pieces
        return self.build_seconds + passes * stream


def mask_of(slices: Iterable[int]) -> int:
    return sum(1 << number for number in slices)


def _in_turn(numbers: range, turn: int) -> Iterator[int]:
    start = turn % len(numbers)
    return chain(numbers[start:], numbers[:start])


class Coverage:
    """For each piece of each block, the slices that it has met."""

    def __init__(self) -> None:
        self._met: dict[str, dict[int, int]] = {}

    def add(self, unit: Unit) -> None:
        met = self._met.setdefault(unit.block, {})
        met[unit.piece] = met.get(unit.piece, 0) | unit.slices

    def holds(self, unit: Unit) -> bool:
        return not unit.slices & ~self._met.get(unit.block, {}).get(unit.piece, 0)

    def _begun(self, portion: Portion) -> dict[int, int]:
        """Of the portion's pieces, those that have met a slice. A block may have millions more."""
        met = self._met.get(portion.block.name, {})
        if len(portion.pieces) < len(met):
            return {piece: met[piece] for piece in portion.pieces if piece in met}
        return {piece: slices for piece, slices in met.items() if piece in portion.pieces}

    def missing_slices(self, portion: Portion) -> list[int]:
        """The slices that some piece has not met, in the order to take them."""
        begun = self._begun(portion)
        done = reduce(and_, begun.values(), -1) if len(begun) == len(portion.pieces) else 0
        numbers = _in_turn(portion.slices, portion.turn)
        return [number for number in numbers if not done >> number & 1]

    def done_pieces(self, portion: Portion, slices: Iterable[int]) -> set[int]:
        """Those that have met all of these slices."""
        wanted = mask_of(slices)
        return {piece for piece, met in self._begun(portion).items() if not wanted & ~met}

    def missing_share(self, portion: Portion) -> float:
        wanted, cells = mask_of(portion.slices), len(portion.slices) * len(portion.pieces)
        met = sum((wanted & slices).bit_count() for slices in self._begun(portion).values())
        return (cells - met) / cells

    def seconds_left(self, portion: Portion, memory: int) -> float:
        """The cost model's core-seconds, with every unfinished slice to be built again."""
        build = portion.build_seconds * len(self.missing_slices(portion)) / len(portion.slices)
        stream = portion.seconds(memory) - portion.build_seconds
        return build + stream * self.missing_share(portion)


def harvest(quadruples: Bits, *, classes: bool) -> Packed:
    """Check what an engine found, and reduce it to sorted canonical forms if classes are wanted."""
    require_valid(quadruples)
    return distinct(pack(canonical_forms(quadruples) if classes else quadruples))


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
    chances, evidence = loaded.chances.get(piece), loaded.evidence.pop(piece, None)
    notes = VERSION, chances, evidence, loaded.device
    return Unit(block.name, piece, slices, found, seconds, *notes)
