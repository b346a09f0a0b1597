"""The blocks of the sieve of pairs for one structure, and a pass over all pairs of a block."""

from dataclasses import replace
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from nwsat.core.arithmetic import all_multipliers, generated
from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.structure import Structure
from nwsat.engines.pairs._kernel import MAX_ORDER
from nwsat.engines.pairs.costs import folded_block, plain_block
from nwsat.engines.pairs.cover import PairSearch, pair_searches
from nwsat.engines.pairs.folds import first_divisor
from nwsat.engines.pairs.grouped import grouped_pass
from nwsat.engines.pairs.masks import Masks, quadruples_of
from nwsat.engines.pairs.rows import PairRows
from nwsat.engines.protocol import Block, Estimate, Pass, Settings, Task, Workspace
from nwsat.native.threads import Threads
from nwsat.sieve.counts import expected_classes
from nwsat.sieve.listing import require_memory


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
    return None if 3 <= shaped.n <= MAX_ORDER else f"takes the orders 3 to {MAX_ORDER}; use join"


def estimate(structure: Structure, _: Settings) -> Estimate:
    every = blocks(structure, first_divisor(structure.n))
    seconds = sum(block.build_seconds + block.stream_seconds for block in every)
    return Estimate(min((block.seconds_to_find for block in every), default=seconds), seconds)


def plan(_: Task, structures: list[Structure], __: Settings) -> list[Block]:
    return [block for each in structures for block in blocks(each, first_divisor(each.n))]


def blocks(structure: Structure, d: int | None) -> list[Block]:
    """One for each pair of row sums (a, b) that a shape needs. With d, they fold to that first."""
    shaped = _by_shape(structure)
    likeliest = sorted(
        pair_searches(shaped), key=lambda s: (s.shape != shaped.shape, -len(s.endings))
    )
    every = [folded_block(structure, s, d) if d else plain_block(structure, s) for s in likeliest]
    seconds = sum(block.build_seconds + block.stream_seconds for block in every)
    to_find = seconds / max(expected_classes(structure), 1e-100)
    return [
        replace(b, seconds_to_find=to_find, expected_finds=b.stream_seconds / to_find)
        for b in every
    ]


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    terms, structure = block.terms, block.structure
    search = PairSearch(structure.n, terms["shape"], terms["a"], terms["b"])
    if d := terms.get("d"):
        loaded = grouped_pass(search, d, block, slices, threads)
    else:
        loaded = _plain_pass(search, block, threads)
    return Pass(
        loaded.slices, lambda k: _in_structure(structure, loaded.run(workspace.turned(k, block)))
    )


def _plain_pass(search: PairSearch, block: Block, threads: Threads) -> Pass:
    """B is listed up to multipliers, and a piece is some rows A with all their multiples."""
    require_memory(block.resident_bytes, threads)
    rows, pieces = PairRows(search.n), block.pieces

    def listed(part: int) -> list[tuple[Masks, NDArray[np.int64], NDArray[np.int64]]]:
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
            found.append(
                quadruples_of(rows.native.complete(rows_a, partners, threads.stop), search.n)
            )
            threads.check()
        return np.concatenate(found)

    return Pass([0], run)


def _in_structure(structure: Structure, found: Bits) -> Bits:
    """Each quadruple in an order and under a multiplier that put it in the structure, if any do."""
    n, kept = structure.n, [no_quadruples(structure.n)]
    for rows in found:
        variants = (
            rows[list(order)][:, np.arange(n) * g % n]
            for order in permutations(range(4))
            for g in all_multipliers(n)
        )
        if (variant := next(filter(structure.contains, variants), None)) is not None:
            kept.append(variant[None])
    return np.concatenate(kept)
