"""How many rows, sieved triples and solutions a structure should have. These are estimates.

A random row of a given row sum is modelled as a uniform point on the sphere that Parseval's
identity allows, so its energies over the orbits of frequencies follow a Dirichlet law. The
chance that three rows fit under 4n, and that A fills the gap exactly, are then integrals of
one form, which the saddle-point method evaluates.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import exp, factorial, isqrt, lgamma, log, pi, prod

import numpy as np

from nwsat.core.arithmetic import Group, all_multipliers, orbit_leaders
from nwsat.core.bits import Reals, Truths
from nwsat.core.pattern import Pattern
from nwsat.core.rowsums import Case, cases_by_a, signed_sums
from nwsat.core.structure import Structure

_NODES, _MOST_STEPS = 48, 12  # round numbers; the model's own error is far larger than theirs
FITTING_SHARE = 0.965  # of symmetric rows, those below 4n at one frequency: two deviations


@dataclass(frozen=True)
class Counts:
    """Counts for one row sum of A, each up to the symmetries that a search removes."""

    rows_a: float
    candidates: float  # triples before the sieve
    triples: float  # triples after it
    solutions: float


@lru_cache(maxsize=1024)
def expected_counts(structure: Structure) -> dict[int, Counts]:
    """The counts for each possible absolute row sum of A."""
    if not structure.is_consistent:
        return {}
    patterns = structure.patterns
    n = structure.n
    own_symmetries = len(structure.a_shifts) * len(structure.moving(structure.a_group))
    # As if a tie between rows were as likely to hold in a quadruple as in any four rows.
    apart = sum(each.size for each in patterns[: 2 if structure.twist else 4])
    tied = {*np.abs(structure.literals(patterns)).flat} - {1} if structure.links_between else None
    found, linked = {}, 1 if tied is None else 2.0 ** (len(tied) - apart)
    for a, cases in cases_by_a(structure).items():
        sums = signed_sums(patterns[0], a, negates=structure.a_negates)
        rows_a = sum(patterns[0].sum_counts[total] for total in sums) / own_symmetries
        candidates = sum(_triples_in(structure, case) for case in cases)
        fit = match = 1.0
        if len(structure.shifts) > 1 and a < n:
            every, energy = structure.shifts > 0, n * n - a * a
            fit, match = chances(structure, every, energy, log_cell(structure))
        solutions = rows_a * candidates * match * len(structure.multipliers) * linked
        found[a] = Counts(rows_a, candidates, candidates * fit, solutions)
    return found


def chances(structure: Structure, among: Truths, energy: float, cell: float) -> tuple[float, float]:
    """That a triple fits at these of the frequencies, and that an A with this energy completes it.

    `cell` is the logarithm of the volume of energies that one autocorrelation stands for.
    """
    sizes, alpha, beta = (each[among] for each in _frequency_orbits(structure))
    room = 4.0 * structure.n * sizes
    scale = _log_dirichlet(beta, room.sum() - energy)
    fit = exp(min(0, scale + _log_integral(np.ones_like(alpha), beta, room, energy)))
    density = scale + _log_dirichlet(alpha, energy) + _log_integral(alpha, beta, room, energy)
    return fit, min(fit, exp(min(0, density + cell)))


def _triples_in(structure: Structure, case: Case) -> float:
    patterns = structure.patterns
    counts = list(map(Pattern.of_size, patterns[1:], case[1:]))
    if structure.twist:
        return counts[0] / len(structure.moving(structure.b_group))
    orders = factorial(4 - len(set(case[1:]))) if structure.interchangeable else 1
    return prod(counts) / orders / len(structure.multipliers)


@lru_cache(maxsize=8)
def _frequency_orbits(structure: Structure) -> tuple[Reals, Reals, Reals]:
    """Each orbit's size, and half the real dimensions that A and the triple have in it."""

    def sizes(group: Group) -> Reals:
        leaders = orbit_leaders(structure.n, group)
        return np.bincount(leaders)[leaders[structure.shifts]].astype(np.float64)

    whole = sizes(structure.shift_group)
    alpha = whole / sizes(structure.a_group if structure.shape == "free" else structure.shift_group)
    beta = whole / sizes(structure.b_group) * (1 if structure.twist else 3)
    return whole, alpha / 2, beta / 2


def _log_dirichlet(shapes: Reals, total: float) -> float:
    """The constant of the Dirichlet density on the energies that add up to `total`."""
    whole = float(shapes.sum())
    return lgamma(whole) - sum(map(lgamma, shapes)) - (whole - 1) * log(total)


def _log_integral(alpha: Reals, beta: Reals, room: Reals, total: float) -> float:
    """The integral of prod e^(alpha-1) (room-e)^(beta-1) over 0 < e < room with sum `total`."""
    # The midpoint rule, with e = room sin^2(angle), which takes away the poles at both ends.
    angle = (np.arange(_NODES) + 0.5) * pi / (2 * _NODES)
    energy = room[:, None] * np.sin(angle) ** 2
    step = room[:, None] * np.sin(2 * angle) * pi / (2 * _NODES)
    weight = energy ** (alpha[:, None] - 1) * (room[:, None] - energy) ** (beta[:, None] - 1) * step
    # Newton's method finds the tilt exp(tilt e) under which the mean of the sum is `total`. There
    # the sum is nearly normal, so its density is 1 / sqrt(2 pi variance).
    tilt, limit = 0.0, 2 / room.max()
    for _ in range(_MOST_STEPS):
        tilted = weight * np.exp(tilt * energy)
        mass = tilted.sum(axis=1)
        mean = (tilted * energy).sum(axis=1) / mass
        variance = ((tilted * energy**2).sum(axis=1) / mass - mean**2).sum()
        value = np.log(mass).sum() - tilt * total - log(2 * pi * variance) / 2
        move = (total - mean.sum()) / variance
        if abs(move) < limit / 100:
            break
        tilt += max(-limit, min(limit, move))
    return float(value)


@lru_cache(maxsize=8)
def log_cell(structure: Structure) -> float:
    """The `cell` of all the frequencies."""
    n, shifts = structure.n, structure.shifts
    member = orbit_leaders(n, structure.shift_group)[:, None] == shifts
    sizes = member.sum(axis=0)
    cosines = np.cos(2 * pi * np.outer(shifts, np.arange(n)) / n)
    jacobian = 4 * sizes[:, None] * np.einsum("ji,ik->jk", cosines, member)
    return float(np.linalg.slogdet(jacobian)[1]) - log(4 * np.gcd.reduce(sizes))


def expected_classes(structure: Structure) -> float:
    return sum(counts.solutions for counts in expected_counts(structure).values())


def most_classes(structure: Structure) -> float:
    """Above `expected_classes`, for a structure of multipliers. It is quicker, as it needs only
    the orbits, and leaves the order of B, C and D and the shifts of A uncounted.
    """
    n, twist = structure.n, structure.twist
    of_a, of_b = (_rows_by_sum(n, group) for group in (structure.a_group, structure.b_group))
    squares = np.arange(len(of_a)) ** 2
    if twist:
        rows = np.outer(of_a, of_b)[np.add.outer(squares, 3 * squares) == 4 * n].sum()
    else:
        totals = np.add.outer(squares, squares).ravel()
        first, last = (np.bincount(totals, np.outer(x, of_b).ravel(), 8 * n) for x in (of_a, of_b))
        rows = first[: 4 * n + 1] @ last[4 * n :: -1]
    if not rows or len(structure.shifts) < 2:
        return float(rows)
    match = chances(structure, structure.shifts > 0, n * n - n, log_cell(structure))[1]
    return float(rows * match * len(structure.a_group) / len(all_multipliers(n)))


def _rows_by_sum(n: int, group: Group) -> Reals:
    """How many rows that the group fixes have each sum, from 0 to the root of 4n."""
    by_minus_signs, sizes = np.eye(1, n + 1)[0], np.bincount(orbit_leaders(n, group))
    for size in sizes[sizes > 0].tolist():
        by_minus_signs[size:] += by_minus_signs[:-size].copy()
    sums = np.arange(isqrt(4 * n) + 1)
    return np.asarray(by_minus_signs[(n - sums) // 2] * (sums % 2))
