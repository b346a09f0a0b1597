"""The blocks of the sieve of pairs, with their cost in core-seconds of the benchmark machine.

`python benchmarks/rates.py pairs` measures the fitted times together, against the model.
"""

from math import ceil, comb, exp, lgamma, log, log2, pi, sqrt

from nwsat.core.arithmetic import all_multipliers
from nwsat.engines.pairs.cover import PairSearch
from nwsat.engines.pairs.folds import fold_count, second_divisor
from nwsat.engines.pairs.masks import limbs_for
from nwsat.engines.protocol import Block, piece_count
from nwsat.support.released import FOLDED_PAIR_BLOCK, PAIR_BLOCK, pair_prefix_length

_PAIR_SECONDS = 2.8e-8  # for each pair that passes by `_fit`, which is about half of the truth
_WIDE_FACTOR = 1.3  # for masks of two limbs
_TEST_SECONDS = 2.5e-12  # for each pair, whether it passes or not
_LISTING_SECONDS = 2e-8  # to list a row, or to pass it over
_LEAD_SECONDS = 2e-7  # to prepare one row A
_GROUPED_ROW_SECONDS = 4e-8  # to list one row B of a group and put it in a tile
_FOLD_SECONDS = 3e-7  # to list one fold
_FOLD_PAIR_SECONDS = 2e-13  # for each square of the folds, to sieve and match their pairs
_FITTING_SHARE = 0.965  # of the rows, those below 4n at one frequency
# The share of the time on pairs that the folds leave, by n / d; and that a second divisor leaves.
_SHARE_LEFT, _SHARE_OTHERWISE, _SECOND_SHARE = {3: 0.01, 5: 0.15}, 0.4, 0.5
_BYTES_PER_ROW_B = 56
_SLICE_BYTES = 1 << 24


def _symmetric_rows(n: int, size: int) -> int:
    return comb(n // 2, (n + size if (n - size) % 4 else n - size) // 4)


def _multiples(n: int) -> float:
    return len(all_multipliers(n)) / 2


def _rows_a(search: PairSearch) -> float:
    """Up to multipliers."""
    n, m, a = search.n, search.n // 2, search.a
    if search.shape == "almost-symmetric":
        minus = (n - a) // 2 if (n - a) % 4 else (n + a) // 2
        return comb(m - 1, minus // 2)
    return (2 ** (m - 1) if search.shape == "good" else _symmetric_rows(n, a)) / _multiples(n)


def _fit(search: PairSearch) -> float:
    """A pair's energies are uniform on a simplex; the share of it that is below 4n."""
    n, m = search.n, search.n // 2
    energy = max(1.0, (2 * n * n - search.a**2 - search.b**2) / (8 * n))  # in multiples of 4n
    log_slice_of_cube = -6 * (energy - m / 2) ** 2 / m + log(sqrt(6 / pi / m))
    log_simplex = (m - 1) * log(energy) - lgamma(m)
    return exp(min(0, log_slice_of_cube - log_simplex))


def _pair_seconds(search: PairSearch) -> float:
    pairs = (
        _rows_a(search) * _symmetric_rows(search.n, search.b) / (2 if search.is_unordered else 1)
    )
    wide = _WIDE_FACTOR if limbs_for(search.n) > 1 else 1
    return pairs * (_TEST_SECONDS + wide * _PAIR_SECONDS * _fit(search))


def plain_block(search: PairSearch) -> Block:
    n = search.n
    rows_a, orbits_b = _rows_a(search) * _multiples(n), _symmetric_rows(n, search.b) / _multiples(n)
    listing = 2 ** (n // 2) * _LISTING_SECONDS
    stream = _pair_seconds(search) + rows_a * _LEAD_SECONDS
    pieces = piece_count(stream, min(2 ** pair_prefix_length(n), 16 + rows_a / 1e5))
    name = PAIR_BLOCK.format(shape=search.shape, a=search.a, b=search.b)
    return Block(name, 1, pieces, listing + 0.002, listing + stream, 0, orbits_b * _BYTES_PER_ROW_B)


def folded_block(search: PairSearch, d: int) -> Block:
    n, folds = search.n, fold_count(search.n, d)
    leads = _rows_a(search) * _FITTING_SHARE ** (n // 2)
    table = leads * (40 + 24 * limbs_for(n))
    matching = folds**2 * _FOLD_PAIR_SECONDS
    build = 0.01 + folds * _FOLD_SECONDS + matching * len(search.endings) + leads * _LEAD_SECONDS
    share = _SHARE_LEFT.get(n // d, _SHARE_OTHERWISE) * (
        _SECOND_SHARE if second_divisor(n, d) else 1
    )
    stream = (
        matching
        + _symmetric_rows(n, search.b) * _GROUPED_ROW_SECONDS
        + share * _pair_seconds(search)
    )
    name = FOLDED_PAIR_BLOCK.format(shape=search.shape, a=search.a, b=search.b, d=d)
    slices = 2 ** min(12, ceil(log2(max(1, table / _SLICE_BYTES))))
    return Block(name, slices, piece_count(stream, folds / 64), build, stream, table, 40 * folds)
