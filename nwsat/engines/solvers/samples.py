"""The samples that a find takes behind the sieve, before it covers a structure.

A piece is one row sum of A, the most promising first, and a small random cube, since a solver
repeats more of its work the longer it runs.
"""

from dataclasses import replace
from math import log2

from nwsat.core.bits import Bits, row_sums
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Pass, rank
from nwsat.engines.solvers import targets, tuning
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.costs import SolverCosts, solver_costs
from nwsat.native.hashing import hash_of
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.support.released import SAMPLE_BLOCK


def samples_of(whole: Block, cost: SolverCosts) -> list[Block]:
    """They take flat targets. A nearly symmetric A is seldom flat, so it gets none."""
    structure = whole.structure
    is_free = structure.shape == "free" and not structure.a_is_symmetric
    if not is_free or cost.to_exhaust <= tuning.WORTH_SAMPLING_SECONDS:
        return []
    rounds = min(tuning.MOST_SAMPLES, 1 + int(log2(max(1, cost.targets / cost.sample) ** 0.5)))
    schedule = _row_sum_schedule(structure)
    stream = sum(_sample_cubes(structure, a)[1] for a in schedule)
    return [
        replace(
            whole,
            name=SAMPLE_BLOCK.format(whole=whole.name, seconds=2**k / 2),
            terms={"model": "sample", "seconds": 2**k / 2},
            slices=1,
            pieces=len(schedule),
            exhaustive=False,
            build_seconds=2**k / 2,
            stream_seconds=stream,
            expected_finds=stream / cost.to_find,
            rank=rank(2**k * cost.to_find, cost.to_find),
        )
        for k in range(rounds)
    ]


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


def open_sample(asker: Asker, slices: list[int]) -> Pass:
    block, structure, settings = asker.block, asker.block.structure, asker.workspace.settings
    symmetric, key = (
        asker.workspace.kept(SymmetricRows, structure),
        hash_of(settings.seed, block.name),
    )
    count = asker.triples_for(16 * tuning.MOST_TARGETS)
    pool = targets.sample_of_triples(symmetric, block.terms["seconds"], count, key, asker.threads)
    schedule = _row_sum_schedule(structure)
    wanted = asker.triples_for(solver_costs(structure, sieve=True, every=False).sample)

    def run(piece: int) -> Bits:
        a, seed = schedule[piece % len(schedule)], hash_of(settings.seed, block.name, piece)
        suited = pool[(row_sums(pool) ** 2).sum(axis=1) == 4 * structure.n - a * a]
        cubes, own = _sample_cubes(structure, a)[0], replace(settings, seed=seed)
        request = replace(
            asker.request(0), settings=own, cube=(seed % cubes, cubes), break_symmetry=False
        )
        return asker.complete(request, targets.flattest(structure, suited, wanted))

    return asker.waiting_pass(slices, run)
