import json
import sys
from collections import Counter
from collections.abc import Iterator
from shutil import copyfileobj
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np

from nwsat.cli import options
from nwsat.cli.console import Exit, counted, say
from nwsat.core.check import are_valid, defect
from nwsat.core.equivalence import hold_good, hold_williamson
from nwsat.core.hadamard import is_skew, matrix_defect
from nwsat.core.traits import are_almost_symmetric, multipliers
from nwsat.formats.read import Quadruples, WholeMatrix, read_items

Record = dict[str, Any]

_LISTED = 20  # lines of each verdict; a longer list ends in totals
_SHAPES = {"williamson": "Williamson", "good": "good", "almost_symmetric": "almost symmetric"}


def command(paths: options.Files, as_json: options.Json = False) -> int:
    """Check quadruples and whole Hadamard matrices, and name the structure they show."""
    totals: Counter[str] = Counter()
    matrices: list[Record] = []
    with SpooledTemporaryFile(1 << 24, "w+") as spool:  # stdout stays empty if a file is refused
        for item in (item for path in paths for item in read_items(path, say)):
            if isinstance(item, WholeMatrix):
                matrices.append(_matrix_record(item))
                spool.write("" if as_json else f"{item.where}: {_matrix_text(matrices[-1])}\n")
                continue
            records = list(_records(item))
            if as_json:
                spool.write(", " * bool(totals) + json.dumps(records)[1:-1])
            for at, record in enumerate(records):
                verdict = "valid" if record["valid"] else "not valid"
                totals[verdict] += 1
                if not as_json and totals[verdict] <= _LISTED:
                    spool.write(f"{item.where(at)}: {_quadruple_text(record)}\n")
            for key in ("williamson", "good"):
                totals[key] += sum(record[key] for record in records)
        valid = not totals["not valid"] and all(record["valid"] for record in matrices)
        sys.stdout.write(f'{{"valid": {json.dumps(valid)}, "quadruples": [' * as_json)
        spool.seek(0)
        copyfileobj(spool, sys.stdout)
    if as_json:
        print(f'], "matrices": {json.dumps(matrices)}}}')
    elif (count := totals["valid"] + totals["not valid"]) > 1:
        print(
            f"{counted(count, 'quadruple')}: {totals['valid']} valid ({totals['williamson']} "
            f"Williamson, {totals['good']} good), {totals['not valid']} not valid"
        )
    return Exit.OK if valid else Exit.NO


def _records(item: Quadruples) -> Iterator[Record]:
    rows, shifted = item.rows, set(item.shifted)
    valid, seen = are_valid(rows), multipliers(rows)
    shapes = [valid & test(rows) for test in (hold_williamson, hold_good, are_almost_symmetric)]
    for at, (ok, williamson, good, almost) in enumerate(np.column_stack([valid, *shapes]).tolist()):
        found = seen.get(at) if ok else None
        yield {
            "n": rows.shape[2],
            "valid": ok,
            "williamson": williamson,
            "good": good,
            "almost_symmetric": almost,
            "fix": found.fixing if found else [],
            "type_ii": found.twisting if found else [],
            "shifted": at in shifted,
            "reason": None if ok else defect(rows[at]),
        }


def _quadruple_text(record: Record) -> str:
    if not record["valid"]:
        return f"NOT VALID, order {record['n']}: {record['reason']}"
    traits = [name for key, name in _SHAPES.items() if record[key]]
    fixing = [g for g in record["fix"] if g != record["n"] - 1]
    if record["williamson"]:
        traits.remove(_SHAPES["almost_symmetric"])
    if fixing:
        kind = " (type i)" * any(pow(g, 3, record["n"]) == 1 for g in fixing)
        traits.append(f"fixed by the multipliers {', '.join(map(str, fixing))}{kind}")
    if record["type_ii"]:
        traits.append(f"type ii with the multipliers {', '.join(map(str, record['type_ii']))}")
    verdict = "valid up to equivalence" if record["shifted"] else "valid"
    return "; ".join([f"{verdict}, order {record['n']}", *traits])


def _matrix_record(item: WholeMatrix) -> Record:
    reason = matrix_defect(item.entries)
    return {
        "order": len(item.entries),
        "kind": "quaternary" if np.iscomplexobj(item.entries) else "hadamard",
        "valid": not reason,
        "skew": not reason and is_skew(item.entries),
        "reason": reason,
    }


def _matrix_text(record: Record) -> str:
    kind = f"{'skew-' * record['skew']}Hadamard matrix of order {record['order']}"
    kind = f"quaternary {kind}" if record["kind"] == "quaternary" else kind
    return f"valid {kind}" if record["valid"] else f"NOT VALID as a {kind}: {record['reason']}"
