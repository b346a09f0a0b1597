"""Which of some quadruples, or of some whole matrices, are equivalent; and by which maps."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from nwsat.core.bits import Bits
from nwsat.core.check import defect
from nwsat.core.equivalence import equivalence_map
from nwsat.core.hadamard import Matrix, matrix_defect
from nwsat.formats.reading import Quadruples, WholeMatrix
from nwsat.referee.labelling import Labelling, labelling
from nwsat.support.errors import EngineError, InputError
from nwsat.support.limits import Limits, OverLimit, checkpoint
from nwsat.support.processes import Worker

LARGEST_ORDER = 1024  # the profiles take time as its fifth power
Map = dict[str, Any]


@dataclass(frozen=True)
class Equivalence:
    """The result of `equivalent`. Its inputs are numbered from 1. It is true if all are."""

    classes: list[list[int]]
    maps: dict[int, Map]  # to each that is not the first of its class, from that first
    names: list[str]
    orders: list[int]
    reason: str | None = None  # why it is undecided; the lists are then empty

    @property
    def equivalent(self) -> bool | None:
        return None if self.reason else len(self.classes) == 1

    @property
    def map(self) -> Map | None:
        """Of just two: from the first to the second."""
        return self.maps.get(2) if len(self.names) == 2 else None

    def __bool__(self) -> bool:
        return bool(self.equivalent)


def compare(items: Iterable[Quadruples | WholeMatrix], limits: Limits) -> Equivalence:
    """What is not valid is bad input, and never "not equivalent"."""
    try:
        return limits.hold(lambda: _compared(items))
    except OverLimit as limit:
        return Equivalence([], {}, [], [], str(limit))


def _compared(items: Iterable[Quadruples | WholeMatrix]) -> Equivalence:
    matrices: list[WholeMatrix] = []
    quadruples: list[Bits] = []
    names: list[str] = []
    for item in items:
        if isinstance(item, WholeMatrix):
            matrices.append(_checked(item))
        elif len(item.rows) > 1 or len(quadruples) > 1:
            raise InputError(
                f"{item.name}: there are several quadruples; `nwsat canon` compares lists"
            )
        elif reason := defect(item.rows[0]):
            raise InputError(f"{item.where(0)}: not valid: {reason}")
        else:
            quadruples.append(item.as_given[0])
        names.append(item.where if isinstance(item, WholeMatrix) else item.where(0))
        if matrices and quadruples:
            raise InputError(
                f"{names[-1]}: this mixes quadruples and whole matrices; see `nwsat build`"
            )
    if len(names) < 2:
        raise InputError("a comparison needs two quadruples, or two or more matrices")
    if matrices:
        if not find_spec("igraph"):
            raise InputError("comparing matrices needs igraph: pip install 'nwsat[graphs]'")
        # Bliss holds the GIL, and cannot be interrupted cleanly.
        with closing(Worker("the comparison")) as worker:
            return _of_matrices([each.entries for each in matrices], names, worker)
    found, orders = equivalence_map(*quadruples), [rows.shape[1] for rows in quadruples]
    if not found:
        return Equivalence([[1], [2]], {}, names, orders)
    return Equivalence([[1, 2]], {2: asdict(found)}, names, orders)


def _checked(item: WholeMatrix) -> WholeMatrix:
    if item.entries.ndim == 3:
        raise InputError(f"{item.where}: matrices of Williamson type are not compared")
    if (order := len(item.entries)) > LARGEST_ORDER:
        raise InputError(f"{item.where}: its order is {order}, and the limit is {LARGEST_ORDER}")
    if reason := matrix_defect(item.entries):
        raise InputError(f"{item.where}: not a Hadamard matrix: {reason}")
    return item


def _of_matrices(matrices: list[Matrix], names: list[str], worker: Worker) -> Equivalence:
    units, orders = 4 if any(map(np.iscomplexobj, matrices)) else 2, list(map(len, matrices))
    classes: dict[object, list[int]] = {}
    labels, maps = {}, {}
    for number, matrix in enumerate(matrices, 1):
        if orders.count(len(matrix)) == 1:
            classes[number] = [number]
            continue
        labels[number] = worker.call(partial(labelling, matrix, units), checkpoint)
        first = classes.setdefault(labels[number].form, [])[:1]
        classes[labels[number].form].append(number)
        if first:
            maps[number] = _map(labels[first[0]], labels[number], units)
            _require_map(matrices[first[0] - 1], matrix, maps[number])
    return Equivalence(list(classes.values()), maps, names, orders)


def _map(source: Labelling, target: Labelling, units: int) -> Map:
    """To the canonical form, and back from it."""
    rows, columns = np.argsort(target.rows), np.argsort(target.columns)
    powers = np.array([1, 1j, -1, -1j] if units == 4 else [1, 0, -1, 0])
    return {
        "rows": source.rows[rows].tolist(),
        "columns": source.columns[columns].tolist(),
        "row_factors": powers[(source.row_turns - target.row_turns)[rows] % 4].tolist(),
        "column_factors": powers[(source.column_turns - target.column_turns)[columns] % 4].tolist(),
    }


def _require_map(source: Matrix, target: Matrix, found: Map) -> None:
    """By the definition. Products of units are exact, in any type."""
    every = list(range(len(source)))
    factors = np.outer(found["row_factors"], found["column_factors"])
    permutes = sorted(found["rows"]) == sorted(found["columns"]) == every
    if not permutes or (factors * source[np.ix_(found["rows"], found["columns"])] != target).any():
        raise EngineError("a map between two matrices failed the exact check")
