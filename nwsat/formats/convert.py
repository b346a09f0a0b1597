"""Writes rows or matrices that were given, and not searched for, in another form."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.core.bits import first_of
from nwsat.core.check import are_valid
from nwsat.core.hadamard import matrix_defect
from nwsat.formats import write
from nwsat.formats.reading import Quadruples, WholeMatrix
from nwsat.formats.source import Tell
from nwsat.support.errors import InputError, InvalidQuadruple

_CLAIMING_FORMS = ("lean", "script")  # they state that the rows are near-Williamson as they stand


def convert(
    items: Iterable[Quadruples | WholeMatrix],
    path: Path,
    form: str | None,
    tell: Tell,
    *,
    as_list: bool = False,
) -> dict[str, object]:
    """All is checked before anything is written. Returns the public keys of `convert`."""
    packed, orders, matrices = [], [], []
    chosen = None
    for item in items:
        is_matrix = isinstance(item, WholeMatrix)
        forms = write.MATRIX_FORMS if is_matrix else write.ROW_FORMS
        chosen = chosen or write.chosen_form(path, form, forms, tell)
        if isinstance(item, WholeMatrix):
            if reason := matrix_defect(item.entries):
                raise InvalidQuadruple(f"{item.where}: not valid: {reason}")
            matrices.append(item.entries)
        else:
            _require_rows(item, chosen)
            packed.append(np.packbits(item.as_given, axis=2))
            orders.append(item.rows.shape[2])
    if matrices and (packed or len({each.shape for each in matrices}) > 1):
        raise InputError("a file of matrices holds those of one order, and no quadruples")
    chosen = chosen or write.row_form(path, form, tell)
    count = len(matrices) or sum(map(len, packed))
    if chosen == "npy" and len(set(orders)) > 1:
        raise InputError("an array holds quadruples of one order; choose another form")
    if matrices and (count > 1 or matrices[0].ndim == 3) and chosen == "png":
        raise InputError("a picture holds one matrix; choose another form")
    if count > 1 and matrices and matrices[0].ndim == 3:
        raise InputError("matrices of Williamson type are written four to a file")
    with write.output(path) as file:
        if matrices:
            entries: Any = np.stack(matrices) if count > 1 else matrices[0]
            write.write_matrix(file, entries, chosen, entries.shape[-1])
        else:
            batches = (
                np.unpackbits(x, axis=2, count=n) for x, n in zip(packed, orders, strict=True)
            )
            shape = (count, 4, orders[0] if orders else 0)
            write.write_rows(file, batches, chosen, shape if as_list or count != 1 else shape[1:])
    counts: dict[str, object] = {"quadruples": count if packed else 0, "matrices": len(matrices)}
    return counts | {"format": chosen, "file": str(path)}


def _require_rows(item: Quadruples, form: str) -> None:
    item.require_complementary()
    if form in _CLAIMING_FORMS:
        item.require_valid()
        if (at := first_of(~are_valid(item.as_given))) is not None:
            raise InputError(
                f"{item.where(at)}: the form {form} needs B, C and D symmetric as they stand; "
                "`nwsat canon` writes an equivalent quadruple"
            )
