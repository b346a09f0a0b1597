"""What every engine offers: its work as blocks, and a way to run any part of a block.

A block is a grid. Its *slices* divide a table that is held in memory, and its *pieces* divide
what is streamed past that table. The block is covered once every piece has met every slice,
in whatever groups; so the record of a run does not depend on memory or on workers.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from math import ceil, log2
from pathlib import Path
from typing import Literal, Protocol

from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.native.threads import Threads

Task = Literal["find", "classify"]

DEFAULT_TABLE_BYTES = 11 << 30  # what the default budget leaves for tables
_SECONDS_PER_PIECE = 8  # the aim: a stop loses little, and a run file stays small
_SHORTEST_PIECE_SECONDS = 0.02
_PIECES_TO_SHARE = 64  # among cores and shards, even if the block is short


class Division(Enum):
    """A way to divide a job into blocks. A run file is finished in the way that it was begun."""

    NEWEST = auto()
    FOLDED_PAIRS = auto()  # as 0.2.0 did, with no cubes or parity, and no parts in the norms
    PAIRS = auto()  # the same, with no folds for a shaped A
    TRIPLES = auto()  # the same, with no pairs


@dataclass(frozen=True)
class Settings:
    """How an engine goes about its task."""

    sieve: bool = True
    solver: str | None = None
    encoding: str | None = None
    seed: int = 0  # draws the samples, and so is part of what a unit covers
    proof: Path | None = None  # the folder for the CNF and the proof of a "none"
    certificate: Path | None = None  # the folder for the proofs of the cubes
    count: int = 1  # of inequivalent quadruples to find
    division: Division = Division.NEWEST
    # For a method that only samples beside another: what that one needs to find in each structure.
    seconds_to_beat: tuple[tuple[Structure, float], ...] = ()


@dataclass(frozen=True)
class Estimate:
    """In core-seconds, for one structure."""

    to_find: float
    to_exhaust: float  # with the passes that the default memory needs


def passes_by_default(table_bytes: float) -> float:
    return max(1.0, -(-table_bytes // DEFAULT_TABLE_BYTES))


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
    # A run file does not store the rest. They are known again once its job is planned.
    structure: Structure | None = field(default=None, compare=False)
    rank: float = field(default=0, compare=False)  # among several methods, the least goes first
    expected_finds: float = field(default=0, compare=False)  # if all of it is run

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
    # For the pieces that have run, if the method counts them: the finds that were to be expected.
    chances: dict[int, float] = field(default_factory=dict)
    # For the same, if a certificate is wanted: the file of the piece's cube.
    evidence: dict[int, bytes] = field(default_factory=dict)
    # Times a piece. Processor time leaves out a suspension, but also the work of another process.
    clock: Callable[[], float] = time.thread_time


class Workload(Protocol):
    """One engine's work on one job. It is pickled for workers, so it holds no table at first."""

    def blocks(self) -> list[Block]:
        """In the order to try them. The exhaustive ones together cover the whole job."""

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        """Load as many of these slices as fit in memory, or raise MemoryError if none does."""

    def close(self) -> None:
        """Release tables and processes."""


@dataclass(frozen=True)
class Engine:
    """What `--engine` names: a method, or the best of several."""

    name: str
    tasks: tuple[Task, ...]
    workload: Callable[[Task, list[Structure], Settings], Workload]
    estimate: Callable[[Structure, Settings], Estimate]
    # Why it cannot take a structure, or None if it can.
    objection: Callable[[Structure], str | None] = lambda _: None
    # Checks the solver's settings and fills in their defaults. Other engines take none of them.
    settle: Callable[[Task, int, Settings], Settings] | None = None
    sieves: bool = True  # whether its verdict rests on the sieve, unless --no-sieve is given
    # Whether it classifies without the structures that are ruled out at once. A witness does not.
    prunes: bool = False
    block_mark: str = ""  # in its blocks' names, which tells them from those of the triples


def piece_count(seconds: float, limit: float) -> int:
    """An odd number of pieces of some seconds each, and enough of them to share among cores."""
    to_share = min(_PIECES_TO_SHARE, seconds / _SHORTEST_PIECE_SECONDS)
    wanted = max(seconds / _SECONDS_PER_PIECE, to_share, 2)
    exponent = min(ceil(log2(wanted)), int(log2(max(1, limit))), 16)
    return int(max(1, 2**exponent - 1))


def slice_count(wanted: float) -> int:
    """A power of two. A unit stores a bit for each slice, so there are at most 4096."""
    return 1 << min(12, ceil(log2(max(1, wanted))))


def rank(seconds: float, seconds_to_find: float) -> float:
    """A block that is expected to take k times as long to a find gets 1/k^2 of the time.

    That is enough for a wrong estimate to delay a find, but never to prevent it.
    """
    return seconds * seconds_to_find**2
