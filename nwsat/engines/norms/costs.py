"""The work of the search by norms. Its numbers are by `python benchmarks norms model`."""

from math import e, exp, lgamma, log, log2, pi, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.norms import tuning
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import effort_in_field
from nwsat.sieve.counts import expected_counts
from nwsat.support.rates import seconds_of

# Energies follow a chi-square law. Its mean, against that of independent autocorrelations:
MEAN_OF_ROWS = 0.89
MEAN_IN_TRIPLES, MEAN_SLOPE = 0.57, 0.2  # for the rows of sieved triples; it falls with energy
END_OF_SLOPE = 0.5  # the share of the mean energy past which it falls no more
# Of the triples that this law counts, the bound keeps about this times the cube of the bound over
# the spread of the band's least flat row; but no more than the most.
SHARE_SCALE, MOST_SHARE = 0.085, 1.2
IDEALS_PER_TRIPLE = 35  # over the bits of the norm, since the chance of a prime falls with them
SHARE_WITH_MULTIPLIERS = 0.7  # of those ideals
# Siegel's mass formula gives each ideal the chance 1/h. But it counts the integer points of a
# sphere by its volume, and this sphere, around (1/2, ..., 1/2), has only 2 to the dimension of
# them. The scale is fitted to the finds at orders 37 to 59, and includes those that are missed.
POINTS_PER_VOLUME, FIND_SCALE = 2 / sqrt(2 * pi * e / 4), 2.6

_SCAN_GROWTH, _FITTED_PLACES = 1.2, 29  # the scan for a triple grows with each further place
CORES_OF_A_CARD = 200  # an H100 against such cores, from 5.3 million ideals a second at order 83
BYTES_PER_ORBIT = 280  # its record, its mask, and the copies that sorting makes
BYTES_PER_THREAD = 80e6  # the keys of the partners, and a batch in each later stage


def _chi_square_below(freedoms: int, share_of_mean: float) -> float:
    """
    >>> round(_chi_square_below(2, 1), 4)
    0.6321
    """
    shape, x = freedoms / 2, freedoms / 2 * share_of_mean
    powers = (shape + i for i in range(int(4 * x) + 20))
    terms = (exp(k * log(x) - x - lgamma(k + 1)) for k in powers)
    return min(1.0, sum(terms)) if x else 0.0


def _relative(structure: Structure, energy: int) -> float:
    """A symmetric row's autocorrelations have a variance of about 2n."""
    return energy / (2 * structure.n * len(structure.shifts))


def rows_below(structure: Structure, energy: int) -> float:
    places, relative = len(structure.shifts), _relative(structure, energy) / MEAN_OF_ROWS
    return 2.0**places * _chi_square_below(places, relative)


def share_of_triples(structure: Structure, energy: int) -> float:
    """Of the sieved triples, those whose three rows all have at most this energy."""
    relative = _relative(structure, energy)
    mean = MEAN_IN_TRIPLES - MEAN_SLOPE * min(relative, END_OF_SLOPE)
    return _chi_square_below(len(structure.shifts), relative / mean) ** 3


def all_triples(structure: Structure) -> float:
    return sum(counts.triples for counts in expected_counts(structure).values())


def finds_per_ideal(field: Field) -> float:
    return min(1, FIND_SCALE * POINTS_PER_VOLUME ** (field.degree + 1)) / field.class_number


def ideals_per_triple(field: Field) -> float:
    share = SHARE_WITH_MULTIPLIERS if field.has_multipliers else 1
    return min(0.7, share * IDEALS_PER_TRIPLE / max(1, field.places * log2(field.n / 6)))


def score_bound(field: Field, energy: int) -> float:
    """For a band with this highest energy."""
    loose = tuning.BOUND_OVER_SPREAD * _spread(field, energy) if field.has_multipliers else 0
    return max(tuning.SCORE_BOUND, loose)


def _spread(field: Field, energy: int) -> float:
    """That of a row's powers, as a score. By Parseval's identity it is about n times the energy."""
    return energy / field.n


def share_within_bound(field: Field, energy: int) -> float:
    """Of the triples that the model counts in a band with this highest energy."""
    if field.has_multipliers:
        return 1
    return min(MOST_SHARE, SHARE_SCALE * (tuning.SCORE_BOUND / _spread(field, energy)) ** 3)


def sieve_seconds(field: Field) -> float:
    """For each triple."""
    scans = _SCAN_GROWTH ** (field.places - _FITTED_PLACES)
    return seconds_of(scored_triples=1, scored_scans=scans)


def solve_seconds(field: Field) -> float:
    """For each triple."""
    tested, reaching = 0.0, 1.0
    for each in field.tests:
        tested, reaching = tested + reaching * each.degree**2, 1 / each.class_number
    rounds, steps, *_ = effort_in_field(field)
    reduced = reaching * rounds * steps * field.degree**2
    of_an_ideal = seconds_of(subfield_entries=tested, reduced_entries=reduced)
    return seconds_of(factored_places=field.places) + ideals_per_triple(field) * of_an_ideal
