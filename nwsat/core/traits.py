"""The structure that a quadruple shows, up to the shifts and signs of its rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, Truths, multiple
from nwsat.core.equivalence import centres, hold_good, hold_williamson


@dataclass(frozen=True)
class Multipliers:
    fixing: list[int]  # they fix all four rows
    twisting: list[int]  # they fix A and cycle B, C and D: type ii


def of_classes(quadruples: Bits, automorphisms: Iterable[int]) -> list[dict[str, Any]]:
    """What the class of each valid quadruple holds. The keys are public."""
    shapes = np.column_stack([test(quadruples) for test in SHAPE_TESTS.values()]).tolist()
    seen, none = multipliers(quadruples), Multipliers([], [])
    own = (seen.get(at, none) for at in range(len(quadruples)))
    return [
        dict(
            zip(SHAPE_TESTS, holds, strict=True),
            fix=x.fixing,
            type_ii=x.twisting,
            automorphisms=order,
        )
        for holds, x, order in zip(shapes, own, automorphisms, strict=True)
    ]


def are_almost_symmetric(quadruples: Bits) -> Truths:
    """Which are equivalent to one whose A is symmetric but for, at most, a[1] and a[n-1]."""
    n = quadruples.shape[2]
    thrice = np.concatenate([np.ascontiguousarray(quadruples[:, 0].T)] * 3)
    # A multiplier can move one unequal pair to distance 1 only if its distance is prime to n.
    defects = np.zeros((n, len(quadruples)), np.uint8 if n < 256 else np.uint16)
    for i in range(1, n // 2 + 1):
        unequal = thrice[n + i : 2 * n + i] ^ thrice[n - i : 2 * n - i]
        defects += unequal if np.gcd(i, n) == 1 else 2 * unequal
    return np.asarray((defects <= 1).any(axis=0))


SHAPE_TESTS = {
    "williamson": hold_williamson,
    "good": hold_good,
    "almost_symmetric": are_almost_symmetric,
}


def multipliers(quadruples: Bits) -> dict[int, Multipliers]:
    """For those quadruples, by number, that have a multiplier other than 1."""
    found = _multipliers(quadruples)
    centre = centres(quadruples[:, 0])
    # Any row of Williamson matrices can be the one that a twist fixes.
    for at in np.flatnonzero(centre >= 0).tolist():
        rows = np.vstack([np.roll(quadruples[at, 0], -centre[at]), quadruples[at, 1:]])
        turns = _multipliers(np.stack([np.roll(rows, k, axis=0) for k in range(4)])).values()
        if turns:
            twisting = sorted({g for each in turns for g in each.twisting})
            found[at] = Multipliers(found[at].fixing if at in found else [], twisting)
    return found


def fixing_group(rows: Bits) -> tuple[list[int], list[int]]:
    """The most multipliers that fix all four rows after a shift of each, and those shifts."""
    n = rows.shape[1]
    group = list(all_multipliers(n))
    for row in rows[::-1]:
        twice, images = row.tobytes() * 2, row[np.outer(group, np.arange(n)) % n]
        group = [g for g, image in zip(group, images, strict=True) if image.tobytes() in twice]
    if len(group) == 1:
        return group, [0] * 4
    shifts = []
    for row in rows:
        shifted = row[(np.arange(n)[:, None] + np.arange(n)) % n]
        fixed = np.array([(multiple(shifted, g) == shifted).all(axis=1) for g in group])
        shifts.append(shift := int(fixed.sum(axis=0).argmax()))
        group = [g for g, is_fixed in zip(group, fixed[:, shift], strict=True) if is_fixed]
    return group, shifts


def _multipliers(quadruples: Bits) -> dict[int, Multipliers]:
    n = quadruples.shape[2]
    rest = quadruples[:, 1:] ^ quadruples[:, 1:, :1]
    places = np.arange(1, min(n // 2, 16) + 1)
    weights = (1 << places - 1).astype(np.uint16)
    own = np.einsum("qri,i->rq", rest[:, :, places], weights)
    found: dict[int, Multipliers] = {}
    for g in all_multipliers(n)[1:]:
        # Compare a few entries of B first: nearly every quadruple fails there.
        image = np.einsum("qi,i->q", rest[:, 0, places * g % n], weights)
        suspects = np.flatnonzero((image == own).any(axis=0))
        if g == n - 1:
            suspects = suspects[centres(quadruples[suspects, 0]) >= 0]
        for at in suspects.tolist():
            moved, rows = multiple(rest[at], g), rest[at]
            fixes = np.array_equal(moved, rows)
            cycles = any(np.array_equal(moved, np.roll(rows, k, axis=0)) for k in (1, 2))
            if (fixes or cycles) and _is_multiplier(quadruples[at, 0], g):
                entry = found.setdefault(at, Multipliers([], []))
                (entry.fixing if fixes else entry.twisting).append(g)
    return found


def _is_multiplier(row: Bits, g: int) -> bool:
    return row[np.arange(len(row)) * g % len(row)].tobytes() in np.tile(row, 2).tobytes()
