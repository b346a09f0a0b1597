"""The prime and the root of unity at which rows are evaluated, to give them keys."""

from functools import cache

from nwsat.core.arithmetic import is_prime
from nwsat.engines.parity._kernel import KEY_BITS


@cache
def prime_and_powers(n: int) -> tuple[int, list[int]]:
    """The largest prime of KEY_BITS bits that is 1 modulo n, and the powers of an r of order n.

    >>> prime, powers = prime_and_powers(9)
    >>> prime % 9, len(set(powers)), powers[1] ** 9 % prime
    (1, 9, 1)
    """
    largest = (1 << KEY_BITS) - 1
    prime = next(filter(is_prime, range(largest - (largest - 1) % (2 * n), 0, -2 * n)))
    roots = (pow(base, (prime - 1) // n, prime) for base in range(2, prime))
    lists = ([pow(r, i, prime) for i in range(n)] for r in roots)
    return prime, next(powers for powers in lists if len(set(powers)) == n)
