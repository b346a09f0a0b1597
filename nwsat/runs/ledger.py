"""What a run has covered and found so far."""

import numpy as np

from nwsat.core.bits import Packed, distinct, no_quadruples, pack
from nwsat.engines.protocol import Block
from nwsat.runs.units import Coverage, Tile, Unit


class Ledger:
    def __init__(self, n: int, blocks: list[Block]) -> None:
        self.n = n
        self.blocks = blocks
        self.coverage = Coverage()
        self.units = 0
        self.core_seconds = 0.0
        self._found = [pack(no_quadruples(n))]

    def add(self, unit: Unit) -> None:
        self.coverage.add(unit)
        self.units += 1
        self.core_seconds += unit.seconds
        if len(unit.found):
            self._found.append(unit.found)

    @property
    def has_found(self) -> bool:
        return any(map(len, self._found))

    def found(self) -> Packed:
        """Sorted, each once."""
        if len(self._found) > 1:
            merged = np.concatenate(self._found)
            self._found.clear()
            self._found.append(distinct(merged))
        return self._found[0]

    def missing(self) -> dict[Block, float]:
        """The share that is still to do of each unfinished exhaustive block."""
        blocks = (block for block in self.blocks if block.exhaustive)
        shares = {block: self.coverage.missing_share(Tile.whole(block)) for block in blocks}
        return {block: share for block, share in shares.items() if share}

    @property
    def complete(self) -> bool:
        return not self.missing()
