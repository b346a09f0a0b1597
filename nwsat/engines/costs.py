"""The cost model of the sieve and the join, in core-seconds of the benchmark machine."""

from dataclasses import dataclass
from functools import lru_cache
from math import sqrt

from nwsat.core.abundance import Abundance, abundance
from nwsat.core.arithmetic import transversal
from nwsat.core.rowsums import cases, signed_sums
from nwsat.core.structure import Structure
from nwsat.kernel.tables import BYTES_PER_TRIPLE
from nwsat.kernel.triples import bytes_per_row

WALK_SECONDS = 8e-9  # to test one symmetric row's spectrum, per 32 lanes
DESCRIBE_SECONDS = 1.2e-7  # to describe one row that passes, per entry
SAMPLED_ROW_SECONDS = 3e-8  # to hash and probe one row A
SAMPLED_TRIPLE_SECONDS = 2.5e-7  # to sieve and store one triple of flat rows
SET_UP_SECONDS = 0.02
LARGEST_SAMPLE_BYTES = 1 << 32


@dataclass(frozen=True)
class Costs:
    """Of the join on one structure and one row sum of A. All but the last are exhaustive."""

    counts: Abundance
    listing_seconds: float  # to list the symmetric rows; the row sums of A share it
    build_seconds: float
    stream_seconds: float
    table_bytes: float
    resident_bytes: float
    seconds_per_sampled_triple: float

    @property
    def seconds(self) -> float:
        return self.listing_seconds + self.build_seconds + self.stream_seconds

    @property
    def seconds_to_find(self) -> float:
        """The time to expect until the first solution; past the exhaustive time if it is rare."""
        counts = self.counts
        if counts.solutions < 1:
            return self.seconds / max(counts.solutions, 1e-100)
        triples = counts.triples * self.seconds_per_sampled_triple
        rows = counts.rows_a * SAMPLED_ROW_SECONDS
        each = sqrt(triples * rows / counts.solutions)
        held = LARGEST_SAMPLE_BYTES / self.table_bytes  # the share of the triples in one table
        if min(triples, max(each, each * each / rows)) > held * triples:  # the balance needs more
            passes = 1 / (held * counts.solutions)
            return max(1, passes) * held * triples + passes * rows
        if each > min(triples, rows):
            return SET_UP_SECONDS + min(triples, rows) + max(triples, rows) / counts.solutions
        return SET_UP_SECONDS + 2 * each


def walk_seconds(structure: Structure) -> float:
    lanes = -(-len(structure.shifts) // 16) * 16 * (3 if structure.twist else 1)
    return WALK_SECONDS * max(1, lanes / 32)


def fitting_fraction(structure: Structure) -> float:
    """Of symmetric rows, how many stay below 4n: two standard deviations at each frequency."""
    return float(0.965 ** len(structure.shifts))


def _listing(structure: Structure) -> tuple[float, float]:
    """The seconds and the bytes that the list of symmetric rows takes."""
    patterns = structure.patterns()
    assert patterns
    sizes = {size for case in cases(structure) for size in case[1:]}
    rows = sum(
        float(pattern.sum_counts[total])
        for pattern in patterns[1 : 2 if structure.interchangeable else 4]
        for size in sizes
        for total in signed_sums(pattern, size)
    )
    kept = rows * fitting_fraction(structure)
    images = len(transversal(structure.n, structure.symmetries, structure.b_group))
    per_orbit = 3 * rows * walk_seconds(structure) + kept * structure.n * DESCRIBE_SECONDS
    return per_orbit / images + kept * 5e-7, kept * bytes_per_row(structure)


@lru_cache(maxsize=4096)
def costs(structure: Structure) -> dict[int, Costs]:
    wide = -(-max(1, len(structure.shifts)) // 32)
    found = {}
    for a, counts in abundance(structure).items():
        # Short walks lose more to breaking symmetry.
        stream = counts.rows_a * wide * (3.8e-8 + 3e-5 / (counts.rows_a + 1e4) ** 0.41)
        fit = max(counts.triples / counts.candidates, 1e-100)
        if structure.twist:
            each = walk_seconds(structure) / fit + structure.n * DESCRIBE_SECONDS
            build = SET_UP_SECONDS + 2 * each * counts.triples
            table = counts.triples * 2 * bytes_per_row(structure)
            found[a] = Costs(counts, 0, build, stream, table, 0, each)
        else:
            listing, resident = _listing(structure)
            build = SET_UP_SECONDS + counts.triples * (3.3e-7 + 2.6e-9 / fit**0.27)
            each = SAMPLED_TRIPLE_SECONDS + 3e-10 / fit**0.27
            table = counts.triples * BYTES_PER_TRIPLE
            found[a] = Costs(counts, listing, build, stream, table, resident, each)
    return found
