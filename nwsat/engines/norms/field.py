"""The subfields of the n-th cyclotomic field, for a prime n.

Fix a primitive root g and a root of unity z. The subfield of degree D has the integral basis of
*periods*: eta_k is the sum of z^(g^i) over the i that are k modulo D. A row that multipliers fix is
a combination of periods. Here every field is complex, so eta_(k + D/2) is the conjugate of eta_k,
and it has D/2 *places*. Write s_k for eta_k plus its conjugate, and delta_k for their difference.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import generated, powers_of_a_root
from nwsat.engines.norms import tuning

Integers = NDArray[np.int64]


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
    def orbits(self) -> Integers:
        """Row k has the positions that make up eta_k."""
        return _powers(self.n).reshape(-1, self.degree).T

    @cached_property
    def periods(self) -> NDArray[np.complex128]:
        values: NDArray[np.complex128] = np.exp(2j * np.pi * self.orbits / self.n).sum(axis=1)
        return values

    def embedding(self) -> NDArray[np.complex128]:
        """The basis 1, eta_1, eta_2, ... at each place. The periods add up to -1."""
        values: NDArray[np.complex128] = self.periods[
            np.add.outer(range(self.degree), range(self.places)) % self.degree
        ]
        values[0] = 1
        return values

    def real_periods_modulo(self, prime: int) -> list[int]:
        """The images of the s_k, for a prime that is 1 modulo n."""
        periods = np.array(powers_of_a_root(self.n, prime))[self.orbits].sum(axis=1).tolist()
        return [(periods[k] + periods[k + self.places]) % prime for k in range(self.places)]

    def delta_products(self) -> Integers:
        """Entry [k, j] is the coefficient of s_j in delta_k delta_0."""
        deltas = np.zeros((self.places, self.n), np.int64)
        for k, orbit in enumerate(self.orbits[: self.places]):
            deltas[k, orbit], deltas[k, -orbit] = 1, -1
        positions = np.arange(self.n)
        products = deltas @ deltas[0][(positions - positions[:, None]) % self.n]
        in_periods: Integers = products[:, self.orbits[: self.places, 0]] - products[:, :1]
        return in_periods

    @cached_property
    def class_number(self) -> int:
        """The relative class number, by the analytic formula. Floats give its first ten digits.

        >>> Field(47, 46).class_number, Field(71, 14).class_number, Field(163, 18).class_number
        (695, 49, 724)
        """
        bernoulli_numbers = np.fft.fft(self.orbits.sum(axis=1))[1::2] / self.n
        roots_of_unity = 2 * self.n if self.degree == self.n - 1 else 2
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
                if field.class_number > max((each.class_number for each in chosen), default=1):
                    chosen.append(field)
        return chosen
