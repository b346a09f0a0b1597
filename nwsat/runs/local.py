"""The default executor: threads of this process."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from nwsat.engines.protocol import Workload
from nwsat.kernel.crew import Crew
from nwsat.runs.units import Coverage, Tile, Unit, run_unit


@dataclass
class Assignment:
    """What an executor is asked to do. It adds to `coverage` each unit that it reports."""

    workload: Workload
    tiles: list[Tile]
    coverage: Coverage
    classes: bool  # classify; otherwise the run ends at the first find
    crew: Crew
    report: Callable[[Unit], None]
    # For the progress bar: each table in hand, as the model's core-seconds to build it again.
    in_hand: dict[object, float] = field(default_factory=dict)


class Executor(Protocol):
    def __call__(self, assignment: Assignment, /) -> None:
        """Cover the tiles, or raise Stopped soon after the crew is told to stop."""


def run_locally(assignment: Assignment) -> None:
    try:
        for tile in assignment.tiles:
            while slices := assignment.coverage.missing_slices(tile):
                _run_pass(assignment, tile, slices)
    finally:
        assignment.workload.close()


def _run_pass(assignment: Assignment, tile: Tile, slices: list[int]) -> None:
    crew, block, start = assignment.crew, tile.block, time.monotonic()
    crew.check()
    per_slice, crew.built = block.build_seconds / block.slices, 0.0
    passes = block.passes(crew.memory, len(slices) / block.slices)
    assignment.in_hand["local"] = per_slice * len(slices) / passes
    loaded = assignment.workload.open(block, slices, crew)
    assignment.in_hand["local"], crew.built = per_slice * len(loaded.slices), 1.0
    pieces = assignment.coverage.missing_pieces(tile, loaded.slices)
    overhead = (time.monotonic() - start) * crew.workers / len(pieces)

    def run(piece: int) -> None:
        unit = run_unit(block, loaded, piece, overhead, classes=assignment.classes)
        crew.check()
        assignment.coverage.add(unit)
        assignment.report(unit)

    crew.map(run, pieces)
    assignment.in_hand.clear()
