"""The cost model of the search by norms, in core-seconds."""

from math import exp, lgamma, log, log2, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.norms import tuning
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import sweeps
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


def correction(field: Field) -> float:
    """The measured ideals of a triple, over the model's: at orders 59 to 89, and 163 and 193."""
    return tuning.CORRECTION if field.degree == field.n - 1 else tuning.CORRECTION_WITH_MULTIPLIERS


def ideals_per_triple(field: Field) -> float:
    return min(1, tuning.IDEALS_PER_TRIPLE / max(1, field.places * log2(field.n / 6)))


def _full_sieve_seconds(field: Field) -> float:
    growth = tuning.SIEVE_GROWTH ** (field.places - tuning.FITTED_PLACES)
    return tuning.SIEVE_FLOOR_SECONDS + tuning.SIEVE_SECONDS * growth


def _gain_of_sampling(field: Field) -> float:
    return sqrt(max(1, _full_sieve_seconds(field) / tuning.SAMPLING_SECONDS))


def sieve_seconds(field: Field) -> float:
    """For each triple."""
    return _full_sieve_seconds(field) / _gain_of_sampling(field)


def share_sampled(field: Field) -> float:
    """Of the triples that the model counts in a band."""
    return 1 / sqrt(_gain_of_sampling(field))


def patience(field: Field) -> int:
    """The most pairs (C, D) to test for one triple, or 0 to test them all.

    It is time to leave a row B when its next triple would cost more than an average one.
    """
    return round(sieve_seconds(field) / tuning.PAIR_SECONDS) if _gain_of_sampling(field) > 1 else 0


def solve_seconds(field: Field) -> float:
    """For each triple."""
    seconds, reaching = tuning.FACTORING_SECONDS * field.places, ideals_per_triple(field)
    for each in (*field.tests, field):
        count = sweeps(field) if each is field else tuning.SWEEPS_TO_SETTLE
        seconds += (
            reaching * each.degree**2 * (tuning.SMALL_BASIS_SECONDS + count * tuning.SWEEP_SECONDS)
        )
        reaching = ideals_per_triple(field) / each.class_number
    return seconds
