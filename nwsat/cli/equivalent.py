from pathlib import Path
from typing import Annotated, Any

import typer

from nwsat.cli import options, reports
from nwsat.cli.console import print_json, printable, say
from nwsat.formats.reading import Hints, read_items
from nwsat.referee.equivalent import Equivalence, Map, compare
from nwsat.search.resources import Resources
from nwsat.support.measures import counted

_UNITS: dict[complex, str] = {1: "1", -1: "-1", 1j: "i", -1j: "-i"}
_MEANING = "y[i][j] = row_factors[i] * column_factors[j] * x[rows[i]][columns[j]], counting from 0"


@options.with_flags("timeout", "memory")
def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Two quadruples, or whole matrices; - is stdin."),
    ],
    as_json: options.Json = False,
    order: options.FileOrder = None,
    notation: options.Notation = None,
    **flags: Any,
) -> int:
    """Say whether two quadruples are equivalent, or which of some matrices are; and give maps."""
    limits: Any = options.search_options(flags)
    items = (item for path in paths for item in read_items(path, say, Hints(order, notation)))
    found = compare(items, Resources.of(limits).limits)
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
        print("not equivalent" + f": the orders are {first} and {second}" * (first != second))
    return reports.EXIT_CODES[found.equivalent]


def _spelt(found: Map) -> Map:
    """JSON has no complex numbers."""
    return {
        key: [_UNITS[x] if isinstance(x, complex) else x for x in value]
        if "factors" in key
        else value
        for key, value in found.items()
    }


def _show_map(found: Map) -> None:
    if "columns" in found:
        print(f"equivalent: with x the first matrix and y the second,\n{_MEANING}")
        print(*(f"{key}: {' '.join(map(str, v))}" for key, v in _spelt(found).items()), sep="\n")
        return
    print("equivalent: with x0 to x3 the rows of the first file, and y0 to y3 of the second,")
    steps = zip(found["rows"], found["shifts"], found["signs"], strict=True)
    for i, (row, shift, sign) in enumerate(steps):
        print(f"y{i}[k] = {'-' * (sign < 0)}x{row}[{found['multiplier']}k + {shift}]")


def _show_classes(found: Equivalence) -> None:
    for at, numbers in enumerate(found.classes, 1):
        print(f"class {at}, of order {found.orders[numbers[0] - 1]}:")
        print(
            *(printable(f"  {number}: {found.names[number - 1]}") for number in numbers), sep="\n"
        )
    classes = counted(len(found.classes), "class", "classes")
    print(f"{len(found.names)} matrices in {classes}; each map was checked, and --json gives them")
