"""How the results of searches look, as text and as JSON."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.cli import console
from nwsat.cli.console import Exit, say
from nwsat.core.bits import batches
from nwsat.core.claims import scope_text
from nwsat.core.quadruple import Quadruple
from nwsat.formats.write import output, write_rows
from nwsat.search.crosscheck import Comparison
from nwsat.search.results import Classification, Finding
from nwsat.search.stored import RunStatus
from nwsat.search.verdicts import Result, verdict
from nwsat.support.errors import InputError, StorageError
from nwsat.support.measures import counted, duration_text
from nwsat.support.version import VERSION

EXIT_CODES = {True: Exit.OK, False: Exit.NO, None: Exit.UNDECIDED}
STATUS_CODES = {"found": Exit.OK, "none": Exit.NO, "undecided": Exit.UNDECIDED}


def exit_code(result: Result) -> Exit:
    return EXIT_CODES[verdict(result)]


def words(quadruple: Quadruple | None) -> list[str] | None:
    return str(quadruple).split() if quadruple else None


def record(result: Result, seed: int | None = None) -> dict[str, Any]:
    """The JSON keys are public."""
    if isinstance(result, Finding):
        keys: tuple[str, ...] = ("status", "engine", "method", "reason", "tried")
        extra: dict[str, Any] = {"rows": words(result.quadruple)}
        if len(result.quadruples) > 1:
            extra |= several(result)
    elif isinstance(result, Classification):
        keys = ("engine", "method", "complete", "classes", "williamson", "good", "reason")
        extra = {"row_sums": row_sums_record(result.row_sums)}
        extra |= {} if result.mass is None else {"mass": result.mass}
    else:
        keys, gap = ("agree", "independent", "skipped"), result.difference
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
        "structure": result.structure,
        "pins": result.pins,
        "ties": result.ties,
        **{key: getattr(result, key) for key in keys},
        **extra,
        "device": result.device if isinstance(result, Finding) else "cpu",
        "seconds": round(result.seconds, 3),
        "version": VERSION,
        "command": shlex.join(["nwsat", *console.arguments]),
        "seed": seed or 0,
    }


def stored_record(run: RunStatus) -> dict[str, Any]:
    """The keys that the run's own command would give."""
    result, is_list = run.result, run.job.settings.count > 1
    keys = record(result, run.job.seed) | {"command": f"nwsat {run.job}"}
    return keys | (several(result) if is_list and isinstance(result, Finding) else {})


def row_sums_record(table: dict[tuple[int, ...], int]) -> list[dict[str, Any]]:
    return [{"sums": sums, "classes": count} for sums, count in table.items()]


def several(result: Finding) -> dict[str, Any]:
    """The keys of `find --count`."""
    return {"quadruples": list(map(words, result.quadruples)), "complete": result.complete}


def summary(result: Result) -> str:
    """One line, which names its whole scope."""
    scope = scope_text(result.n, result.structure, result.pins)
    if isinstance(result, Comparison):
        return f"{scope}: {_verdict(result)}"
    by = result.engine + f" by {result.method}" * (result.method != result.engine)
    by += f" on {result.device}" if result.device != "cpu" else ""
    cost = f"({by}, {duration_text(result.seconds)})"
    if isinstance(result, Classification):
        classes = counted(result.classes, "class", "classes")
        counts = f"{classes}, {result.williamson} Williamson, {result.good} good"
        counts += "" if result.mass is None else f", mass {result.mass}"
        if result.complete:
            counts += f"; {result._contradiction}" * bool(result._contradiction)
            return f"{scope}: {counts} {cost}"
        return f"{scope}: undecided, {result.reason}; so far {counts} {cost}"
    finds = counted(len(result.quadruples), "inequivalent quadruple")
    if result.status == "found" and result.complete:
        return f"{scope}: found and checked {finds}, and there are no more {cost}"
    if result.status == "found":
        return f"{scope}: found and checked{f' {finds}' * (len(result.quadruples) > 1)} {cost}"
    if result.status == "undecided":
        tried = f"; tried {', '.join(result.tried)}" * bool(result.tried)
        return (
            f"{scope}: undecided, {result.reason}{f'; so far {finds}' * bool(result)}{tried} {cost}"
        )
    return f"{scope}: none with this structure; {result.reason} {cost}"


def _verdict(result: Comparison) -> str:
    if gap := result.difference:
        missed = counted(gap.count, "class", "classes")
        return f"the engines DISAGREE: {gap.missed_by} missed {missed} that {gap.found_by} found"
    if result.agree is None:
        return "undecided: no difference so far, but not every engine finished"
    classes = counted(result.engines[0].classes, "class", "classes")
    agreement = f"{len(result.engines)} engines agree on the set of {classes}"
    if result.independent:
        return agreement
    return f"{agreement}, but no engine without the sieve took part, so the sieve is NOT checked"


def certificate_note(folder: Path) -> str:
    return f"the certificate is whole; check it with: nwsat audit {shlex.quote(str(folder))}"


def counts_text(result: Classification) -> str:
    """The counts and the table by row sums."""
    state = "complete" if result.complete else "INCOMPLETE: these counts are lower bounds"
    lines = [
        f"{scope_text(result.n, result.structure, result.pins)}: {state}",
        f"classes     {result.classes}",
        f"williamson  {result.williamson}",
        f"good        {result.good}",
    ]
    if result.mass is not None:
        lines.append(f"mass        {result.mass}")
    if result.row_sums:
        lines += ["", "|a| |b| |c| |d|    classes"]
    lines += [
        " ".join(f"{s:3}" for s in sums) + f" {count:10}" for sums, count in result.row_sums.items()
    ]
    return "\n".join(lines)


def write_found(
    quadruples: Sequence[Quadruple], path: Path, form: str, *, as_list: bool = False
) -> None:
    """A find may have taken hours, so it is not lost with a failed write."""
    bits = (np.array([each.rows for each in quadruples]) < 0).astype(np.uint8)
    try:
        with output(path) as file:
            write_rows(file, [bits], form, bits.shape if as_list else bits.shape[1:])
    except (StorageError, InputError):
        say("what was found:", *(" ".join(str(each).split()) for each in quadruples))
        raise


def write_classes(result: Classification, path: Path, form: str) -> None:
    with output(path) as file:
        write_rows(file, batches(result._listed, result.n), form, (result.classes, 4, result.n))
