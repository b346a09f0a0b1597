"""The planner against exact counts, and the time of a bare find."""

from itertools import product
from math import comb, exp, log
from statistics import median

import numpy as np
from measure import heading, measure, row

import nwsat
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.formats.asked import family
from nwsat.record import facts
from nwsat.search.plan import plan
from nwsat.search.resources import Resources
from nwsat.sieve.counts import expected_classes

ORDERS = (
    *range(1, 54, 2),
    57,
    61,
    63,
    65,
    67,
    73,
    79,
    91,
    93,
    95,
    97,
    103,
    109,
    111,
    127,
    133,
    181,
)


def calibration(last: int = 99) -> None:
    """Every structure from order 21 on that takes under a second to exhaust."""
    pairs = []
    for n in range(21, last + 1, 2):
        for each in plan(family(n), Resources.of({"device": "cpu"})):
            structure = each.structure
            if not each.obstruction and each.seconds_to_exhaust < 1 and each.solutions > 0.01:
                kind = "ii" if structure.twist else None
                exact = nwsat.classify(n, fix=structure.fix, type=kind, u=structure.twist).classes
                pairs.append((each.solutions, exact))
    heading("Expected", "Structures", "Empty", "Expected in all", "Exact in all", "Median error")
    for low, high in ((0.01, 0.1), (0.1, 1), (1, 10), (10, 1e9)):
        band = [(guess, exact) for guess, exact in pairs if low <= guess < high]
        if not band:
            continue
        errors = [abs(log(exact / guess)) if exact else 99 for guess, exact in band]
        error = f"factor {exp(median(errors)):.2f}" if low >= 1 else ""
        guesses, counts = zip(*band, strict=True)
        name = f"{low} to {high}" if high < 1e9 else f"over {low}"
        row(name, len(band), counts.count(0), sum(guesses), sum(counts), error)


def _rows_by_power(n: int, size: int, *, is_symmetric: bool) -> np.ndarray:
    """Entry k counts the rows with this absolute sum and the power 4k at a cube root of unity."""
    d, counts = n // 3, np.zeros(n * n)
    minus = (n - size) // 2 if (n - size) % 4 == 0 else (n + size) // 2
    for x, y in product(range(d + 1), repeat=2):  # the minus signs at 0 and at 1, modulo 3
        if 0 <= (z := minus - x - y) <= d:
            mirrored = comb(d // 2, x // 2) * comb(d, y) * (y == z)
            ways = mirrored if is_symmetric else comb(d, x) * comb(d, y) * comb(d, z)
            counts[x * x + y * y + z * z - x * y - y * z - z * x] += ways
    return counts[: 2 * n]


def thirds() -> None:
    """The quadruples that are complementary at a cube root of unity, against a smooth curve.

    The curve is fitted to those whose powers add up to the 13 nearest totals that can occur.
    """
    exact = {search.n: search.classes for search in facts.searches() if search.sha256}
    heading("n", "The model, over the exact count", "Smooth, over exact, at that frequency")
    for n in range(27, max(exact) + 1, 6):
        complementary = smooth = 0.0
        for a, *rest in cases(Structure(n)):
            totals = _rows_by_power(n, a, is_symmetric=False)
            for size in rest:
                totals = np.convolve(totals, _rows_by_power(n, size, is_symmetric=True))
            totals /= {1: 6, 2: 2, 3: 1}[len(set(rest))]  # the orders of rows with equal sums
            near = np.arange(n - 18, n + 19, 3)
            averaged = (totals[near - 3] + 2 * totals[near] + totals[near + 3]) / 4
            smooth += exp(np.polyval(np.polyfit(near, np.log(averaged), 2), n))
            complementary += totals[n]
        row(n, expected_classes(Structure(n)) / exact[n], smooth / complementary)


def bare(limit: int = 60, *orders: int) -> None:
    heading("Order", "Median s of three seeds", "Engine", "Structure")
    for n in orders or ORDERS:
        runs = []
        for seed in (1, 2, 3):
            if sum(run.code != 0 for run in runs) < 2:
                runs.append(measure(f"find {n} --workers 2 --seed {seed} --timeout {limit}"))
        run = sorted(runs, key=lambda run: run.seconds)[1]
        seconds = f"over {limit}" if run.code else run.seconds
        row(n, seconds, run.result["engine"], f"`{run.result['structure']}`")


SECTIONS = [calibration, thirds, bare]
