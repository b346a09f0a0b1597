"""One family of quadruples: the shape of A, the multipliers, the row sums, pins and ties."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from itertools import combinations
from math import gcd
from typing import Any, ClassVar, Literal, Self, get_args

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
from nwsat.core.bits import ROW_NAMES, Bits
from nwsat.core.invariance import Literals, Symmetry, links_within, merged
from nwsat.core.pattern import Link, Pattern, solve_links
from nwsat.core.ties import normal_ties, tie_of
from nwsat.support.errors import InputError
from nwsat.support.released import STRUCTURE_FIELDS

Shape = Literal["free", "almost-symmetric", "williamson", "good"]
# The fields that are honoured by whatever reads the patterns, the twist and the row sums; and then
# either takes its variables from `literals`, or keeps only what `is_linked`.
BY_PATTERNS = frozenset({"shape", "fix", "twist", "row_sums", "pins", "ties"})
# As many as order 255 has. Counts of the quadruples of many more would overflow a double.
MOST_FREE_SIGNS = 640


@dataclass(frozen=True)
class Structure:
    """Every multiplier in `fix` fixes all four rows. A `twist` u is type ii: it fixes A, and
    c[i] = b[u i], d[i] = c[u i]. Row sums count up to sign. A pin is a word over +, - and ?. Ties
    are in their normal spelling.
    """

    n: int
    shape: Shape = "free"
    fix: tuple[int, ...] = field(default=(), metadata={"called": "multiplier"})
    twist: int | None = field(default=None, metadata={"called": "--type ii"})
    row_sums: tuple[int, ...] | None = field(default=None, metadata={"called": "row sums"})
    pins: tuple[str | None, ...] = (None, None, None, None)
    ties: tuple[str, ...] = ()

    # The fields that `keeps` can see, through `links` or by itself. Any other leaves no symmetry.
    UNDERSTOOD: ClassVar[frozenset[str]] = BY_PATTERNS

    @cached_property
    def conditions(self) -> dict[str, Any]:
        """The fields, beside the order, that do not have their defaults."""
        values = ((each, getattr(self, each.name)) for each in fields(self)[1:])
        return {each.name: value for each, value in values if value != each.default}

    def beyond(self, honoured: Collection[str]) -> str | None:
        """The objection of anything that honours only these fields, if it has one."""
        others = (f for f in fields(self) if f.name in self.conditions and f.name not in honoured)
        names = [each.metadata.get("called", each.name) for each in others]
        return f"takes no {' and no '.join(names)}" if names else None

    def require_within(self, honoured: Collection[str], who: str) -> None:
        if objection := self.beyond(honoured):
            raise InputError(f"{who} {objection}")

    def record(self) -> dict[str, Any]:
        """As JSON. A field that came after the first release is left out while it is unused."""
        values = (
            (k, v) for k, v in asdict(self).items() if k in (*STRUCTURE_FIELDS, *self.conditions)
        )
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values}

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> Self:
        """Raises TypeError or ValueError unless `record` could have written it."""
        values: Any = {k: tuple(v) if isinstance(v, list) else v for k, v in record.items()}
        made = cls(**values)
        numbers = made.n, *made.fix, made.twist or 0, *(made.row_sums or ())
        pins = [pin or "?" * made.n for pin in made.pins]
        are_pins = [len(pin) for pin in pins if not str.strip(pin, "+-?")] == [made.n] * 4
        if set(map(type, numbers)) != {int} or made.shape not in get_args(Shape) or not are_pins:
            raise ValueError("no structure")
        if made.ties != normal_ties(made.n, made.ties):
            raise ValueError("no ties")
        return made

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
        flags += [f"--tie '{tie}'" for tie in self.ties]
        spelt = (*STRUCTURE_FIELDS, "ties")
        return flags + [f"--{k} {v}" for k, v in self.conditions.items() if k not in spelt]

    @property
    def is_unconstrained(self) -> bool:
        return not self.conditions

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

    def by_shifts(self, factors: NDArray[np.integer], g: int = 1) -> NDArray[np.int64]:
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
        return transversal(self.n, self.symmetries, self.shift_group)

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
            others = (
                sorted({0, 1, 2, 3} - {row, *positive}) if self.twist or self.links_between else []
            )
            sets = (each for size in range(4) for each in combinations(others, size))
            positive += [row] * any(self.keeps(Symmetry(negated=(row, *each))) for each in sets)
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
        links = [{*self.links(row), *[(0, self.n, 0)] * (row in positive)} for row in range(4)]
        patterns = self._patterns_of(links)
        if not patterns or not self.links_between:
            return patterns
        literals = self._merged(patterns)
        return (
            None if literals is None else self._patterns_of([{*links_within(r)} for r in literals])
        )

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
        multipliers = (*self.fix, -1 if row else self.twist or 1)
        yield from ((i, g * i % n, 0) for g in multipliers if g != 1 for i in range(n))
        yield from ((i, n, int(x == "-")) for i, x in enumerate(self.pins[row] or "") if x != "?")
        own = ((i, j, x) for i, j, x in self._tied if i // n == row and j // n in (row, 4))
        yield from ((i % n, min(n, j - row * n), x) for i, j, x in own)
        if row == 0 and self.shape != "free":
            first = 2 if self.shape == "almost-symmetric" else 1
            yield from ((i, n - i, int(self.shape == "good")) for i in range(first, n // 2 + 1))
            yield from [(0, n, 0)] * (self.shape == "good")

    def is_linked(self, quadruples: Bits) -> NDArray[np.bool_]:
        """Which have the `links_between` rows, as they stand."""
        entries, are_linked = quadruples.reshape(-1, 4 * self.n), np.ones(len(quadruples), np.bool_)
        for i, j, opposite in self.links_between:
            are_linked &= entries[:, i] ^ entries[:, j] == opposite
        return are_linked

    def contains(self, rows: Bits) -> bool:
        """Whether the rows, as they stand, meet every condition. Additivity is not tested."""
        self.require_within(self.UNDERSTOOD, "the check of a structure")
        n, u = self.n, self.twist
        padded = np.pad(rows, ((0, 0), (0, 1))).tolist()
        sums = tuple(abs(n - 2 * int(row.sum())) for row in rows)
        return (
            all(
                padded[r][i] ^ padded[r][j] == flip
                for r in range(4)
                for i, j, flip in self.links(r)
            )
            and bool(self.is_linked(rows[None])[0])
            and (not u or np.array_equal(rows[1:3, np.arange(n) * u % n], rows[2:]))
            and (not self.row_sums or sums == tuple(map(abs, self.row_sums)))
        )


def _existing(patterns: tuple[Pattern, ...] | None) -> tuple[Pattern, ...]:
    if patterns is None:
        raise ValueError("a structure whose conditions contradict each other has no patterns")
    return patterns
