from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli import reports
from nwsat.cli.console import print_json, printable, say, show
from nwsat.cli.cubes import write_cubes
from nwsat.cli.options import (
    STDOUT,
    Json,
    TableForm,
    argument,
    destination,
    output_flag,
    require_distinct,
    search_options,
    with_flags,
)
from nwsat.cli.progress import progress_bar
from nwsat.core.claims import scope_of
from nwsat.formats import write
from nwsat.formats.counts import PrintedTable, counts_table
from nwsat.referee.audit import audit
from nwsat.referee.result import Audit
from nwsat.support.errors import InputError
from nwsat.support.measures import counted, duration_text
from nwsat.support.options import AuditOptions

_VERDICTS = {True: "valid", False: "NOT VALID", None: "undecided"}
_KEYS = ("valid", "claim", "classes", "reason")
_COUNTS_OF_A_LIST = ("duplicates", "missing", "williamson", "good", "automorphisms")
_KEYS_OF_A_LIST = (*_COUNTS_OF_A_LIST, "recomputed", "basis", "checks", "published")
_CUBE = "Write cube K, from 1, as a CNF and its DRAT proof."
Audited = Annotated[Path, argument("PATH", "A certificate's folder, a list, or a run file.")]
Cube = Annotated[str | None, typer.Option(metavar="K|all", help=_CUBE)]
Tables = Annotated[Path | None, output_flag("For a list's tables; or --cube's stem or folder.")]


@with_flags(AuditOptions)
def audit_command(
    path: Audited,
    cube: Cube = None,
    output: Tables = None,
    form: TableForm = None,
    as_json: Json = False,
    **flags: Any,
) -> int:
    """Check a certificate or a list of classes, trusting nothing in it that can be derived."""
    if cube is not None:
        return write_cubes(path, cube, output, search_options(flags), as_json)
    if (output or form) and path.is_dir():
        raise InputError("a certificate has no tables; -o names the files of --cube K")
    require_distinct(output, path)
    output = destination(output, as_json)
    chosen = write.table_form(output, form, say)
    with progress_bar() as watch:
        result = audit(path, search_options(flags), say, watch)
    lines = _lines(result)
    if as_json:
        print_json(_record(result))
    elif output == STDOUT and chosen != "text":  # so that stdout is the tables alone
        say(*lines)
    else:
        show(*map(printable, lines))
    if output and result.duplicates is not None:
        gap = "\n" if output == STDOUT and chosen == "text" else ""
        write.write_text(output, gap + "\n".join(each.text(chosen) for each in _tables(result)))
    return reports.EXIT_CODES[result.valid]


def _record(result: Audit) -> dict[str, Any]:
    is_certificate = result.cubes is not None
    keys = ("cubes", "assumes") if is_certificate else _KEYS_OF_A_LIST
    record = scope_of(result) | {key: getattr(result, key) for key in (*_KEYS, *keys)}
    if not is_certificate:
        record["row_sums"] = reports.row_sums_record(result.row_sums)
        record["missing_classes"] = list(map(reports.words, result.missing_classes))
    return record | {"seconds": round(result.seconds, 3)}


def _lines(result: Audit) -> list[str]:
    lines = [f"{_VERDICTS[result.valid]}: {result.reason or result.claim}"]
    if not result.valid and result.recomputed is not False:
        lines.append(f"Not shown: {result.claim}")
    if result.cubes is not None and result.valid:
        cubes, time = counted(result.cubes, "cube"), duration_text(result.seconds)
        lines.append(f"Checked in {time}: the proofs and solutions of {cubes}, and their cover.")
        lines += _section("Taken on trust:", result.assumes)
    if result.basis and not result.recomputed:
        lines.append(f"Its classes are valid, distinct, and as many as were {result.basis}.")
    if result.recomputed is not None:
        extent = "It was recomputed whole:" if result.recomputed else "It was only sampled:"
        lines += _section(extent, result.checks or ["no part of it could be recomputed in time"])
        lines += _section("Beside other counts:", result.published or ["we know of none"])
    missing = [" ".join(str(each).split()) for each in result.missing_classes]
    return lines + (["The missing classes:", *missing] if missing else [])


def _section(title: str, items: Sequence[str]) -> list[str]:
    return [title, *(f"  - {item}" for item in items)]


def _tables(result: Audit) -> list[PrintedTable]:
    counts = result.classes or 0, result.williamson or 0, result.good or 0
    scope = None if result.structure == "unconstrained" else result.structure
    by_sums = [[*sums, count] for sums, count in result.row_sums.items()]
    return [
        counts_table([(result.n, counts)], scope),
        PrintedTable(("a", "b", "c", "d", "classes"), by_sums),
        PrintedTable(("automorphisms", "classes"), list(result.automorphisms.items())),
    ]
