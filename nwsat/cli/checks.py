"""The commands that check rows and matrices as they are given."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, printable, say
from nwsat.cli.options import Files, Flags, Json, argument, search_options, with_flags
from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.formats.reading import Hints, Quadruples, WholeMatrix, read_items
from nwsat.formats.write import held_back
from nwsat.referee.equivalent import Equivalence, Map, compare
from nwsat.referee.verify import Record, matrix_record, quadruple_records
from nwsat.search.resources import Resources
from nwsat.support.measures import counted
from nwsat.support.options import ComparingOptions, Limited, ReadingOptions, part

_LISTED = 20  # lines of each verdict; a longer list ends in totals
_UNITS: dict[complex, str] = {1: "1", -1: "-1", 1j: "i", -1j: "-i"}
_MEANING = "y[i][j] = row_factors[i] * column_factors[j] * x[rows[i]][columns[j]], counting from 0"


Compared = Annotated[list[Path], argument("FILE...", "Two quadruples, or matrices; - is stdin.")]


@with_flags(ReadingOptions)
def verify_command(paths: Files, as_json: Json = False, **flags: Any) -> int:
    """Check quadruples and whole Hadamard matrices, and name the structure they show."""
    totals: Counter[str] = Counter()
    matrices: list[Record] = []
    # Stdout stays empty if a file is refused.
    with held_back(sys.stdout, "w+") as spool:
        for item in _items(paths, flags):
            if isinstance(item, WholeMatrix):
                matrices.append(matrix_record(item))
                if not as_json:
                    spool.write(f"{printable(item.where)}: {_matrix_text(matrices[-1])}\n")
                continue
            records = list(quadruple_records(item))
            if as_json:
                spool.write((", " if totals else "") + json.dumps(records)[1:-1])
            for at, record in enumerate(records):
                verdict = "valid" if record["valid"] else "not valid"
                totals[verdict] += 1
                if not as_json and totals[verdict] <= _LISTED:
                    text = _quadruple_text(record, item.rows[at])
                    spool.write(f"{printable(item.where(at))}: {text}\n")
            for key in ("williamson", "good"):
                totals[key] += sum(record[key] for record in records)
        valid = not totals["not valid"] and all(record["valid"] for record in matrices)
        spool.flush()
        sys.stdout.write(f'{{"valid": {json.dumps(valid)}, "quadruples": [' if as_json else "")
    if as_json:
        print(f'], "matrices": {json.dumps(matrices)}}}')
    elif (count := totals["valid"] + totals["not valid"]) > 1:
        shapes = f"up to equivalence, {totals['williamson']} Williamson and {totals['good']} good"
        verdicts = f"{totals['valid']} valid ({shapes}), {totals['not valid']} not valid"
        print(f"{counted(count, 'quadruple')}: {verdicts}")
    return Exit.OK if valid else Exit.NO


def _items(paths: list[Path], flags: Flags) -> Iterator[Quadruples | WholeMatrix]:
    hints = Hints(**part(flags, ReadingOptions))
    return (item for path in paths for item in read_items(path, say, hints))


def _quadruple_text(record: Record, rows: Bits) -> str:
    n = record["n"]
    symmetry = f"(symmetry: {', '.join(record['symmetry'])})"
    if not record["valid"]:
        others = f"complementary, as {x}" if (x := record["family"]) else "not complementary"
        return f"NOT VALID, order {n}: {record['reason']}. The rows are {others} {symmetry}"
    labels = [f"valid{' up to equivalence' if record['shifted'] else ''}, order {n}"]

    def label(structures: list[Structure], itself: str, others: str) -> None:
        """The plain label is only for rows that have the structure as they stand."""
        stands = not record["shifted"] and any(each.contains(rows) for each in structures)
        labels.append(itself if stands else f"equivalent to {others}")

    if record["williamson"]:
        label([Structure(n, "williamson")], "Williamson", "Williamson matrices")
    if record["good"]:
        label([Structure(n, "good")], "good", "good matrices")
    if record["almost_symmetric"] and not record["williamson"]:
        label([Structure(n, "almost-symmetric")], "almost symmetric", "almost-symmetric matrices")
    if fixing := [g for g in record["fix"] if g != n - 1]:
        kind = " (type i)" if any(pow(g, 3, n) == 1 for g in fixing) else ""
        text = f"fixed by the multipliers {', '.join(map(str, fixing))}{kind}"
        label([Structure(n, fix=tuple(fixing))], text, f"rows {text}")
    if twisting := record["type_ii"]:
        text = f"type ii with the multipliers {', '.join(map(str, twisting))}"
        label([Structure(n, twist=u) for u in twisting], text, text)
    automorphisms = counted(record["automorphisms"], "automorphism")
    return "; ".join([*labels, automorphisms, f"complementary {symmetry}"])


def _matrix_text(record: Record) -> str:
    if record["kind"] == "williamson-type":
        kind = f"Williamson-type matrices of order {record['order']}"
        return f"valid as {kind}" if record["valid"] else f"NOT VALID as {kind}: {record['reason']}"
    kind = f"{'skew-' if record['skew'] else ''}Hadamard matrix of order {record['order']}"
    kind = f"quaternary {kind}" if record["kind"] == "quaternary" else kind
    return f"valid {kind}" if record["valid"] else f"NOT VALID as a {kind}: {record['reason']}"


@with_flags(ComparingOptions)
def equivalent_command(paths: Compared, as_json: Json = False, **flags: Any) -> int:
    """Say whether two quadruples are equivalent, or which of some matrices are; and give maps."""
    limits = Resources.of(part(search_options(flags), Limited)).limits
    found = compare(_items(paths, flags), limits)
    if as_json:
        maps = {number: _spelt(each) for number, each in found.maps.items()}
        keys = {"equivalent": found.equivalent, "map": found.map and maps[2]}
        print_json(keys | {"classes": found.classes, "maps": maps, "reason": found.reason})
    elif found.reason:
        print(f"undecided: {found.reason}")
    elif len(found.names) > 2:
        _show_classes(found)
    elif found.map:
        _show_map(found.map)
    else:
        first, second = found.orders
        why = "" if first == second else f": the orders are {first} and {second}"
        print(f"not equivalent{why}")
    return reports.EXIT_CODES[found.equivalent]


def _spelt(found: Map) -> Map:
    """JSON has no complex numbers."""
    factors = {key: value for key, value in found.items() if "factors" in key}
    spelt = {k: [_UNITS[x] if type(x) is complex else x for x in factors[k]] for k in factors}
    return found | spelt


def _show_map(found: Map) -> None:
    if "columns" in found:
        print(f"equivalent: with x the first matrix and y the second,\n{_MEANING}")
        print(*(f"{key}: {' '.join(map(str, v))}" for key, v in _spelt(found).items()), sep="\n")
        return
    print("equivalent: with x0 to x3 the rows of the first file, and y0 to y3 of the second,")
    steps = zip(found["rows"], found["shifts"], found["signs"], strict=True)
    for i, (row, shift, sign) in enumerate(steps):
        print(f"y{i}[k] = {'-' if sign < 0 else ''}x{row}[{found['multiplier']}k + {shift}]")


def _show_classes(found: Equivalence) -> None:
    for at, numbers in enumerate(found.classes, 1):
        print(f"class {at}, of order {found.orders[numbers[0] - 1]}:")
        for number in numbers:
            print(printable(f"  {number}: {found.names[number - 1]}"))
    classes = counted(len(found.classes), "class", "classes")
    print(f"{len(found.names)} matrices in {classes}; each map was checked, and --json gives them")
