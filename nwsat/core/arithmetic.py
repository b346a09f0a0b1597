"""The group of multipliers modulo n and its action on positions."""

from collections.abc import Iterable, Iterator
from functools import cache, partial, reduce
from math import gcd, isqrt

import numpy as np
from numpy.typing import NDArray

Group = frozenset[int]


def is_prime(number: int) -> bool:
    """Miller's test, which with these bases is a proof below 3e14 (Jaeschke, Math. Comp. 61, 1993).

    >>> [is_prime(number) for number in (1, 17, 3215031751, 2**31 - 1)]
    [False, True, False, True]
    """
    bases = (2, 3, 5, 7, 11, 13, 17)
    assert number < 3e14
    if number <= bases[-1] or number % 2 == 0:
        return number in bases
    odd = (number - 1) // ((number - 1) & (1 - number))
    exponents = [odd << k for k in range((number // odd).bit_length() - 1)]
    return all(
        pow(base, odd, number) == 1 or any(pow(base, e, number) == number - 1 for e in exponents)
        for base in bases
    )


def prime_factors(number: int) -> list[int]:
    """
    >>> prime_factors(45)
    [3, 5]
    """
    factors = []
    while number > 1:
        factors.append(next((d for d in range(2, isqrt(number) + 1) if number % d == 0), number))
        while number % factors[-1] == 0:
            number //= factors[-1]
    return factors


def primes_with_roots(n: int, bits: int) -> Iterator[int]:
    """The primes below 2^bits that have a root of unity of order n, the largest first."""
    largest = (1 << bits) - 1
    return filter(is_prime, range(largest - (largest - 1) % (2 * n), 0, -2 * n))


def powers_of_a_root(n: int, prime: int) -> list[int]:
    """1, r, ..., r^(n-1) modulo such a prime, for an r of order n.

    >>> powers_of_a_root(3, next(primes_with_roots(3, 3)))
    [1, 4, 2]
    """
    roots = (pow(base, (prime - 1) // n, prime) for base in range(2, prime))
    lists = ([pow(r, i, prime) for i in range(n)] for r in roots)
    return next(powers for powers in lists if len(set(powers)) == n)


@cache
def all_multipliers(n: int) -> tuple[int, ...]:
    """The multipliers modulo n, in increasing order.

    >>> all_multipliers(9)
    (1, 2, 4, 5, 7, 8)
    """
    return tuple(g for g in range(n) if gcd(g, n) == 1)


def generated(n: int, generators: Iterable[int]) -> Group:
    """The subgroup of the multipliers that the generators span.

    >>> sorted(generated(13, [3, -1]))
    [1, 3, 4, 9, 10, 12]
    """
    return reduce(partial(_extended, n), generators, frozenset([1 % n]))


def _extended(n: int, group: Group, g: int) -> Group:
    """The union of the group's cosets under the powers of g."""
    members, power = set(group), g % n
    while power not in members:
        members.update(power * h % n for h in group)
        power = power * g % n
    return frozenset(members)


@cache
def generators(n: int, group: Group) -> tuple[int, ...]:
    """A short list that spans the group; the same group always gives the same list."""
    chosen: list[int] = []
    while generated(n, chosen) != group:
        chosen.append(max(sorted(group), key=lambda g: len(generated(n, [*chosen, g]))))
    return tuple(chosen)


def subgroups(n: int) -> list[Group]:
    """Every subgroup of the multipliers, the smallest first."""
    found = {generated(n, [])}
    frontier, cycles = set(found), {generated(n, [g]): g for g in all_multipliers(n)}
    while frontier:
        frontier = {_extended(n, group, g) for g in cycles.values() for group in frontier} - found
        found |= frontier
    return sorted(found, key=lambda group: (len(group), sorted(group)))


def transversal(n: int, group: Iterable[int], subgroup: Group) -> list[int]:
    """The least multiplier of each coset of the subgroup that meets the group."""
    least: dict[int, int] = {}
    for g in sorted(group):
        least.setdefault(min(g * h % n for h in subgroup), g)
    return list(least.values())


def orbit_leaders(n: int, group: Group) -> NDArray[np.intp]:
    """For each position, the least position of its orbit.

    >>> orbit_leaders(7, generated(7, [2])).tolist()
    [0, 1, 1, 3, 1, 3, 3]
    """
    leaders: NDArray[np.intp] = (np.outer(sorted(group), np.arange(n)) % n).min(axis=0)
    return leaders
