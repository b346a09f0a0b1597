"""The two infinite families of Williamson matrices."""

from itertools import product
from math import isqrt, log

import numpy as np

from nwsat.core.arithmetic import is_prime, prime_factors
from nwsat.core.bits import Bits, Integers, signs_of

Element = Integers  # a matrix over GF(p)


def is_turyn_order(n: int) -> bool:
    return n % 2 == 1 and len(prime_factors(2 * n - 1)) == 1


def turyn(n: int) -> Bits:
    """Turyn's, of order (q + 1) / 2, for a prime power q that is 1 modulo 4.

    Write the powers of a generator g of GF(q^2) as g^r = x_r + y_r w, with x and y in GF(q) and
    w = g^((q+1)/2). The quadratic characters of x_4r and of y_4r are symmetric rows.

    >>> turyn(3).tolist()
    [[0, 0, 0], [1, 0, 0], [0, 1, 1], [0, 1, 1]]
    """
    (p,) = prime_factors(q := 2 * n - 1)
    g = _generator(p, 2 * round(log(q, p)))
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
    for coefficients in product(range(p), repeat=degree):
        matrix = np.eye(degree, k=1, dtype=np.int64)
        matrix[-1] = coefficients[::-1]
        lesser = (_power(matrix, order // r, p) for r in prime_factors(order))
        if (_power(matrix, order, p) == one).all() and all((x != one).any() for x in lesser):
            return matrix
    raise AssertionError("every finite field has a generator")


def whiteman_prime(n: int) -> int | None:
    """
    >>> whiteman_prime(153), whiteman_prime(45)
    (17, None)
    """
    p = isqrt(2 * n)
    return p if p * (p + 1) == 2 * n and p % 4 == 1 and is_prime(p) else None


def whiteman(p: int) -> Bits:
    """Whiteman's, of order p(p + 1)/2, for a prime p that is 1 modulo 4.

    Take Turyn's I + R, I - R, S, S of order (p + 1)/2, the circulant Q of Legendre symbols modulo
    p, and the matrix J of ones. The four are I*J + R*(I+Q), I*J - R*(I-Q), S*(I+Q) and S*(I-Q),
    where * is the Kronecker product. They are circulant, because the two orders are coprime.
    """
    half = (p + 1) // 2
    x, y = (np.arange(p * half) % modulus for modulus in (half, p))
    i_plus_r, _, s, _ = signs_of(turyn(half))[:, x]
    i = x == 0
    r = i_plus_r - i
    q = np.where(np.isin(y, np.arange(p) ** 2 % p), 1, -1) * (y != 0)
    i_plus_q, i_minus_q = (y == 0) + q, (y == 0) - q
    rows = np.array([i + r * i_plus_q, i - r * i_minus_q, s * i_plus_q, s * i_minus_q])
    return np.asarray(rows < 0).astype(np.uint8)
