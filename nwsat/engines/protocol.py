"""What every engine offers: its work as blocks, and a way to run any part of a block.

A block is a grid. Its *slices* divide a table that is held in memory, and its *pieces* divide
what is streamed past that table. The block is covered once every piece has met every slice,
in whatever groups; so the record of a run does not depend on memory or on workers.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil, inf, log2
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from nwsat.core.bits import Bits
from nwsat.core.structure import TOO_LARGE, Structure
from nwsat.encodings.cubes import Cutting
from nwsat.native.hashing import hash_of
from nwsat.native.threads import Threads

Task = Literal["find", "classify"]
Kept = TypeVar("Kept")

DEFAULT_TABLE_BYTES = 11 << 30  # what the default budget leaves for tables
_SECONDS_PER_PIECE = 8  # the aim: a stop loses little, and a run file stays small
# Even a short block has so many pieces and slices, for cores and shards, but no shorter pieces.
PARTS_TO_SHARE, _SHORTEST_PIECE_SECONDS = 64, 0.02
_NEVER = 1e100  # seconds; the square of much more would overflow
SLICE_BYTES = 1 << 24  # the least that a pass can hold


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
    cuttings: tuple[tuple[Structure, Cutting], ...] = ()  # that a certificate has fixed
    seconds_to_beat: float = inf  # to a find, by the method beside which this one only samples


@dataclass(frozen=True)
class Cost:
    """Estimates of one block, in core-seconds. They may change from one release to the next."""

    build_seconds: float = 0  # for the whole table
    stream_seconds: float = 0  # for all pieces, once
    table_bytes: float = 0
    resident_bytes: float = 0  # beside any part of the table
    expected_finds: float = 0  # if all of it is run
    seconds_to_find: float = 0  # by this block, or in a plan by the best of its structure
    rank: float = 0  # in a find, the least goes first

    @property
    def seconds(self) -> float:
        return self.build_seconds + self.stream_seconds

    def ranked(self, to_find: float, turn: float | None = None) -> "Cost":
        """A block that should take k times as long to a find gets 1/k^2 of the time.

        That is enough for a wrong estimate to delay a find, but never to prevent it. The block is
        due when its share has come to its own seconds, or else to `turn`.
        """
        return replace(
            self, seconds_to_find=to_find, rank=(turn or self.seconds) * min(to_find, _NEVER) ** 2
        )


@dataclass(frozen=True)
class Block:
    """Its *definition* is all but its cost. That fixes what each unit searches, for good.

    A run file stores all of a block, and its units are run from that alone. A sample proves
    nothing, so its definition fixes only where it draws; how much is left to memory and to the
    rates.
    """

    name: str
    method: str  # the name of its engine
    structure: Structure
    terms: dict[str, Any] = field(hash=False)  # the method's own part of the definition, as JSON
    slices: int
    pieces: int
    cost: Cost = field(compare=False)
    exhaustive: bool = True  # a sampled block can find a quadruple, but proves nothing

    def record(self) -> dict[str, Any]:
        record = vars(self) | vars(self.cost) | {"structure": self.structure.record()}
        return {key: value for key, value in record.items() if key != "cost"}

    @staticmethod
    def of_record(record: dict[str, Any]) -> "Block":
        own: dict[str, Any] = record | {"structure": Structure.of_record(record["structure"])}
        cost = Cost(**{key: own.pop(key) for key in vars(Cost()) if key in own})
        return Block(**own, cost=cost)

    @property
    def least_bytes(self) -> float:
        return self.cost.resident_bytes + self.cost.table_bytes / self.slices

    def passes(self, memory: int, share: float = 1) -> int:
        room = max(1.0, memory - self.cost.resident_bytes)
        return max(1, ceil(min(self.slices, share * self.cost.table_bytes / room)))

    def seconds(self, memory: int = DEFAULT_TABLE_BYTES) -> float:
        return self.cost.build_seconds + self.cost.stream_seconds * self.passes(memory)


class Estimate(NamedTuple):
    """In core-seconds, for one structure."""

    to_find: float
    to_exhaust: float  # or for a method that only samples, until its samples are spent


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


@dataclass(frozen=True, eq=False)
class Engine:
    """What `--engine` names: a method, or the best of several."""

    name: str
    honours: frozenset[str]  # the fields of a structure; one that uses another is refused
    blocks: Callable[[Task, Structure, Settings], list[Block]]  # the exhaustive ones cover it
    # Loads as many of some slices of a block as fit, or raises MemoryError if none does.
    open: Callable[[Block, list[int], Threads, Workspace], Pass] | None
    tasks: tuple[Task, ...] = ("find", "classify")
    own_estimate: Callable[[Structure, Settings], Estimate] | None = None  # if not by its blocks
    largest_order: int = 255  # unless it has been shown to hold more than a byte can count
    # Why it cannot take a structure whose fields it honours, or None if it can.
    own_objection: Callable[[Structure], str | None] = lambda _: None
    # Checks the solver's settings and fills in their defaults. Other engines take none of them.
    settle: Callable[[Task, int, Settings], Settings] | None = None
    sieves: bool = True  # whether its verdict rests on the sieve, unless --no-sieve is given
    # Whether it classifies without the structures that are ruled out at once. A witness does not.
    prunes: bool = True

    def objection(self, structure: Structure) -> str | None:
        if structure.n > self.largest_order:
            return f"stops at order {self.largest_order}"
        if structure.is_too_large:
            return TOO_LARGE
        return structure.beyond(self.honours) or self.own_objection(structure)

    def plan(self, task: Task, structures: list[Structure], settings: Settings) -> list[Block]:
        """New blocks, in the order to try them."""
        planned = []
        for structure in structures:
            own = self.blocks(task, structure, settings)
            soonest = min((block.cost.seconds_to_find for block in own), default=inf)
            planned += [replace(b, cost=replace(b.cost, seconds_to_find=soonest)) for b in own]
        return sorted(planned, key=lambda block: block.cost.rank) if task == "find" else planned

    def estimate(self, structure: Structure, settings: Settings) -> Estimate:
        if self.own_estimate:
            return self.own_estimate(structure, settings)
        blocks = self.blocks("classify", structure, settings)
        soonest = min((block.cost.seconds_to_find for block in blocks), default=inf)
        return Estimate(soonest, sum(block.seconds() for block in blocks))


def piece_count(seconds: float, limit: float) -> int:
    """Pieces of some seconds each, and enough of them to share among cores."""
    to_share = min(PARTS_TO_SHARE, seconds / _SHORTEST_PIECE_SECONDS)
    return odd_count(max(seconds / _SECONDS_PER_PIECE, to_share, 2), limit)


def odd_count(wanted: float, limit: float) -> int:
    """One less than a power of two, since an odd number of parts divides a walk evenly."""
    return int(max(1, 2 ** min(ceil(log2(wanted)), int(log2(max(1, limit))), 16) - 1))


def slice_count(table_bytes: float, fewest: int = PARTS_TO_SHARE) -> int:
    """A power of two. A unit stores a bit for each slice, so there are at most 4096."""
    return 1 << min(12, ceil(log2(max(fewest, table_bytes / SLICE_BYTES))))
