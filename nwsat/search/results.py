"""What searches return."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from nwsat.core.bits import Packed, batches, pack, row_sums, signs_of, unpack
from nwsat.core.equivalence import hold_good, hold_williamson
from nwsat.core.family import Family
from nwsat.core.quadruple import Quadruple
from nwsat.core.traits import are_almost_symmetric
from nwsat.native import automorphisms
from nwsat.runs.shortfall import Shortfall
from nwsat.support.limits import NO_LIMITS, Limits

Status = Literal["found", "none", "undecided"]


@dataclass(frozen=True)
class Finding:
    """The result of `find`. "none" means that the whole of the requested family was covered."""

    n: int
    status: Status
    engine: str
    quadruple: Quadruple | None
    seconds: float
    structure: str  # where the quadruple was found, or else what was searched, as flags
    reason: str | None  # why there is no quadruple
    pins: dict[str, str] | None = field(default=None, hash=False)  # the pinned rows, by letter
    quadruples: tuple[Quadruple, ...] = field(default=(), repr=False)  # inequivalent, up to `count`
    complete: bool = False  # whether they are all that there are, up to equivalence
    method: str = ""  # the one that did the work, or several joined by +
    tried: tuple[str, ...] = field(default=(), repr=False)  # the structures, if a plan chose them
    ties: tuple[str, ...] | None = None  # in their normal spelling
    device: str = "cpu"  # or the name of the card that did the work
    _family: Family = field(repr=False, compare=False, kw_only=True)

    def __bool__(self) -> bool:
        """Whether there is a quadruple. Only `status` tells "none" from "undecided"."""
        return self.quadruple is not None

    @property
    def rows(self) -> NDArray[np.int64] | None:
        return self.quadruple.rows if self.quadruple else None


@dataclass(frozen=True, eq=False)
class Classification:
    """The result of `classify`. Unless it is `complete`, the counts are only lower bounds.

    It is a sequence of the classes' canonical quadruples, in sorted order, or with `structured`
    of members that show the structure. `row_sums` counts the canonical quadruples
    by (|a|, |b|, |c|, |d|), with the last three in decreasing order.
    """

    n: int
    engine: str
    complete: bool
    classes: int
    williamson: int
    good: int
    row_sums: dict[tuple[int, ...], int] = field(repr=False)
    seconds: float
    reason: str | None  # why it is not complete
    _packed: Packed = field(repr=False)
    structure: str = "unconstrained"  # what was searched, as flags
    pins: dict[str, str] | None = None  # the pinned rows, by letter
    mass: int | None = None  # the ordered quadruples, if they were asked for and all are known
    method: str = field(default="", kw_only=True)  # that did the work, or several joined by +
    ties: tuple[str, ...] | None = field(default=None, kw_only=True)  # in their normal spelling
    device: str = field(default="cpu", kw_only=True)
    _family: Family = field(repr=False, kw_only=True)
    _members: Packed | None = field(default=None, repr=False, kw_only=True)
    _contradiction: str | None = field(default=None, repr=False, kw_only=True)  # in the structure
    _shortfall: Shortfall | None = field(default=None, repr=False, kw_only=True)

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
    def automorphisms(self) -> NDArray[np.int64]:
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
        tests = {
            "williamson": hold_williamson,
            "good": hold_good,
            "almost_symmetric": are_almost_symmetric,
        }
        sums, holds = [np.empty((0, 4), np.int64)], [np.empty((0, 3), np.bool_)]
        for batch in batches(self._listed, self.n):
            sums.append(np.abs(row_sums(batch)))
            holds.append(np.column_stack([test(batch) for test in tests.values()]))
        return {
            **dict(zip("abcd", np.concatenate(sums).T, strict=True)),
            "automorphisms": self.automorphisms.copy(),
            **dict(zip(tests, np.concatenate(holds).T, strict=True)),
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
        table.update(
            dict(zip(*(part.tolist() for part in np.unique(keys, return_counts=True)), strict=True))
        )
        if limits.is_over:
            break
    return williamson, good, {tuple(key.to_bytes(4)): table[key] for key in sorted(table)}
