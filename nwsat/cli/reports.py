"""How the results of searches look, as text and as JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from nwsat.cli.console import Exit, counted, say
from nwsat.core.bits import batches
from nwsat.core.errors import StorageError
from nwsat.core.measures import duration_text
from nwsat.core.quadruple import Quadruple
from nwsat.formats.write import output, write_rows
from nwsat.search.crosscheck import Comparison
from nwsat.search.results import Classification, Finding

Result = Finding | Classification | Comparison
STATUS_CODES = {"found": Exit.OK, "none": Exit.NO, "undecided": Exit.UNDECIDED}


def exit_code(result: Result) -> Exit:
    if isinstance(result, Finding):
        return STATUS_CODES[result.status]
    if isinstance(result, Classification):
        return Exit.OK if result.complete else Exit.UNDECIDED
    return {True: Exit.OK, False: Exit.NO, None: Exit.UNDECIDED}[result.agree]


def words(quadruple: Quadruple | None) -> list[str] | None:
    return str(quadruple).split() if quadruple else None


def record(result: Result) -> dict[str, Any]:
    """The JSON keys are public."""
    if isinstance(result, Finding):
        keys: tuple[str, ...] = ("status", "engine", "structure", "reason")
        extra: dict[str, Any] = {"rows": words(result.quadruple)}
    elif isinstance(result, Classification):
        keys = ("engine", "complete", "classes", "williamson", "good", "reason")
        extra = {
            "row_sums": [
                {"sums": sums, "classes": count} for sums, count in result.row_sums.items()
            ]
        }
    else:
        keys, gap = ("agree", "skipped"), result.difference
        extra = {
            "engines": [vars(each) for each in result.engines],
            "difference": gap
            and {
                "rows": words(gap.quadruple),
                "found_by": gap.found_by,
                "missed_by": gap.missed_by,
            },
        }
    return {
        "n": result.n,
        **{key: getattr(result, key) for key in keys},
        **extra,
        "seconds": round(result.seconds, 3),
    }


def summary(result: Result) -> str:
    """One line. It speaks of the whole order only when the whole order was searched."""
    if isinstance(result, Comparison):
        return f"order {result.n}: {_verdict(result)}"
    cost = f"({result.engine}, {duration_text(result.seconds)})"
    if isinstance(result, Classification):
        classes = counted(result.classes, "class", "classes")
        counts = f"{classes}, {result.williamson} Williamson, {result.good} good"
        if result.complete:
            return f"order {result.n}: {counts} {cost}"
        return f"order {result.n}: undecided, {result.reason}; so far {counts} {cost}"
    place = f"order {result.n}, {result.structure}"
    if result.status == "found":
        return f"{place}: found and checked {cost}"
    if result.status == "undecided":
        return f"{place}: undecided, {result.reason} {cost}"
    scope = "" if result.structure == "unconstrained" else " with this structure"
    return f"{place}: none{scope}; {result.reason} {cost}"


def _verdict(result: Comparison) -> str:
    if gap := result.difference:
        missed = counted(gap.count, "class", "classes")
        return f"the engines DISAGREE: {gap.missed_by} missed {missed} that {gap.found_by} found"
    if result.agree is None:
        return "undecided: no difference so far, but not every engine finished"
    classes = counted(result.engines[0].classes, "class", "classes")
    return f"{len(result.engines)} engines agree on the set of {classes}"


def counts_text(result: Classification, structure: str) -> str:
    """The counts and the table by row sums."""
    state = "complete" if result.complete else "INCOMPLETE: these counts are lower bounds"
    lines = [
        f"order {result.n}, {structure}: {state}",
        f"classes     {result.classes}",
        f"williamson  {result.williamson}",
        f"good        {result.good}",
    ]
    if result.row_sums:
        lines += ["", "|a| |b| |c| |d|    classes"]
    lines += [
        " ".join(f"{s:3}" for s in sums) + f" {count:10}" for sums, count in result.row_sums.items()
    ]
    return "\n".join(lines)


def write_quadruple(quadruple: Quadruple, path: Path, form: str) -> None:
    with output(path) as file:
        write_rows(file, [(quadruple.rows < 0).astype(np.uint8)[None]], form, (4, quadruple.n))


def write_found(quadruple: Quadruple, path: Path, form: str) -> None:
    """A find may have taken hours, so it is not lost with a failed write."""
    try:
        write_quadruple(quadruple, path, form)
    except StorageError:
        say(f"the quadruple is:\n{quadruple}")
        raise


def write_classes(result: Classification, path: Path, form: str) -> None:
    with output(path) as file:
        write_rows(file, batches(result._packed, result.n), form, (result.classes, 4, result.n))
