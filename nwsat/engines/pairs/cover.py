"""Which row sums of A and B to search, so that every quadruple is met."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from nwsat.core.conditions import Shape
from nwsat.core.rowsums import cases, four_squares
from nwsat.core.structure import Structure


@dataclass(frozen=True, order=True)
class PairSearch:
    """The pairs with absolute row sums a and b. Here almost symmetric means not symmetric."""

    n: int
    shape: Shape
    a: int
    b: int

    @property
    def is_unordered(self) -> bool:
        """Whether A and B range over the same rows, so that half of the pairs suffice."""
        return self.shape == "williamson" and self.a == self.b

    @property
    def weight(self) -> int:
        """Roughly in proportion to the pairs that pass the sieve."""
        return (8 * self.n - self.a**2 - self.b**2) * (1 if self.is_unordered else 2)

    @property
    def endings(self) -> list[tuple[int, int]]:
        """The row sums that C and D may have. A sieved pair's chance is in proportion to them."""
        return [(c, d) for a, b, c, d in four_squares(self.n) if (a, b) == (self.a, self.b)]


@lru_cache(maxsize=64)
def pair_searches(structure: Structure) -> list[PairSearch]:
    """The lightest set of searches that between them meet every quadruple of the structure.

    Any symmetric row can serve as B, and in a Williamson quadruple any row can serve as A.
    The choice is made in integers, so that shards on all machines make it alike.
    """
    n, shape, wanted = structure.n, structure.shape, cases(structure)
    chosen = []
    for a in sorted({case[0] for case in wanted if shape != "williamson"}):
        rests = [case[1:] for case in wanted if case[0] == a]
        chosen += _lightest_cover({frozenset(PairSearch(n, shape, a, b) for b in r) for r in rests})
    twos = (combinations(sorted(case, reverse=True), 2) for case in wanted)
    symmetric = {frozenset(PairSearch(n, "williamson", *two) for two in each) for each in twos}
    return chosen if shape == "good" else chosen + _lightest_cover(symmetric)


def _lightest_cover(offers: set[frozenset[PairSearch]]) -> list[PairSearch]:
    """A search from each offer, in order. Ties go to the list that sorts first."""
    if not offers:
        return []
    covers = (
        sorted([search, *_lightest_cover({offer for offer in offers if search not in offer})])
        for search in min(offers, key=sorted)
    )
    return min(covers, key=lambda cover: (sum(search.weight for search in cover), cover))
