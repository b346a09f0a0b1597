"""The blocks of completion: one for each absolute row sum of the row that is streamed."""

from itertools import product

import numpy as np

from nwsat.core.bits import Bits, no_quadruples, signs_of
from nwsat.core.rowsums import cases, signed_sums
from nwsat.core.structure import Structure
from nwsat.engines.completion import tuning
from nwsat.engines.completion.pairs import doubled_shifts, pairs_with
from nwsat.engines.protocol import Block, Estimate, Pass, Settings, Task, Workspace, piece_count
from nwsat.native.threads import Threads
from nwsat.sieve.codes import changes
from nwsat.sieve.costs import walk_seconds
from nwsat.sieve.walks import SpectrumWalk
from nwsat.support.released import COMPLETION_BLOCK, walk_prefix_length

_ROUNDING_MARGIN = 1e-3  # it dwarfs the error of a transform in doubles


def objection(structure: Structure) -> str | None:
    is_open = structure.is_consistent and structure.patterns[0].size
    return "needs all of A, as by --pin" if is_open else None


def _blocks(structure: Structure) -> list[Block]:
    """Released: a piece is a residue class of the prefixes of that row's walk."""
    every = cases(structure)
    if not every:
        return []
    row = min((1, 2, 3), key=lambda row: structure.patterns[row].size)
    if structure.interchangeable and not structure.row_sums:  # few rows have the largest sum
        every = [case for case in every if case[row] == max(case[1:])]
    m, pattern, blocks = structure.n // 2, structure.patterns[row], []
    each = (
        walk_seconds(structure)
        + tuning.FITTING_SHARE ** len(structure.shifts) * m * m * tuning.SYSTEM_SECONDS
    )
    for size in sorted({case[row] for case in every}):
        seconds = each * sum(pattern.sum_counts[total] for total in signed_sums(pattern, size))
        blocks.append(
            Block(
                name=COMPLETION_BLOCK.format(key=structure.key, row="abcd"[row], size=size),
                method="completion",
                structure=structure,
                terms={"row": row, "size": size},
                slices=1,
                pieces=piece_count(seconds, 1 << walk_prefix_length(pattern.size)),
                build_seconds=tuning.SET_UP_SECONDS,
                stream_seconds=seconds,
            )
        )
    return blocks


def plan(_: Task, structures: list[Structure], __: Settings) -> list[Block]:
    return [block for each in structures for block in _blocks(each)]


def estimate(structure: Structure) -> Estimate:
    """A given row seldom has a second completion, so a find may need all of it."""
    seconds = sum(block.build_seconds + block.stream_seconds for block in _blocks(structure))
    return Estimate(seconds, seconds)


def open_block(block: Block, slices: list[int], threads: Threads, workspace: Workspace) -> Pass:
    structure, n, row = block.structure, block.structure.n, block.terms["row"]
    a, pattern = structure.patterns[0].negated, structure.patterns[row]
    power = np.abs(np.fft.fft(signs_of(a).astype(np.float64))[structure.shifts]) ** 2
    room = np.maximum(4 * n - power + _ROUNDING_MARGIN, tuning.LEAST_ROOM)
    walk = SpectrumWalk(structure, pattern, sampled=False, room=room)
    together = 1 + tuning.BATCH_BYTES // (4 * n * n)

    def run(piece: int) -> Bits:
        found = [no_quadruples(n)]
        for prefixes in walk.prefixes(workspace.turned(piece, block), block.pieces):
            for total in signed_sums(pattern, block.terms["size"]):
                fitting = walk.fitting(prefixes, total, 4 * n, threads.stop)
                for start in range(0, len(fitting), together):
                    threads.check()
                    found.append(
                        _completed(structure, row, pattern.rows(fitting[start : start + together]))
                    )
        threads.check()
        return np.concatenate(found)

    return Pass(slices, run)


def _completed(structure: Structure, row: int, given: Bits) -> Bits:
    """The structure's quadruples that have one of these as that row."""
    n, patterns = structure.n, structure.patterns
    a, shifts = patterns[0].negated[None], doubled_shifts(n)
    lines, *pair = pairs_with(n - changes(a, shifts).astype(np.int16) - changes(given, shifts), n)
    found = [no_quadruples(n)]
    for signs in product((0, 1), repeat=2) if len(lines) else ():
        rows = [
            np.tile(a, (len(lines), 1)),
            *(each ^ sign for each, sign in zip(pair, signs, strict=True)),
        ]
        rows.insert(row, given[lines])
        found.append(np.stack(rows, axis=1))
    quadruples = np.concatenate(found)
    for at, pattern in enumerate(patterns):
        quadruples = quadruples[pattern.fits(quadruples[:, at])]
    return quadruples[np.fromiter(map(structure.contains, quadruples), np.bool_, len(quadruples))]
