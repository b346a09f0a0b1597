"""Checks that some cubes leave out no class of a structure.

This lists the complementary compressions and the symmetries again, in Python's integers, and on
purpose shares no code with the search. It starts from the literals of the model's entries, in which
1 is true. A compression is the number of minus signs in each column; those of a quadruple stand row
after row.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations, product
from math import gcd, lcm
from operator import add, itemgetter

from nwsat.encodings.strong import Cube
from nwsat.support.errors import InputError

Compression = tuple[int, ...]
Map = tuple[int, tuple[int, ...], int]  # a multiplier, an order of the rows, and a shift of A
# Compressions by their autocorrelation at the shift 0, and then by the others, as the digits of a
# number.
ByLags = dict[int, dict[int, list[Compression]]]
Step = tuple[str, str, str]  # of a cube: what it fixes, all the values of that, and its own

MOST_COMPRESSIONS = 1 << 20  # of one row
_DIGIT = 1 << 20  # more than twice any sum of autocorrelations


class Cover:
    """Checks that some cubes and their images under the symmetries leave nothing out."""

    def __init__(
        self,
        rows: list[list[int]],
        row_sums: tuple[int, ...] | None,
        a_is_positive: bool,
        check_time: Callable[[], None],
    ) -> None:
        """With `a_is_positive`, -A has the structure whenever A has, so its sum may be positive."""
        self._rows, self._n, self._check_time = rows, len(rows[0]), check_time
        self._sizes = tuple(map(abs, row_sums or ()))
        self._a_is_positive = a_is_positive
        self._compressions = cache(self._list_compressions)
        self._complementary = cache(self._list_complementary)

    def gap(self, divisors: tuple[int, ...], cubes: list[Cube]) -> str | None:
        """Describes quadruples that no cube holds up to symmetry, if there could be any."""
        if not divisors:
            return _gap_in_tree(list(map(_path, cubes)))
        d = divisors[0]
        sums = (_to_one(cube.compressions[0], d) for cube in cubes)
        with_sums = [replace(cube, compressions=(next(sums), *cube.compressions)) for cube in cubes]
        return self._gap((1, *divisors), with_sums, self._symmetries(lcm(*divisors)), ())

    def _gap(
        self, divisors: tuple[int, ...], cubes: list[Cube], maps: list[Map], minus: Compression
    ) -> str | None:
        """Some map must carry each complementary compression to a cube's.

        The maps that keep that compression must then do the same at the next divisor. `minus` has
        the minus signs of the rows, once they are known.
        """
        if not divisors:
            return _gap_in_tree(list(map(_path, cubes)))
        self._check_time()
        d, below, reached = divisors[0], defaultdict(list), set()
        for cube in cubes:
            below[cube.compressions[0]].append(replace(cube, compressions=cube.compressions[1:]))
        for compression, rest in below.items():
            images = [_mover(each, d)(compression) for each in maps]
            reached.update(images)
            keeping = [x for x, image in zip(maps, images, strict=True) if image == compression]
            if gap := self._gap(divisors[1:], rest, keeping, minus or compression):
                return f"{self._described(compression, d)}, and {gap}"
        every = self._complementary(d, minus) if minus else self._complementary_sums()
        for compression in sorted(every - reached):
            if compression not in reached:
                # A compression needs no cube if no complementary compressions to a later divisor
                # have its row sums.
                if all(self._complementary(later, minus or compression) for later in divisors[1:]):
                    return self._described(compression, d)
                reached.update(_mover(each, d)(compression) for each in maps)
        return None

    def _described(self, compression: Compression, d: int) -> str:
        sums = [self._n // d - 2 * minus for minus in compression]
        rows = ", ".join(" ".join(map(str, sums[at : at + d])) for at in range(0, 4 * d, d))
        return f"the compressions ({rows}) to {d}" if d > 1 else f"the row sums ({rows})"

    def _symmetries(self, modulus: int) -> list[Map]:
        """The equivalences that keep the structure, modulo the divisors.

        One that moves A keeps B, C and D symmetric only if A is, which `_keeps` sees to.
        """
        n, same = self._n, (0, 1, 2, 3)
        turns = product((g for g in range(n) if gcd(g, n) == 1), permutations(same))
        kept = {(g % modulus, order) for g, order in turns if self._keeps((g, order, 0))}
        shifts = {t % modulus for t in range(n) if self._keeps((1, same, t))}
        return [(g, order, t) for g, order in kept for t in shifts]

    def _keeps(self, equivalence: Map) -> bool:
        """Whether every image has the structure: entries that it ties or sets come from such."""
        if self._sizes and tuple(self._sizes[row] for row in equivalence[1]) != self._sizes:
            return False
        entries = tuple(literal for row in self._rows for literal in row)
        source = {1: 1, -1: -1}
        return all(
            source.setdefault(to, of) == of and source.setdefault(-to, -of) == -of
            for to, of in zip(entries, _mover(equivalence, self._n)(entries), strict=True)
        )

    def _groups(self) -> list[tuple[int, ...]]:
        """B, C and D go together if they have the same variables. Other ties between rows are
        ignored, which only adds compressions.
        """
        b, c, d = ({abs(literal) for literal in row} - {1} for row in self._rows[1:])
        return [(0,), (1, 2, 3)] if b and b == c == d else [(0,), (1,), (2,), (3,)]

    def _list_compressions(
        self, group: tuple[int, ...], d: int
    ) -> dict[Compression, list[Compression]]:
        """Every compression of these rows, by the minus signs of each row."""
        # For each literal, the minus signs that it puts in each column when it is true.
        columns: defaultdict[int, list[int]] = defaultdict(lambda: [0] * (len(group) * d))
        for at, row in enumerate(group):
            for position, literal in enumerate(self._rows[row]):
                columns[literal][at * d + position % d] += 1
        compressions = {tuple(columns[1])}
        for variable in sorted({abs(literal) for literal in columns} - {1}):
            self._check_time()
            ways = columns[variable], columns[-variable]
            compressions = {tuple(map(add, each, way)) for each in compressions for way in ways}
            if len(compressions) > MOST_COMPRESSIONS:
                raise InputError(
                    f"a row has over {MOST_COMPRESSIONS} compressions to {d}, which is the limit"
                )
        by_sums = defaultdict(list)
        for compression in compressions:
            by_sums[_to_one(compression, d)].append(compression)
        return by_sums

    def _complementary_sums(self) -> set[Compression]:
        n, found = self._n, set()
        of_groups = (self._compressions(group, 1) for group in self._groups())
        small = [[minus for minus in x if (n - 2 * minus[0]) ** 2 <= 4 * n] for x in of_groups]
        for choice in product(*small):
            sums = [n - 2 * minus for each in choice for minus in each]
            is_wanted = self._sizes in ((), tuple(map(abs, sums)))
            if is_wanted and sum(s * s for s in sums) == 4 * n:
                found.add(sum(choice, ()))
        return {minus for minus in found if 2 * minus[0] < n or not self._a_is_positive}

    def _list_complementary(self, d: int, minus: Compression) -> set[Compression]:
        """Those to d with these minus signs, whose autocorrelations add up to 4n, 0, 0, ..."""
        lists = []
        for group in self._groups():
            own = self._compressions(group, d).get(tuple(minus[row] for row in group), [])
            lists.append(self._by_lags(own, d))
        left, right = lists[: len(lists) // 2], lists[len(lists) // 2 :]
        found: set[Compression] = set()
        for squares in range(4 * self._n + 1):
            self._check_time()
            offers = _choices(right, 4 * self._n - squares)
            shared = {-x for x, _ in offers}.intersection(x for x, _ in _choices(left, squares))
            matches = defaultdict(list)
            for lags, choice in _choices(right, 4 * self._n - squares):
                if -lags in shared:
                    matches[-lags].append(choice)
            for lags, choice in _choices(left, squares) if matches else ():
                for other in matches.get(lags, ()):
                    found.update(sum(compressions, ()) for compressions in product(*choice, *other))
        return found

    def _by_lags(self, compressions: Iterable[Compression], d: int) -> ByLags:
        found: ByLags = defaultdict(lambda: defaultdict(list))
        for compression in compressions:
            sums = [self._n // d - 2 * minus for minus in compression]
            rows = [sums[at : at + d] for at in range(0, len(sums), d)]
            squares, *others = (
                sum(row[i] * row[i - k] for row in rows for i in range(d))
                for k in range(d // 2 + 1)
            )
            number = sum(value * _DIGIT**at for at, value in enumerate(others))
            found[squares][number].append(compression)
        return dict(found)


def _choices(
    lists: list[ByLags], squares: int
) -> Iterator[tuple[int, tuple[list[Compression], ...]]]:
    """The ways to take compressions from one list or two so that their squares add up to this."""
    if len(lists) == 1:
        yield from ((lags, (own,)) for lags, own in lists[0].get(squares, {}).items())
        return
    for own, firsts in lists[0].items():
        seconds = lists[1].get(squares - own, {})
        for (x, first), (y, second) in product(firsts.items(), seconds.items()):
            yield x + y, (first, second)


def _to_one(compression: Compression, d: int) -> Compression:
    return tuple(sum(compression[at : at + d]) for at in range(0, len(compression), d))


@cache
def _mover(equivalence: Map, length: int) -> Callable[[Compression], Compression]:
    """Applies the map to four rows, or four compressions, of this length."""
    g, order, shift = equivalence
    rows = zip(order, (shift, 0, 0, 0), strict=True)
    sources = (row * length + (g * k + t) % length for row, t in rows for k in range(length))
    return itemgetter(*sources)


def _path(cube: Cube) -> tuple[Step, ...]:
    entries = ((f"{'abcd'[row]}[{k}]", "+-", "+-"[minus]) for row, k, minus in cube.entries)
    parts = ((f"the part of {k}", "ABCD", "ABCD"[row]) for k, row in cube.parts)
    return *entries, *parts


def _gap_in_tree(paths: list[tuple[Step, ...]]) -> str | None:
    """The paths must be a whole tree: each node splits on one thing, and has all its values."""
    if not paths:
        return "any further entries"
    if () in paths:
        return None
    what, values, _ = paths[0][0]
    for value in values:
        if gap := _gap_in_tree([path[1:] for path in paths if path[0] == (what, values, value)]):
            return f"{what} = {value}, and {gap}"
    return None
