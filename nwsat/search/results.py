"""What searches return."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from nwsat.core.bits import (
    Integers,
    Packed,
    batches,
    no_quadruples,
    pack,
    row_sums,
    signs_of,
    unpack,
)
from nwsat.core.claims import Scope, scope_of
from nwsat.core.equivalence import hold_good, hold_williamson
from nwsat.core.family import Family
from nwsat.core.traits import SHAPE_TESTS
from nwsat.native import automorphisms
from nwsat.runs.ledger import Shortfall
from nwsat.search.quadruple import Quadruple
from nwsat.support.limits import NO_LIMITS, Limits

Status = Literal["found", "none", "undecided"]
VERDICTS = {"found": True, "none": False, "undecided": None}


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer(Scope):
    """What the results of `find` and `classify` share. By default it is undecided."""

    engine: str
    seconds: float
    reason: str | None  # why there is no quadruple, or the list is not complete
    complete: bool = False  # whether it has all that there are, up to equivalence
    method: str = ""  # the one that did the work, or several joined by +
    device: str = "cpu"  # or the name of the card that did it
    _family: Family = field(repr=False, compare=False)

    @classmethod
    def of(cls, family: Family, engine: str, reason: str | None, seconds: float) -> Self:
        own: dict[str, Any] = {"engine": engine, "method": engine, "_family": family}
        return cls(**scope_of(family), **own, reason=reason, seconds=seconds)


@dataclass(frozen=True, kw_only=True)
class Finding(Answer):
    """The result of `find`. "none" means that the whole of the requested family was covered.

    `structure` is that in which the quadruple was found, or else what was searched.
    """

    status: Status = "undecided"
    quadruple: Quadruple | None = None
    quadruples: tuple[Quadruple, ...] = field(default=(), repr=False)  # inequivalent, up to `count`
    tried: tuple[str, ...] = field(default=(), repr=False)  # the structures, if a plan chose them

    @property
    def _verdict(self) -> bool | None:
        return VERDICTS[self.status]

    def __bool__(self) -> bool:
        """Whether there is a quadruple. Only `status` tells "none" from "undecided"."""
        return self.quadruple is not None

    @property
    def rows(self) -> Integers | None:
        return self.quadruple.rows if self.quadruple else None


@dataclass(frozen=True, kw_only=True, eq=False)
class Classification(Answer):
    """The result of `classify`. Unless it is `complete`, the counts are only lower bounds.

    It is a sequence of the classes' canonical quadruples, in sorted order, or with `structured`
    of members that show the structure. `row_sums` counts the canonical quadruples
    by (|a|, |b|, |c|, |d|), with the last three in decreasing order.
    """

    classes: int = 0
    williamson: int = 0
    good: int = 0
    row_sums: dict[tuple[int, ...], int] = field(default_factory=dict, repr=False)
    mass: int | None = None  # the ordered quadruples, if they were asked for and all are known
    _packed: Packed = field(default_factory=lambda: pack(no_quadruples(1)), repr=False)
    _members: Packed | None = field(default=None, repr=False)
    _contradiction: str | None = field(default=None, repr=False)  # in the structure
    _shortfall: Shortfall | None = field(default=None, repr=False)

    @property
    def _verdict(self) -> bool | None:
        return self.complete or None

    def __contains__(self, quadruple: object) -> bool:
        """Whether its class is listed."""
        if not isinstance(quadruple, Quadruple) or quadruple.n != self.n:
            return False
        form = pack((quadruple.canonical() < 0).astype(np.uint8)[None])
        at = int(np.searchsorted(self._packed, form)[0])
        return self._packed[at : at + 1].tobytes() == form.tobytes()

    def __iter__(self) -> Iterator[Quadruple]:
        for batch in batches(self._listed, self.n):
            yield from Quadruple._several(batch)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """Of shape (classes, 4, n). The rows were checked as they came into the list."""
        if copy is False:
            raise ValueError("a list's array is always a copy")
        return signs_of(unpack(self._listed, self.n)).astype(int if dtype is None else dtype)

    @cached_property
    def automorphisms(self) -> Integers:
        """The order of each class's group."""
        orders = [order for each in batches(self._packed, self.n) for order in automorphisms(each)]
        return np.array(orders, np.int64)

    def __len__(self) -> int:
        return self.classes

    def __bool__(self) -> bool:
        """Always true: an empty list may be undecided, so test `complete` and `classes`."""
        return True

    @overload
    def __getitem__(self, index: int) -> Quadruple: ...
    @overload
    def __getitem__(self, index: slice | ArrayLike) -> list[Quadruple]: ...
    def __getitem__(self, index: slice | ArrayLike) -> Quadruple | list[Quadruple]:
        """A slice, a mask or several indices give a list."""
        chosen = index if isinstance(index, slice) else np.asarray(index)
        if isinstance(chosen, np.ndarray) and not chosen.ndim:
            return self[chosen.reshape(1).astype(np.intp, casting="same_kind")][0]
        if isinstance(chosen, np.ndarray) and chosen.shape == (0,):
            return []
        return Quadruple._several(unpack(np.ascontiguousarray(self._listed[chosen]), self.n))

    def table(self) -> dict[str, NDArray[Any]]:
        """One entry for each class, in the list's order. pandas takes it as it is.

        `a` to `d` are the absolute row sums of the listed quadruple.
        """
        sums, holds = [np.empty((0, 4), np.int64)], [np.empty((0, 3), np.bool_)]
        for batch in batches(self._listed, self.n):
            sums.append(np.abs(row_sums(batch)))
            holds.append(np.column_stack([test(batch) for test in SHAPE_TESTS.values()]))
        return {
            **dict(zip("abcd", np.concatenate(sums).T, strict=True)),
            "automorphisms": self.automorphisms.copy(),
            **dict(zip(SHAPE_TESTS, np.concatenate(holds).T, strict=True)),
        }

    @property
    def _listed(self) -> Packed:
        return self._packed if self._members is None else self._members


def tally(
    packed: Packed, n: int, limits: Limits = NO_LIMITS
) -> tuple[int, int, dict[tuple[int, ...], int]]:
    """How many classes hold Williamson matrices and good ones, and the table by row sums.

    Once the limits are over it counts no further, which leaves lower bounds.
    """
    williamson = good = 0
    table: Counter[int] = Counter()
    for batch in batches(packed, n):
        williamson += int(hold_williamson(batch).sum())
        good += int(hold_good(batch).sum())
        sums = np.abs(row_sums(batch)).astype(np.int64)
        keys = (sums[:, 0] << 24) + (np.sort(sums[:, 1:]) << [0, 8, 16]).sum(axis=1)
        values, counts = np.unique(keys, return_counts=True)
        table.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        if limits.is_over:
            break
    return williamson, good, {tuple(key.to_bytes(4)): table[key] for key in sorted(table)}
