"""Loads the join's table with some slices of the triples, and streams the rows A past it."""

from collections.abc import Callable
from functools import partial
from math import ceil, log2

import numpy as np

from nwsat.core.bits import Bits, distinct, no_quadruples, pack, unpack
from nwsat.core.rowsums import cases_by_a, signed_sums
from nwsat.engines.protocol import Block, Pass, Workspace
from nwsat.engines.triples import tuning
from nwsat.engines.triples.blocks import TripleSearch
from nwsat.native import canonicalise
from nwsat.native.threads import Threads
from nwsat.sieve.listing import SymmetricRows, require_memory
from nwsat.sieve.rows import Orbits
from nwsat.sieve.table import (
    BYTES_PER_TRIPLE,
    MOST_TRIPLES,
    TripleTable,
    estimate_triples,
    fans_in_one_table,
)
from nwsat.sieve.triples import RowTable, bytes_per_row
from nwsat.sieve.walks import CodeWalk

Loaded = tuple[TripleTable, list[int]]


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    search = TripleSearch(block.structure, **block.terms)
    symmetric = workspace.kept(SymmetricRows, block.structure, True)
    whole = _twisted if search.structure.twist else _listed
    load = partial(_sampled, workspace.settings.seed) if search.seconds else whole
    table, taken = load(symmetric, search, block, slices, threads)
    return Pass(taken, _stream(symmetric, search, block, table, threads, workspace))


def _stream(
    symmetric: SymmetricRows,
    search: TripleSearch,
    block: Block,
    table: TripleTable,
    threads: Threads,
    workspace: Workspace,
) -> Callable[[int], Bits]:
    structure, cost = search.structure, search.cost
    patterns = structure.patterns
    sums = signed_sums(patterns[0], search.a, negates=structure.a_negates)
    wanted = (search.seconds or 1) / tuning.SAMPLED_ROW_SECONDS
    sampled = search.seconds is not None and wanted < cost.counts.rows_a
    walk = CodeWalk(symmetric.codes, patterns[0], sampled=sampled)
    seed = workspace.settings.seed

    def run(piece: int) -> Bits:
        found = [pack(no_quadruples(structure.n))]
        for total in sums:
            if sampled:
                rows, key = wanted / block.pieces / len(sums), (seed, block.name, piece)
                prefixes = walk.flat_prefixes(total, rows, log2(cost.counts.rows_a / wanted), key)
            else:
                prefixes = walk.prefixes(workspace.turned(piece, block), block.pieces)
            for quadruples in table.completions(walk, prefixes, total, threads):
                linked = quadruples[structure.is_linked(quadruples)]
                if workspace.task == "classify":  # without symmetries, a class is met very often
                    canonicalise(linked)
                found.append(distinct(pack(linked)))
        return unpack(distinct(np.concatenate(found)), structure.n)

    return run


def _sampled(
    seed: int,
    symmetric: SymmetricRows,
    search: TripleSearch,
    block: Block,
    slices: list[int],
    threads: Threads,
) -> Loaded:
    """The triples of the flattest rows, as many as the sample's time and memory allow."""
    assert search.seconds
    structure, share = search.structure, len(slices) / block.slices
    cases = cases_by_a(structure)[search.a]
    orbits = int(threads.memory * tuning.ROWS_SHARE / bytes_per_row(structure))
    if structure.twist:
        key = (seed, block.name, min(slices))
        rows = symmetric.sampled_rows(search.a, search.seconds * share, orbits, key, threads)
        return _twisted_table(rows, search, threads), slices
    counts = search.cost.counts
    enough = (search.triples * counts.candidates / counts.triples) ** (1 / 3)
    wanted = min(orbits, enough, tuning.MOST_SAMPLED_ROWS)
    orbits = ceil(wanted / len(structure.multipliers)) + tuning.SPARE_ORBITS
    rows = symmetric.sampled_rows(search.a, search.seconds / 3, orbits, seed, threads)
    fans, parts = rows.fans(cases, block.slices)
    fans = rows.flattest_first(fans[np.isin(parts, slices)])
    capacity = min(search.triples * share, threads.memory * tuning.TABLE_SHARE / BYTES_PER_TRIPLE)
    return TripleTable.sample(rows, fans, capacity, threads), slices


def _listed(
    symmetric: SymmetricRows,
    search: TripleSearch,
    block: Block,
    slices: list[int],
    threads: Threads,
) -> Loaded:
    """A slice is the triples whose row B hashes to it."""
    rows = symmetric.all_rows(threads)
    fans, parts = rows.fans_beside(search.a, block.slices, threads)
    resident = rows.size * bytes_per_row(search.structure)
    triples = estimate_triples(rows, fans[np.isin(parts, slices)], threads)
    while True:
        require_memory(resident + triples * BYTES_PER_TRIPLE / len(slices) + 1, threads)
        capacity = min((threads.memory - resident) / BYTES_PER_TRIPLE, MOST_TRIPLES)
        taken = slices[: max(1, len(slices) // max(1, ceil(triples / capacity)))]
        chosen = fans[np.isin(parts, taken)]
        while (numbered := fans_in_one_table(chosen)) < len(chosen):
            if len(taken) == 1:
                raise MemoryError("one slice has more pairs (B, C) than a table can number")
            taken = taken[: max(1, len(taken) * numbered // len(chosen))]
            chosen = fans[np.isin(parts, taken)]
        table = TripleTable(rows, chosen, triples * len(taken) / len(slices))
        if table.fill(0, len(chosen), threads):
            return table, taken
        del table
        triples = tuning.REGROWTH * triples + tuning.LEAST_REGROWTH


def _twisted(
    symmetric: SymmetricRows,
    search: TripleSearch,
    block: Block,
    slices: list[int],
    threads: Threads,
) -> Loaded:
    """A slice is one part of the walk over the rows B."""
    row_bytes = 2 * bytes_per_row(search.structure)
    require_memory(block.table_bytes / block.slices, threads)
    lists: list[Orbits] = []
    while len(lists) < len(slices):
        size = sum(map(len, lists)) * row_bytes
        # Take at most half of what still fits, since slices vary in size.
        fitting = (threads.memory - size) * len(lists) // max(1, size) // 2 if lists else 1
        if fitting <= 0:
            break
        wave = slices[len(lists) :][: min(fitting, 8 * threads.count + len(lists))]
        lists += threads.map(
            lambda part: symmetric.twisted_rows(search.a, part, block.slices, threads), wave
        )
        threads.built = len(lists) / len(slices)
    taken, orbits = slices[: len(lists)], Orbits.union(lists)
    lists.clear()
    return _twisted_table(RowTable(symmetric.codes, [orbits]), search, threads), taken


def _twisted_table(rows: RowTable, search: TripleSearch, threads: Threads) -> TripleTable:
    fans, _ = rows.fans(cases_by_a(search.structure)[search.a])
    table = TripleTable(rows, fans, len(fans))
    if not table.fill(0, len(fans), threads):
        raise AssertionError("in type ii a fan is at most one triple, so the table has room")
    return table
