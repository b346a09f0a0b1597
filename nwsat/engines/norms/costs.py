"""The cost model of the search by norms, in core-seconds."""

from math import exp, lgamma, log, log2

from nwsat.core.structure import Structure
from nwsat.engines.norms import tuning
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import effort_in_field
from nwsat.sieve.counts import expected_counts


def _chi_square_below(freedoms: int, share_of_mean: float) -> float:
    """
    >>> round(_chi_square_below(2, 1), 4)
    0.6321
    """
    shape, x = freedoms / 2, freedoms / 2 * share_of_mean
    terms = (
        exp(k * log(x) - x - lgamma(k + 1)) for k in (shape + i for i in range(int(4 * x) + 20))
    )
    return min(1.0, sum(terms)) if x else 0.0


def _relative(structure: Structure, energy: int) -> float:
    """A symmetric row's autocorrelations have a variance of about 2n."""
    return energy / (2 * structure.n * len(structure.shifts))


def rows_below(structure: Structure, energy: int) -> float:
    places = len(structure.shifts)
    return 2.0**places * _chi_square_below(
        places, _relative(structure, energy) / tuning.MEAN_OF_ROWS
    )


def share_of_triples(structure: Structure, energy: int) -> float:
    """Of the sieved triples, those whose three rows all have at most this energy."""
    relative = _relative(structure, energy)
    mean = tuning.MEAN_IN_TRIPLES - tuning.MEAN_SLOPE * min(relative, tuning.END_OF_SLOPE)
    return _chi_square_below(len(structure.shifts), relative / mean) ** 3


def all_triples(structure: Structure) -> float:
    return sum(counts.triples for counts in expected_counts(structure).values())


def finds_per_ideal(field: Field) -> float:
    return (
        min(1, tuning.FIND_SCALE * tuning.POINTS_PER_VOLUME ** (field.degree + 1))
        / field.class_number
    )


def ideals_per_triple(field: Field) -> float:
    share = tuning.SHARE_WITH_MULTIPLIERS if field.has_multipliers else 1
    return min(0.7, share * tuning.IDEALS_PER_TRIPLE / max(1, field.places * log2(field.n / 6)))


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
    return min(
        tuning.MOST_SHARE, tuning.SHARE_SCALE * (tuning.SCORE_BOUND / _spread(field, energy)) ** 3
    )


def sieve_seconds(field: Field) -> float:
    """For each triple."""
    growth = tuning.SIEVE_GROWTH ** (field.places - tuning.FITTED_PLACES)
    return tuning.SIEVE_FLOOR_SECONDS + tuning.SIEVE_SECONDS * growth


def solve_seconds(field: Field) -> float:
    """For each triple."""
    of_an_ideal, reaching = 0.0, 1.0
    for each in field.tests:
        of_an_ideal += reaching * each.degree**2 * tuning.TEST_SECONDS
        reaching = 1 / each.class_number
    rounds, steps, *_ = effort_in_field(field)
    of_an_ideal += reaching * rounds * steps * field.degree**2 * tuning.STEP_SECONDS
    return tuning.FACTORING_SECONDS * field.places + ideals_per_triple(field) * of_an_ideal
