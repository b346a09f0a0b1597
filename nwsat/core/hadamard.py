"""The Hadamard matrices of a quadruple, and exact tests of whole matrices."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import ROW_NAMES, Bits, Integers, Places, limbs_of, signs_of
from nwsat.core.equivalence import centres, hold_good
from nwsat.support.errors import EngineError, InputError

Real = NDArray[np.int8]
Quaternary = NDArray[np.complex128]
Matrix = Real | Quaternary


def circulant(row: Real) -> Real:
    """Entry (i, j) is row[j - i].

    >>> circulant(np.array([1, 2, 3])).tolist()
    [[1, 2, 3], [3, 1, 2], [2, 3, 1]]
    """
    places = np.arange(len(row))
    return np.asarray(row[places - places[:, None]])


def williamson_type(rows: Bits) -> Real:
    """AR, B, C and D, where R reverses the columns. Any two X and Y have X Y' = Y X'."""
    a, *rest = map(circulant, signs_of(rows))
    matrices = np.stack([a[:, ::-1], *rest])
    _require(matrix_defect(matrices))
    return matrices


def hadamard(rows: Bits) -> Real:
    """Williamson's array over AR, B, C and D, where R reverses the columns."""
    a, b, c, d = map(circulant, signs_of(rows))
    return _array(a[:, ::-1], [b, c, d], [b, c, d])


def _array(a: Real, outer: list[Real], inner: list[Real]) -> Real:
    """Williamson's array; or that of Goethals and Seidel, if the inner blocks are transposed."""
    (b, c, d), (x, y, z) = outer, inner
    matrix = np.block([[a, b, c, d], [-b, a, z, -y], [-c, -z, a, x], [-d, y, -x, a]])
    _require(matrix_defect(matrix))
    return matrix


def quaternary(rows: Bits) -> Quaternary:
    """Turyn's array of order 2n over AR, B, C and D, with entries 1, -1, i and -i."""
    a, b, c, d = map(circulant, signs_of(rows))
    a = a[:, ::-1]
    x, y = np.block([[a, c], [d, -b]]), np.block([[b, d], [c, -a]])
    # (1 + i)(x + iy) / 2, in integers.
    matrix = np.empty(x.shape, np.complex128)
    matrix.real, matrix.imag = (x - y) // 2, (x + y) // 2
    _require(matrix_defect(matrix))
    return matrix


def skew_hadamard(rows: Bits) -> Real:
    """A Hadamard matrix H with H + H' = 2I, from any quadruple equivalent to good matrices."""
    if not hold_good(rows[None])[0]:
        raise InputError("a skew-Hadamard matrix needs good matrices, and no shift of A is skew")
    first, *rest = _skew_first(rows)
    matrix = goethals_seidel(np.stack([first, *(np.roll(x, -int(centres(x))) for x in rest)]))
    _require(None if is_skew(matrix) else "it is not skew")
    return matrix


def goethals_seidel(rows: Bits) -> Real:
    """The array of Goethals and Seidel, for any four complementary rows."""
    a, *rest = map(circulant, signs_of(_skew_first(rows)))
    return _array(a, [x[:, ::-1] for x in rest], [x.T[:, ::-1] for x in rest])


def _skew_first(rows: Bits) -> Bits:
    """A row that is skew after a shift and a change of sign goes first so, to make a skew array."""
    shifts = centres(rows, skew=True)
    if shifts[skew := int(np.argmax(shifts >= 0))] < 0:
        return rows
    first = np.roll(rows[skew], -shifts[skew])
    return np.vstack([first ^ first[0], np.delete(rows, skew, axis=0)])


def entry_numbers(matrix: Matrix) -> Places:
    """0, 1, 2 and 3 for the entries 1, -1, i and -i."""
    return np.asarray((matrix.real < 0) + 2 * (matrix.imag > 0) + 3 * (matrix.imag < 0))


def is_skew(matrix: Matrix) -> bool:
    return np.array_equal(matrix + matrix.conj().T, 2 * np.eye(len(matrix), dtype=np.int8))


def matrix_defect(matrix: Matrix) -> str | None:
    """Why a square matrix over 1, -1, i and -i is not Hadamard, or None if it is.

    Four real matrices must be of Williamson type.
    """
    if matrix.ndim == 3:
        return _williamson_type_defect(matrix)
    x, y = matrix.real.astype(np.int8), matrix.imag.astype(np.int8)
    if len(wrong := np.argwhere(np.abs(x) + np.abs(y) != 1) + 1):
        return f"the entry in row {wrong[0, 0]}, column {wrong[0, 1]} is not 1, -1, i or -i"
    # An entry times 1 + i is p + iq with signs p and q, so that products are bit counts.
    p, q = x - y < 0, x + y < 0
    straight, turned = limbs_of(np.hstack([p, q])), limbs_of(np.hstack([q, ~p]))
    order = len(matrix)
    for i in range(order - 1):
        differing = (np.bitwise_count(straight[i + 1 :] ^ x[i]) for x in (straight, turned))
        real, imaginary = (order - each.sum(axis=1, dtype=np.int64) for each in differing)
        if real[j := np.argmax((real | imaginary) != 0)] or imaginary[j]:
            product = f"{real[j]}{imaginary[j]:+}i" if imaginary[j] else f"{real[j]}"
            return f"rows {i + 1} and {i + j + 2} have inner product {product}, not 0"
    return None


def _williamson_type_defect(matrices: Matrix) -> str | None:
    if np.iscomplexobj(matrices):
        return "an entry is i or -i"
    n, limbs = matrices.shape[1], [limbs_of(matrix.real < 0) for matrix in matrices]

    def product(x: int, y: int) -> Integers:
        differing = [np.bitwise_count(limbs[y] ^ row).sum(1, np.int64) for row in limbs[x]]
        return np.asarray(n - 2 * np.array(differing))

    for x, y in combinations(range(4), 2):
        if not np.array_equal(both := product(x, y), both.T):
            return f"{ROW_NAMES[x]} and {ROW_NAMES[y]} are not amicable"
    if not np.array_equal(sum(product(x, x) for x in range(4)), 4 * n * np.eye(n, dtype=np.int64)):
        return "AA' + BB' + CC' + DD' is not 4nI"
    return None


def _require(defect: str | None) -> None:
    if defect:
        raise EngineError(f"a constructed matrix failed the exact check: {defect}")
