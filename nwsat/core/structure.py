"""What follows from the conditions of a search: its groups, its symmetries and its patterns."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property, lru_cache
from itertools import combinations
from math import gcd

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import (
    Group,
    all_multipliers,
    generated,
    generators,
    orbit_leaders,
    transversal,
)
from nwsat.core.bits import Bits, Integers, Places, Truths
from nwsat.core.conditions import Conditions
from nwsat.core.pattern import Link, Pattern, solve_links
from nwsat.core.symmetry import Literals, Symmetry, links_within, merged
from nwsat.core.ties import tie_of

# As many as order 255 has. Counts of the quadruples of many more would overflow a double.
MOST_FREE_SIGNS = 640
TOO_LARGE = f"takes at most {MOST_FREE_SIGNS} free signs; add multipliers or pins"


class Structure(Conditions):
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
    def shifts(self) -> Places:
        """One nonzero shift from each orbit. They serve as the frequencies too."""
        return np.flatnonzero(orbit_leaders(self.n, self.shift_group) == np.arange(self.n))[1:]

    def shift_images(self, multipliers: list[int]) -> Places:
        """Entry [g, k] is the index in `shifts` of the orbit of g times shift k."""
        leaders = orbit_leaders(self.n, self.shift_group)
        return np.searchsorted(self.shifts, leaders[np.outer(multipliers, self.shifts) % self.n])

    def by_shifts(self, factors: NDArray[np.integer], g: int = 1) -> Integers:
        """Rewrites the sum over k > 0 of factors[k] times an autocorrelation at g k, as a factor
        for each of `shifts`.
        """
        leaders = orbit_leaders(self.n, self.shift_group)[np.arange(1, self.n) * g % self.n]
        totals = np.zeros((len(self.shifts), *factors.shape[1:]), np.int64)
        np.add.at(totals, np.searchsorted(self.shifts, leaders), factors[1:])
        return totals

    def keeps(self, symmetry: Symmetry, patterns: tuple[Pattern, ...] = ()) -> bool:
        """Whether it is shown to map these patterns, or else all the entries' conditions, to
        themselves. Row sums are left to the caller. Every symmetry of a search must pass here.
        """
        if not self.conditions.keys() <= self.UNDERSTOOD:
            return symmetry in (Symmetry(), Symmetry(1 % self.n))
        if not self._signed:
            return True  # there is no quadruple to lose
        return symmetry.keeps(self.literals(patterns) if patterns else self._signed_literals)

    @cached_property
    def _signed_literals(self) -> Literals:
        return self.literals(self.signed_patterns)

    def literals(self, patterns: tuple[Pattern, ...]) -> Literals:
        """Of rows with these patterns, in which the entries that are tied share a variable."""
        literals = self._merged(patterns)
        assert literals is not None
        return literals

    def _merged(self, patterns: tuple[Pattern, ...]) -> Literals | None:
        owners = (0, 1, 1, 1) if self.twist else (0, 1, 2, 3)  # of the variables
        apart = [p.literals(2 + self.n * row) for row, p in zip(owners, patterns, strict=True)]
        return merged(np.stack(apart), self.links_between)

    # Released: which symmetries are tried decides what a unit covers. So these never try more.

    @cached_property
    def symmetries(self) -> Group:
        """Multipliers that map the family to itself. Searches need one quadruple an orbit."""
        tried = frozenset(all_multipliers(self.n))
        if any(self.pins) or self.shape == "almost-symmetric":
            tried = generated(self.n, [] if self.pins[0] else [-1])
        return frozenset(self._kept(tried, generators(self.n, tried), Symmetry))

    @cached_property
    def a_shifts(self) -> list[int]:
        """The shifts that keep A in the family."""
        n, is_free = self.n, self.shape == "free" and not self.pins[0]
        step = n // gcd(n, *(g - 1 for g in self.a_group)) if is_free else n
        return self._kept(range(0, n, step), [step % n], lambda t: Symmetry(shift=t))

    def _kept(
        self, group: Collection[int], spanning: Collection[int], as_map: Callable[[int], Symmetry]
    ) -> list[int]:
        is_whole = all(self.keeps(as_map(each)) for each in spanning)
        return [each for each in group if is_whole or self.keeps(as_map(each))]

    @cached_property
    def a_negates(self) -> bool:
        """Whether -A is in the family whenever A is."""
        return not self.pins[0] and self.shape != "good" and self.keeps(Symmetry(negated=(0,)))

    @cached_property
    def interchangeable(self) -> bool:
        """Whether B, C and D range over the same rows, row sums apart."""
        orders = [(0, 2, 3, 1)] if self.twist else [(0, 2, 3, 1), (0, 2, 1, 3)]
        patterns = self.patterns if self.links_between and self.is_consistent else ()
        kept = (self.keeps(Symmetry(order=each), patterns) for each in orders)
        return not any(self.pins[1:]) and all(kept)

    @cached_property
    def multipliers(self) -> list[int]:
        """The symmetries that act differently on autocorrelations; the first is 1."""
        return self.moving(self.shift_group)

    def moving(self, fixing: Group) -> list[int]:
        """The symmetries that act differently on what this group fixes."""
        return transversal(self.n, self.symmetries, fixing)

    @property
    def a_is_symmetric(self) -> bool:
        return self.n - 1 in self.a_group

    @property
    def a_sum_is_signed(self) -> bool:
        """Whether the sign of A is best fixed by its row sum, since a shift may move a[0]."""
        return self.a_negates and self.shape == "free" and not self.a_is_symmetric

    @property
    def is_consistent(self) -> bool:
        """Whether some rows meet all the conditions on entries. Only then are there patterns."""
        return self._signed is not None

    @property
    def is_too_large(self) -> bool:
        if self.n <= 255 or not self.is_consistent:
            return False
        owners = self.signed_patterns[: 2 if self.twist else 4]
        return sum(pattern.size for pattern in owners) > MOST_FREE_SIGNS

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        """Of A, B, C and D. A symmetric row that may be negated starts with +1.

        That loses no class. In type ii, B, C and D share their variables. Otherwise a pattern has
        only what follows for its own row, and `literals` has the ties between rows.
        """
        positive: list[int] = []
        for row in (1, 2, 3):
            # It may be negated together with any rows whose signs are not yet settled.
            unsettled = sorted({0, 1, 2, 3} - {row, *positive})
            others = unsettled if self.twist or self.links_between else []
            sets = (each for size in range(4) for each in combinations(others, size))
            if any(self.keeps(Symmetry(negated=(row, *each))) for each in sets):
                positive.append(row)
        return _existing(self._solve(positive))

    @property
    def signed_patterns(self) -> tuple[Pattern, ...]:
        """The same with both signs of every row."""
        return _existing(self._signed)

    @cached_property
    def _signed(self) -> tuple[Pattern, ...] | None:
        return self._solve([])

    def _solve(self, positive: list[int]) -> tuple[Pattern, ...] | None:
        """The rows numbered in `positive` start with +1."""
        links = [set(self.links(row)) for row in range(4)]
        for row in positive:
            links[row].add((0, self.n, 0))
        patterns = self._patterns_of(links)
        if not patterns or not self.links_between:
            return patterns
        if (literals := self._merged(patterns)) is None:
            return None
        return self._patterns_of([set(links_within(row)) for row in literals])

    def _patterns_of(self, links: list[set[Link]]) -> tuple[Pattern, ...] | None:
        n, u = self.n, self.twist
        if u:  # entry i of C or D is entry u i or u^2 i of B
            moved = [[*(np.arange(n) * u**k % n).tolist(), n] for k in range(3)]
            of_b = {(moved[k][i], moved[k][j], x) for k in range(3) for i, j, x in links[1 + k]}
            links = [links[0], of_b]
        found = tuple(filter(None, (solve_links(n, frozenset(each)) for each in links)))
        if len(found) < len(links):
            return None
        return (*found, found[1].multiple(u), found[1].multiple(u * u)) if u else found

    @cached_property
    def _tied(self) -> list[Link]:
        """Between the 4n entries. The first of each link is in the earlier row."""
        return [link for tie in self.ties for link in tie_of(tie, self.n).links()]

    @cached_property
    def links_between(self) -> list[Link]:
        """The conditions on two rows at once, but for the twist."""
        return [(i, j, x) for i, j, x in self._tied if i // self.n < j // self.n < 4]

    def links(self, row: int) -> Iterator[Link]:
        """All the conditions within one row."""
        n = self.n
        yield from _orbit_links(n, (*self.fix, -1 if row else self.twist or 1))
        yield from ((i, n, int(x == "-")) for i, x in enumerate(self.pins[row] or "") if x != "?")
        own = ((i, j, x) for i, j, x in self._tied if i // n == row and j // n in (row, 4))
        yield from ((i % n, min(n, j - row * n), x) for i, j, x in own)
        if row == 0 and self.shape != "free":
            first = 2 if self.shape == "almost-symmetric" else 1
            yield from ((i, n - i, int(self.shape == "good")) for i in range(first, n // 2 + 1))
            yield from [(0, n, 0)] if self.shape == "good" else []

    def is_linked(self, quadruples: Bits) -> Truths:
        """Which have the `links_between` rows, as they stand."""
        entries, are_linked = quadruples.reshape(-1, 4 * self.n), np.ones(len(quadruples), np.bool_)
        for i, j, opposite in self.links_between:
            are_linked &= entries[:, i] ^ entries[:, j] == opposite
        return are_linked

    def contains(self, rows: Bits) -> bool:
        """Whether the rows, as they stand, meet every condition. Complementarity is not tested."""
        self.require_within(self.UNDERSTOOD, "the check of a structure")
        n, u = self.n, self.twist
        padded = np.pad(rows, ((0, 0), (0, 1))).tolist()
        sums = tuple(abs(n - 2 * int(row.sum())) for row in rows)
        links = ((padded[row], link) for row in range(4) for link in self.links(row))
        is_within = all(x[i] ^ x[j] == flip for x, (i, j, flip) in links)
        is_twisted = not u or np.array_equal(rows[1:3, np.arange(n) * u % n], rows[2:])
        has_sums = not self.row_sums or sums == tuple(map(abs, self.row_sums))
        return is_within and is_twisted and has_sums and bool(self.is_linked(rows[None])[0])


def _existing(patterns: tuple[Pattern, ...] | None) -> tuple[Pattern, ...]:
    if patterns is None:
        raise ValueError("a structure whose conditions contradict each other has no patterns")
    return patterns


@lru_cache(maxsize=16)
def _orbit_links(n: int, multipliers: tuple[int, ...]) -> list[Link]:
    leaders = orbit_leaders(n, generated(n, multipliers)).tolist()
    return [(leader, i, 0) for i, leader in enumerate(leaders) if leader != i]
