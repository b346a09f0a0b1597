"""What a run has covered and found so far, and why it may end short of its job."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from nwsat.core.bits import Packed, distinct, no_quadruples, pack, unpack
from nwsat.engines.protocol import Block
from nwsat.native import canonical_forms
from nwsat.runs.units import Coverage, Portion, Unit
from nwsat.support.limits import OUT_OF_TIME_TEXT


class Ledger:
    """What a job has covered and found so far. Every verdict is read from it."""

    def __init__(self, n: int, blocks: list[Block]) -> None:
        self.n = n
        self.blocks = blocks
        self.coverage = Coverage()
        self.versions: Counter[str] = Counter()  # the units of each
        self.cards: set[str] = set()  # that have run units, since the run file was opened
        # Of each block, the latest last.
        self._seconds: defaultdict[str, float] = defaultdict(float)
        self._counted_chances: defaultdict[str, float] = defaultdict(float)
        self._found = [pack(no_quadruples(n))]

    def add(self, unit: Unit) -> None:
        is_repeat = self.coverage.holds(unit)
        self.coverage.add(unit)
        self.versions[unit.version] += 1
        self.cards |= {unit.device} - {"cpu"}
        self._seconds[unit.block] = self._seconds.pop(unit.block, 0) + unit.seconds
        if unit.chances is not None and not is_repeat:
            self._counted_chances[unit.block] += unit.chances
        if len(unit.found):
            self._found.append(unit.found)

    @property
    def core_seconds(self) -> float:
        return sum(self._seconds.values())

    @property
    def has_found(self) -> bool:
        return any(map(len, self._found))

    def has_begun(self, block: Block) -> bool:
        return block.name in self._seconds

    def found(self) -> Packed:
        """Sorted, each once."""
        if len(self._found) > 1:
            merged = np.concatenate(self._found)
            self._found.clear()
            self._found.append(distinct(merged))
        return self._found[0]

    def inequivalent(self) -> Packed:
        """One of each class among those found, as it was found."""
        forms = canonical_forms(unpack(self.found(), self.n))
        return self.found()[np.sort(np.unique(pack(forms), return_index=True)[1])]

    def has_classes(self, count: int) -> bool:
        """Whether so many inequivalent quadruples have been found."""
        return len(self.found()) >= count and len(self.inequivalent()) >= count

    def missing(self) -> dict[Block, float]:
        """The share that is still to do of each unfinished exhaustive block."""
        blocks = (block for block in self.blocks if block.exhaustive)
        shares = {block: self.coverage.missing_share(Portion.whole(block)) for block in blocks}
        return {block: share for block, share in shares.items() if share}

    @property
    def complete(self) -> bool:
        """Samples alone are never complete. No blocks at all mean that the job was ruled out."""
        can_prove = not self.blocks or any(block.exhaustive for block in self.blocks)
        return can_prove and not self.missing()

    def chances(self, blocks: list[Block]) -> float:
        """The finds that were to be expected of the work done in these blocks. An estimate."""
        return sum(self._counted_chances.get(b.name) or self._modelled_chances(b) for b in blocks)

    @property
    def earlier_chances(self) -> float:
        """Of samples that the run no longer has. Its blocks may meet the same triples again."""
        names = {block.name for block in self.blocks}
        return sum(chances for name, chances in self._counted_chances.items() if name not in names)

    def core_seconds_to_find(self, blocks: list[Block]) -> float | None:
        """At the pace of the latest block. Earlier ones may have been richer, but are spent."""
        name = next(reversed(self._seconds), None)
        chances = self.chances([block for block in blocks if block.name == name])
        return self._seconds[name] / chances if name and chances else None

    def _modelled_chances(self, block: Block) -> float:
        return block.cost.expected_finds * (1 - self.coverage.missing_share(Portion.whole(block)))


@dataclass(frozen=True, eq=False)
class Shortfall:
    """Code tells the named ones apart by identity. The text is only for people."""

    text: str


OUT_OF_TIME = Shortfall(OUT_OF_TIME_TEXT)
OUT_OF_PATIENCE = Shortfall("the solver is out of its depth")
OVER_A_DAY = Shortfall(
    "the structures that are left are estimated at over a day; give --timeout or --force"
)
OTHER_SHARDS = Shortfall("the other shards hold the rest")
UNITS_MISSING = Shortfall("some units are missing")
SAMPLES_SPENT = Shortfall("this engine only samples, and its samples are spent; try --engine join")


def out_of_memory(error: MemoryError) -> Shortfall:
    detail = str(error).removeprefix("std::bad_alloc")
    return Shortfall(f"out of memory: {detail}" if detail else "out of memory")
