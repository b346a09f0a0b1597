"""The default executor: threads of this process."""

from collections.abc import Callable
from dataclasses import dataclass, field

from nwsat.engines.registry import Workload
from nwsat.native.threads import Threads
from nwsat.runs.units import Coverage, Portion, Unit, open_pass, run_unit


@dataclass
class Assignment:
    """What an executor is asked to do. It adds to `coverage` each unit that it reports."""

    workload: Workload
    portions: list[Portion]
    coverage: Coverage
    classes: bool  # classify; otherwise the run ends at the first find
    threads: Threads
    report: Callable[[Unit], None]
    # For the progress bar: each table in hand, as the model's core-seconds to build it again.
    in_hand: dict[object, float] = field(default_factory=dict)


# It covers the portions, or raises Stopped soon after the threads are told to stop.
Executor = Callable[[Assignment], None]


def run_locally(assignment: Assignment) -> None:
    try:
        for portion in assignment.portions:
            while slices := assignment.coverage.missing_slices(portion):
                _run_pass(assignment, portion, slices)
    finally:
        assignment.workload.close()


def _run_pass(assignment: Assignment, portion: Portion, slices: list[int]) -> None:
    threads, block = assignment.threads, portion.block
    threads.check()
    per_slice, threads.built = block.cost.build_seconds / block.slices, 0.0
    passes = block.passes(threads.memory, len(slices) / block.slices)
    assignment.in_hand["local"] = per_slice * len(slices) / passes
    threads.doing = "building its table"
    loaded, opening = open_pass(assignment.workload, block, slices, threads)
    threads.doing = ""
    assignment.in_hand["local"], threads.built = per_slice * len(loaded.slices), 1.0
    done = assignment.coverage.done_pieces(portion, loaded.slices)
    overhead = opening / (len(portion.pieces) - len(done))

    def run(piece: int) -> None:
        unit = run_unit(block, loaded, piece, overhead, classes=assignment.classes)
        threads.check()
        assignment.coverage.add(unit)
        assignment.report(unit)

    threads.map(run, portion.pieces_besides(done), loaded.most_threads)
    assignment.in_hand.clear()
