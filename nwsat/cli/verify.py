import json
import sys
from collections import Counter

from nwsat.cli import options
from nwsat.cli.console import Exit, printable, say
from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.formats.reading import Hints, WholeMatrix, read_items
from nwsat.formats.write import held_back
from nwsat.referee.verify import Record, matrix_record, quadruple_records
from nwsat.support.measures import counted

_LISTED = 20  # lines of each verdict; a longer list ends in totals


def command(
    paths: options.Files,
    as_json: options.Json = False,
    order: options.FileOrder = None,
    notation: options.Notation = None,
) -> int:
    """Check quadruples and whole Hadamard matrices, and name the structure they show."""
    totals: Counter[str] = Counter()
    matrices: list[Record] = []
    # Stdout stays empty if a file is refused.
    with held_back(sys.stdout, "w+") as spool:
        for item in (
            item for path in paths for item in read_items(path, say, Hints(order, notation))
        ):
            if isinstance(item, WholeMatrix):
                matrices.append(matrix_record(item))
                spool.write(
                    "" if as_json else f"{printable(item.where)}: {_matrix_text(matrices[-1])}\n"
                )
                continue
            records = list(quadruple_records(item))
            if as_json:
                spool.write(", " * bool(totals) + json.dumps(records)[1:-1])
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
        sys.stdout.write(f'{{"valid": {json.dumps(valid)}, "quadruples": [' * as_json)
    if as_json:
        print(f'], "matrices": {json.dumps(matrices)}}}')
    elif (count := totals["valid"] + totals["not valid"]) > 1:
        print(
            f"{counted(count, 'quadruple')}: {totals['valid']} valid (up to equivalence, "
            f"{totals['williamson']} Williamson and {totals['good']} good), "
            f"{totals['not valid']} not valid"
        )
    return Exit.OK if valid else Exit.NO


def _quadruple_text(record: Record, rows: Bits) -> str:
    n = record["n"]
    symmetry = f"(symmetry: {', '.join(record['symmetry'])})"
    if not record["valid"]:
        others = (
            f"complementary, as {record['family']}" if record["family"] else "not complementary"
        )
        return f"NOT VALID, order {n}: {record['reason']}. The rows are {others} {symmetry}"
    labels = [f"valid{' up to equivalence' * record['shifted']}, order {n}"]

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
        kind = " (type i)" * any(pow(g, 3, n) == 1 for g in fixing)
        text = f"fixed by the multipliers {', '.join(map(str, fixing))}{kind}"
        label([Structure(n, fix=tuple(fixing))], text, f"rows {text}")
    if twisting := record["type_ii"]:
        text = f"type ii with the multipliers {', '.join(map(str, twisting))}"
        label([Structure(n, twist=u) for u in twisting], text, text)
    return "; ".join(
        [*labels, counted(record["automorphisms"], "automorphism"), f"complementary {symmetry}"]
    )


def _matrix_text(record: Record) -> str:
    if record["kind"] == "williamson-type":
        kind = f"Williamson-type matrices of order {record['order']}"
        return f"valid as {kind}" if record["valid"] else f"NOT VALID as {kind}: {record['reason']}"
    kind = f"{'skew-' * record['skew']}Hadamard matrix of order {record['order']}"
    kind = f"quaternary {kind}" if record["kind"] == "quaternary" else kind
    return f"valid {kind}" if record["valid"] else f"NOT VALID as a {kind}: {record['reason']}"
