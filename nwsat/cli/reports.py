"""How the results of searches look, as text and as JSON."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.cli import console
from nwsat.cli.console import Exit, say
from nwsat.core.bits import batches
from nwsat.core.claims import scope_of, scope_text
from nwsat.formats.write import output, write_rows
from nwsat.search.crosscheck import Comparison, Result
from nwsat.search.quadruple import Quadruple
from nwsat.search.results import Classification, Finding
from nwsat.search.stored import RunStatus
from nwsat.support.errors import InputError, StorageError
from nwsat.support.measures import counted, duration_text
from nwsat.support.version import VERSION

EXIT_CODES = {True: Exit.OK, False: Exit.NO, None: Exit.UNDECIDED}


def exit_code(result: Result) -> Exit:
    return EXIT_CODES[result._verdict]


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
        extra = {"engines": [vars(each) for each in result.engines], "difference": None}
        if gap:
            sides = {"found_by": gap.found_by, "missed_by": gap.missed_by}
            extra["difference"] = {"rows": words(gap.quadruple), **sides}
    return {
        **scope_of(result),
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
    if isinstance(result, Comparison):
        return f"{scope_text(result)}: {_verdict(result)}"
    by = result.engine if result.method == result.engine else f"{result.engine} by {result.method}"
    by += f" on {result.device}" if result.device != "cpu" else ""
    answer = _counts(result) if isinstance(result, Classification) else _finds(result)
    return f"{scope_text(result)}: {answer} ({by}, {duration_text(result.seconds)})"


def _counts(result: Classification) -> str:
    classes = counted(result.classes, "class", "classes")
    counts = f"{classes}, {result.williamson} Williamson, {result.good} good"
    counts += "" if result.mass is None else f", mass {result.mass}"
    if not result.complete:
        return f"undecided, {result.reason}; so far {counts}"
    return f"{counts}; {result._contradiction}" if result._contradiction else counts


def _finds(result: Finding) -> str:
    finds = counted(len(result.quadruples), "inequivalent quadruple")
    if result.status == "found" and result.complete:
        return f"found and checked {finds}, and there are no more"
    if result.status == "found":
        return f"found and checked {finds}" if len(result.quadruples) > 1 else "found and checked"
    if result.status == "none":
        return f"none with this structure; {result.reason}"
    tried = f"; tried {', '.join(result.tried)}" if result.tried else ""
    return f"undecided, {result.reason}{f'; so far {finds}' if result else ''}{tried}"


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
        f"{scope_text(result)}: {state}",
        f"classes     {result.classes}",
        f"williamson  {result.williamson}",
        f"good        {result.good}",
    ]
    if result.mass is not None:
        lines.append(f"mass        {result.mass}")
    if result.row_sums:
        lines += ["", "|a| |b| |c| |d|    classes"]
    for sums, count in result.row_sums.items():
        lines.append(" ".join(f"{s:3}" for s in sums) + f" {count:10}")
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
