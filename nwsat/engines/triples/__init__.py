"""The join of triples: a meeting in the middle between the row A and the triple (B, C, D).

A triple that passes the sieve fixes the autocorrelation that A must have. This method puts those
demands in a hash table, and then walks the rows A, up to shift, sign and multiplier, looking each
up. Both sides are listed in full, so it proves "none" and "complete". A find first joins growing
samples of the flattest rows. Ties between rows only filter what it finds, unless they make copies.
Its C++ is the table of `nwsat.sieve`, which the lifts use too.
"""

from functools import partial
from math import ceil, inf, log2

import numpy as np

from nwsat.core.bits import Bits, distinct, no_quadruples, pack, unpack
from nwsat.core.conditions import BY_PATTERNS
from nwsat.core.family import MAX_ORDER
from nwsat.core.rowsums import signed_sums
from nwsat.core.structure import Structure
from nwsat.engines.protocol import (
    PARTS_TO_SHARE,
    Block,
    Engine,
    Pass,
    Settings,
    Task,
    Workspace,
    piece_count,
)
from nwsat.engines.triples.costs import TripleCosts
from nwsat.native import canonicalise
from nwsat.native.threads import Threads
from nwsat.sieve.copies import copies
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.counts import expected_counts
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
from nwsat.support.rates import seconds_of
from nwsat.support.released import JOIN_BLOCK, SAMPLE_BLOCK, walk_prefix_length

Loaded = tuple[TripleTable, list[int]]
_ROWS_SHARE, _TABLE_SHARE = 0.25, 0.7  # of the memory of a sample
_MOST_SAMPLED_ROWS, _SPARE_ORBITS = 1 << 19, 16
_REGROWTH, _LEAST_REGROWTH = 1.5, 1000  # of the estimate of the triples, after a table overflows


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """Released: a block is one row sum of A, and a piece a residue class of the prefixes of A.

    With the term `copied`, a slice goes by the row that ties copy, in place of B.
    """
    found, copied = [], {"copied": True} if copies(structure) else {}
    for a in sieve_costs(structure):
        prefixes = 1 << walk_prefix_length(structure.patterns[0].size)
        name, costs = JOIN_BLOCK.format(key=structure.key, a=a), TripleCosts(structure, a)
        for seconds in costs.samples() if task == "find" else ():
            own, cost = SAMPLE_BLOCK.format(whole=name, seconds=seconds), costs.of_sample(seconds)
            grid = PARTS_TO_SHARE, piece_count(cost.stream_seconds / 4, prefixes)
            terms = {"a": a, "seconds": seconds} | copied
            found.append(Block(own, "triples", structure, terms, *grid, cost, exhaustive=False))
        grid = costs.slices(), piece_count(costs.whole.stream_seconds, prefixes)
        found.append(Block(name, "triples", structure, {"a": a} | copied, *grid, costs.whole))
    return found


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    structure, a, seconds = block.structure, block.terms["a"], block.terms.get("seconds")
    copied = copies(structure) if block.terms.get("copied") else None
    symmetric, seed = (
        workspace.kept(SymmetricRows, structure, True, copied),
        workspace.settings.seed,
    )
    load = partial(_sampled, seed) if seconds else _twisted if structure.twist else _listed
    table, taken = load(symmetric, block, slices, threads)
    sums = signed_sums(structure.patterns[0], a, negates=structure.a_negates)
    wanted = seconds / seconds_of(sampled_rows=1) if seconds else inf
    every = expected_counts(structure)[a].rows_a
    walk = CodeWalk(symmetric.codes, structure.patterns[0], sampled=wanted < every)

    def run(piece: int) -> Bits:
        found = [pack(no_quadruples(structure.n))]
        for total in sums:
            if wanted < every:
                rows, key = wanted / block.pieces / len(sums), (seed, block.name, piece)
                prefixes = walk.flat_prefixes(total, rows, log2(every / wanted), key)
            else:
                prefixes = walk.prefixes(workspace.turned(piece, block), block.pieces)
            for quadruples in table.completions(walk, prefixes, total, threads):
                linked = quadruples[structure.is_linked(quadruples)]
                if workspace.task == "classify":  # without symmetries, a class is met very often
                    canonicalise(linked)
                found.append(distinct(pack(linked)))
        return unpack(distinct(np.concatenate(found)), structure.n)

    return Pass(taken, run)


def _sampled(
    seed: int, symmetric: SymmetricRows, block: Block, slices: list[int], threads: Threads
) -> Loaded:
    """The triples of the flattest rows, as many as the sample's time and memory allow."""
    structure, a, seconds = block.structure, block.terms["a"], block.terms["seconds"]
    costs, share = TripleCosts(structure, a), len(slices) / block.slices
    orbits = int(threads.memory * _ROWS_SHARE / bytes_per_row(structure))
    if structure.twist:
        key = (seed, block.name, min(slices))
        rows = symmetric.sampled_rows(a, seconds * share, orbits, key, threads)
        return _twisted_table(rows, a, threads), slices

    triples = costs.sampled_triples(seconds)
    free_rows = 3 - len(copies(structure) or ())
    enough = (triples * costs.counts.candidates / costs.counts.triples) ** (1 / free_rows)
    wanted = min(orbits, enough, _MOST_SAMPLED_ROWS)
    orbits = ceil(wanted / len(structure.multipliers)) + _SPARE_ORBITS
    rows = symmetric.sampled_rows(a, seconds / 3, orbits, seed, threads)
    fans, parts = rows.fans_beside(a, block.slices, threads)
    fans = rows.flattest_first(fans[np.isin(parts, slices)])
    capacity = min(triples * share, threads.memory * _TABLE_SHARE / BYTES_PER_TRIPLE)
    return TripleTable.sample(rows, fans, capacity, threads), slices


def _listed(symmetric: SymmetricRows, block: Block, slices: list[int], threads: Threads) -> Loaded:
    """Released: a slice is the triples whose row B hashes to it."""
    rows = symmetric.all_rows(threads)
    fans, parts = rows.fans_beside(block.terms["a"], block.slices, threads)
    resident = rows.size * bytes_per_row(block.structure)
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
        triples = _REGROWTH * triples + _LEAST_REGROWTH


def _twisted(symmetric: SymmetricRows, block: Block, slices: list[int], threads: Threads) -> Loaded:
    """Released: a slice is one part of the walk over the rows B."""
    a, row_bytes = block.terms["a"], 2 * bytes_per_row(block.structure)
    require_memory(block.least_bytes, threads)
    lists: list[Orbits] = []
    while len(lists) < len(slices):
        size = sum(map(len, lists)) * row_bytes
        # Take at most half of what still fits, since slices vary in size.
        fitting = (threads.memory - size) * len(lists) // max(1, size) // 2 if lists else 1
        if fitting <= 0:
            break
        wave = slices[len(lists) :][: min(fitting, 8 * threads.count + len(lists))]
        lists += threads.map(lambda x: symmetric.twisted_rows(a, x, block.slices, threads), wave)
        threads.built = len(lists) / len(slices)
    taken, orbits = slices[: len(lists)], Orbits.union(lists)
    lists.clear()
    return _twisted_table(RowTable(symmetric.codes, [orbits]), a, threads), taken


def _twisted_table(rows: RowTable, a: int, threads: Threads) -> TripleTable:
    fans, _ = rows.fans_beside(a, 1, threads)
    table = TripleTable(rows, fans, len(fans))
    if not table.fill(0, len(fans), threads):
        raise AssertionError("in type ii a fan is at most one triple, so the table has room")
    return table


ENGINE = Engine("triples", BY_PATTERNS, blocks, open_block, largest_order=MAX_ORDER)
