"""The group of multipliers modulo n and its action on positions."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial, reduce
from math import gcd, isqrt

import numpy as np

from nwsat.core.bits import Places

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
    """A short list that spans the group. Released: each is the least that spans the most."""
    chosen: list[int] = []
    members, powers = sorted(group), _powers(n)
    while (spanned := generated(n, chosen)) != group:
        is_spanned = np.bincount(list(spanned), minlength=n) > 0
        orders = is_spanned[powers[:, members]].argmax(axis=0)  # modulo what is spanned, ranked
        chosen.append(members[orders.argmax()])
    return tuple(chosen)


@lru_cache(maxsize=4)
def _powers(n: int) -> Places:
    """Of each number modulo n, to every exponent that could be the order of a multiplier."""
    count = len(all_multipliers(n))
    exponents = [k for k in range(1, count + 1) if count % k == 0]
    return np.array([[pow(g, k, n) for g in range(n)] for k in exponents])


def subgroups(n: int) -> list[Group]:
    """Every subgroup of the multipliers, the smallest first."""
    by_order = sorted(all_multipliers(n), key=(_powers(n) == 1 % n).argmax(axis=0).__getitem__)
    found = frontier = {generated(n, [])}
    while frontier:
        frontier = {each for group in frontier for each in _above(n, group, by_order)} - found
        found = found | frontier
    return sorted(found, key=lambda group: (len(group), sorted(group)))


def _above(n: int, group: Group, by_order: list[int]) -> Iterator[Group]:
    """Some larger groups. All the least are among them, since g comes after its lower powers."""
    met = set(group)
    for g in by_order:
        if g not in met:
            yield (larger := _extended(n, group, g))
            met |= larger


def transversal(n: int, group: Iterable[int], subgroup: Group) -> list[int]:
    """The least multiplier of each coset of the subgroup that meets the group."""
    least, met = [], set[int]()
    for g in sorted(group):
        if g not in met:
            least.append(g)
            met.update(g * h % n for h in subgroup)
    return least


@lru_cache(maxsize=64)
def orbit_leaders(n: int, group: Group) -> Places:
    """For each position, the least position of its orbit.

    >>> orbit_leaders(7, generated(7, [2])).tolist()
    [0, 1, 1, 3, 1, 3, 3]
    """
    leaders: Places = (np.outer(sorted(group), np.arange(n)) % n).min(axis=0)
    leaders.flags.writeable = False
    return leaders


def orbit_count(n: int, group: Group) -> int:
    """By Burnside's lemma.

    >>> orbit_count(7, generated(7, [2]))
    3
    """
    return sum(gcd(g - 1, n) for g in group) // len(group)
