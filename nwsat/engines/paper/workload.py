"""The steps A2 to C1 of the published algorithm, and its blocks."""

from collections.abc import Callable, Iterator
from functools import cache
from math import comb, isqrt
from threading import local

import numpy as np

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import Bits, no_quadruples, row_sums
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.engines.paper import _kernel, tuning
from nwsat.engines.protocol import Block, Pass, Settings, Task, Workspace, piece_count
from nwsat.native.hashing import Uint64s
from nwsat.native.masks import LONGEST_MASK, masks_of, rows_of
from nwsat.native.threads import Threads
from nwsat.sieve.tuning import FITTING_SHARE
from nwsat.support.released import PAPER_BLOCK, necklace_prefix_length


def row_sum_pairs(n: int) -> list[tuple[int, int]]:
    """A2. The (a, b) of all a^2 + b^2 + c^2 + d^2 = 4n with |b| >= |c| >= |d|, b = c = d = n mod 4.

    The later steps never use c and d, so solutions that share (a, b) are searched once. One a
    stands for both signs.

    >>> row_sum_pairs(9)
    [(1, 5), (3, -3), (3, 5), (5, -3)]
    """
    odd = range(1, isqrt(4 * n) + 1, 2)
    pairs = {
        (a, b if b % 4 == n % 4 else -b)
        for a in odd
        for b in odd
        for c in range(1, b + 1, 2)
        for d in range(1, c + 1, 2)
        if a * a + b * b + c * c + d * d == 4 * n
    }
    return sorted(pairs)


def candidates_b(structure: Structure, b: int, threads: Threads) -> Uint64s:
    """B1 and B2: M', one row from each orbit of the symmetric rows with sum b that start with 1.

    The bound on their eigenvalues is applied as `Completion` takes them in.
    """
    patterns, n = structure.patterns, structure.n
    kept = []
    for rows in _rows_with_sum(patterns[1], (b,), 0, 1):  # B1
        threads.check()
        masks = masks_of(rows)
        for g in all_multipliers(n)[1 : (len(all_multipliers(n)) + 1) // 2]:  # B2
            least = masks <= masks_of(rows[:, np.arange(n) * g % n])
            rows, masks = rows[least], masks[least]
        kept.append(masks)
    return np.concatenate(kept)


def candidates_a(structure: Structure, a: int, piece: int, pieces: int) -> Iterator[Uint64s]:
    """B3 and C1: one piece of the rows Y with sum a or -a, up to signed shifts.

    A structured A comes with all its multiples, because B stands for its whole orbit.
    """
    n, patterns = structure.n, structure.patterns
    if patterns[0].size == n:
        bits = necklace_prefix_length(n)
        for prefix in range(piece, 1 << bits, pieces):
            yield _kernel.necklaces(n, a, prefix, bits).ravel()
        return
    moves = structure.shape == "almost-symmetric"
    for rows in _rows_with_sum(patterns[0], (a, -a), piece, pieces):
        rows = rows[rows[:, 0] == 0]
        for g in all_multipliers(n)[: (len(all_multipliers(n)) + 1) // 2] if moves else [1]:
            yield masks_of(rows[:, np.arange(n) * g % n])


def _rows_with_sum(
    pattern: Pattern, sums: tuple[int, ...], piece: int, pieces: int
) -> Iterator[Bits]:
    end, step = 1 << pattern.size, pieces << 16
    for start in range(piece, max(end, piece + 1), step):
        numbers = np.arange(start, min(end, start + step), pieces, dtype=np.uint64)
        rows = pattern.rows(rows_of(numbers, pattern.size))
        yield rows[np.isin(row_sums(rows), sums)]


def _in_structure(structure: Structure, found: Bits) -> Bits:
    """The linear solve knows no structure, so the conditions on C and D are tested after it."""
    n, u = structure.n, structure.twist
    keep = np.ones(len(found), np.bool_)
    for g in structure.fix:
        keep &= (found == found[:, :, np.arange(n) * g % n]).all(axis=(1, 2))
    if u:
        c, d = (found[:, 1, np.arange(n) * g % n] for g in (u, u * u))
        keep &= ((found[:, 2] == c) & (found[:, 3] == d)).all(axis=1)
    if structure.row_sums:
        sums, wanted = np.abs(row_sums(found)), np.abs(structure.row_sums)
        keep &= (sums[:, 0] == wanted[0]) & (np.sort(sums[:, 1:]) == np.sort(wanted[1:])).all(
            axis=1
        )
    return found[keep]


def plan(_: Task, structures: list[Structure], __: Settings) -> list[Block]:
    """One block for each structure and pair of row sums (a, b)."""
    return [
        _block(structure, a, b)
        for structure in structures
        for a, b in row_sum_pairs(structure.n)  # A3
        if not structure.row_sums or abs(structure.row_sums[0]) == a
    ]


def _block(structure: Structure, a: int, b: int) -> Block:
    n, patterns = structure.n, structure.patterns
    multiples = (len(all_multipliers(n)) + 1) // 2
    rows_a: float = max(patterns[0].sum_counts[a], patterns[0].sum_counts[-a])
    if patterns[0].size == n:
        rows_a = comb(n, (n - a) // 2) / n
    elif structure.shape == "almost-symmetric":
        rows_a *= multiples
    rows_b = patterns[1].sum_counts[b] / multiples * FITTING_SHARE ** (n // 2)
    listing_a = 2.0 ** patterns[0].size * tuning.LIST_A_SECONDS if patterns[0].size < n else 0
    stream = rows_a * (tuning.PAIRS_PER_ROW_A + rows_b) * tuning.SECONDS_PER_PAIR + listing_a
    return Block(
        name=PAPER_BLOCK.format(key=structure.key, a=a, b=b),
        method="paper",
        structure=structure,
        terms={"a": a, "b": b},
        slices=1,
        pieces=piece_count(stream, 2 ** min(patterns[0].size, n // 2)),
        build_seconds=2.0 ** patterns[1].size * tuning.LIST_B_SECONDS + tuning.SET_UP_SECONDS,
        stream_seconds=stream,
    )


def open_block(block: Block, slices: list[int], threads: Threads, _: Workspace) -> Pass:
    structure, a, b = block.structure, block.terms["a"], block.terms["b"]
    n, rows_b, own = structure.n, candidates_b(structure, b, threads), local()
    cache_bytes = min(tuning.CACHE_BYTES, threads.memory // threads.count // 2)

    def run(piece: int) -> Bits:
        if not hasattr(own, "completion"):
            own.completion = _kernel.Completion(n, rows_b, cache_bytes)
        found = [no_quadruples(n)]
        for rows_a in candidates_a(structure, a, piece, block.pieces):
            if len(rows_a):
                found.append(rows_of(own.completion.run(rows_a, threads.stop), n))  # C2 to D6
            threads.check()
        return _in_structure(structure, np.concatenate(found))

    return Pass(slices, run)


def completions(n: int, threads: Threads) -> Callable[[Bits], Bits] | None:
    """A function that gives every quadruple, up to equivalence, whose A is one of some rows.

    B stands for its orbit, so it tries every multiple of each row.
    """
    halves = all_multipliers(n)[: (len(all_multipliers(n)) + 1) // 2]
    lists = len({b for _, b in row_sum_pairs(n)})
    cache_bytes = min(tuning.CACHE_BYTES // 4, threads.memory // 4 // lists)
    beside = cache(
        lambda b: _kernel.Completion(n, candidates_b(Structure(n), b, threads), cache_bytes)
    )

    def complete(rows_a: Bits) -> Bits:
        images = rows_a[:, np.outer(halves, np.arange(n)) % n].reshape(-1, n)
        found = [no_quadruples(n)]
        for a, b in row_sum_pairs(n):
            if len(own := images[np.abs(row_sums(images)) == a]):
                found.append(rows_of(beside(b).run(masks_of(own), threads.stop), n))
        threads.check()
        return np.concatenate(found)

    return complete if n <= LONGEST_MASK else None
