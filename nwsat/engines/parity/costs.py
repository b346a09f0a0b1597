"""The blocks of the join by parity, with their cost in core-seconds."""

from dataclasses import replace
from functools import lru_cache
from math import ceil, inf, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.parity import tuning
from nwsat.engines.protocol import (
    Block,
    Estimate,
    Settings,
    Task,
    passes_by_default,
    piece_count,
    slice_count,
)
from nwsat.sieve import triples
from nwsat.sieve.costs import sieve_costs
from nwsat.support.released import PARITY_BLOCK


def groups(structure: Structure) -> float:
    return max(1, (1 << structure.n // 2) / len(structure.multipliers))


def bytes_per_row(structure: Structure) -> int:
    """A row has its half here, and no code."""
    return (
        triples.bytes_per_row(structure)
        - triples.code_bytes_per_row(structure)
        + tuning.BYTES_PER_HALF
    )


def resident_bytes(structure: Structure) -> float:
    """Beside the rows of the sieve and the triples."""
    of_roots = (1 << structure.n // 2) * tuning.BYTES_PER_ROOT + groups(
        structure
    ) * tuning.BYTES_PER_GROUP
    return of_roots + first_chunk_bytes(structure)


def first_chunk_bytes(structure: Structure) -> float:
    """What the groups take however few their triples. About half of them suit one row sum of A."""
    return (tuning.UNUSED_SHARE * groups(structure) + tuning.SPARE_CHUNKS) * tuning.CHUNK_BYTES


def table_bytes(n: int, triples: float) -> float:
    """A triple is kept as the halves of B and C."""
    kept = triples * (tuning.SHARE_WITH_THIRDS if n % 3 == 0 else 1)
    return kept * max(1, ceil(2 * (n // 2) / 8))


@lru_cache(maxsize=64)
def blocks(structure: Structure) -> dict[int, Block]:
    """For each row sum of A. Released: a slice is the triples whose B hashes to it, as in the join
    of triples, and a piece is a residue class of the groups, in the order of their least roots.
    """
    n, sieved, found = structure.n, sieve_costs(structure), {}
    roots = 1 << n // 2
    for a, cost in sieved.items():
        counts, set_up = cost.counts, cost.listing_seconds + roots * tuning.SET_UP_SECONDS
        table = table_bytes(n, counts.triples)
        build = tuning.SIEVE_SHARE * cost.build_seconds + counts.triples * tuning.TRIPLE_SECONDS
        per_group = tuning.ROOT_SECONDS + roots / (2 * n) * tuning.WEIGHING_SECONDS
        stream = groups(structure) / 2 * per_group + counts.rows_a * tuning.KEY_SECONDS
        found[a] = Block(
            name=PARITY_BLOCK.format(key=structure.key, a=a),
            method="parity",
            structure=structure,
            terms={"a": a},
            slices=slice_count(max(table / tuning.SLICE_BYTES, tuning.FEWEST_SLICES)),
            pieces=piece_count(stream + counts.triples * tuning.TRIPLE_SECONDS, groups(structure)),
            build_seconds=build + set_up / len(sieved),
            stream_seconds=stream,
            table_bytes=table,
            resident_bytes=resident_bytes(structure)
            + cost.resident_bytes * bytes_per_row(structure) / triples.bytes_per_row(structure),
            expected_finds=counts.solutions,
        )
    return found


def plan(_: Task, structures: list[Structure], __: Settings) -> list[Block]:
    every = (block for each in structures for block in blocks(each).values())
    return [replace(block, seconds_to_find=estimate(block.structure).to_find) for block in every]


def estimate(structure: Structure) -> Estimate:
    every = blocks(structure).values()
    to_find = min(map(_seconds_to_find, every), default=inf)
    return Estimate(
        to_find,
        sum(b.build_seconds + b.stream_seconds * passes_by_default(b.table_bytes) for b in every),
    )


def _seconds_to_find(block: Block) -> float:
    """A find begins with one slice, and streams until it has met a solution."""
    finds_of_a_slice = max(block.expected_finds / block.slices, 1e-100)
    slices = min(block.slices, max(1, sqrt(1 / finds_of_a_slice)))
    return block.build_seconds * slices / block.slices + block.stream_seconds / max(
        1, finds_of_a_slice
    )
