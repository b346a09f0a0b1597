"""The blocks of the join by parity, with their cost in core-seconds of the benchmark machine.

`python benchmarks/parity.py stages` measures the fitted times, against the model.
"""

from functools import lru_cache
from math import ceil, inf, log2, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Estimate, passes_by_default, piece_count
from nwsat.sieve import triples
from nwsat.sieve.costs import sieve_costs
from nwsat.support.released import PARITY_BLOCK

_WEIGHING_SECONDS = 3e-10  # to make one row A and count its minus signs
_KEY_SECONDS = 1.5e-9  # to look up one that has the right count
_TRIPLE_SECONDS = 2e-8  # to give one triple its key
_ROOT_SECONDS = 4e-6  # to prepare one group
_SET_UP_SECONDS = 3e-8  # for each root: to find its orbit, and to list its share of the v
_SIEVE_SHARE = 0.6  # of the time that the join of triples takes to sieve and store them
_SHARE_WITH_THIRDS = 0.62  # of the triples, those that pass the test at a cube root of unity
_CHUNK_BYTES, _BYTES_PER_GROUP = 256, 12
_BYTES_PER_ROOT = 4 + 2  # its group, and its share of the lists of v
_SLICE_BYTES = 1 << 26


def groups(structure: Structure) -> float:
    return max(1, (1 << structure.n // 2) / len(structure.multipliers))


def bytes_per_row(structure: Structure) -> int:
    """A row has its half here, and no code."""
    return triples.bytes_per_row(structure) - triples.code_bytes_per_row(structure) + 4


def resident_bytes(structure: Structure) -> float:
    """Beside the rows of the sieve and the triples."""
    of_roots = (1 << structure.n // 2) * _BYTES_PER_ROOT + groups(structure) * _BYTES_PER_GROUP
    return of_roots + first_chunk_bytes(structure)


def first_chunk_bytes(structure: Structure) -> float:
    """What the groups take however few their triples. About half of them suit one row sum of A."""
    return (0.6 * groups(structure) + 16) * _CHUNK_BYTES


@lru_cache(maxsize=64)
def blocks(structure: Structure) -> dict[int, Block]:
    """For each row sum of A. Released: a slice is the triples whose B hashes to it, as in the join
    of triples, and a piece is a residue class of the groups, in the order of their least roots.
    """
    n, sieved, found = structure.n, sieve_costs(structure), {}
    roots = 1 << n // 2
    for a, cost in sieved.items():
        counts, set_up = cost.counts, cost.listing_seconds + roots * _SET_UP_SECONDS
        kept = counts.triples * (_SHARE_WITH_THIRDS if n % 3 == 0 else 1)
        table = kept * max(1, ceil(2 * (n // 2) / 8))
        build = _SIEVE_SHARE * cost.build_seconds + counts.triples * _TRIPLE_SECONDS
        per_group = _ROOT_SECONDS + roots / (2 * n) * _WEIGHING_SECONDS
        stream = groups(structure) / 2 * per_group + counts.rows_a * _KEY_SECONDS
        found[a] = Block(
            PARITY_BLOCK.format(key=structure.key, a=a),
            2 ** min(12, ceil(log2(max(table / _SLICE_BYTES, 64)))),
            piece_count(stream + counts.triples * _TRIPLE_SECONDS, groups(structure)),
            build + set_up / len(sieved),
            stream,
            table,
            cost.resident_bytes * bytes_per_row(structure) / triples.bytes_per_row(structure)
            + resident_bytes(structure),
            structure=structure,
            expected_finds=counts.solutions,
        )
    return found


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
