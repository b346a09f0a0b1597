"""The work and the memory of the join by moments, and so the choice of p."""

from functools import lru_cache
from math import exp, prod, sqrt

import numpy as np

from nwsat.core.arithmetic import orbit_leaders, prime_factors
from nwsat.core.compressions import column_weights, compression_count, fillings_by_count
from nwsat.core.structure import Structure
from nwsat.engines.moments.equations import Equations
from nwsat.engines.protocol import Cost
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.marks import marking_divisor
from nwsat.support.rates import seconds_of

_MOST_COMPRESSIONS = 3e11  # before any is dropped; so many take minutes to list for each row sum
_MOST_VARIABLES = 17  # of one column, all of whose fillings are tabulated
_MOST_LIFTS = 2.0**42  # of one compression, so that its two parts fit in memory
ROOM_FOR_ERROR = 20  # times the estimate of the table, which is all that is ever reserved
SPARE_BYTES = 1 << 24  # beyond that, for the smallest tables
# These five are by `python benchmarks moments stages`.
_LISTED_FOR_TYPICAL = 12  # the compressions that are within 4n, for each that counts as typical
_KEPT_SHARE = 0.15  # of the sieved triples, those that suit both compressions
_MARKED_SHARE = 0.2  # of the time of the sieve, what its marks leave
_WANTED_SHARE = 0.1  # of the typical profiles, those that some triple wants
_USED_CLASSES = 25  # a compression seldom gains from more
_BYTES_PER_TRIPLE, _BYTES_PER_ENTRY = 16, 28  # as groups.hpp has them, and the entry's demand twice
_BYTES_PER_COMPRESSION = 24  # while its piece is found


class CompressionCounts:
    """Estimates of the compressions of A to a divisor d, and of their lifts."""

    def __init__(self, structure: Structure, d: int) -> None:
        self.d, self._pattern = d, structure.patterns[0]
        weights = column_weights(self._pattern, d)
        ways = list(map(fillings_by_count, weights))
        self.variables = list(map(len, weights))
        self.every = compression_count(self._pattern, d)
        self.most_lifts = prod(each.max() for each in ways)
        # Random rows have as many different compressions as if there were so many, all equally
        # likely.
        shares = [each[each > 0] / each.sum() for each in ways]
        self._typical = exp(-sum((each * np.log(each)).sum() for each in shares))
        leaders = orbit_leaders(d, structure.shift_group)
        self.cosets = len({leaders[g % d] for g in structure.multipliers})
        moving, fixing = {g % d for g in structure.symmetries}, {g % d for g in structure.a_group}
        self.orbit = len(moving) / len(fixing) * len({t % d for t in structure.a_shifts})

    def share(self, a: int) -> float:
        """Of the rows, those with this row sum."""
        return self._pattern.sum_counts[a] / 2.0**self._pattern.size

    def typical(self, a: int) -> float:
        return max(1, self._typical * self.share(a))

    def tried(self, a: int) -> float:
        """The orbits, before any is dropped."""
        return self.every * self.share(a) / self.orbit

    def listed(self, a: int) -> float:
        return min(self.tried(a), _LISTED_FOR_TYPICAL * self.typical(a) / self.orbit)


class Prime:
    """The costs of a structure with one choice of p."""

    def __init__(self, structure: Structure, p: int) -> None:
        self.structure, self.p, self.equations = structure, p, Equations(structure, p)
        self.compressions = CompressionCounts(structure, structure.n // p)
        self.profiles = CompressionCounts(structure, p)

    @property
    def objection(self) -> str | None:
        compressions = self.compressions
        numbers = (self.p + 1) ** len(compressions.variables)
        if compressions.every > _MOST_COMPRESSIONS or numbers >= 2**62:
            return f"the {compressions.every:.0e} compressions to {compressions.d} are too many"
        if max(compressions.variables) > _MOST_VARIABLES or compressions.most_lifts > _MOST_LIFTS:
            return f"a compression to {compressions.d} has too many lifts"
        return None

    def _stream_seconds(self, a: int, kept: float) -> float:
        """As if all compressions were typical, and had equal shares of the triples kept."""
        compressions = max(1, self.compressions.typical(a) / self.compressions.orbit)
        lifts = self.structure.patterns[0].sum_counts[a] / self.compressions.typical(a)
        classes = min(self.p ** len(self.equations.shifts), _USED_CLASSES)
        profiles = self.profiles.typical(a) if self.equations.has_profiles else 1
        wanted_profiles = max(1, profiles / self.profiles.orbit * _WANTED_SHARE)
        targets, lifts_of_a_class = max(1, kept / compressions), lifts / profiles / classes
        met = min(targets, wanted_profiles * classes)
        each = seconds_of(lifted_compressions=1, half_lifts=sqrt(lifts * met))
        each += lifts_of_a_class * seconds_of(keyed_lifts=met, compared_keys=targets)
        return seconds_of(grouped_triples=kept) + min(compressions, kept) * each

    def cost(self, a: int) -> Cost:
        structure, of_a, sieved = self.structure, self.compressions, sieve_costs(self.structure)[a]
        kept, finds = sieved.counts.triples * _KEPT_SHARE, sieved.counts.solutions
        fillings, listed = sum(2**count for count in of_a.variables) * structure.n, of_a.listed(a)
        build = sieved.build_seconds * (_MARKED_SHARE if marking_divisor(structure) else 1)
        build += seconds_of(tried_compressions=of_a.tried(a), compression_columns=listed * of_a.d)
        shared = seconds_of(filled_entries=fillings) / len(sieve_costs(structure))
        build += seconds_of(blocks=2) + sieved.listing_seconds + shared
        each = of_a.cosets * _BYTES_PER_ENTRY + len(of_a.variables) * 2 + _BYTES_PER_COMPRESSION
        resident = sieved.resident_bytes + listed * each + 3 * fillings
        cost = Cost(build, self._stream_seconds(a, kept), kept * _BYTES_PER_TRIPLE, resident, finds)
        # Half of a sieve's triples find half of what all do, but they save little else.
        return cost.ranked(cost.seconds / max(min(finds, sqrt(finds)), 1e-100))


@lru_cache(maxsize=256)
def primes(structure: Structure) -> list[Prime]:
    return [Prime(structure, p) for p in prime_factors(structure.n) if p < structure.n]
