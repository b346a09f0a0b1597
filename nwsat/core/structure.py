"""One family of quadruples: the shape of A, the multipliers, the row sums and the pins."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import Group, all_multipliers, generated, orbit_leaders, transversal
from nwsat.core.bits import ROW_NAMES, Bits
from nwsat.core.pattern import Pattern, Tie, solve_ties

Shape = Literal["free", "almost-symmetric", "williamson", "good"]


@dataclass(frozen=True)
class Structure:
    """Every multiplier in `fix` fixes all four rows. A `twist` u is type ii: it fixes A, and
    c[i] = b[u i], d[i] = c[u i]. Row sums count up to sign. A pin is a word over +, - and ?.
    """

    n: int
    shape: Shape = "free"
    fix: tuple[int, ...] = ()
    twist: int | None = None
    row_sums: tuple[int, ...] | None = None
    pins: tuple[str | None, ...] = (None, None, None, None)

    def __str__(self) -> str:
        """The label of a verdict: the flags that ask for this structure, and a word on pins."""
        return " ".join(self._flags + ["pinned"] * any(self.pins)) or "unconstrained"

    @property
    def key(self) -> str:
        """Released: how the names of blocks begin. It may leave out pins, so never show it."""
        return " ".join(self._flags) or str(self)

    @property
    def _flags(self) -> list[str]:
        flags = [f"--type ii --u {self.twist}"] if self.twist else []
        flags += [f"--fix {g}" for g in self.fix]
        flags += [f"--{self.shape}"] if self.shape != "free" else []
        flags += [f"--row-sums {','.join(map(str, self.row_sums))}"] if self.row_sums else []
        return flags

    @property
    def is_unconstrained(self) -> bool:
        return self == Structure(self.n)

    @property
    def pins_by_letter(self) -> dict[str, str] | None:
        return {name: pin for name, pin in zip(ROW_NAMES, self.pins, strict=True) if pin} or None

    @cached_property
    def a_group(self) -> Group:
        """The multipliers that fix A."""
        reversal = -1 if self.shape == "williamson" else 1
        return generated(self.n, [*self.fix, self.twist or 1, reversal])

    @cached_property
    def b_group(self) -> Group:
        """The multipliers that fix each of B, C and D."""
        return generated(self.n, [*self.fix, -1])

    @cached_property
    def shift_group(self) -> Group:
        """The multipliers that fix the sum of the four autocorrelations."""
        return generated(self.n, [*self.fix, self.twist or 1, -1])

    @cached_property
    def shifts(self) -> NDArray[np.intp]:
        """One nonzero shift from each orbit. They serve as the frequencies too."""
        return np.flatnonzero(orbit_leaders(self.n, self.shift_group) == np.arange(self.n))[1:]

    def shift_images(self, multipliers: list[int]) -> NDArray[np.intp]:
        """Entry [g, k] is the index in `shifts` of the orbit of g times shift k."""
        leaders = orbit_leaders(self.n, self.shift_group)
        return np.searchsorted(self.shifts, leaders[np.outer(multipliers, self.shifts) % self.n])

    @cached_property
    def symmetries(self) -> Group:
        """Multipliers that map the family to itself. Searches need one quadruple an orbit."""
        if self.pins[0]:
            return generated(self.n, [])
        if any(self.pins) or self.shape == "almost-symmetric":
            return generated(self.n, [-1])
        return frozenset(all_multipliers(self.n))

    @cached_property
    def multipliers(self) -> list[int]:
        """The symmetries that act differently on autocorrelations; the first is 1."""
        return transversal(self.n, self.symmetries, self.shift_group)

    @cached_property
    def a_shifts(self) -> list[int]:
        """The shifts that keep A in the family."""
        if self.pins[0] or self.shape != "free":
            return [0]
        return np.flatnonzero(np.all([self._moved(g) == 0 for g in self.a_group], 0)).tolist()

    def _moved(self, g: int) -> NDArray[np.intp]:
        return np.arange(self.n) * (g - 1) % self.n

    @property
    def a_negates(self) -> bool:
        """Whether -A is in the family whenever A is."""
        return not self.pins[0] and self.shape != "good"

    @property
    def a_is_symmetric(self) -> bool:
        return self.n - 1 in self.a_group

    @property
    def a_sum_is_signed(self) -> bool:
        """Whether the sign of A is best fixed by its row sum, since a shift may move a[0]."""
        return self.a_negates and self.shape == "free" and not self.a_is_symmetric

    @property
    def interchangeable(self) -> bool:
        """Whether B, C and D range over the same rows, row sums apart."""
        return not any(self.pins[1:])

    @property
    def is_consistent(self) -> bool:
        """Whether some rows meet all the conditions on entries. Only then are there patterns."""
        return self._normalised is not None

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """Of A, B, C and D. A symmetric row that may be negated starts with +1.

        That loses no class. In type ii, B, C and D share their variables.
        """
        return _existing(self._normalised)

    @property
    def signed_patterns(self) -> tuple[Pattern, ...]:
        """The same with both signs of every row."""
        return _existing(self._solve(normalised=False))

    @cached_property
    def _normalised(self) -> tuple[Pattern, ...] | None:
        return self._solve(normalised=True)

    def _solve(self, *, normalised: bool) -> tuple[Pattern, ...] | None:
        n, u = self.n, self.twist
        pins = [list(self._pin_ties(row, 1)) for row in (1, 2, 3)]
        if u:
            pins = [[tie for row in (1, 2, 3) for tie in self._pin_ties(row, u ** (row - 1))]]
        sign = [(0, n, 0)] if normalised else []
        symmetric = list(self._multiplier_ties([*self.fix, -1]))
        solved = [solve_ties(n, self._a_ties())]
        solved += [solve_ties(n, symmetric + (pinned or sign)) for pinned in pins]
        found = tuple(pattern for pattern in solved if pattern)
        if len(found) < len(solved):
            return None
        return (*found, found[1].multiple(u), found[1].multiple(u * u)) if u else found

    def _multiplier_ties(self, multipliers: list[int]) -> Iterator[Tie]:
        return ((i, g * i % self.n, 0) for g in multipliers for i in range(self.n))

    def _pin_ties(self, row: int, g: int) -> Iterator[Tie]:
        for i, entry in enumerate(self.pins[row] or ""):
            if entry != "?":
                yield g * i % self.n, self.n, int(entry == "-")

    def _a_ties(self) -> Iterator[Tie]:
        n = self.n
        yield from self._multiplier_ties([*self.fix, self.twist or 1])
        yield from self._pin_ties(0, 1)
        if self.shape != "free":
            first = 2 if self.shape == "almost-symmetric" else 1
            yield from ((i, n - i, int(self.shape == "good")) for i in range(first, n // 2 + 1))
        if self.shape == "good":
            yield 0, n, 0

    def contains(self, rows: Bits) -> bool:
        """Whether the rows, as they stand, meet every condition. Additivity is not tested."""
        n, u = self.n, self.twist
        padded = np.pad(rows, ((0, 0), (0, 1)))
        ties = [self._a_ties()]
        ties += [
            iter([*self._multiplier_ties([*self.fix, -1]), *self._pin_ties(r, 1)])
            for r in (1, 2, 3)
        ]
        sums = tuple(abs(n - 2 * int(row.sum())) for row in rows)
        return (
            all(padded[r, i] ^ padded[r, j] == flip for r in range(4) for i, j, flip in ties[r])
            and (not u or np.array_equal(rows[1:3, np.arange(n) * u % n], rows[2:]))
            and (not self.row_sums or sums == tuple(map(abs, self.row_sums)))
        )


def _existing(patterns: tuple[Pattern, ...] | None) -> tuple[Pattern, ...]:
    if patterns is None:
        raise ValueError("a structure whose conditions contradict each other has no patterns")
    return patterns
