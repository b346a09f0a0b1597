"""The exact check. It follows the definition in integers and shares nothing with any engine."""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import ROW_NAMES, Bits, Truths, first_of
from nwsat.support.errors import EngineError


def autocorrelation_sums(quadruples: Bits) -> NDArray[np.int32]:
    """PAF(A) + PAF(B) + PAF(C) + PAF(D) at the shifts 1..(n-1)/2, one row a quadruple."""
    count, _, n = quadruples.shape
    columns = np.ascontiguousarray(quadruples.transpose(2, 1, 0))
    twice = np.concatenate([columns, columns])
    counter = np.uint8 if n < 256 else np.uint32
    sums = np.empty((n // 2, count), np.int32)
    for shift in range(1, n // 2 + 1):
        differing = (columns ^ twice[shift : shift + n]).sum(axis=0, dtype=counter)
        sums[shift - 1] = 4 * n - 2 * differing.sum(axis=0, dtype=np.int32)
    return sums.T


def are_valid(quadruples: Bits) -> Truths:
    """Which quadruples are near-Williamson: complementary, with B, C and D symmetric."""
    rest = quadruples[:, 1:, 1:]
    symmetric = (rest == rest[:, :, ::-1]).all(axis=(1, 2))
    return np.asarray(symmetric & ~autocorrelation_sums(quadruples).any(axis=1))


def defect(rows: Bits) -> str | None:
    """Why four rows are not near-Williamson, or None if they are."""
    n = rows.shape[1]
    if n % 2 == 0:
        return f"the order {n} is even"
    for name, row in zip(ROW_NAMES[1:], rows[1:], strict=True):
        if i := first_of(row != np.roll(row[::-1], 1)):
            return f"row {name} is not symmetric: positions {i} and {n - i} differ"
    sums = autocorrelation_sums(rows[None])[0]
    if len(wrong := np.flatnonzero(sums)):
        return f"the autocorrelations at shift {wrong[0] + 1} add up to {sums[wrong[0]]}, not 0"
    return None


def require_valid(quadruples: Bits) -> None:
    """Guard an engine's answer before it is shown or stored."""
    if len(invalid := quadruples[~are_valid(quadruples)]):
        raise EngineError(f"an engine gave an invalid quadruple: {defect(invalid[0])}")
