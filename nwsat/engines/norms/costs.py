"""The cost model of the search by norms, in core-seconds of the benchmark machine.

`python benchmarks/norms.py stages` measures the rates again, and `first_bands` the counts.
"""

from math import e, exp, lgamma, log, log2, pi, sqrt

from nwsat.core.structure import Structure
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import sweeps
from nwsat.sieve.counts import expected_counts

SET_UP_SECONDS = 0.3
LISTING_SECONDS = 2e-6  # to find, describe and lay out one flat row
# The partners of a row B that the sieve may use for C, and for D. At order 83 it has left B before
# it has used a fifth of these.
MOST_PARTNERS = 1 << 18
BYTES_PER_PARTNER = 240  # its spectrum, its rank, its room and its query
# Energies follow a chi-square law. Its mean, against that of independent autocorrelations:
_MEAN_OF_ROWS = 0.89
_MEAN_IN_TRIPLES, _MEAN_SLOPE = 0.57, 0.2  # for the rows of sieved triples; it falls with energy
# Siegel's mass formula gives each ideal the chance 1/h. But it counts the integer points of a
# sphere by its volume, and this sphere, around (1/2, ..., 1/2), has only 2 to the dimension of
# them. The scale is fitted to the finds at orders 37 to 59, and includes those that the sweeps
# miss.
_POINTS_PER_VOLUME, _FIND_SCALE = 2 / sqrt(2 * pi * e / 4), 2.6
# To sieve one triple of flat rows in full: a floor, and a part that grows with each place past 29.
_SIEVE_FLOOR_SECONDS, _SIEVE_SECONDS, _SIEVE_GROWTH = 3e-7, 3.5e-7, 1.57
# Past this time for a triple, the sieve samples. Fitted at orders 71, 83 and 89: where the full
# sieve takes k⁴ times as long, the sample takes k² times as long, and has one in k of the triples
# that the model counts.
_SAMPLING_SECONDS = 2.5e-6
_PAIR_SECONDS = 4e-11  # to test one more pair (C, D)
_IDEALS_PER_TRIPLE = 33  # over the bits of the norm, since the chance of a prime falls with them
_CORRECTION, _CORRECTION_WITH_MULTIPLIERS = 1.1, 0.8
_FACTORING_SECONDS = 1.3e-7  # from a triple to its ideals, for each place
_SMALL_BASIS_SECONDS = 2.5e-8  # for each ideal and square of the degree
_SWEEP_SECONDS = 4.5e-10  # for each ideal, sweep and square of the degree
_SWEEPS_TO_SETTLE = 200  # as many as cost what a small lattice does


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
    return 2.0**places * _chi_square_below(places, _relative(structure, energy) / _MEAN_OF_ROWS)


def share_of_triples(structure: Structure, energy: int) -> float:
    """Of the sieved triples, those whose three rows all have at most this energy."""
    relative = _relative(structure, energy)
    mean = _MEAN_IN_TRIPLES - _MEAN_SLOPE * min(relative, 0.5)
    return _chi_square_below(len(structure.shifts), relative / mean) ** 3


def all_triples(structure: Structure) -> float:
    return sum(counts.triples for counts in expected_counts(structure).values())


def finds_per_ideal(field: Field) -> float:
    return min(1, _FIND_SCALE * _POINTS_PER_VOLUME ** (field.degree + 1)) / field.class_number


def correction(field: Field) -> float:
    """The measured ideals of a triple, over the model's: at orders 59 to 89, and 163 and 193."""
    return _CORRECTION if field.degree == field.n - 1 else _CORRECTION_WITH_MULTIPLIERS


def ideals_per_triple(field: Field) -> float:
    return min(1, _IDEALS_PER_TRIPLE / max(1, field.places * log2(field.n / 6)))


def _full_sieve_seconds(field: Field) -> float:
    return _SIEVE_FLOOR_SECONDS + _SIEVE_SECONDS * _SIEVE_GROWTH ** (field.places - 29)


def _gain_of_sampling(field: Field) -> float:
    return sqrt(max(1, _full_sieve_seconds(field) / _SAMPLING_SECONDS))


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
    return round(sieve_seconds(field) / _PAIR_SECONDS) if _gain_of_sampling(field) > 1 else 0


def solve_seconds(field: Field) -> float:
    """For each triple."""
    seconds, reaching = _FACTORING_SECONDS * field.places, ideals_per_triple(field)
    for each in (*field.tests, field):
        count = sweeps(field) if each is field else _SWEEPS_TO_SETTLE
        seconds += reaching * each.degree**2 * (_SMALL_BASIS_SECONDS + count * _SWEEP_SECONDS)
        reaching = ideals_per_triple(field) / each.class_number
    return seconds
