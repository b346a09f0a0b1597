"""Completion: every quadruple with a given row A.

One symmetric row is streamed past A, and dropped unless it fits in the room that A leaves. The
other two then come from a linear system, as in step D of the paper. Every row is tried, so this
proves "none" and "complete". docs/methods/completion.md has the derivation.
"""

from itertools import product

import numpy as np

from nwsat.core.bits import ROUNDING_MARGIN, Bits, no_quadruples, signs_of
from nwsat.core.conditions import BY_PATTERNS
from nwsat.core.family import MAX_ORDER
from nwsat.core.rowsums import cases, signed_sums
from nwsat.core.structure import Structure
from nwsat.engines.completion.systems import BATCH_BYTES, doubled_shifts, pairs_with
from nwsat.engines.protocol import (
    Block,
    Cost,
    Engine,
    Pass,
    Settings,
    Task,
    Workspace,
    piece_count,
)
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes
from nwsat.sieve.costs import walk_seconds
from nwsat.sieve.walks import SpectrumWalk
from nwsat.support.rates import seconds_of
from nwsat.support.released import COMPLETION_BLOCK, walk_prefix_length

_LEAST_ROOM = 0.25  # a smaller one is rounded up to this, since the walk divides by it
_FITTING_SHARE = 0.87  # of symmetric rows, those that fit beside a row A at one frequency


def objection(structure: Structure) -> str | None:
    is_open = structure.is_consistent and structure.patterns[0].size
    return "needs all of A, as by --pin" if is_open else None


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """Released: a block is one absolute row sum of the row that is streamed, and a piece is a
    residue class of the prefixes of that row's walk.
    """
    if not (every := cases(structure)):
        return []
    row = min((1, 2, 3), key=lambda row: structure.patterns[row].size)
    if structure.interchangeable and not structure.row_sums:  # few rows have the largest sum
        every = [case for case in every if case[row] == max(case[1:])]
    found, prefixes = [], 1 << walk_prefix_length(structure.patterns[row].size)
    for size, cost in _costs(structure, row, {case[row] for case in every}).items():
        name = COMPLETION_BLOCK.format(key=structure.key, row="abcd"[row], size=size)
        terms, pieces = {"row": row, "size": size}, piece_count(cost.stream_seconds, prefixes)
        found.append(Block(name, "completion", structure, terms, 1, pieces, cost))
    return found


def _costs(structure: Structure, row: int, sizes: set[int]) -> dict[int, Cost]:
    """A given row seldom has a second completion, so a find may need all the blocks."""
    pattern, fitting = structure.patterns[row], _FITTING_SHARE ** len(structure.shifts)
    each = walk_seconds(structure) + seconds_of(coefficients=fitting * (structure.n // 2) ** 2)
    rows = {x: pattern.of_size(x) for x in sorted(sizes)}
    whole = seconds_of(blocks=len(rows)) + each * sum(rows.values())
    return {x: Cost(seconds_of(blocks=1), each * rows[x]).ranked(whole, whole) for x in rows}


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    structure, n, row = block.structure, block.structure.n, block.terms["row"]
    a, pattern = structure.patterns[0].negated, structure.patterns[row]
    power = np.abs(np.fft.fft(signs_of(a).astype(np.float64))[structure.shifts]) ** 2
    room = np.maximum(4 * n - power + ROUNDING_MARGIN, _LEAST_ROOM)
    walk = SpectrumWalk(structure, pattern, sampled=False, room=room)
    together = 1 + BATCH_BYTES // (4 * n * n)

    def run(piece: int) -> Bits:
        found = [no_quadruples(n)]
        for prefixes in walk.prefixes(workspace.turned(piece, block), block.pieces):
            for total in signed_sums(pattern, block.terms["size"]):
                fitting = walk.fitting(prefixes, total, 4 * n, threads.stop)
                for start in range(0, len(fitting), together):
                    threads.check()
                    given = pattern.rows(fitting[start : start + together])
                    found.append(_completed(structure, row, given))
        threads.check()
        return np.concatenate(found)

    return Pass(slices, run)


def _completed(structure: Structure, row: int, given: Bits) -> Bits:
    """The structure's quadruples that have one of these as that row."""
    n, patterns = structure.n, structure.patterns
    a, shifts = patterns[0].negated[None], doubled_shifts(n)
    lines, c, d = pairs_with(n - changes(a, shifts).astype(np.int16) - changes(given, shifts), n)
    found = [no_quadruples(n)]
    for signs in product((0, 1), repeat=2) if len(lines) else ():
        rows = [np.tile(a, (len(lines), 1)), c ^ signs[0], d ^ signs[1]]
        rows.insert(row, given[lines])
        found.append(np.stack(rows, axis=1))
    quadruples = np.concatenate(found)
    for at, pattern in enumerate(patterns):
        quadruples = quadruples[pattern.fits(quadruples[:, at])]
    return quadruples[np.fromiter(map(structure.contains, quadruples), np.bool_, len(quadruples))]


ENGINE = Engine(
    "completion", BY_PATTERNS, blocks, open_block, largest_order=MAX_ORDER, own_objection=objection
)
