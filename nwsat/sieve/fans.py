"""A fan is one row B, with a range of rows for C and a range for D: the sieve's unit of work.

Rows are given by their numbers. A list of fans is an array whose columns are the fields of the
struct Fan in sieve.hpp.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Fans = NDArray[np.uint32]
Range = tuple[ArrayLike, ArrayLike]  # the first row, and one past the last

_B, _C_FIRST, _C_END, _D_FIRST, _D_END = range(5)


def fans_of(rows_b: ArrayLike, c: Range, d: Range) -> Fans:
    """One fan for each row B. An end of a range may be the same for all.

    >>> fans = fans_of([7, 8], c=(0, [0, 3]), d=(3, 5))
    >>> row_b(fans).tolist(), count_of_c(fans).tolist(), len(nonempty(fans))
    ([7, 8], [0, 3], 1)
    """
    return np.stack(np.broadcast_arrays(rows_b, *c, *d), axis=1).astype(np.uint32)


def no_fans() -> Fans:
    return fans_of([], (0, 0), (0, 0))


def row_b(fans: Fans) -> NDArray[np.uint32]:
    return fans[:, _B]


def count_of_c(fans: Fans) -> NDArray[np.uint32]:
    return fans[:, _C_END] - fans[:, _C_FIRST]


def nonempty(fans: Fans) -> Fans:
    has_c, has_d = fans[:, _C_FIRST] < fans[:, _C_END], fans[:, _D_FIRST] < fans[:, _D_END]
    kept: Fans = fans[has_c & has_d]
    return kept
