"""What every engine offers: its work as blocks, and a way to run any part of a block.

A block is a grid. Its *slices* divide a table that is held in memory, and its *pieces* divide
what is streamed past that table. The block is covered once every piece has met every slice,
in whatever groups; so the record of a run does not depend on memory or on workers.
"""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from math import ceil, log2
from pathlib import Path
from typing import Any, Literal, TypeVar

from nwsat.core.bits import Bits
from nwsat.core.structure import MOST_FREE_SIGNS, Structure
from nwsat.encodings.cubes import Cutting
from nwsat.engines import tuning
from nwsat.native.hashing import hash_of
from nwsat.native.threads import Threads

Task = Literal["find", "classify"]
Kept = TypeVar("Kept")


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
    cuttings: tuple[Cutting, ...] = ()  # of each structure, if a certificate has fixed them
    # For a method that only samples beside another: what that one needs to find in each structure.
    seconds_to_beat: tuple[tuple[Structure, float], ...] = ()


@dataclass(frozen=True)
class Estimate:
    """In core-seconds, for one structure."""

    to_find: float
    to_exhaust: float  # with the passes that the default memory needs


def passes_by_default(table_bytes: float) -> float:
    return max(1.0, -(-table_bytes // tuning.DEFAULT_TABLE_BYTES))


@dataclass(frozen=True, kw_only=True)
class Block:
    """Its *definition* fixes what each unit searches, and blocks are equal if those are.

    A run file stores all of a block, and its units are run from that alone. A sample proves
    nothing, so its definition fixes only where it draws; how much is left to memory and tuning.
    """

    name: str
    method: str  # the name of its engine
    structure: Structure
    terms: dict[str, Any] = field(hash=False)  # the method's own part of the definition, as JSON
    slices: int
    pieces: int
    exhaustive: bool = True  # a sampled block can find a quadruple, but proves nothing
    # Estimates. Times are core-seconds.
    build_seconds: float = field(default=0, compare=False)  # for the whole table
    stream_seconds: float = field(default=0, compare=False)  # for all pieces, once
    table_bytes: float = field(default=0, compare=False)
    resident_bytes: float = field(default=0, compare=False)  # beside any part of the table
    seconds_to_find: float = field(default=0, compare=False)  # in the block's structure
    expected_finds: float = field(default=0, compare=False)  # if all of it is run
    rank: float = field(default=0, compare=False)  # among several methods, the least goes first

    def record(self) -> dict[str, Any]:
        return asdict(self) | {"structure": self.structure.record()}

    @staticmethod
    def of_record(record: dict[str, Any]) -> "Block":
        structure: Any = Structure.of_record(record["structure"])
        return Block(**record | {"structure": structure})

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
    most_threads: int | None = None  # that should run pieces at once
    device: str = "cpu"  # or the name of the card that runs them


class Workspace:
    """What a method keeps from one block of a job to the next."""

    def __init__(self, task: Task, settings: Settings, device: str = "cpu") -> None:
        self.task, self.settings, self.device = task, settings, device
        self._kept: dict[Any, tuple[Any, Any]] = {}

    def kept(self, make: Callable[..., Kept], *arguments: Any) -> Kept:
        """`make(*arguments)`, which is made again only when the first argument changes."""
        if make not in self._kept or self._kept[make][0] != arguments[:1]:
            self._kept.pop(make, None)  # free one before the next is built
            self._kept[make] = arguments[:1], make(*arguments)
        made: Kept = self._kept[make][1]
        return made

    def close(self) -> None:
        """Release tables and processes."""
        kept, self._kept = self._kept, {}
        for _, each in kept.values():
            getattr(each, "close", lambda: None)()

    def turned(self, piece: int, block: Block) -> int:
        """Released: a seed turns the pieces round, so that a find begins elsewhere."""
        seed = self.settings.seed
        return (piece + hash_of(seed)) % block.pieces if seed else piece


@dataclass(frozen=True, kw_only=True)
class Engine:
    """What `--engine` names: a method, or the best of several."""

    name: str
    tasks: tuple[Task, ...] = ("find", "classify")
    honours: frozenset[str]  # the fields of a structure; one that uses another is refused
    # New blocks, in the order to try them. The exhaustive ones together cover the structures.
    plan: Callable[[Task, list[Structure], Settings], list[Block]]
    # Loads as many of some slices of a block as fit, or raises MemoryError if none does.
    open: Callable[[Block, list[int], Threads, Workspace], Pass] | None
    estimate: Callable[[Structure, Settings], Estimate]
    largest_order: int = 255  # unless it has been shown to hold more than a byte can count
    # Why it cannot take a structure whose fields it honours, or None if it can.
    own_objection: Callable[[Structure], str | None] = lambda _: None
    # Checks the solver's settings and fills in their defaults. Other engines take none of them.
    settle: Callable[[Task, int, Settings], Settings] | None = None
    sieves: bool = True  # whether its verdict rests on the sieve, unless --no-sieve is given
    # Whether it classifies without the structures that are ruled out at once. A witness does not.
    prunes: bool = False
    cores_of_a_card: float = 0  # that a card does the work of, or 0 if it cannot use one

    def objection(self, structure: Structure) -> str | None:
        if structure.n > self.largest_order:
            return f"stops at order {self.largest_order}"
        if structure.is_too_large:
            return f"takes at most {MOST_FREE_SIGNS} free signs; add multipliers or pins"
        return structure.beyond(self.honours) or self.own_objection(structure)


def piece_count(seconds: float, limit: float) -> int:
    """Pieces of some seconds each, and enough of them to share among cores."""
    to_share = min(tuning.PIECES_TO_SHARE, seconds / tuning.SHORTEST_PIECE_SECONDS)
    return odd_count(max(seconds / tuning.SECONDS_PER_PIECE, to_share, 2), limit)


def odd_count(wanted: float, limit: float) -> int:
    """One less than a power of two, since an odd number of parts divides a walk evenly."""
    return int(max(1, 2 ** min(ceil(log2(wanted)), int(log2(max(1, limit))), 16) - 1))


def slice_count(wanted: float) -> int:
    """A power of two. A unit stores a bit for each slice, so there are at most 4096."""
    return 1 << min(12, ceil(log2(max(1, wanted))))


def rank(seconds: float, seconds_to_find: float) -> float:
    """A block that is expected to take k times as long to a find gets 1/k^2 of the time.

    That is enough for a wrong estimate to delay a find, but never to prevent it.
    """
    return seconds * seconds_to_find**2
