"""A checked quadruple: the value that the library hands to its users."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from nwsat.core import hadamard, traits
from nwsat.core.bits import ROW_NAMES, Bits, Integers, bits_of, row_sums, signs_of, word_of
from nwsat.core.check import defect, require_valid
from nwsat.native import automorphisms, canonical_forms
from nwsat.support.errors import InputError

_TOGETHER = 512  # so that the first to be asked waits only milliseconds


class _Batch:
    """Valid quadruples that were made together. What one is asked is worked out for all at once."""

    def __init__(self, bits: Bits) -> None:
        self.bits = bits

    @cached_property
    def forms(self) -> Bits:
        return canonical_forms(self.bits)

    @cached_property
    def traits(self) -> list[dict[str, Any]]:
        return traits.of_classes(self.bits, automorphisms(self.bits))


class Quadruple:
    """The first rows of near-Williamson matrices A, B, C and D.

    It is made from four words over + and -, in a list or one string, or from four rows of 1 and -1,
    and is always valid.

    >>> Quadruple(["+++", "+--", "+--", "+--"]).hadamard().shape
    (12, 12)
    """

    def __init__(self, rows: Sequence[str] | ArrayLike) -> None:
        self._bits = _bits(rows)
        if reason := defect(self._bits):
            raise InputError(f"the rows are not near-Williamson: {reason}")
        self._batch, self._at = _Batch(self._bits[None]), 0

    @classmethod
    def _several(cls, batch: Bits) -> list["Quadruple"]:
        """They are checked together, which is far quicker than one by one."""
        require_valid(batch)
        made = []
        for start in range(0, len(batch), _TOGETHER):
            shared = _Batch(np.ascontiguousarray(batch[start : start + _TOGETHER]))
            for at, bits in enumerate(shared.bits):
                made.append(each := cls.__new__(cls))
                each._bits, each._batch, each._at = bits, shared, at
        return made

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Quadruple, (str(self),)

    @property
    def n(self) -> int:
        return int(self._bits.shape[1])

    @property
    def rows(self) -> Integers:
        """A, B, C and D as an array of 1 and -1 with shape (4, n)."""
        return signs_of(self._bits).astype(np.int64)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a quadruple's array is always a copy")
        return self.rows.astype(int if dtype is None else dtype)

    def __iter__(self) -> Iterator[Integers]:
        """The four rows, so that `a, b, c, d = quadruple`."""
        return iter(self.rows)

    @property
    def a(self) -> Integers:
        """The first row of A."""
        return signs_of(self._bits[0]).astype(np.int64)

    @property
    def b(self) -> Integers:
        """The first row of B."""
        return signs_of(self._bits[1]).astype(np.int64)

    @property
    def c(self) -> Integers:
        """The first row of C."""
        return signs_of(self._bits[2]).astype(np.int64)

    @property
    def d(self) -> Integers:
        """The first row of D."""
        return signs_of(self._bits[3]).astype(np.int64)

    @property
    def row_sums(self) -> tuple[int, ...]:
        """Of A, B, C and D, with their signs."""
        return tuple(row_sums(self._bits).tolist())

    @property
    def traits(self) -> dict[str, Any]:
        """What `verify` says of its class: its shapes, multipliers and `automorphisms`."""
        return {key: copy(value) for key, value in self._batch.traits[self._at].items()}

    @property
    def class_key(self) -> str:
        """The canonical form as one line, which exactly the equivalent quadruples share."""
        return " ".join(map(word_of, self._batch.forms[self._at]))

    def is_equivalent(self, other: "Quadruple") -> bool:
        return self.class_key == other.class_key

    def canonical(self) -> Integers:
        """The rows of the canonical form, which equivalent quadruples share."""
        return signs_of(self._batch.forms[self._at]).astype(np.int64)

    def hadamard(self, dtype: DTypeLike = np.int64) -> NDArray[Any]:
        """The Hadamard matrix of order 4n."""
        return hadamard.hadamard(self._bits).astype(_signed(dtype, "ifcO"))

    def quaternary(self, dtype: DTypeLike = np.complex128) -> NDArray[Any]:
        """The quaternary Hadamard matrix of order 2n."""
        return hadamard.quaternary(self._bits).astype(_signed(dtype, "cO"))

    def skew(self, dtype: DTypeLike = np.int64) -> NDArray[Any]:
        """The skew-Hadamard matrix of order 4n. The quadruple must be equivalent to good ones."""
        return hadamard.skew_hadamard(self._bits).astype(_signed(dtype, "ifcO"))

    def williamson_type(self, dtype: DTypeLike = np.int64) -> NDArray[Any]:
        """Four amicable matrices of order n, in an array of shape (4, n, n)."""
        return hadamard.williamson_type(self._bits).astype(_signed(dtype, "ifcO"))

    def _repr_svg_(self) -> str:
        """For Jupyter: the four circulant matrices, with a dark square for each -1."""
        n, blocks = self.n, []
        for at, row in enumerate(self._bits):
            first_row = "".join(f"M{i} 0h1v1h-1z" for i in np.flatnonzero(np.tile(row, 2)))
            name = f"nwsat-{row.tobytes().hex()[1::2]}"
            shifts = "".join(f'<use href="#{name}" x="{k - n}" y="{k}"/>' for k in range(n))
            blocks.append(
                f'<svg x="{170 * at}" width="160" height="160" viewBox="0 0 {n} {n}">'
                f'<defs><path id="{name}" d="{first_row}" fill="#19233c"/></defs>'
                f'<rect width="{n}" height="{n}" fill="#f5f0e1"/>{shifts}</svg>'
                f'<text x="{170 * at + 75}" y="178" fill="gray">{ROW_NAMES[at]}</text>'
            )
        frame = 'xmlns="http://www.w3.org/2000/svg" width="670" height="184"'
        return f'<svg {frame} shape-rendering="crispEdges">{"".join(blocks)}</svg>'

    def __str__(self) -> str:
        word, n = word_of(self._bits), self.n
        return "\n".join(word[at : at + n] for at in range(0, 4 * n, n))

    def __repr__(self) -> str:
        return f"Quadruple({str(self).split()})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quadruple) and np.array_equal(self._bits, other._bits)

    def __hash__(self) -> int:
        return hash(self._bits.tobytes())


def _signed(dtype: DTypeLike, kinds: str) -> np.dtype[Any]:
    if np.dtype(dtype).kind not in kinds:
        raise InputError(f"the dtype {np.dtype(dtype)} cannot hold the entries of this matrix")
    return np.dtype(dtype)


def _bits(rows: Sequence[str] | ArrayLike) -> Bits:
    try:
        array = np.asarray(rows.split() if isinstance(rows, str) else rows)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if array.shape == (4,) and array.dtype.kind == "U":
        words = array.tolist()
        if len(set(map(len, words))) > 1:
            raise InputError("the rows differ in length")
        if words[0] and not "".join(words).strip("+-"):
            return bits_of(words)
    elif array.ndim == 2 and len(array) == 4 and array.size and np.isin(array, (1, -1)).all():
        return np.asarray(array == -1).astype(np.uint8)
    raise InputError("a quadruple is four words over + and -, or four rows of 1 and -1")
