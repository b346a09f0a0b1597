from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import print_json, printable, say, show
from nwsat.cli.cubes import write_cubes
from nwsat.cli.progress import progress_bar
from nwsat.formats import write
from nwsat.formats.counts import PrintedTable, counts_table
from nwsat.referee import audit
from nwsat.referee.result import Audit
from nwsat.support.errors import InputError
from nwsat.support.measures import counted, duration_text
from nwsat.support.options import AuditOptions

_VERDICTS = {True: "valid", False: "NOT VALID", None: "undecided"}
_KEYS = ("valid", "claim", "n", "structure", "pins", "ties", "classes", "reason")
_KEYS_OF_A_LIST = (
    "duplicates",
    "missing",
    "recomputed",
    "basis",
    "williamson",
    "good",
    "automorphisms",
)


@options.with_flags(AuditOptions)
def command(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A certificate's folder, a list, or a run file.")
    ],
    cube: Annotated[
        str | None,
        typer.Option(metavar="K|all", help="Write cube K, from 1, as a CNF and its DRAT proof."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="For a list's tables; or --cube's stem or folder.",
        ),
    ] = None,
    form: options.TableForm = None,
    order: options.FileOrder = None,
    notation: options.Notation = None,
    as_json: options.Json = False,
    **flags: Any,
) -> int:
    """Check a certificate or a list of classes, trusting nothing in it that can be derived."""
    if cube is not None:
        return write_cubes(path, cube, output, options.search_options(flags), as_json)
    if (output or form) and path.is_dir():
        raise InputError("a certificate has no tables; -o names the files of --cube K")
    options.require_one_stdout(output, as_json)
    options.require_distinct(output, path)
    output = options.destination(output, as_json)
    chosen = write.table_form(output, form, say)
    given = options.search_options(flags | {"order": order, "notation": notation})
    with progress_bar() as watch:
        result = audit(path, given, say, watch)
    lines = _lines(result)
    if as_json:
        print_json(_record(result))
    elif output == options.STDOUT and chosen != "text":  # so that stdout is the tables alone
        say(*lines)
    else:
        show(*map(printable, lines))
    if output and result.duplicates is not None:
        with write.output(output) as file:
            gap = "\n" * (output == options.STDOUT and chosen == "text")
            file.write((gap + "\n".join(t.text(chosen) for t in _tables(result))).encode())
    return reports.EXIT_CODES[result.valid]


def _record(result: Audit) -> dict[str, Any]:
    is_certificate = result.cubes is not None
    keys = ("cubes", "assumes") if is_certificate else (*_KEYS_OF_A_LIST, "checks", "published")
    record = {key: getattr(result, key) for key in (*_KEYS, *keys)}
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
