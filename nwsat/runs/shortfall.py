"""Why a search ended before it had covered its job."""

from dataclasses import dataclass

from nwsat.support.limits import OUT_OF_TIME_TEXT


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
