"""The published algorithm (Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev, section 4).

Each step carries the paper's label. The steps that run once for each row A or each pair (A, B)
are native, in kernel/paper.cpp, under the same labels:

    C1  keep the rows Y that are the largest of their signed shifts      paper::necklaces
    C2  discard Y if an eigenvalue of YY' exceeds 4n; else A = Y         Completion::run
    C3  for every Z in M' ...                                            Completion::run
    D1  discard Z if an eigenvalue of AA' + ZZ' exceeds 4n; else B = Z   Completion::run
    D2  the signs s, with d = s c, from the congruence                   Completion::complete
    D3  the system in the entries of C, divided by 4                     Completion::echelon
    D4  its echelon form modulo 4, cached by sign pattern                Completion::echelon
    D5  all its solutions for this right-hand side                       Completion::complete
    D6  D = s C, and the check of additivity                             Completion::complete

A1 (the set S starts empty) and A4 (one representative of each class) are the same for every
engine: they are `runs.ledger.Ledger` and `runs.units.harvest`.

This engine is the witness for the join, so it uses none of the walk, the sieve or the hash.
"""

from collections.abc import Iterator
from math import comb, isqrt
from threading import local

import numpy as np

from nwsat.core.arithmetic import units
from nwsat.core.bits import Bits, no_quadruples, row_sums
from nwsat.core.pattern import Pattern
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Pass, piece_count
from nwsat.kernel import _native
from nwsat.kernel.crew import Crew
from nwsat.kernel.scramble import Words
from nwsat.kernel.words import rows_of, words_of

_CACHE_BYTES = 1 << 28
_SECONDS_PER_PAIR = 1.5e-8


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


def candidates_b(structure: Structure, b: int, crew: Crew) -> Words:
    """B1 and B2: M', one row from each orbit of the symmetric rows with sum b that start with 1.

    The bound on their eigenvalues is applied as `Completion` takes them in.
    """
    patterns, n = structure.patterns(), structure.n
    assert patterns
    kept = []
    for rows in _rows_with_sum(patterns[1], (b,), 0, 1):  # B1
        crew.check()
        words = words_of(rows)
        for g in units(n)[1 : (len(units(n)) + 1) // 2]:  # B2
            least = words <= words_of(rows[:, np.arange(n) * g % n])
            rows, words = rows[least], words[least]
        kept.append(words)
    return np.concatenate(kept)


def candidates_a(structure: Structure, a: int, piece: int, pieces: int) -> Iterator[Words]:
    """B3 and C1: one piece of the rows Y with sum a or -a, up to signed shifts.

    A structured A comes with all its multiples, because B stands for its whole orbit.
    """
    n, patterns = structure.n, structure.patterns()
    assert patterns
    if patterns[0].size == n:
        bits = max(n - 20, min(n // 2, 14))
        for prefix in range(piece, 1 << bits, pieces):
            yield _native.necklaces(n, a, prefix, bits).ravel()
        return
    moves = structure.shape == "almost-symmetric"
    for rows in _rows_with_sum(patterns[0], (a, -a), piece, pieces):
        rows = rows[rows[:, 0] == 0]
        for g in units(n)[: (len(units(n)) + 1) // 2] if moves else [1]:
            yield words_of(rows[:, np.arange(n) * g % n])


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


class PaperWorkload:
    def __init__(self, structures: list[Structure]) -> None:
        self._cases = {
            f"{structure}, a={a}, b={b}": (structure, a, b)
            for structure in structures
            for a, b in row_sum_pairs(structure.n)  # A3
            if not structure.row_sums or abs(structure.row_sums[0]) == a
        }

    def blocks(self) -> list[Block]:
        return [self._block(name, *case) for name, case in self._cases.items()]

    @staticmethod
    def _block(name: str, structure: Structure, a: int, b: int) -> Block:
        n, patterns = structure.n, structure.patterns()
        assert patterns
        multiples = (len(units(n)) + 1) // 2
        rows_a: float = max(patterns[0].sum_counts[a], patterns[0].sum_counts[-a])
        if patterns[0].size == n:
            rows_a = comb(n, (n - a) // 2) / n
        elif structure.shape == "almost-symmetric":
            rows_a *= multiples
        pairs = rows_a * (30 + patterns[1].sum_counts[b] / multiples * 0.965 ** (n // 2))
        stream = pairs * _SECONDS_PER_PAIR + 2.0 ** patterns[0].size * 1e-7 * (patterns[0].size < n)
        pieces = piece_count(stream, 2 ** min(patterns[0].size, n // 2))
        return Block(name, 1, pieces, 2.0 ** patterns[1].size * 3e-7 + 0.002, stream)

    def open(self, block: Block, slices: list[int], crew: Crew) -> Pass:
        structure, a, b = self._cases[block.name]
        n, rows_b, own = structure.n, candidates_b(structure, b, crew), local()
        cache = min(_CACHE_BYTES, crew.memory // crew.workers // 2)

        def run(piece: int) -> Bits:
            if not hasattr(own, "completion"):
                own.completion = _native.Completion(n, rows_b, cache)
            found = [no_quadruples(n)]
            for rows_a in candidates_a(structure, a, piece, block.pieces):
                if len(rows_a):
                    found.append(rows_of(own.completion.run(rows_a, crew.stop), n))  # C2 to D6
                crew.check()
            return _in_structure(structure, np.concatenate(found))

        return Pass(slices, run)

    def close(self) -> None:
        pass
