"""`audit --cube`: a certificate's cubes as files for another checker."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nwsat.cli.console import Exit, print_json, say
from nwsat.cli.options import STDOUT
from nwsat.cli.progress import progress_bar
from nwsat.proofs.audit import Unfinished
from nwsat.proofs.folder import Flaw, cube_name
from nwsat.proofs.standard import StandardPairs
from nwsat.runs.progress import Progress
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError, shorten
from nwsat.support.files import make_folder, replacing, require_no_run_file, require_output
from nwsat.support.limits import Limits, OverLimit
from nwsat.support.measures import counted, size_text
from nwsat.support.options import ResourceOptions, part

_NO_COVER = (
    "That the cubes cover the job is not in these files, and neither is the list of classes: "
    "only `nwsat audit` checks those"
)


def write_cubes(
    folder: Path, cube: str, output: Path | None, flags: dict[str, Any], as_json: bool
) -> int:
    is_all = cube.strip().lower() == "all"
    if not is_all and not (cube.strip().lstrip("+-").isdecimal() and len(cube) < 20):
        raise InputError(f"--cube takes a number or all, not {shorten(cube)}")
    if output is None or output == STDOUT:
        raise InputError(f"--cube writes files, so it needs -o {'FOLDER' if is_all else 'STEM'}")
    allowed = part(flags, ResourceOptions)
    limits = Resources.of(allowed).limits
    try:
        pairs = StandardPairs(folder)
        if is_all:
            record, note = _write_all(pairs, output, limits)
        else:
            require_output(Path(f"{output}.cnf"))
            record, note = _write_one(pairs, int(cube), output, limits)
    except (Flaw, Unfinished, OverLimit) as error:
        say(f"nwsat: {error}")
        return Exit.NO if isinstance(error, Flaw) else Exit.UNDECIDED
    if as_json:
        print_json(record)
    else:
        say(note)
    return Exit.OK


def _write_all(pairs: StandardPairs, folder: Path, limits: Limits) -> tuple[object, str]:
    size, cubes = limits.hold(pairs.estimated_bytes), len(pairs.numbers)
    say(f"the files of {counted(cubes, 'cube')} will take about {size_text(size)}", _NO_COVER)
    make_folder(folder, to_hold="cube")
    earlier = (*folder.glob("cube-*.cnf"), *folder.glob("cube-*.drat"))
    replaced = sum(each.stat().st_size for each in earlier)
    if size > (free := shutil.disk_usage(folder).free) + replaced:
        raise InputError(f"{folder} has only {size_text(free)} free")
    with progress_bar() as watch:
        for number in pairs.numbers:
            _write_one(pairs, number, folder / Path(cube_name(number)).stem, limits)
            watch(Progress("writing the cubes", number / cubes, None))
    note = f"wrote a CNF and a DRAT file for each cube in {folder}; nwsat has not checked them"
    return {"cube": "all", "cubes": cubes, "folder": str(folder)}, note


def _write_one(pairs: StandardPairs, number: int, stem: Path, limits: Limits) -> tuple[object, str]:
    if number not in pairs.numbers:
        raise InputError(f"--cube is {number}, but the cubes are 1 to {len(pairs.numbers)}")
    cnf, drat = Path(f"{stem}.cnf"), Path(f"{stem}.drat")
    formula = limits.hold(lambda: pairs.formula(number))

    def in_time(texts: Iterable[str]) -> Iterable[bytes]:
        for text in texts:
            limits.check()
            yield text.encode()

    for path in (cnf, drat):
        require_no_run_file(path)
    with replacing(cnf) as cnf_file, replacing(drat) as drat_file:
        cnf_file.writelines(in_time(formula))
        drat_file.writelines(in_time(pairs.proof(number)))
    note = f"wrote {cnf} and {drat}; nwsat has not checked that proof"
    return {"cube": number, "cnf": str(cnf), "drat": str(drat)}, note
