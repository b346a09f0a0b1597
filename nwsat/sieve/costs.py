"""The work of the sieve."""

from dataclasses import dataclass
from functools import lru_cache
from math import erf, prod, sqrt

import numpy as np

from nwsat.core.arithmetic import orbit_leaders
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.sieve.codes import padded
from nwsat.sieve.counts import FITTING_SHARE, Counts, expected_counts
from nwsat.sieve.table import BYTES_PER_TRIPLE
from nwsat.sieve.triples import bytes_per_row
from nwsat.support.rates import seconds_of

_VISITS_PER_ORBIT = 3  # a walk breaks only part of the symmetry
_RARITY_EXPONENT = 0.27  # the scan for a triple grows as this power; fitted at orders 33 to 47


@dataclass(frozen=True)
class SieveCosts:
    """For one structure and one row sum of A. All but the last are exhaustive."""

    counts: Counts
    listing_seconds: float  # its share of listing the symmetric rows
    build_seconds: float  # to sieve and store the triples
    table_bytes: float
    resident_bytes: float  # of the list of rows
    seconds_per_sampled_triple: float


def walk_seconds(structure: Structure, described_share: float = 0) -> float:
    """For one symmetric row, which passes with this chance."""
    lanes = padded(len(structure.shifts), 16) * (3 if structure.twist else 1)
    entries = described_share * structure.n
    return seconds_of(walked_rows=max(1, lanes / 32), described_entries=entries)


def fitting_fraction(structure: Structure) -> float:
    """The share of the symmetric rows that stay below 4n at every frequency.

    Where k multipliers fix a frequency, the transform there has k times the usual variance.
    """
    orbits = np.bincount(orbit_leaders(structure.n, structure.b_group))[structure.shifts]
    fixing = len(structure.b_group) // orbits
    return prod(erf(sqrt(2 / k)) if k > 1 else FITTING_SHARE for k in fixing)


@lru_cache(maxsize=1)
def _listing(structure: Structure) -> tuple[float, float]:
    """The seconds and the bytes that the list of symmetric rows takes."""
    sizes = {size for case in cases(structure) for size in case[1:]}
    patterns = structure.patterns[1 : 2 if structure.interchangeable else 4]
    rows = float(sum(pattern.of_size(size) for pattern in patterns for size in sizes))
    kept = rows * fitting_fraction(structure)
    orbit_size = len(structure.moving(structure.b_group))
    visits = _VISITS_PER_ORBIT * rows / orbit_size
    walking = visits * walk_seconds(structure, kept / rows / _VISITS_PER_ORBIT)
    return walking + seconds_of(listed_rows=kept), kept * bytes_per_row(structure)


def _block_costs(structure: Structure, counts: Counts) -> SieveCosts:
    fit, triples = max(counts.triples / counts.candidates, 1e-100), counts.triples
    if structure.twist:  # a triple is one row, which the walk meets about twice
        each = walk_seconds(structure, fit) / fit
        build = seconds_of(blocks=1) + 2 * each * triples
        return SieveCosts(counts, 0, build, triples * 2 * bytes_per_row(structure), 0, each)
    (listing, resident), rarity = _listing(structure), fit**-_RARITY_EXPONENT
    build = seconds_of(blocks=1, stored_triples=triples, scans=triples * rarity)
    each = seconds_of(flat_triples=1, flat_scans=rarity)
    share = listing / len(expected_counts(structure))
    return SieveCosts(counts, share, build, triples * BYTES_PER_TRIPLE, resident, each)


@lru_cache(maxsize=4096)
def sieve_costs(structure: Structure) -> dict[int, SieveCosts]:
    """For each row sum of A."""
    return {a: _block_costs(structure, counts) for a, counts in expected_counts(structure).items()}
