"""What a run has covered and found so far."""

from collections import Counter, defaultdict

import numpy as np

from nwsat.core.bits import Packed, distinct, no_quadruples, pack, unpack
from nwsat.engines.protocol import Block
from nwsat.native import canonicalise
from nwsat.runs.units import Coverage, Portion, Unit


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
        forms = unpack(self.found(), self.n)
        canonicalise(forms)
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
        return block.expected_finds * (1 - self.coverage.missing_share(Portion.whole(block)))
