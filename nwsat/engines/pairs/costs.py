"""The work and the memory of the sieve of pairs."""

from math import comb, exp, lgamma, log, pi, sqrt

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.rowsums import symmetric_rows
from nwsat.engines.pairs.compressions import compression_count, second_divisor
from nwsat.engines.pairs.cover import PairSearch
from nwsat.engines.pairs.masks import limbs_for
from nwsat.engines.protocol import Cost
from nwsat.sieve.counts import FITTING_SHARE
from nwsat.support.rates import seconds_of
from nwsat.support.released import pair_prefix_length

# These are by `python benchmarks compressions`. The second is the share of the time on pairs that
# the compressions leave, by n / d, and the last that which a second divisor leaves.
_WIDE_FACTOR = 1.3  # for masks of two limbs
_SHARE_LEFT, _SHARE_OTHERWISE, _SECOND_SHARE = {3: 0.01, 5: 0.15}, 0.4, 0.5
_BYTES_PER_ROW_B = 56  # with its place in a tile
_BYTES_PER_LEAD = {1: 64, 2: 88}  # with its peaks, by the limbs of a mask
_BYTES_PER_COMPRESSION = 40  # while they are listed and matched
# Each piece has a fixed cost. So past a few, it has at least so many rows A, or so many
# compressions.
_FEW_PIECES, _ROWS_PER_PIECE, _COMPRESSIONS_PER_PIECE = 16, 1e5, 64


def _multiples(n: int) -> float:
    return len(all_multipliers(n)) / 2


def _rows_a(search: PairSearch) -> float:
    """Up to multipliers."""
    n, m, a = search.n, search.n // 2, search.a
    if search.shape == "almost-symmetric":
        minus = (n - a) // 2 if (n - a) % 4 else (n + a) // 2
        return comb(m - 1, minus // 2)
    return (2 ** (m - 1) if search.shape == "good" else symmetric_rows(n, a)) / _multiples(n)


def _fit(search: PairSearch) -> float:
    """A pair's energies are uniform on a simplex; the share of it that is below 4n."""
    n, m = search.n, search.n // 2
    energy = max(1.0, (2 * n * n - search.a**2 - search.b**2) / (8 * n))  # in multiples of 4n
    log_slice_of_cube = -6 * (energy - m / 2) ** 2 / m + log(sqrt(6 / pi / m))
    log_simplex = (m - 1) * log(energy) - lgamma(m)
    return exp(min(0, log_slice_of_cube - log_simplex))


def _pair_seconds(search: PairSearch) -> float:
    pairs = _rows_a(search) * symmetric_rows(search.n, search.b) / (1 + search.is_unordered)
    wide = _WIDE_FACTOR if limbs_for(search.n) > 1 else 1
    return pairs * seconds_of(tested_pairs=1, conics=wide * _fit(search))


def plain_cost(search: PairSearch) -> tuple[Cost, float]:
    """Also returns the most pieces that are worth their cost."""
    n = search.n
    rows_a, orbits_b = _rows_a(search) * _multiples(n), symmetric_rows(n, search.b) / _multiples(n)
    listing = seconds_of(shaped_rows=2 ** (n // 2))
    stream = listing + _pair_seconds(search) + seconds_of(leads=rows_a)
    cost = Cost(listing + seconds_of(blocks=1), stream, 0, orbits_b * _BYTES_PER_ROW_B)
    return cost, min(2 ** pair_prefix_length(n), _FEW_PIECES + rows_a / _ROWS_PER_PIECE)


def compressed_cost(search: PairSearch, d: int) -> tuple[Cost, float]:
    n, compressions = search.n, compression_count(search.n, d)
    leads = _rows_a(search) * FITTING_SHARE ** (n // 2)
    matching = seconds_of(compression_pairs=compressions**2)
    build = seconds_of(blocks=2, shaped_compressions=compressions, leads=leads)
    build += matching * len(search.endings)
    share_left = _SHARE_LEFT.get(n // d, _SHARE_OTHERWISE)
    share_left *= _SECOND_SHARE if second_divisor(n, d) else 1
    listing_b = seconds_of(grouped_rows=symmetric_rows(n, search.b))
    stream = matching + listing_b + share_left * _pair_seconds(search)
    table = leads * _BYTES_PER_LEAD[limbs_for(n)]
    cost = Cost(build, stream, table, compressions * _BYTES_PER_COMPRESSION)
    return cost, compressions / _COMPRESSIONS_PER_PIECE
