"""The symmetric rows of order n, modulo 2 and up to sign, as a ring.

They lie in `RowRing`, and those that differ by the row of ones are taken as equal. What is left is
a product of finite fields, and squaring only permutes positions, so z -> z^2 + z is linear and its
inverse can be tabulated.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nwsat.core.bits import Integers
from nwsat.core.ring import RowRing


class Span:
    """Gaussian elimination over GF(2) that carries a label along with each vector."""

    def __init__(self, labelled: Iterable[tuple[int, int]]) -> None:
        self.basis: list[tuple[int, int]] = []
        for vector, label in labelled:
            if (entry := self.reduced(vector, label))[0]:
                self.basis.append(entry)

    def reduced(self, vector: int, label: int = 0) -> tuple[int, int]:
        """Both results are linear in the vector, and the first is 0 inside the span."""
        for known, known_label in self.basis:
            if vector >> known.bit_length() - 1 & 1:
                vector, label = vector ^ known, label ^ known_label
        return vector, label


@dataclass(frozen=True)
class Ring:
    """Elements are written with position 0 clear.

    >>> sorted(Ring(51).degrees)
    [1, 4, 4, 8, 8]
    """

    n: int

    def normal(self, mask: int) -> int:
        return mask ^ (1 << self.n) - 1 if mask & 1 else mask

    def times(self, x: int, y: int) -> int:
        return self.normal(RowRing(self.n).times(x, y))

    @cached_property
    def basis(self) -> list[int]:
        return [1 << i | 1 << self.n - i for i in range(1, self.n // 2 + 1)]

    @cached_property
    def idempotents(self) -> list[int]:
        """The 1 of each field: that of a field of `RowRing`, together with its image under *."""
        ring = RowRing(self.n)
        ones = {one if one == ring.star(one) else one ^ ring.star(one) for one in ring.fields()}
        return sorted(map(self.normal, ones))

    @cached_property
    def _fields(self) -> list[list[int]]:
        """A basis of each field."""
        spans = (Span((self.times(one, x), 0) for x in self.basis) for one in self.idempotents)
        return [[vector for vector, _ in span.basis] for span in spans]

    @property
    def degrees(self) -> list[int]:
        return [len(field) for field in self._fields]

    @cached_property
    def _quadratics(self) -> list[Span]:
        return [Span((self.times(z, z) ^ z, z) for z in field) for field in self._fields]

    def solved(self, x: int) -> tuple[int, int]:
        """A bit for each field in which z^2 + z = x has no solution, and a z for the others.

        Both are linear in x, because the equation is soluble on a hyperplane of each field.
        """
        traces = root = 0
        for at, (one, span) in enumerate(zip(self.idempotents, self._quadratics, strict=True)):
            rest, z = span.reduced(self.times(one, x))
            traces, root = traces | bool(rest) << at, root ^ z
        return traces, root

    def coordinates(self, field: int, x: int) -> int:
        """Of the part of x in this field, a bit for each element of its basis."""
        return self._bases[field].reduced(self.times(self.idempotents[field], x))[1]

    @cached_property
    def _bases(self) -> list[Span]:
        return [Span((x, 1 << at) for at, x in enumerate(field)) for field in self._fields]

    def is_primitive(self, field: int) -> bool:
        """Whether x has order n there, so that no compression sees the field."""
        one, n = self.idempotents[field], self.n
        compressions = (sum(1 << i for i in range(0, n, d)) for d in range(1, n) if n % d == 0)
        return not any(self.times(one, compression) for compression in compressions)

    def duals(self, field: int) -> list[int]:
        """For the coordinates of each s, the bits of coordinates r whose parity is Tr(r / s)."""
        basis = self._fields[field]
        size = 1 << len(basis)
        products = [[self.coordinates(field, self.times(x, y)) for y in basis] for x in basis]
        multiples = np.zeros((1, len(basis)), np.int64)  # of each element, by each of the basis
        for row in products:
            multiples = np.concatenate([multiples, multiples ^ row])
        traces = sum((self.solved(x)[0] >> field & 1) << at for at, x in enumerate(basis))
        # For each t, the form that takes r to Tr(r t).
        bits = (np.bitwise_count(multiples & traces) & 1).astype(np.int64)
        forms = bits @ (1 << np.arange(len(basis)))
        duals = np.zeros(size, np.int64)
        powers = self._powers_of_a_generator(field, multiples)
        duals[powers] = forms[np.roll(powers[::-1], 1)]
        return duals.tolist()

    def _powers_of_a_generator(self, field: int, multiples: Integers) -> list[int]:
        one = self.coordinates(field, 1)
        for row in multiples[1:]:
            times_it = [0]
            for image in row.tolist():
                times_it += [known ^ image for known in times_it]
            powers = [one]
            while (power := times_it[powers[-1]]) != one:
                powers.append(power)
            if len(powers) == len(multiples) - 1:
                return powers
        raise AssertionError("every finite field has a generator")
