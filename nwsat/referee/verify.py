"""What `verify` says of quadruples and of whole matrices. The keys are public."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from nwsat.core import neighbours, traits
from nwsat.core.check import are_valid, defect
from nwsat.core.hadamard import is_skew, matrix_defect
from nwsat.formats.reading import Quadruples, WholeMatrix
from nwsat.native import automorphisms

Record = dict[str, Any]

_NO_TRAITS: Record = dict.fromkeys(traits.SHAPE_TESTS, False) | {"fix": [], "type_ii": []}
_NO_TRAITS["automorphisms"] = None


@dataclass(frozen=True)
class Verification:
    """The result of `verify`, with the JSON keys of that command. It is true if all is valid."""

    valid: bool
    quadruples: list[Record]
    matrices: list[Record]

    def __bool__(self) -> bool:
        return self.valid


def verify(items: Iterable[Quadruples | WholeMatrix]) -> Verification:
    quadruples: list[Record] = []
    matrices = []
    for item in items:
        if isinstance(item, WholeMatrix):
            matrices.append(matrix_record(item))
        else:
            quadruples += quadruple_records(item)
    return Verification(all(each["valid"] for each in quadruples + matrices), quadruples, matrices)


def quadruple_records(item: Quadruples) -> Iterator[Record]:
    rows, shifted = item.rows, set(item.shifted)
    n, valid = rows.shape[2], are_valid(rows)
    known = iter(traits.of_classes(rows[valid], automorphisms(rows[valid])))
    symmetries = neighbours.symmetries(item.as_given).tolist()
    for at, ok in enumerate(valid.tolist()):
        is_complementary = ok or neighbours.are_complementary(rows[at])
        reason = None if ok else defect(rows[at])
        yield {
            "n": n,
            "valid": ok,
            **(next(known) if ok else _NO_TRAITS),
            "shifted": at in shifted,
            "complementary": is_complementary,
            "symmetry": symmetries[at],
            "family": neighbours.family_of(rows[at]) if is_complementary and not ok else None,
            "reason": reason,
        }


def matrix_record(item: WholeMatrix) -> Record:
    reason = matrix_defect(item.entries)
    kind = "quaternary" if np.iscomplexobj(item.entries) else "hadamard"
    return {
        "order": item.entries.shape[-1],
        "kind": "williamson-type" if item.entries.ndim == 3 else kind,
        "valid": not reason,
        "skew": not reason and item.entries.ndim == 2 and is_skew(item.entries),
        "reason": reason,
    }
