"""The planner against exact counts, and the time of a bare find."""

from math import exp, log
from statistics import median

from measure import heading, measure, row

import nwsat
from nwsat.search.plan import plan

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
        for each in plan(n):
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


SECTIONS = [calibration, bare]
