"""The engines sat and cpsat.

A slice is a part of the sieved triples, which a solver takes as targets. A piece is a cube:
fixed values for a few entry variables. Before it covers a structure, a find samples it:
there a piece is one row sum of A, the most promising first, and a small random cube, since a
solver repeats more of its work the longer it runs.
"""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import ceil, inf, log2
from pathlib import Path

import numpy as np

from nwsat.core.bits import Bits, no_quadruples, row_sums
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Estimate, Pass, Settings, Task, piece_count
from nwsat.engines.solvers import targets, tuning
from nwsat.engines.solvers.costs import SolverCosts, solver_costs
from nwsat.engines.solvers.processes import SolverPool
from nwsat.engines.solvers.request import SolverRequest
from nwsat.native.hashing import hash_of
from nwsat.native.threads import Threads
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.support.files import replacing
from nwsat.support.released import SAMPLE_BLOCK, walk_prefix_length


def estimate(structure: Structure, settings: Settings) -> Estimate:
    cost = solver_costs(structure, sieve=settings.sieve, every=False)
    return Estimate(cost.to_find, cost.to_exhaust)


@dataclass(frozen=True)
class _Round:
    structure: Structure
    seconds: float | None = None  # of sieving, for a sample

    @property
    def name(self) -> str:
        key = self.structure.key
        return SAMPLE_BLOCK.format(whole=key, seconds=self.seconds) if self.seconds else key


def _row_sum_schedule(structure: Structure) -> list[int]:
    """Each row sum of A, as often and as early as its rows are likely to be solutions."""
    density = {a: c.counts.solutions / c.counts.rows_a for a, c in sieve_costs(structure).items()}
    count = tuning.PIECES_PER_ROW_SUM * len(density)
    turns = [(-density[a] / (1 + turn), a) for a in density for turn in range(count)]
    return [a for _, a in sorted(turns)[:count]]


def _sample_cubes(structure: Structure, a: int) -> tuple[int, float]:
    """How many cubes share the rows A with this sum, and the seconds that one takes.

    A cube fixes at most half of the variables, so at a large order it is far from small.
    """
    patterns = structure.patterns
    rows_a = max(patterns[0].sum_counts[a], patterns[0].sum_counts[-a])
    cubes = 2 ** min(int(log2(max(1, rows_a / tuning.ROWS_PER_SAMPLE))), patterns[0].size // 2)
    return cubes, tuning.SECONDS_PER_SAMPLE * max(1, rows_a / cubes / (2 * tuning.ROWS_PER_SAMPLE))


def _waiting_pass(slices: list[int], run: Callable[[int], Bits]) -> Pass:
    """A piece's thread only waits for a solver's process, so the wall clock times it."""
    return Pass(slices, run, clock=time.monotonic)


class SolverWorkload:
    """The blocks of a solver behind the sieve, or with the plain model."""

    def __init__(
        self, engine: str, task: Task, structures: list[Structure], settings: Settings
    ) -> None:
        self._engine, self._settings = engine, settings
        self._every = task == "classify" or settings.count > 1
        self._rounds = {each.name: each for each in self._in_order(structures)}
        self._symmetric: SymmetricRows | None = None

    def _cost(self, structure: Structure) -> SolverCosts:
        return solver_costs(structure, sieve=self._settings.sieve, every=self._every)

    def _in_order(self, structures: list[Structure]) -> list[_Round]:
        """Samples take flat targets. A nearly symmetric A is seldom flat, so it gets none."""
        if self._every or not self._settings.sieve:
            return [_Round(structure) for structure in structures]
        ranked = []
        for structure in structures:
            cost, rounds = self._cost(structure), 0
            free = structure.shape == "free" and structure.n - 1 not in structure.a_group
            if free and cost.to_exhaust > tuning.WORTH_SAMPLING_SECONDS:
                rounds = min(
                    tuning.MOST_SAMPLES, 1 + int(log2(max(1, cost.targets / cost.sample) ** 0.5))
                )
            ranked += [(2**k * cost.to_find**3, _Round(structure, 2**k / 2)) for k in range(rounds)]
            whole = max(2**rounds * cost.to_find, cost.to_exhaust)
            ranked.append((whole * cost.to_find**2, _Round(structure)))
        return [each for _, each in sorted(ranked, key=lambda entry: entry[0])]

    def blocks(self) -> list[Block]:
        return [self._described(each) for each in self._rounds.values()]

    def _described(self, each: _Round) -> Block:
        block, cost = self._block(each), self._cost(each.structure)
        finds = cost.solutions if block.exhaustive else block.stream_seconds / cost.to_find
        return replace(
            block, seconds_to_find=cost.to_find, structure=each.structure, expected_finds=finds
        )

    def _block(self, each: _Round) -> Block:
        structure, settings = each.structure, self._settings
        cost = self._cost(structure)
        if settings.proof or not structure.is_consistent:
            return Block(each.name, 1, 1, 0, cost.to_exhaust)
        patterns = structure.patterns
        if each.seconds:
            schedule = _row_sum_schedule(structure)
            stream = sum(_sample_cubes(structure, a)[1] for a in schedule)
            return Block(each.name, 1, len(schedule), each.seconds, stream, exhaustive=False)
        # Each cube translates the model again, so small models stay whole.
        variables = patterns[0].size + (0 if settings.sieve else patterns[1].size)
        repeated = cost.translating + tuning.REQUEST_SECONDS
        to_share = min(tuning.CUBES_TO_SHARE, cost.solving / repeated)
        wanted = max(cost.solving / tuning.SECONDS_PER_CUBE, to_share, 1)
        cubes = 2 ** min(int(log2(wanted)), variables // 2, tuning.MOST_CUBE_BITS)
        prefixes = 2 ** walk_prefix_length(patterns[1].size) if structure.twist else inf
        limit = min(tuning.MOST_SLICES, prefixes)
        slices = piece_count(tuning.SLICING * cost.batches, limit) if cost.batches > 1 else 1
        return Block(each.name, slices, cubes, cost.sieving, cost.to_exhaust - cost.sieving)

    @cached_property
    def _pool(self) -> SolverPool:
        return SolverPool()

    def close(self) -> None:
        self._pool.close()
        self._symmetric = None

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        each = self._rounds[block.name]
        structure, symmetric = each.structure, self._symmetric
        self._pool.warm(min(threads.count, block.pieces))
        if not self._settings.sieve:
            return _waiting_pass(slices, partial(self._solve_whole, structure, block, threads))
        if not symmetric or symmetric.structure != structure:
            symmetric = self._symmetric = SymmetricRows(structure)
        if each.seconds:
            key = hash_of(self._settings.seed, each.name)
            count = self._triples_for(structure, 16 * tuning.MOST_TARGETS)
            pool = targets.sample_of_triples(symmetric, each.seconds, count, key, threads)
            return _waiting_pass(slices, partial(self._solve_sample, each, pool, threads))
        lists: list[Bits] = []
        while len(lists) < len(slices) and sum(map(len, lists)) < self._triples_for(
            structure, tuning.MOST_TARGETS
        ):
            lists.append(
                targets.slice_of_triples(symmetric, slices[len(lists)], block.slices, threads)
            )
        triples = np.concatenate(lists)
        return _waiting_pass(
            slices[: len(lists)],
            lambda piece: self._complete(self._request(structure, block, piece), triples, threads),
        )

    def _triples_for(self, structure: Structure, count: int) -> int:
        """A find takes each multiple of a triple as a target; that would only repeat classes."""
        return ceil(count / (1 if self._every else len(structure.multipliers)))

    def _request(self, structure: Structure, block: Block, piece: int) -> SolverRequest:
        settings = self._settings
        cube = (
            (piece + (hash_of(settings.seed) if settings.seed else 0)) % block.pieces,
            block.pieces,
        )
        return SolverRequest(
            self._engine, settings, structure, None, cube, self._every, not settings.proof
        )

    def _solve_whole(
        self, structure: Structure, block: Block, threads: Threads, piece: int
    ) -> Bits:
        answer = self._pool.ask(self._request(structure, block, piece), threads)
        if answer.proof and self._settings.proof:
            for path, text in zip(
                proof_files(self._settings.proof, structure), answer.proof, strict=True
            ):
                with replacing(path) as file:
                    file.write(text.encode())
        return answer.rows

    def _solve_sample(self, each: _Round, pool: Bits, threads: Threads, piece: int) -> Bits:
        structure, key = each.structure, hash_of(self._settings.seed, each.name, piece)
        schedule = _row_sum_schedule(structure)
        a = schedule[piece % len(schedule)]
        suited = pool[(row_sums(pool) ** 2).sum(axis=1) == 4 * structure.n - a * a]
        triples = targets.flattest(
            structure, suited, self._triples_for(structure, self._cost(structure).sample)
        )
        cubes, _ = _sample_cubes(structure, a)
        settings = replace(self._settings, seed=key)
        request = SolverRequest(
            self._engine, settings, structure, None, (key % cubes, cubes), False, False
        )
        return self._complete(request, triples, threads)

    def _complete(self, request: SolverRequest, triples: Bits, threads: Threads) -> Bits:
        structure = request.structure
        found, step = (
            [no_quadruples(structure.n)],
            self._triples_for(structure, 4 * tuning.MOST_TARGETS),
        )
        for start in range(0, len(triples), step):
            batch = triples[start : start + step]
            if not self._every:
                batch = targets.with_multiples(structure, batch)
            rows_a = self._pool.ask(
                replace(request, targets=targets.demanded(structure, batch)), threads
            ).rows
            found.append(targets.completed(structure, rows_a[:, 0], batch))
            if len(rows_a) and not self._every:
                break
        return np.concatenate(found)


def proof_files(folder: Path, structure: Structure) -> tuple[Path, Path]:
    """
    >>> proof_files(Path("out"), Structure(27, fix=(10,)))[1].name
    '27-fix-10.drat'
    """
    stem = re.sub(r"\W+", "-", f"{structure.n} {structure}")
    return folder / f"{stem}.cnf", folder / f"{stem}.drat"
