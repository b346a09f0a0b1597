"""Runs any block, by the method that it names."""

from nwsat.engines.choice import ENGINES
from nwsat.engines.protocol import Block, Pass, Workspace
from nwsat.native.threads import Threads


class Workload(Workspace):
    """It is pickled for workers, so it holds no table at first. One method at a time holds any."""

    _method = ""

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        if block.method != self._method:
            self.close()
        self._method, open_block = block.method, ENGINES[block.method].open
        assert open_block
        return open_block(block, slices, threads, self)
