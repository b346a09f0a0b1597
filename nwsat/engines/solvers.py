"""The engines sat and cpsat. A slice is a part of the sieved triples, which a solver takes as
targets; a piece is a cube: fixed values for the last few entry variables.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import ceil, exp, log2
from pathlib import Path

import numpy as np

from nwsat.core.abundance import Abundance
from nwsat.core.bits import Bits, no_quadruples
from nwsat.core.errors import EngineError
from nwsat.core.files import replacing
from nwsat.core.structure import Structure
from nwsat.engines import targets
from nwsat.engines.costs import costs
from nwsat.engines.processes import SolverPool
from nwsat.engines.protocol import Block, Method, Pass, piece_count
from nwsat.engines.question import Question
from nwsat.engines.sieve import Sieve
from nwsat.kernel.crew import Crew
from nwsat.kernel.scramble import number
from nwsat.kernel.walks import prefix_length

_TARGETS = 12_000  # in one model: more find sooner, but take longer to translate
_SECONDS_PER_ROW = 1e-4  # for a solver to rule out one row A
_SECONDS_PER_MODEL = 1.0
_SECONDS_PER_CUBE = 15


def _totals(structure: Structure) -> Abundance:
    counts = [cost.counts for cost in costs(structure).values()]
    fields = ("rows_a", "candidates", "triples", "solutions")
    return Abundance(*(sum(getattr(each, name) for each in counts) + 1e-9 for name in fields))


def _model_seconds(structure: Structure, method: Method) -> float:
    """To exhaust one model."""
    totals, multiples = _totals(structure), len(structure.multipliers)
    if method.sieve:
        return _SECONDS_PER_ROW * totals.rows_a * multiples
    return _SECONDS_PER_ROW * float((totals.rows_a * totals.candidates * multiples**2) ** 0.62)


def _batches(structure: Structure, method: Method, *, every: bool) -> float:
    multiples = 1 if every else len(structure.multipliers)
    return max(1, _totals(structure).triples * multiples / _TARGETS) if method.sieve else 1


def solver_estimate(structure: Structure, method: Method) -> tuple[float, float]:
    """Core-seconds until the first find, and to exhaust the structure. Both are rough."""
    batches, solutions = _batches(structure, method, every=False), _totals(structure).solutions
    sieving = sum(cost.build_seconds for cost in costs(structure).values()) * method.sieve
    whole = sieving + batches * (_SECONDS_PER_MODEL + _model_seconds(structure, method))
    hits = solutions * len(structure.multipliers)
    empty = exp(-solutions / 2)
    return _SECONDS_PER_MODEL + whole / max(
        min(1, solutions), hits * (1 - empty)
    ) + whole * empty, whole


@dataclass(frozen=True)
class _Round:
    structure: Structure
    seconds: float | None = None  # of sieving, for a sample

    @property
    def name(self) -> str:
        return f"{self.structure}" + (f", sample {self.seconds:.15g}" if self.seconds else "")


class SolverWorkload:
    def __init__(
        self, engine: str, structures: list[Structure], method: Method, *, every: bool
    ) -> None:
        self._engine, self._method, self._every = engine, method, every
        self._rounds = {each.name: each for each in self._in_order(structures)}
        self._sieve: Sieve | None = None

    def _in_order(self, structures: list[Structure]) -> list[_Round]:
        """Where the targets are too many for one model, a find first tries flat ones."""
        if self._every or not self._method.sieve:
            return [_Round(structure) for structure in structures]
        ranked = []
        for structure in structures:
            first, _ = solver_estimate(structure, self._method)
            batches = _batches(structure, self._method, every=False)
            model = min(first, _SECONDS_PER_MODEL + _model_seconds(structure, self._method))
            for power in range(min(12, int(log2(batches)))):
                ranked.append((model * 2**power * first**2, _Round(structure, 0.5 * 2**power)))
            ranked.append((model * batches * first**2, _Round(structure)))
        return [each for _, each in sorted(ranked, key=lambda entry: entry[0])]

    def blocks(self) -> list[Block]:
        return [self._block(each) for each in self._rounds.values()]

    def _block(self, each: _Round) -> Block:
        structure, method = each.structure, self._method
        patterns, seconds = structure.patterns(), _model_seconds(structure, method)
        if method.proof or not patterns:
            return Block(each.name, 1, 1, 0, seconds)
        if self._every:
            seconds += 2e-3 * _totals(structure).solutions
        variables = patterns[0].size + (0 if method.sieve else patterns[1].size)
        wanted = max(seconds / _SECONDS_PER_CUBE, min(4, 2 * seconds), 1)
        cubes = 2 ** min(int(log2(wanted)), variables // 2, 16)
        if each.seconds:
            return Block(each.name, 1, cubes, each.seconds, seconds, exhaustive=False)
        if not method.sieve:
            return Block(each.name, 1, cubes, 0, seconds)
        batches = _batches(structure, method, every=self._every)
        sieving = sum(cost.build_seconds for cost in costs(structure).values())
        limit = 2 ** prefix_length(patterns[1].size) if structure.twist else 4096
        slices = piece_count(32 * batches, min(limit, 4096)) if batches > 1 else 1
        return Block(each.name, slices, cubes, sieving, seconds * batches)

    @cached_property
    def _pool(self) -> SolverPool:
        return SolverPool()

    def close(self) -> None:
        self._pool.close()
        self._sieve = None

    def open(self, block: Block, slices: list[int], crew: Crew) -> Pass:
        each = self._rounds[block.name]
        self._pool.warm(min(crew.workers, block.pieces))
        if not self._method.sieve:
            return Pass(slices, partial(self._solve_whole, each.structure, block, crew))
        triples, taken = self._triples(each, block, slices, crew)
        return Pass(taken, partial(self._solve_targets, each.structure, block, triples, crew))

    def _triples(
        self, each: _Round, block: Block, slices: list[int], crew: Crew
    ) -> tuple[Bits, list[int]]:
        structure, sieve = each.structure, self._sieve
        if not sieve or sieve.structure != structure:
            sieve = self._sieve = Sieve(structure)
        wanted = ceil(_TARGETS / (1 if self._every else len(structure.multipliers)))
        if each.seconds:
            key = number(self._method.seed, each.name)
            return targets.sample_of_triples(sieve, each.seconds, wanted, key, crew), slices
        lists: list[Bits] = []
        while len(lists) < len(slices) and sum(map(len, lists)) < wanted:
            lists.append(targets.slice_of_triples(sieve, slices[len(lists)], block.slices, crew))
        return np.concatenate(lists), slices[: len(lists)]

    def _question(self, structure: Structure, block: Block, piece: int) -> Question:
        method = self._method
        cube = (piece + (number(method.seed) if method.seed else 0)) % block.pieces
        breaks = block.exhaustive and not method.proof
        return Question(
            self._engine, method, structure, None, (cube, block.pieces), self._every, breaks
        )

    def _solve_whole(self, structure: Structure, block: Block, crew: Crew, piece: int) -> Bits:
        answer = self._pool.ask(self._question(structure, block, piece), crew)
        if answer.proof and self._method.proof:
            for path, text in zip(
                proof_files(self._method.proof, structure), answer.proof, strict=True
            ):
                with replacing(path) as file:
                    file.write(text.encode())
        return answer.rows

    def _solve_targets(
        self, structure: Structure, block: Block, triples: Bits, crew: Crew, piece: int
    ) -> Bits:
        """One A for each multiple of a triple helps a find; it would only repeat classes."""
        found, question = [no_quadruples(structure.n)], self._question(structure, block, piece)
        step = 4 * _TARGETS // (1 if self._every else len(structure.multipliers))
        for start in range(0, len(triples), step):
            batch = triples[start : start + step]
            if not self._every:
                batch = targets.with_multiples(structure, batch)
            rows_a = self._pool.ask(
                replace(question, targets=targets.demanded(structure, batch)), crew
            ).rows
            found.append(targets.completed(structure, rows_a[:, 0], batch))
            if len(found[-1]) < len(rows_a):
                raise EngineError("a solver gave a row A that meets no target")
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
