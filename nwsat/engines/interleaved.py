"""Several workloads as one."""

from dataclasses import replace

from nwsat.engines.protocol import Block, Pass, Workload
from nwsat.native.threads import Threads


class Interleaved:
    """The blocks of several workloads, by rank. One at a time holds its tables."""

    def __init__(self, *workloads: Workload) -> None:
        self._workloads = workloads
        self._owners = {block.name: each for each in workloads for block in each.blocks()}

    def blocks(self) -> list[Block]:
        blocks = [block for each in self._workloads for block in each.blocks()]
        slowest_first = sorted(blocks, key=lambda block: -block.seconds_to_find)
        soonest = {block.structure: block.seconds_to_find for block in slowest_first}
        ranked = sorted(blocks, key=lambda block: block.rank)
        return [replace(block, seconds_to_find=soonest[block.structure]) for block in ranked]

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        owner = self._owners[block.name]
        for other in self._workloads:
            if other is not owner:
                other.close()
        return owner.open(block, slices, threads)

    def close(self) -> None:
        for each in self._workloads:
            each.close()
