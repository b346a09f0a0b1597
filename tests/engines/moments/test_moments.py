"""The join by moments: its equations against the definition, its classes against the triples'."""

from functools import cache
from itertools import product
from math import gcd

import numpy as np
import pytest
from truth import is_valid

import nwsat
from nwsat.core import compressions
from nwsat.core.arithmetic import prime_factors
from nwsat.core.structure import Structure
from nwsat.engines.moments import _kernel, costs
from nwsat.engines.moments.equations import Equations
from nwsat.engines.moments.fillings import Fillings
from nwsat.engines.registry import Workload
from nwsat.native import Stop
from nwsat.native.threads import Threads
from nwsat.sieve import _kernel as _sieve
from nwsat.sieve import listing
from nwsat.sieve.codes import changes
from nwsat.sieve.marks import Marking

THREADS = Threads(1, 1 << 30)


def random_rows(structure, count):
    pattern = structure.patterns[0]
    return pattern.rows(
        np.random.default_rng(structure.n).integers(0, 2, (count, pattern.size), np.uint8)
    )


@pytest.mark.parametrize(
    ("n", "fix", "p", "t"),
    [
        (15, 1, 3, 1),
        (155, 36, 5, 1),
        (111, 10, 3, 1),
        (51, 35, 3, 2),
        (77, 34, 7, 2),
        (143, 100, 13, 3),
        (65, 27, 5, 4),
        (35, 26, 7, 6),
    ],
)
def test_the_identity_of_the_moments(n, fix, p, t):
    structure, d, values = Structure(n, fix=(fix,)), n // p, set()
    equations = Equations(structure, p)
    assert equations.t == t
    for a in (1 - 2 * random_rows(structure, 20).astype(int)).tolist():
        sums = np.array([sum(a[c::d]) for c in equations.leaders])
        moments = np.array([sum(i**t * a[i] for i in range(c, n, d)) for c in equations.leaders])
        for s, side in zip(equations.shifts, equations.right_sides(), strict=True):
            left = sum(k**t * a[i] * a[(i + k) % n] for k in range(s, n, d) for i in range(n))
            assert left % p == moments @ side @ sums % p
            values.add(left % p)
    assert len(values) > 1


@pytest.mark.parametrize(
    ("n", "fix", "d"), [(15, 1, 5), (21, 1, 7), (21, 4, 7), (35, 6, 5), (27, 10, 9)]
)
def test_the_compressions_are_one_of_each_orbit(n, fix, d):
    structure, count = Structure(n, fix=(fix,)), 0
    maps = [
        (g * np.arange(d) + t) % d
        for g, t in product(range(n), structure.a_shifts)
        if gcd(g, n) == 1
    ]
    for a in (1, 3, 5, 7):
        every = np.concatenate(
            [
                *compressions.listed(
                    compressions.choices(structure.patterns[:1], d), n, d, [(n - a) // 2]
                )
            ]
        )
        listed = Marking(structure, d).compressions(a, THREADS, range(d))[0]
        assert sorted(map(tuple, listed)) == sorted(
            {min(map(tuple, compression[maps])) for compression in every}
        )
        count += len(listed)
    assert count > 2


@pytest.fixture
def with_prime(monkeypatch):
    def choose(p):
        monkeypatch.setattr(costs, "primes", lambda structure: [costs.Prime(structure, p)])

    return choose


def listed(n, **options):
    result = nwsat.classify(n, **options)
    assert result.complete
    return result._packed.tobytes()


by_triples = cache(lambda n, fix=1: listed(n, fix=fix, engine="triples"))
# At 9, 25 and 27, p divides d. With 35 --fix 6 and p = 5, no equation is left.
SMALL = [(9, 1), (15, 1), (21, 1), (25, 1), (27, 1), (35, 6), (39, 14), (45, 26), (57, 7), (63, 4)]


@pytest.mark.parametrize(
    ("n", "fix", "p"), [(n, fix, p) for n, fix in SMALL for p in prime_factors(n)]
)
def test_the_lists_are_those_of_the_triples(simd, with_prime, n, fix, p):
    with_prime(p)
    assert listed(n, fix=fix, engine="moments") == by_triples(n, fix) != b""


def test_some_of_those_have_no_equation():
    assert Equations(Structure(35, fix=(6,)), 5).shifts == Equations(Structure(27), 3).shifts == []


@pytest.mark.parametrize(("n", "p"), [(33, 3), (35, 5), (35, 7), (39, 3)])
def test_and_so_at_larger_orders(with_prime, n, p):
    with_prime(p)
    assert listed(n, engine="moments") == by_triples(n) != b""


@pytest.mark.parametrize("engine", ["moments", "triples"])
@pytest.mark.parametrize(
    ("n", "fix", "d"), [(35, 6, 5), (35, 6, 7), (63, 4, 3), (63, 4, 9), (65, 16, 5), (27, 1, 3)]
)
def test_the_marks_of_the_sieve_lose_nothing(monkeypatch, engine, n, fix, d):
    wanted = by_triples(n, fix)
    monkeypatch.setattr(listing, "marking_divisor", lambda _: d)
    assert listed(n, fix=fix, engine=engine) == wanted != b""


def test_the_marks_drop_triples(monkeypatch):
    structure, counts = Structure(65, fix=(16,)), []
    monkeypatch.setattr(listing, "marking_divisor", lambda _: 5)
    for has_marks in (False, True):
        rows = listing.SymmetricRows(structure, has_marks).all_rows(THREADS)
        counts.append(
            sum(
                rows.sieve.count(rows.fans_beside(a, 1, THREADS)[0], Stop())
                for a in costs.sieve_costs(structure)
            )
        )
    assert counts[0] > 2 * counts[1] > 0


@pytest.mark.parametrize("p", [3, 7])
def test_little_memory_costs_passes_not_classes(monkeypatch, with_prime, p):
    wanted, opened, real = by_triples(21), [], Workload.open
    with_prime(p)
    monkeypatch.setattr(
        Workload, "open", lambda s, b, *rest: opened.append(b.name) or real(s, b, *rest)
    )
    monkeypatch.setattr(costs, "ROOM_FOR_ERROR", 0)
    monkeypatch.setattr(costs, "SPARE_BYTES", 6000)
    assert listed(21, engine="moments", workers=3) == wanted
    assert len(opened) > len(set(opened))


def test_row_sums_types_and_finds(cli):
    for n, options in ((27, {"row_sums": [5, -1, 9, 1]}), (63, {"type": "i", "u": 4})):
        assert (
            listed(n, **options, engine="moments") == listed(n, **options, engine="triples") != b""
        )
    assert is_valid(cli("find 111 --fix 10 --engine moments").out.split())
    assert cli("classify 111 --fix 10 --row-sums 9,11,11,11 --json").json["method"] == "moments"
    assert cli("find 31 --engine moments").refused("needs a composite order")
    assert cli("find 183 --fix 13 --engine moments").refused("compressions to 61 are too many")


def completions(structure, p, a, rows, repeats=1):
    """Of triples that are made up to demand these rows' autocorrelations: B has all the changes."""
    marking, count = Marking(structure, structure.n // p), len(rows)
    columns = Fillings(Equations(structure, p), marking.cosets)
    lanes = np.zeros((count + 1, 32), np.uint16)
    lanes[:count, : len(structure.shifts)] = structure.n - changes(rows, structure.shifts)
    every, demands = marking.compressions(a, THREADS, columns.equations.leaders)
    sieve = _sieve.Sieve(np.zeros_like(lanes), 12)
    tables = marking.of_rows(lanes), lanes, columns.forms(), columns.profiles(a, THREADS), demands
    groups = _kernel.Groups(columns.native, sieve, *tables, 1 << 26)
    fans = [[b, count, count + 1, count, count + 1] for b in range(count)] * repeats
    assert groups.fill(np.array(fans, np.uint32), Stop())
    found = groups.join(every, np.arange(len(every), dtype=np.uint32), Stop())
    found = found.reshape(-1, 4 + every.shape[1])
    return found[:, 0], columns.rows(found[:, 4:])


def possible_rows(structure, a, count):
    rows = random_rows(structure, 5000 * count)
    rows = rows[structure.n - 2 * rows.sum(axis=1, dtype=int) == a]
    return rows[(abs(np.fft.rfft(1 - 2.0 * rows)) ** 2 < 4 * structure.n).all(axis=1)][:count]


@pytest.mark.parametrize(
    ("n", "fix", "p", "a"), [(155, 36, 5, 3), (111, 10, 3, 7), (77, 34, 7, 17)]
)
def test_each_planted_row_is_found(simd, n, fix, p, a):
    structure = Structure(n, fix=(fix,))
    rows = possible_rows(structure, a, 40)
    triples, found = completions(structure, p, a, rows)
    assert len(rows) == 40
    for number, row in enumerate(rows):
        images = row[np.outer(sorted(structure.symmetries), np.arange(n)) % n]
        assert any(
            lift.tobytes() in np.tile(image, 2).tobytes()
            for lift in found[triples == number]
            for image in images
        )


def test_a_class_with_more_triples_than_16_bits_can_number():
    structure = Structure(15)
    rows = possible_rows(structure, 1, 1)
    once, often = (len(completions(structure, 3, 1, rows, repeats)[0]) for repeats in (1, 70_000))
    assert often == 70_000 * once > 0
