"""Pairs: for a symmetric, skew or almost-symmetric A, sieve the pairs (A, B), then solve for C, D.

Such an A has only about 2^m choices, so the pairs whose powers stay below 4n are fewer than the
triples. For each pair, complementarity modulo 4 is a conic over a product of finite fields of
characteristic 2 (`ring`), and its few points are the only candidates for C and D. At a composite
order, whole groups of pairs are dropped first, because their `compressions` cannot be completed.
Every other pair is tried, so this proves "none" and "complete".
"""

from dataclasses import replace
from itertools import permutations, product

import numpy as np

from nwsat.core.arithmetic import all_multipliers, generated
from nwsat.core.bits import Bits, Integers, multiple, no_quadruples
from nwsat.core.conditions import BY_MULTIPLIERS
from nwsat.core.structure import Structure
from nwsat.engines.pairs import _kernel
from nwsat.engines.pairs.compressions import first_divisor
from nwsat.engines.pairs.costs import compressed_cost, plain_cost
from nwsat.engines.pairs.cover import PairSearch, pair_searches
from nwsat.engines.pairs.grouped import grouped_pass
from nwsat.engines.pairs.masks import Masks, quadruples_of
from nwsat.engines.pairs.rows import PairRows
from nwsat.engines.protocol import (
    Block,
    Engine,
    Pass,
    Settings,
    Task,
    Workspace,
    piece_count,
    slice_count,
)
from nwsat.native.threads import Threads
from nwsat.sieve.counts import expected_classes
from nwsat.sieve.listing import require_memory
from nwsat.support.released import COMPRESSED_PAIR_BLOCK, PAIR_BLOCK


def _by_shape(structure: Structure) -> Structure:
    """The multiplier -1 fixes B, C and D anyway, so asking for it only makes A symmetric."""
    n = structure.n
    if structure.shape != "good" and n > 1 and generated(n, structure.fix) == generated(n, [-1]):
        return replace(structure, shape="williamson", fix=())
    return structure


def objection(structure: Structure) -> str | None:
    """With other multipliers there are few triples, and their sieve is faster."""
    shaped = _by_shape(structure)
    if shaped.shape == "free":
        return "needs --williamson, --good or --almost-symmetric; use join"
    if shaped.fix:
        return "takes no multiplier; use join"
    last = _kernel.MAX_ORDER
    return None if 3 <= shaped.n <= last else f"takes the orders 3 to {last}; use join"


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    return blocks_by_divisor(structure, first_divisor(structure.n))


def blocks_by_divisor(structure: Structure, d: int | None) -> list[Block]:
    """One for each pair of row sums (a, b) that a shape needs. With d, they compress first."""
    searches, found = pair_searches(shaped := _by_shape(structure)), []
    likeliest = sorted(searches, key=lambda x: (x.shape != shaped.shape, -len(x.endings)))
    estimates = [compressed_cost(each, d) if d else plain_cost(each) for each in likeliest]
    whole = sum(cost.seconds for cost, _ in estimates)
    to_find = whole / max(expected_classes(structure), 1e-100)
    for search, (cost, most_pieces) in zip(likeliest, estimates, strict=True):
        terms = {"shape": search.shape, "a": search.a, "b": search.b} | ({"d": d} if d else {})
        name = (COMPRESSED_PAIR_BLOCK if d else PAIR_BLOCK).format(**terms)
        grid = slice_count(cost.table_bytes, 1), piece_count(cost.stream_seconds, most_pieces)
        cost = replace(cost, expected_finds=cost.stream_seconds / to_find).ranked(to_find, whole)
        found.append(Block(name, "pairs", structure, terms, *grid, cost))
    return found


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    terms, structure = block.terms, block.structure
    search = PairSearch(structure.n, terms["shape"], terms["a"], terms["b"])
    if d := terms.get("d"):
        loaded = grouped_pass(search, d, block, slices, threads)
    else:
        loaded = _plain_pass(search, block, threads)

    def run(piece: int) -> Bits:
        return _in_structure(structure, loaded.run(workspace.turned(piece, block)))

    return Pass(loaded.slices, run)


def _plain_pass(search: PairSearch, block: Block, threads: Threads) -> Pass:
    """B is listed up to multipliers, and a piece is some rows A with all their multiples."""
    require_memory(block.cost.resident_bytes, threads)
    rows, pieces = PairRows(search.n), block.pieces

    def listed(part: int) -> list[tuple[Masks, Integers, Integers]]:
        found = []
        for leaders in rows.leaders("williamson", search.b, part, threads.count):
            threads.check()
            found.append((*rows.aligned(leaders), rows.piece_of(leaders, pieces)))
        return found

    parts = [entry for part in threads.map(listed, range(threads.count)) for entry in part]
    rows_b, keys, homes = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((rows_b[:, 0], keys))
    rows_b, homes = rows_b[order], homes[order]

    def run(piece: int) -> Bits:
        partners = rows_b
        if search.is_unordered:  # of any two pieces, one takes the other's rows as B
            partners = rows_b[(homes - piece) % pieces <= pieces // 2]
        found = [no_quadruples(search.n)]
        leaders = np.concatenate([*rows.leaders(search.shape, search.a, piece, pieces)])
        for rows_a in rows.multiples(leaders):
            records = rows.native.complete(rows_a, partners, threads.stop)
            found.append(quadruples_of(records, search.n))
            threads.check()
        return np.concatenate(found)

    return Pass([0], run)


def _in_structure(structure: Structure, found: Bits) -> Bits:
    """Each quadruple in an order and under a multiplier that put it in the structure, if any do."""
    n, kept = structure.n, [no_quadruples(structure.n)]
    for rows in found:
        maps = product(permutations(range(4)), all_multipliers(n))
        variants = (multiple(rows[list(order)], g) for order, g in maps)
        if (variant := next(filter(structure.contains, variants), None)) is not None:
            kept.append(variant[None])
    return np.concatenate(kept)


ENGINE = Engine("pairs", BY_MULTIPLIERS | {"shape"}, blocks, open_block, own_objection=objection)
