"""The table of rates: its fit to timed jobs, and its error on jobs that the fit has not seen.

The jobs are drawn at random from all structures, for each method. An exhaustive method is timed on
a whole classification, and a hunt on one block, for the time of one chance.
"""

import random
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from itertools import islice

import numpy as np
from measure import heading, row

import nwsat
from nwsat.core.family import Family, multiplier_structures
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import four_squares
from nwsat.core.structure import Structure
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import Block, Settings, Task
from nwsat.engines.registry import ENGINES, WITNESSES, Workload
from nwsat.formats.asked import stored_options
from nwsat.native.threads import Threads
from nwsat.sieve.counts import expected_classes
from nwsat.support.measures import GIB
from nwsat.support.rates import RATES

THREADS = Threads(1, 8 * GIB)
SECONDS_OF_PIECES = 1
SHORTEST, LONGEST = 0.2, 4  # of a job that is drawn, by the estimate
CLASSIFYING = ("triples", "parity", "moments", "pairs", "completion", "paper", "sat", "cpsat")
CLASSIFYING += ("sat-no-sieve", "cpsat-no-sieve")
HUNTING = ("triples", "lifts", "norm")
KEEPING_SECONDS = ("sieve.costs", "engines.forecast", "engines.norms.bands")
KEEPING_SECONDS += ("engines.solvers.costs", "engines.lifts.costs")
PULL = 0.5  # of each rate towards the mean change of all, against one job


@dataclass
class Trial:
    method: str
    structure: Structure
    sample: str = ""  # the name of a hunt's block
    seconds: float = 0

    def estimate(self) -> float:
        if self.sample:
            blocks = planned(self.method, self.structure, "find")
            cost = next((each for each in blocks if each.name == self.sample), blocks[0]).cost
            return cost.seconds / cost.expected_finds
        name, sieve = WITNESSES[self.method]
        forecast = Forecast(ENGINES[name], [self.structure], Settings(sieve=sieve))
        return forecast.to_classify(THREADS.memory)

    @property
    def label(self) -> str:
        return f"{self.method}, a hunt" if self.sample else self.method


def planned(engine: str, structure: Structure, task: Task = "classify") -> list[Block]:
    return ENGINES[engine].plan(task, [structure], Settings())


def timed(block: Block, workload: Workload) -> tuple[float, float, float]:
    """The seconds to build and to stream, and the chances, from one pass and its first pieces."""
    start = time.monotonic()
    loaded = workload.open(block, list(range(block.slices)), THREADS)
    opened, done, passes = time.monotonic(), 0, block.slices / len(loaded.slices)
    while done < block.pieces and time.monotonic() - opened < SECONDS_OF_PIECES:
        loaded.run(done)
        done += 1
    stream, scale = time.monotonic() - opened, passes * block.pieces / done
    chances = sum(loaded.chances.values()) * scale or block.cost.expected_finds
    return (opened - start) * passes, stream * scale, chances


def time_stages(blocks: Iterable[Block]) -> None:
    heading("n", "Block", "To build, s", "To stream, s")
    for block in blocks:
        with closing(Workload("classify", Settings())) as workload:
            pairs = zip(timed(block, workload), vars(block.cost).values(), strict=False)
        row(block.structure.n, block.name, *[f"{x:.3g} ({model:.3g})" for x, model in pairs][:2])


@cache
def _structures() -> list[Structure]:
    every = [each for n in range(11, 200, 2) for each in multiplier_structures(n)]
    for n in range(11, 62, 2):
        every += [Structure(n, shape) for shape in ("williamson", "good", "almost-symmetric")]
        every += [Structure(n, row_sums=sums) for sums in four_squares(n)[:: n // 3]][:1]
        a = str(nwsat.known(n).quadruple).split()[0]
        every += [Structure(n, pins=(a, None, None, None))]
    return every


def _classification(method: str, structure: Structure) -> Trial | None:
    name, sieve = WITNESSES[method]
    if ENGINES[name].objection(structure) or any(structure.pins) != (name == "completion"):
        return None
    forecast = Forecast(ENGINES[name], [structure], Settings(sieve=sieve))
    if (not sieve and structure.n > 63) or not SHORTEST < forecast.to_exhaust < LONGEST:
        return None
    if obstruction(structure):
        return None
    kind = "ii" if structure.twist else None
    options = stored_options(Family(replace(structure, twist=None), kind, structure.twist))
    result = nwsat.classify(**options, engine=name, sieve=sieve, workers=1, timeout=4 * LONGEST)
    return Trial(method, structure, seconds=result.seconds)


def _hunt(method: str, structure: Structure) -> Trial | None:
    if ENGINES[method].objection(structure) or any(structure.pins) or structure.n < 37:
        return None
    samples = [each for each in planned(method, structure, "find") if not each.exhaustive]
    # Pieces are only sampled, so it is one slice and one piece that must be short.
    quick = [
        each
        for each in samples
        if each.cost.build_seconds / each.slices < 1
        and SHORTEST
        < each.cost.seconds
        < LONGEST * (1 if method == "triples" else each.slices * each.pieces)
    ]
    if not quick or expected_classes(structure) < 1 or obstruction(structure):
        return None
    with closing(Workload("find", Settings())) as workload:
        if method == "lifts":  # its blocks share one list of rows
            workload.open(quick[0], [0], THREADS)
        build, stream, chances = timed(quick[0], workload)
    return Trial(method, structure, quick[0].name, (build + stream) / chances)


def trials(seed: int, count: int) -> Iterator[Trial]:
    """Up to so many for each method. An odd seed and an even one share no structure."""
    chooser, own = random.Random(seed), random.Random(0).sample(_structures(), len(_structures()))
    nwsat.classify(9)
    for make, methods in ((_classification, CLASSIFYING), (_hunt, HUNTING)):
        for method in methods:
            half = chooser.sample(own[seed % 2 :: 2], len(own[seed % 2 :: 2]))
            yield from islice(filter(None, (make(method, each) for each in half)), count)


def _estimates(every: list[Trial]) -> np.ndarray:
    """At the present rates, so whatever was worked out at other rates is forgotten first."""
    for name in KEEPING_SECONDS:
        for value in vars(import_module(f"nwsat.{name}")).values():
            if getattr(value, "__module__", "") == f"nwsat.{name}":
                getattr(value, "cache_clear", tuple)()
    return np.array([each.estimate() for each in every])


def fitted(every: list[Trial]) -> dict[str, float]:
    """Least squares in the logarithms. A small change of each rate shows its share of each job."""
    before, shares = _estimates(every), []
    for kind in RATES:
        RATES[kind] *= 1.001
        shares.append(np.clip(_estimates(every) / before - 1, 0, 0.003))
        RATES[kind] /= 1.001
    table = np.array(shares).T + 1e-12
    table /= table.sum(axis=1, keepdims=True)
    wanted, changes = np.log([each.seconds for each in every] / before), np.zeros(len(RATES))
    pull = PULL * (np.eye(len(RATES)) - 1 / len(RATES))
    for _ in range(50):
        parts = table * np.exp(changes)
        slopes = np.vstack([parts / parts.sum(axis=1, keepdims=True), pull])
        errors = np.append(wanted - np.log(parts.sum(axis=1)), -pull @ changes)
        changes += np.linalg.lstsq(slopes, errors)[0] / 2
    return {kind: RATES[kind] * factor for kind, factor in zip(RATES, np.exp(changes), strict=True)}


def fit(seed: int = 1, count: int = 14) -> None:
    """Prints the table of nwsat/support/rates.py for this machine."""
    for kind, rate in fitted(list(trials(seed, count))).items():
        print(f'    "{kind}": {rate:.2g},')


def report(every: list[Trial]) -> None:
    heading("Method", "Jobs", "Within 3 times", "Estimate over truth: least", "Median", "Most")
    ratios = _estimates(every) / [each.seconds for each in every]
    for method in [*dict.fromkeys(each.label for each in every), "All"]:
        own = ratios[[method in (each.label, "All") for each in every]]
        within = int((np.abs(np.log(own)) < np.log(3)).sum())
        row(method, len(own), within, *map(float, np.quantile(own, [0, 0.5, 1])))


def check(seed: int = 2, count: int = 10) -> None:
    report(list(trials(seed, count)))


SECTIONS = [fit, check]
