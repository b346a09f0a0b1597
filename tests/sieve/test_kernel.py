"""Each test runs on every vector path that the processor has."""

from itertools import combinations_with_replacement, product
from math import comb, gcd

import numpy as np
import pytest
from truth import multiple, signs, words_of_bits

from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.solvers.targets import slice_of_triples
from nwsat.native import Stop
from nwsat.native.threads import Threads
from nwsat.sieve._kernel import FULL_POWER
from nwsat.sieve.codes import Codes
from nwsat.sieve.listing import SymmetricRows
from nwsat.sieve.rows import RowSource
from nwsat.sieve.walks import CodeWalk, SpectrumWalk


def least_multiple(triple):
    n = len(triple[0])
    return min(
        tuple(sorted(multiple(row, g) for row in triple)) for g in range(n) if gcd(g, n) == 1
    )


def power(row):
    return np.abs(np.fft.fft(signs(row))) ** 2


@pytest.mark.parametrize(("n", "twist"), [(9, None), (13, None), (15, None), (21, 4), (19, 7)])
def test_the_sieve_keeps_just_the_triples_that_fit(simd, n, twist):
    structure, threads = Structure(n, twist=twist), Threads(2, 1 << 28)
    rows = ["+" + "".join(half) + "".join(half[::-1]) for half in product("+-", repeat=n // 2)]
    if twist:
        rows = [
            row
            for row in rows
            if abs(sum(signs(row))) in {c[0][1] for c in cases_by_a(structure).values()}
        ]
        triples = [(b, multiple(b, twist), multiple(b, twist * twist)) for b in rows]
    else:
        triples = combinations_with_replacement(
            [row for row in rows if power(row).max() < 4 * n], 3
        )
    powers = {row: power(row) for row in rows}
    squares = {a * a for a in cases_by_a(structure)}
    wanted = {
        least_multiple(triple)
        for triple in triples
        if round(4 * n - (total := sum(map(powers.get, triple)))[0]) in squares
        and total.max() < 4 * n + 1e-6
    }
    sieve = SymmetricRows(structure)
    kept = {
        words_of_bits(t) for part in range(3) for t in slice_of_triples(sieve, part, 3, threads)
    }
    assert wanted
    assert wanted <= set(map(least_multiple, kept))
    assert all(sum(map(power, triple)).max() < 4 * n + 0.1 for triple in kept)


def burnside(n, weight):
    """The orbits of subsets of this size under all maps i -> g i + t."""
    maps, fixed = [(g, t) for g in range(n) if gcd(g, n) == 1 for t in range(n)], 0
    for g, t in maps:
        ways, unseen = [1] + [0] * n, set(range(n))
        while unseen:
            at, length = next(iter(unseen)), 0
            while at in unseen:
                unseen.remove(at)
                at, length = (g * at + t) % n, length + 1
            ways = [
                count + (ways[k - length] if k >= length else 0) for k, count in enumerate(ways)
            ]
        fixed += ways[weight]
    return fixed // len(maps)


@pytest.mark.parametrize(("n", "a"), [(19, 1), (21, 3), (23, 7), (25, 9)])
def test_the_walk_meets_every_orbit_of_rows_a(simd, n, a):
    structure = Structure(n)
    walk = CodeWalk(Codes(structure), structure.patterns[0], sampled=False)
    rows = np.concatenate(
        [
            walk.pattern.rows(
                walk.assignments(
                    batch, walk.native.fitting(batch, walk.weight(a), 1, 65535, Stop())
                )
            )
            for part in range(3)
            for batch in walk.prefixes(part, 3)
        ]
    ).astype(np.int64)
    least = np.full(len(rows), 1 << n)
    for g in (g for g in range(n) if gcd(g, n) == 1):
        places = (g * np.arange(n)[:, None] + np.arange(n)) % n
        least = np.minimum(least, (rows @ (1 << places)).min(axis=1))
    assert len(set(least.tolist())) == burnside(n, (n - a) // 2)
    assert len(rows) < comb(n, (n - a) // 2) / n


@pytest.mark.parametrize("n", [101, 255])
def test_the_walk_keeps_a_row_whose_peak_is_just_at_the_bound(simd, n):
    """Rounding errs both ways, and a high peak magnifies the error."""
    structure, chooser = Structure(n), np.random.default_rng(n)
    pattern = structure.patterns[1]
    walk = SpectrumWalk(structure, pattern, sampled=True)
    for frequency in range(1, 25):
        wave = np.cos(2 * np.pi * frequency * np.arange(1, n // 2 + 1) / n)
        assignment = (wave + chooser.normal(0, 0.5, n // 2) < 0).astype(np.uint8)
        (row,) = words_of_bits(pattern.rows(assignment[None]))
        prefix, peak = assignment[None, : walk.prefix_bits], power(row)[1:].max()
        kept = walk.fitting(prefix, sum(signs(row)), peak, Stop())
        assert (kept == assignment).all(axis=1).any()


@pytest.mark.parametrize("n", [21, 101])
def test_the_spectra_of_the_sieve_are_rounded_down_and_barely(n):
    structure = Structure(n)
    assignments = np.random.default_rng(n).integers(0, 2, (3000, n // 2), np.uint8)
    orbits = RowSource(structure, structure.patterns[1], sampled=True).describe(assignments, Stop())
    exact = np.array([power(row)[structure.shifts] for row in words_of_bits(orbits.rows)])
    gap = exact * FULL_POWER / (4 * n) - orbits.spectra
    assert len(orbits)
    assert ((gap > -1e-9) & (gap < 1.01)).all()
