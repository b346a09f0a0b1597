"""Turyn's Williamson matrices of order (q + 1) / 2, for a prime power q that is 1 modulo 4.

Write the powers of a generator g of GF(q^2) as g^r = x_r + y_r w, with x and y in GF(q) and
w = g^((q+1)/2). The quadratic characters of x_4r and of y_4r are symmetric rows.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits

Element = NDArray[np.int64]  # a matrix over GF(p)


def prime_power(q: int) -> tuple[int, int] | None:
    """
    >>> prime_power(125), prime_power(21)
    ((5, 3), None)
    """
    for p in range(2, q + 1):
        if q % p == 0:
            powers = [p**k for k in range(q.bit_length() + 1)]
            return (p, powers.index(q)) if q in powers else None
    return None


def is_turyn_order(n: int) -> bool:
    return n % 2 == 1 and prime_power(2 * n - 1) is not None


def turyn(n: int) -> Bits:
    """
    >>> turyn(3).tolist()
    [[0, 0, 0], [1, 0, 0], [0, 1, 1], [0, 1, 1]]
    """
    q = 2 * n - 1
    factors = prime_power(q)
    assert factors
    p, degree = factors
    g = _generator(p, 2 * degree)
    one, step, w = _power(g, 0, p), _power(g, 4, p), _power(g, n, p)
    x: list[int] = []
    y: list[int] = []
    z = one
    for _ in range(n):
        conjugate = _power(z, q, p)
        # These are 2x and 2y w^2: constant factors, which at most negate a whole row.
        for row, value in ((x, z + conjugate), (y, (z - conjugate) @ w)):
            row.append(int(not np.array_equal(_power(value % p, q // 2, p), one)))
        z = z @ step % p
    rows = np.array([[0, *y[1:]], [1, *y[1:]], x, x], np.uint8)
    rows[:2, 1:] ^= rows[0, 1]
    rows[2:] ^= rows[2, 0]
    return rows


def _power(base: Element, exponent: int, p: int) -> Element:
    result = np.eye(len(base), dtype=np.int64)
    for digit in bin(exponent)[2:]:
        result = result @ result % p
        if digit == "1":
            result = result @ base % p
    return result


def _generator(p: int, degree: int) -> Element:
    """The companion matrix of a primitive polynomial."""
    order, one = p**degree - 1, np.eye(degree, dtype=np.int64)
    q = p ** (degree // 2)
    primes = [r for r in range(2, q + 2) if order % r == 0 and prime_power(r) == (r, 1)]
    for coefficients in product(range(p), repeat=degree):
        matrix = np.eye(degree, k=1, dtype=np.int64)
        matrix[-1] = coefficients[::-1]
        if np.array_equal(_power(matrix, order, p), one) and not any(
            np.array_equal(_power(matrix, order // r, p), one) for r in primes
        ):
            return matrix
    raise AssertionError("every finite field has a generator")
