"""Finds the row that has a given autocorrelation, at a prime order."""

from functools import cache
from itertools import islice
from math import ceil, log2, prod

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import primes_with_roots
from nwsat.core.bits import Bits
from nwsat.engines.norms import _kernel, tuning
from nwsat.engines.norms.field import Field
from nwsat.native import Stop
from nwsat.sieve.codes import changes

_MODULUS_BITS = 22
_TRACE_BITS = 12  # by which the trace of a cofactor may exceed the largest norm


def sweeps(field: Field) -> int:
    """Enough to find nine generators in ten."""
    if field.degree <= tuning.LARGEST_SMALL_DEGREE:
        return tuning.SMALL_SWEEPS
    growth = (field.degree / 70) ** tuning.SWEEPS_EXPONENT
    without_multipliers = tuning.LEAST_SWEEPS + tuning.MORE_SWEEPS_AT_70 * growth
    # A norm has about log2(n / 6) bits a place, and the sweeps grow with its length.
    longer_norm = log2(field.n / 6) / log2((field.degree + 1) / 6)
    return int(without_multipliers * longer_norm + 0.5)


class NormSolver:
    """The native solver, with the tables of one field and of its subfields."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.shifts = field.orbits[: field.places, 0]
        real_periods = (2 * field.periods[: field.places].real).tolist()
        products = field.delta_products().astype(np.int32)
        self._kernel = _kernel.Norms(real_periods, _moduli(field), products, _trial_primes(field))
        for each in (*field.tests, field):
            embedding = each.embedding().view(np.float64).ravel().tolist()
            delta = (
                tuning.SMALL_DELTA
                if each.degree <= tuning.LARGEST_SMALL_DEGREE
                else tuning.LARGE_DELTA
            )
            self._kernel.add_field(each.degree, sweeps(each), delta, embedding)

    def solve(
        self, wanted: NDArray[np.int16], stop: Stop
    ) -> tuple[NDArray[np.intp], Bits, list[int]]:
        """Rows that have the wanted changes at `shifts`, each with the number of its demand.

        Also returns how many ideals came to each of the tests, and to the field itself.
        """
        # X X* has the weight of X less the changes at each shift, and the powers of z add up to 0.
        generators, reached = self._kernel.solve(-wanted, stop)
        numbers, field = generators[:, 0].astype(np.intp), self.field
        values = np.zeros((len(generators), field.n), np.int64)
        values[:, 0] = generators[:, 1]
        values[:, field.orbits[1:]] = generators[:, 2 : field.degree + 1, None]
        rows = (values != values[:, :1]).astype(np.uint8)
        right = (changes(rows, self.shifts) == wanted[numbers]).all(axis=1)
        return numbers[right], rows[right], reached


def _moduli(field: Field) -> NDArray[np.int32]:
    """Groups of primes whose product exceeds every norm, laid out as the struct Moduli."""
    n = field.n
    bits = field.places * log2((n + 1) / 4) + _TRACE_BITS  # the mean of T bounds its product
    count = ceil(bits / (_MODULUS_BITS - 0.1) / _kernel.MODULI) * _kernel.MODULI
    primes = list(islice(primes_with_roots(n, _MODULUS_BITS), count))
    columns = []
    for prime in primes:
        scale = pow(prod(primes) // prime, -1, prime)
        periods = np.resize(field.real_periods_modulo(prime), _kernel.MAX_DEGREE)
        nearest_to_zero = (np.append(scale, periods) + prime // 2) % prime - prime // 2
        columns.append([prime, *nearest_to_zero])
    groups = np.array(columns, np.int32).reshape(-1, _kernel.MODULI, len(columns[0]))
    return np.ascontiguousarray(groups.transpose(0, 2, 1))


def _trial_primes(field: Field) -> list[int]:
    """The first primes that split in the real subfield, negated unless they split in the field."""
    residues = _odd_primes() % field.n
    splits, stays = (np.isin(residues, field.orbits[k]) for k in (0, field.places))
    signed = (_odd_primes() * np.where(splits, 1, -1))[splits | stays]
    return signed[: min(tuning.TRIAL_PRIMES, len(signed)) // 8 * 8].tolist()  # type: ignore[no-any-return]


@cache
def _odd_primes() -> NDArray[np.intp]:
    composite = np.zeros(1 << 20, np.bool_)
    for d in range(2, 1 << 10):
        if not composite[d]:
            composite[d * d :: d] = True
    return np.flatnonzero(~composite)[3:]
