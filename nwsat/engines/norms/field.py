"""The subfields of the n-th cyclotomic field, for a prime n.

Fix a primitive root g and a root of unity z. The subfield of degree D has the integral basis of
*periods*: eta_k is the sum of z^(g^i) over the i that are k modulo D. A row that multipliers fix is
a combination of periods. Here every field is complex, so eta_(k + D/2) is the conjugate of eta_k,
and it has D/2 *places*. Write s_k for eta_k plus its conjugate, and delta_k for their difference.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from math import log2
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import generated
from nwsat.core.bits import Bits, Integers
from nwsat.engines.norms import tuning

_MOST_BITS_OF_T = 116  # in a subfield whose lattice is reduced, since its fractions have 128


@cache
def _powers(n: int) -> Integers:
    """Of the least primitive root."""
    root = next(g for g in range(1, n) if len(generated(n, [g])) == n - 1)
    return np.array([pow(root, i, n) for i in range(n - 1)])


@dataclass(frozen=True)
class Field:
    """The subfield of this degree."""

    n: int
    degree: int

    @property
    def places(self) -> int:
        return self.degree // 2

    @property
    def has_multipliers(self) -> bool:
        return self.degree < self.n - 1

    @property
    def orbits(self) -> Integers:
        """Row k has the positions that make up eta_k."""
        return _powers(self.n).reshape(-1, self.degree).T

    @cached_property
    def periods(self) -> NDArray[np.complex128]:
        values: NDArray[np.complex128] = np.exp(2j * np.pi * self.orbits / self.n).sum(axis=1)
        return values

    def zech_logarithms(self) -> Integers:
        """For each exponent e, the k such that z^(1 + g^e) is in eta_k, or twice the degree."""
        period_of = np.full(self.n, 2 * self.degree)
        period_of[self.orbits] = np.arange(self.degree)[:, None]
        return np.asarray(period_of[(1 + _powers(self.n)) % self.n])

    def rows_of(self, r: NDArray[Any], y: NDArray[Any], t: NDArray[Any]) -> Bits:
        """Reads each X = T (r_0 s_0 + ...) + (y_0 delta_0 + ...) / 2 as a row, if it is one.

        `t` has T at each place. Adding 1 to every coefficient leaves X as it is.
        """
        at_places = self.periods[np.add.outer(range(self.places), range(self.places))]
        values = t * (r @ (2 * at_places.real)) + 1j * (y @ at_places.imag)
        transform = np.zeros((len(values), self.n), complex)
        transform[:, self.orbits] = np.hstack([values, values.conj()])[:, :, None]
        coefficients = np.fft.fft(transform).real / self.n
        return (np.abs(coefficients - coefficients[:, :1]) > 0.5).astype(np.uint8)

    @cached_property
    def class_number(self) -> int:
        """The relative class number, by the analytic formula. Floats give its first ten digits.

        >>> Field(47, 46).class_number, Field(71, 14).class_number, Field(163, 18).class_number
        (695, 49, 724)
        """
        bernoulli_numbers = np.fft.fft(self.orbits.sum(axis=1))[1::2] / self.n
        roots_of_unity = 2 if self.has_multipliers else 2 * self.n
        return round(roots_of_unity * float(np.abs(bernoulli_numbers / 2).prod()))

    @cached_property
    def tests(self) -> list["Field"]:
        """The small subfields, each of which rejects ideals that pass those before it.

        >>> [field.degree for field in Field(71, 70).tests]
        [2, 14]
        """
        chosen: list[Field] = []
        for degree in range(2, min(tuning.LARGEST_TEST_DEGREE, self.degree - 1) + 1, 2):
            if self.degree % degree == 0 and self.degree // degree % 2:
                field = Field(self.n, degree)
                bits_of_t = self.places / field.places * log2(self.n / 4)
                is_in_reach = degree == 2 or bits_of_t <= _MOST_BITS_OF_T
                if is_in_reach and field.class_number > (chosen[-1].class_number if chosen else 1):
                    chosen.append(field)
        return chosen
