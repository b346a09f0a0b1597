"""Sieved triples as targets for a solver: the counts of differing pairs that A must have."""

from collections import defaultdict
from math import inf

import numpy as np

from nwsat.core.bits import Bits, Integers, multiple, no_quadruples
from nwsat.core.rowsums import Case, cases_by_a
from nwsat.core.structure import Structure
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.sieve.triples import Fans, RowTable
from nwsat.support.errors import EngineError


def demanded(structure: Structure, triples: Bits) -> Integers:
    """For each triple, how many pairs of entries of A must differ at each shift."""
    parts = [changes(triples[:, row], structure.shifts).astype(np.int64) for row in range(3)]
    return 2 * (structure.n - parts[0] - parts[1] - parts[2])


def flattest(structure: Structure, triples: Bits, count: int) -> Bits:
    correlations = structure.n - 2 * demanded(structure, triples)
    return triples[np.argsort((correlations**2).sum(axis=1), kind="stable")[:count]]


def with_multiples(structure: Structure, triples: Bits) -> Bits:
    return np.concatenate([multiple(triples, g) for g in structure.multipliers])


def completed(structure: Structure, rows_a: Bits, triples: Bits) -> Bits:
    """Each row A beside every triple whose demand it meets."""
    if not len(rows_a):
        return no_quadruples(structure.n)
    by_demand = defaultdict(list)
    for number, demand in enumerate(demanded(structure, triples)):
        by_demand[demand.tobytes()].append(number)
    offers = 2 * changes(rows_a, structure.shifts).astype(np.int64)
    pairs = [(at, k) for at, offer in enumerate(offers) for k in by_demand[offer.tobytes()]]
    if len({at for at, _ in pairs}) < len(rows_a):
        raise EngineError("a solver gave a row A that meets no target")
    first, second = np.array(pairs).T
    return np.concatenate([rows_a[first, None], triples[second]], axis=1)


def _sieved(rows: RowTable, fans: Fans, limit: float, threads: Threads) -> Bits:
    """The triples of the fans in order, until there are at least `limit`."""
    found, done = [np.zeros((0, 3), np.uint32)], 0
    while done < len(fans) and sum(map(len, found)) < limit:
        wave = done + 1 + done // 4
        found.append(rows.sieve.triples(fans[done:wave], threads.stop))
        threads.check()
        done = wave
    return rows.rows(np.concatenate(found))


def _cases(structure: Structure) -> list[Case]:
    return [case for group in cases_by_a(structure).values() for case in group]


def slice_of_triples(sieve: SymmetricRows, part: int, parts: int, threads: Threads) -> Bits:
    """Together the slices hold every sieved triple, up to multipliers."""
    cases = _cases(sieve.structure)
    if sieve.structure.twist:
        rows = RowTable(sieve.codes, [sieve.twisted_rows(None, part, parts, threads)])
        return _sieved(rows, rows.fans(cases)[0], inf, threads)
    rows = sieve.all_rows(threads)
    fans, part_of = rows.fans(cases, parts)
    return _sieved(rows, fans[part_of == part], inf, threads)


def sample_of_triples(
    sieve: SymmetricRows, seconds: float, count: int, key: int, threads: Threads
) -> Bits:
    """About `count` triples of the flattest rows that so many core-seconds find."""
    structure = sieve.structure
    rows = sieve.sampled_rows(None, seconds, count, key, threads)
    # Where there are triples to spare, each key takes a different part of them.
    plenty = sum(cost.counts.triples for cost in sieve_costs(structure).values()) > 4 * count
    parts = 4 if plenty and not structure.twist else 1
    fans, part_of = rows.fans(_cases(structure), parts)
    return _sieved(rows, rows.flattest_first(fans[part_of == key % parts]), count, threads)
