"""What every engine offers: its work as blocks, and a way to run any part of a block.

A block is a grid. Its *slices* divide a table that is held in memory, and its *pieces* divide
what is streamed past that table. The block is covered once every piece has met every slice,
in whatever groups; so the record of a run does not depend on memory or on workers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log2
from pathlib import Path
from typing import Literal, Protocol

from nwsat.core.bits import Bits
from nwsat.kernel.crew import Crew

Task = Literal["find", "classify"]


@dataclass(frozen=True)
class Method:
    """How an engine goes about its task."""

    sieve: bool = True
    solver: str | None = None
    encoding: str | None = None
    seed: int = 0
    proof: Path | None = None  # the folder for the CNF and the proof of a "none"
    pairs: bool = True  # whether the join may sieve pairs where they suit, instead of triples


@dataclass(frozen=True)
class Block:
    """The name and the two counts fix what each unit searches. The rest are estimates."""

    name: str
    slices: int
    pieces: int
    build_seconds: float  # core-seconds for the whole table
    stream_seconds: float  # core-seconds for all pieces, once
    table_bytes: float = 0
    resident_bytes: float = 0  # needed beside any part of the table
    exhaustive: bool = True  # a sampled block can find a quadruple, but proves nothing
    seconds_to_find: float = 0  # in the block's structure

    def passes(self, memory: int, share: float = 1) -> int:
        room = max(1.0, memory - self.resident_bytes)
        return max(1, min(self.slices, ceil(share * self.table_bytes / room)))

    def seconds(self, memory: int) -> float:
        return self.build_seconds + self.stream_seconds * self.passes(memory)


@dataclass(frozen=True)
class Pass:
    """Some slices of a block, in memory. Threads may run pieces at the same time."""

    slices: list[int]
    run: Callable[[int], Bits]


class Workload(Protocol):
    """One engine's work on one job. It is pickled for workers, so it holds no table at first."""

    def blocks(self) -> list[Block]:
        """In the order to try them. The exhaustive ones together cover the whole job."""

    def open(self, block: Block, slices: list[int], crew: Crew) -> Pass:
        """Load as many of these slices as fit in memory, or raise MemoryError if none does."""

    def close(self) -> None:
        """Release tables and processes."""


def piece_count(seconds: float, limit: float) -> int:
    """An odd number of pieces of some seconds each, and enough of them to share among cores."""
    wanted = max(seconds / 8, min(64, seconds * 50), 2)
    return int(max(1, 2 ** min(ceil(log2(wanted)), int(log2(max(1, limit))), 16) - 1))
