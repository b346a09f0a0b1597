"""The work and the memory of the join by parity."""

from math import ceil, expm1, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.protocol import Cost, slice_count
from nwsat.sieve import triples
from nwsat.sieve.costs import SieveCosts, sieve_costs
from nwsat.support.rates import seconds_of

ROOM_FOR_ERROR = 3  # times the estimate of the table, which is all that is ever reserved
SPARE_BYTES = 1 << 20  # beyond that, for the smallest tables
# These two are by `python benchmarks parity stages`.
_SIEVE_SHARE = 0.35  # of the time that the join of triples takes to sieve and store them
_SHARE_WITH_THIRDS = 0.62  # of the triples, those that pass the test at a cube root of unity
_CHUNK_BYTES, _BYTES_PER_GROUP = 256, 12  # as groups.hpp has them
_UNUSED_SHARE, _SPARE_CHUNKS = 0.6, 16  # the first is of a group's last chunk, with a margin
_BYTES_PER_ROOT = 4 + 2  # its group, and its share of the lists of v
_BYTES_PER_HALF = 4  # of a row, which here takes the place of its code


def groups(structure: Structure) -> float:
    return max(1, (1 << structure.n // 2) / len(structure.multipliers))


def resident_bytes(structure: Structure, rows: float) -> float:
    """Beside the triples, if the sieve has so many rows."""
    of_a_row = triples.bytes_per_row(structure, has_code=False) + _BYTES_PER_HALF
    of_roots = (1 << structure.n // 2) * _BYTES_PER_ROOT + groups(structure) * _BYTES_PER_GROUP
    return rows * of_a_row + of_roots + first_chunk_bytes(structure)


def first_chunk_bytes(structure: Structure) -> float:
    """What the groups take however few their triples. About half of them suit one row sum of A."""
    return (_UNUSED_SHARE * groups(structure) + _SPARE_CHUNKS) * _CHUNK_BYTES


def table_bytes(n: int, triples: float) -> float:
    """A triple is kept as the halves of B and C."""
    kept = triples * (_SHARE_WITH_THIRDS if n % 3 == 0 else 1)
    return kept * max(1, ceil(2 * (n // 2) / 8))


def cost_of(structure: Structure, sieved: SieveCosts) -> Cost:
    """For one row sum of A."""
    n, counts, roots = structure.n, sieved.counts, 1 << structure.n // 2
    stored = counts.triples
    build = sieved.listing_seconds + _SIEVE_SHARE * sieved.build_seconds
    build += seconds_of(keyed_triples=stored, roots=roots / len(sieve_costs(structure)))
    suited = groups(structure) / 2
    weighed = suited * roots / (2 * n)
    stream = seconds_of(root_groups=suited, weighed_rows=weighed, keyed_rows=counts.rows_a)
    stream *= -expm1(-stored / suited)  # a group with no triple is passed over
    stream += seconds_of(found_quadruples=counts.solutions)
    table = table_bytes(n, stored)
    resident = resident_bytes(structure, sieved.resident_bytes / triples.bytes_per_row(structure))
    # A find begins with one slice, and streams until it has met a solution.
    finds_of_a_slice = max(counts.solutions / slice_count(table), 1e-100)
    built_share = min(1, max(1, sqrt(1 / finds_of_a_slice)) / slice_count(table))
    to_find = build * built_share + stream / max(1, finds_of_a_slice)
    return Cost(build, stream, table, resident, counts.solutions, to_find)
