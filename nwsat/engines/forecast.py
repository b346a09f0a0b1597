"""What one engine expects of some structures. Times are estimates, in core-seconds."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import inf

from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Engine, Estimate, Settings, Task
from nwsat.sieve.counts import expected_classes
from nwsat.support.limits import checkpoint

_LIKELY = 4  # expected finds, at which none has a chance of 2%


@lru_cache(maxsize=4096)
def _estimate(engine: Engine, structure: Structure, settings: Settings) -> Estimate:
    """`auto`, the join and the test of feasibility all ask for the same ones."""
    checkpoint()
    return engine.estimate(structure, settings)


@dataclass(frozen=True)
class Forecast:
    engine: Engine
    structures: list[Structure]
    settings: Settings

    @cached_property
    def _estimates(self) -> list[Estimate]:
        return [_estimate(self.engine, each, self.settings) for each in self.structures]

    @property
    def to_find(self) -> float:
        return min((each.to_find for each in self._estimates), default=inf)

    @property
    def is_likely(self) -> bool:
        return sum(map(expected_classes, self.structures)) > _LIKELY

    @property
    def to_be_sure(self) -> float:
        """Until a find, if the structures that are too small to count on turn out to be empty."""
        expected, seconds = 0.0, inf
        pairs = zip(self._estimates, self.structures, strict=True)
        for estimate, structure in sorted(pairs, key=lambda pair: pair[0].to_find):
            expected, seconds = expected + expected_classes(structure), estimate.to_find
            if expected > _LIKELY:
                break
        return seconds

    @property
    def to_exhaust(self) -> float:
        return sum(each.to_exhaust for each in self._estimates)

    @property
    def to_end(self) -> float:
        """Until a find, or until the engine has nothing left to try."""
        return min(self.to_find, self.to_exhaust)

    def seconds(self, task: Task) -> float:
        return self.to_end if task == "find" else self.to_exhaust

    def blocks(self, task: Task) -> list[Block]:
        return self.engine.plan(task, self.structures, self.settings)

    @property
    def finds(self) -> float:
        """If a find goes through all its blocks."""
        return sum(block.cost.expected_finds for block in self.blocks("find"))

    def to_classify(self, memory: int) -> float:
        """Cubes are only estimated, since listing them can take seconds."""
        if not self.settings.sieve:
            return self.to_exhaust
        return sum(block.seconds(memory) for block in self.blocks("classify"))
