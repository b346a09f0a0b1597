from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import Exit, counted, print_json, printable, say
from nwsat.cli.progress import progress_bar
from nwsat.proofs.audit import Unfinished, standard_pair
from nwsat.proofs.folder import Flaw, read_manifest
from nwsat.search.audit import Audit, audit
from nwsat.support.errors import InputError
from nwsat.support.files import replacing, require_output
from nwsat.support.measures import duration_text

_LIMITS = {name: options.LIMITS[name] for name in ("timeout", "workers")}
_VERDICTS = {True: "valid", False: "NOT VALID", None: "undecided"}


@options.with_flags(_LIMITS)
def command(
    path: Annotated[Path, typer.Argument(metavar="DIR", help="A certificate's folder.")],
    cube: Annotated[
        int | None,
        typer.Option(metavar="K", help="Write cube K, from 1, as a CNF and its DRAT proof."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="STEM", help="For --cube: STEM.cnf and STEM.drat."),
    ] = None,
    as_json: options.Json = False,
    **flags: Any,
) -> int:
    """Check a certificate, trusting nothing in it that can be derived."""
    if cube is not None:
        return _write_cube(path, cube, output, as_json)
    if output:
        raise InputError("-o names the files of --cube K, and needs that")
    with progress_bar() as watch:
        result = audit(path, options.search_options(flags), watch)
    if as_json:
        print_json(vars(result) | {"seconds": round(result.seconds, 3)})
    else:
        print(*map(printable, _lines(result)), sep="\n")
    return reports.EXIT_CODES[result.valid]


def _lines(result: Audit) -> list[str]:
    if not result.valid:
        return [f"{_VERDICTS[result.valid]}: {result.reason}", f"Not shown: {result.claim}"]
    cubes, time = counted(result.cubes or 0, "cube"), duration_text(result.seconds)
    return [
        f"valid: {result.claim}",
        f"Checked in {time}: the proofs and solutions of {cubes}, and that they cover the job.",
        "Taken on trust:",
        *(f"  - {lemma}" for lemma in result.assumes),
    ]


def _write_cube(folder: Path, number: int, stem: Path | None, as_json: bool) -> int:
    if stem is None or stem == options.STDOUT:
        raise InputError("--cube writes two files, so it needs -o STEM")
    cnf, drat = Path(f"{stem}.cnf"), Path(f"{stem}.drat")
    for path in (cnf, drat):
        require_output(path)
    try:
        formula, proof = standard_pair(folder, read_manifest(folder), number)
        with replacing(cnf) as cnf_file, replacing(drat) as drat_file:
            cnf_file.writelines(map(str.encode, formula))
            drat_file.writelines(map(str.encode, proof))
    except (Flaw, Unfinished) as error:
        say(f"nwsat: {error}")
        return Exit.NO if isinstance(error, Flaw) else Exit.UNDECIDED
    if as_json:
        print_json({"cube": number, "cnf": str(cnf), "drat": str(drat)})
    else:
        say(f"wrote {cnf} and {drat}; nwsat has not checked that proof")
    return Exit.OK
