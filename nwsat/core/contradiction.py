"""Says which of a structure's conditions on the entries contradict each other."""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np

from nwsat.core.bits import ROW_NAMES
from nwsat.core.pattern import Link, solve_links
from nwsat.core.structure import Structure
from nwsat.core.ties import tie_of


def contradiction(structure: Structure) -> str:
    """It names conditions that clash, of which none can be left out. There must be some."""
    conditions = _conditions(structure)

    def clash(names: list[str]) -> bool:
        links = frozenset(link for name in names for link in conditions[name])
        return solve_links(4 * structure.n, links) is None

    needed: list[str] = []
    rest = list(conditions)
    while not clash(needed):  # the shortest run of the rest that clashes ends in a needed one
        last = bisect_left(range(len(rest)), True, key=lambda at: clash(needed + rest[: at + 1]))
        needed, rest = [rest[last], *needed], rest[:last]
    *others, final = needed
    if not others:
        return f"{final} cannot hold"
    for row, pin in zip(ROW_NAMES[1:], structure.pins[1:], strict=True):
        if pin and needed == [_symmetry(row), _pin(row)]:
            return f"{final} contradicts {others[0]}: {_asymmetry(pin)}"
    *given, other = others
    return f"{final} contradicts {other}" + (f", given {' and '.join(given)}" if given else "")


def _symmetry(row: str) -> str:
    return f"the definition, by which {row} is always symmetric"


def _pin(row: str) -> str:
    return f"the pin of {row}"


def _conditions(structure: Structure) -> dict[str, list[Link]]:
    """Each by its name, as links between the 4n entries. What nobody may drop comes first."""
    n = structure.n

    def within(rows: Iterable[int], alone: Structure) -> list[Link]:
        """Those of A in a structure with one condition, laid on these rows."""
        return [
            (row * n + i, row * n + j if j < n else 4 * n, opposite)
            for row in rows
            for i, j, opposite in alone.links(0)
        ]

    named = {_symmetry(ROW_NAMES[r]): within([r], Structure(n, "williamson")) for r in (1, 2, 3)}
    named[f"--{structure.shape}"] = within([0], Structure(n, structure.shape))
    named |= {f"--fix {g}": within(range(4), Structure(n, fix=(g,))) for g in structure.fix}
    if u := structure.twist:
        twists = [(row * n + k, (row - 1) * n + u * k % n, 0) for row in (2, 3) for k in range(n)]
        named[f"--type ii --u {u}"] = within([0], Structure(n, twist=u)) + twists
    for row, pin in enumerate(structure.pins):
        named[_pin(ROW_NAMES[row])] = within([row], Structure(n, pins=(pin, None, None, None)))
    return named | {f"the tie '{tie}'": list(tie_of(tie, n).links()) for tie in structure.ties}


def _asymmetry(pin: str) -> str:
    """Where a pin is not symmetric, and the shift that would mend it."""
    n, signs = len(pin), np.array([{"+": 1, "-": -1, "?": 0}[letter] for letter in pin])
    # Entry [t, k] says whether the positions t + k and t - k differ.
    t, k = np.indices((n, n))
    differ = signs[(t + k) % n] * signs[(t - k) % n] < 0
    first, centres = int(differ[0].argmax()), np.flatnonzero(~differ.any(axis=1))
    mended = f", and it is symmetric if shifted left by {centres[0]}" if len(centres) else ""
    return f"its positions {first} and {n - first} differ{mended}"
