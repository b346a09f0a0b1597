"""The published algorithm (Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev, section 4).

It tries every pair (A, B) whose powers stay below 4n. A congruence modulo 2 then fixes the product
of C and D, and a linear system modulo 4 leaves a few candidates for C.

Each step carries the paper's label. The steps that run once for each row A or each pair (A, B)
are native, in paper.cpp, under the same labels:

    C1  keep the rows Y that are the largest of their signed shifts      paper::necklaces
    C2  discard Y if an eigenvalue of YY' exceeds 4n; else A = Y         Completion::run
    C3  for every Z in M' ...                                            Completion::run
    D1  discard Z if an eigenvalue of AA' + ZZ' exceeds 4n; else B = Z   Completion::run
    D2  the signs s, with d = s c, from the congruence                   Completion::complete
    D3  the system in the entries of C, divided by 4                     Completion::echelon
    D4  its echelon form modulo 4, cached by sign pattern                Completion::echelon
    D5  all its solutions for this right-hand side                       Completion::complete
    D6  D = s C, and the check of complementarity                        Completion::complete

A1 (the set S starts empty) and A4 (one representative of each class) are the same for every
engine: they are `runs.ledger.Ledger` and `runs.units.harvest`.

This engine is the witness for the join, so it uses none of the walk, the sieve or the hash.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from math import comb, isqrt
from threading import local

import numpy as np

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import LONGEST_MASK, Bits, Uint64s, limbs_of, low_bits, no_quadruples, row_sums
from nwsat.core.conditions import BY_MULTIPLIERS
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.engines.paper import _kernel
from nwsat.engines.protocol import Block, Cost, Engine, Pass, Settings, Task, Workspace, piece_count
from nwsat.native.threads import Threads
from nwsat.sieve.counts import FITTING_SHARE
from nwsat.support.rates import seconds_of
from nwsat.support.released import PAPER_BLOCK, necklace_prefix_length

_CACHE_BYTES = 1 << 28  # of echelon forms, for each thread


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
        masks = limbs_of(rows).ravel()
        for g in _halves(n)[1:]:  # B2
            least = masks <= limbs_of(rows[:, np.arange(n) * g % n]).ravel()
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
        for g in _halves(n) if moves else [1]:
            yield limbs_of(rows[:, np.arange(n) * g % n]).ravel()


def _halves(n: int) -> list[int]:
    """The multipliers, up to sign."""
    return [g for g in all_multipliers(n) if 2 * g < n]


def _rows_with_sum(
    pattern: Pattern, sums: tuple[int, ...], piece: int, pieces: int
) -> Iterator[Bits]:
    end, step = 1 << pattern.size, pieces << 16
    for start in range(piece, max(end, piece + 1), step):
        numbers = np.arange(start, min(end, start + step), pieces, dtype=np.uint64)
        rows = pattern.rows(low_bits(numbers[..., None], pattern.size))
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
        keep &= sums[:, 0] == wanted[0]
        keep &= (np.sort(sums[:, 1:]) == np.sort(wanted[1:])).all(axis=1)
    return found[keep]


def blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    """One for each pair of row sums (a, b)."""
    found, sums = [], structure.row_sums
    for a, b in row_sum_pairs(structure.n):  # A3
        if not sums or abs(sums[0]) == a:
            name, cost = PAPER_BLOCK.format(key=structure.key, a=a, b=b), _cost(structure, a, b)
            prefixes = 2 ** min(structure.patterns[0].size, structure.n // 2)
            pieces = piece_count(cost.stream_seconds, prefixes)
            found.append(Block(name, "paper", structure, {"a": a, "b": b}, 1, pieces, cost))
    return found


def _cost(structure: Structure, a: int, b: int) -> Cost:
    n, patterns, multiples = structure.n, structure.patterns, len(_halves(structure.n))
    rows_a: float = max(patterns[0].sum_counts[a], patterns[0].sum_counts[-a])
    if patterns[0].size == n:
        rows_a = comb(n, (n - a) // 2) / n
    elif structure.shape == "almost-symmetric":
        rows_a *= multiples
    images_of_b = len(all_multipliers(n)) / len(structure.b_group)
    rows_b = patterns[1].sum_counts[b] / images_of_b * FITTING_SHARE ** len(structure.shifts)
    listed_a = 2.0 ** patterns[0].size if patterns[0].size < n else 0
    stream = seconds_of(paper_pairs=rows_a * rows_b, paper_rows=2 * rows_a + listed_a / 2)
    return Cost(seconds_of(blocks=1, paper_rows=2.0 ** patterns[1].size), stream)


def open_block(block: Block, slices: list[int], threads: Threads, _: Workspace) -> Pass:
    structure, a, b = block.structure, block.terms["a"], block.terms["b"]
    n, rows_b, own = structure.n, candidates_b(structure, b, threads), local()
    cache_bytes = min(_CACHE_BYTES, threads.memory // threads.count // 2)

    def run(piece: int) -> Bits:
        if not hasattr(own, "completion"):
            own.completion = _kernel.Completion(n, rows_b, cache_bytes)
        found = [no_quadruples(n)]
        for rows_a in candidates_a(structure, a, piece, block.pieces):
            if len(rows_a):
                found.append(
                    low_bits(own.completion.run(rows_a, threads.stop)[..., None], n)
                )  # C2 to D6
            threads.check()
        return _in_structure(structure, np.concatenate(found))

    return Pass(slices, run)


def completions(n: int, threads: Threads) -> Callable[[Bits], Bits] | None:
    """A function that gives every quadruple, up to equivalence, whose A is one of some rows.

    B stands for its orbit, so it tries every multiple of each row.
    """
    lists = len({b for _, b in row_sum_pairs(n)})
    cache_bytes = min(_CACHE_BYTES // 4, threads.memory // 4 // lists)

    @cache
    def beside(b: int) -> _kernel.Completion:
        return _kernel.Completion(n, candidates_b(Structure(n), b, threads), cache_bytes)

    def complete(rows_a: Bits) -> Bits:
        images = rows_a[:, np.outer(_halves(n), np.arange(n)) % n].reshape(-1, n)
        found = [no_quadruples(n)]
        for a, b in row_sum_pairs(n):
            if len(own := images[np.abs(row_sums(images)) == a]):
                masks = beside(b).run(limbs_of(own).ravel(), threads.stop)
                found.append(low_bits(masks[..., None], n))
        threads.check()
        return np.concatenate(found)

    return complete if n <= LONGEST_MASK else None


ENGINE = Engine("paper", BY_MULTIPLIERS | {"shape", "twist"}, blocks, open_block, ("classify",))
ENGINE = replace(ENGINE, largest_order=LONGEST_MASK, sieves=False, prunes=False)
