"""What the kernels know of a field, in the layouts of field.hpp and ideals.hpp."""

from functools import cache
from itertools import islice
from math import ceil, log2, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import powers_of_a_root, primes_with_roots
from nwsat.core.bits import Places, Reals
from nwsat.engines.norms import _kernel, tuning
from nwsat.engines.norms.field import Field
from nwsat.native.device import Program

MAX_DEGREE = 96
_ROUNDS, _MOST_MODULI, _TRIAL_PRIMES = MAX_DEGREE + 7, 6, 512
_MODULUS_BITS, _LONGEST_NORM = 46, 253
_TRACE_BITS = 14  # by which a trace of N / T, with its sign, may be longer than the norm N
_PRODUCT = (np.uint64, 5)
_MODULUS = np.dtype(
    [
        *((name, float) for name in ("prime", "reciprocal", "scale")),
        *((name, float, _ROUNDS) for name in ("real", "imaginary")),
        ("theta", float, MAX_DEGREE // 2),
        ("others", *_PRODUCT),
    ]
)
_TABLES = np.dtype(
    [
        *((name, np.uint64) for name in ("places", "n", "moduli", "norm_bits")),
        ("real", float, _ROUNDS),
        ("modulus", _MODULUS, _MOST_MODULI),
        ("product", *_PRODUCT),
        ("zech", np.uint8, 1024),
    ]
)
assert _TABLES.itemsize == _kernel.TABLE_BYTES


def norm_bits(field: Field) -> int:
    """Of the longest norm that is taken. The mean of T, about n / 4, bounds the product too."""
    usual = field.places * log2(max(1, field.n / tuning.TYPICAL_SHARE)) + tuning.SPARE_NORM_BITS
    return min(_LONGEST_NORM, ceil(min(usual, field.places * log2((field.n + 1) / 4) + 1)))


@cache
def _moduli(field: Field) -> list[int]:
    count = ceil((norm_bits(field) + _TRACE_BITS) / _MODULUS_BITS)
    return list(islice(primes_with_roots(field.n, _MODULUS_BITS), count))


def program(source: str, field: Field, subfield: Field | None = None, **more: int) -> Program:
    sizes = {
        "ORDER": field.n,
        "PLACES": field.places,
        "SUBFIELD_PLACES": (subfield or field).places,
        "MODULI": len(_moduli(field)),
        "NORM_BITS": norm_bits(field),
    }
    return Program(_kernel.launch, f"engines/norms/{source}", sizes | more)


@cache
def tables_of(field: Field, subfield: Field) -> NDArray[Any]:
    """Of the subfield, which may be the field itself. The moduli are those of the field."""
    tables, primes = np.zeros(1, _TABLES), _moduli(field)
    own, product = tables[0], prod(primes)
    own["places"], own["n"] = subfield.places, field.n
    own["moduli"], own["norm_bits"] = len(primes), norm_bits(field)
    own["real"] = np.resize(2 * subfield.periods.real, _ROUNDS)
    own["product"] = _limbs(product)
    own["zech"][: field.n - 1] = subfield.zech_logarithms()
    least_complex = Field(field.n, field.degree & -field.degree)
    for modulus, prime in zip(own["modulus"], primes, strict=False):
        powers = np.array(powers_of_a_root(field.n, prime))
        periods, small = (powers[each.orbits].sum(axis=1) for each in (subfield, least_complex))
        residues = {
            "real": periods + np.roll(periods, subfield.places),
            "imaginary": periods - np.roll(periods, subfield.places),
            "theta": small - np.roll(small, least_complex.places),
        }
        for name, values in residues.items():
            modulus[name] = np.resize(_nearest_to_zero(values, prime), len(modulus[name]))
        modulus["prime"], modulus["reciprocal"] = prime, 1 / prime
        modulus["scale"] = _nearest_to_zero(pow(product // prime, -1, prime), prime)
        modulus["others"] = _limbs(product // prime)
    return tables


def trial_primes(field: Field) -> Reals:
    """The first odd primes that split in the real subfield."""
    residues = _odd_primes() % field.n
    splits, stays = (np.isin(residues, field.orbits[k]) for k in (0, field.places))
    taken = np.flatnonzero(splits | stays)[:_TRIAL_PRIMES]
    primes, stays = _odd_primes()[taken], stays[taken]
    assert len(primes) == _TRIAL_PRIMES
    place_values = [2**32 % primes]
    while len(place_values) < 7:
        place_values.append(place_values[-1] * place_values[0] % primes)
    centred = (_nearest_to_zero(each, primes) for each in place_values)
    return np.stack([primes, 1 / primes, *centred, stays], axis=1)


def _limbs(number: int) -> list[int]:
    return [number >> 64 * at & (1 << 64) - 1 for at in range(_PRODUCT[1])]


def _nearest_to_zero(residues: Any, prime: Any) -> Any:
    return (residues + prime // 2) % prime - prime // 2


@cache
def _odd_primes() -> Places:
    composite = np.zeros(1 << 19, np.bool_)
    for d in range(2, 1 << 10):
        if not composite[d]:
            composite[d * d :: d] = True
    return np.flatnonzero(~composite)[3:]
