"""The blocks of the sieve of pairs, with their cost in core-seconds."""

from dataclasses import replace
from math import comb, exp, lgamma, log, pi, sqrt
from typing import Any

from nwsat.core.arithmetic import all_multipliers
from nwsat.core.structure import Structure
from nwsat.engines.pairs import tuning
from nwsat.engines.pairs.cover import PairSearch
from nwsat.engines.pairs.folds import fold_count, second_divisor
from nwsat.engines.pairs.masks import limbs_for
from nwsat.engines.protocol import Block, piece_count, slice_count
from nwsat.sieve.tuning import FITTING_SHARE
from nwsat.support.released import FOLDED_PAIR_BLOCK, PAIR_BLOCK, pair_prefix_length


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
    wide = tuning.WIDE_FACTOR if limbs_for(search.n) > 1 else 1
    return pairs * (tuning.TEST_SECONDS + wide * tuning.PAIR_SECONDS * _fit(search))


def _block(structure: Structure, search: PairSearch, d: int | None, **rest: Any) -> Block:
    terms = {"shape": search.shape, "a": search.a, "b": search.b} | ({"d": d} if d else {})
    name = (FOLDED_PAIR_BLOCK if d else PAIR_BLOCK).format(**terms)
    return Block(name=name, method="pairs", structure=structure, terms=terms, **rest)


def plain_block(structure: Structure, search: PairSearch) -> Block:
    n = search.n
    rows_a, orbits_b = _rows_a(search) * _multiples(n), _symmetric_rows(n, search.b) / _multiples(n)
    listing = 2 ** (n // 2) * tuning.LISTING_SECONDS
    stream = _pair_seconds(search) + rows_a * tuning.LEAD_SECONDS
    most_pieces = min(
        2 ** pair_prefix_length(n), tuning.FEW_PIECES + rows_a / tuning.ROWS_PER_PIECE
    )
    block = _block(structure, search, None, slices=1, pieces=piece_count(stream, most_pieces))
    build, resident = listing + tuning.SET_UP_SECONDS, orbits_b * tuning.BYTES_PER_ROW_B
    return replace(
        block, build_seconds=build, stream_seconds=listing + stream, resident_bytes=resident
    )


def folded_block(structure: Structure, search: PairSearch, d: int) -> Block:
    n, folds = search.n, fold_count(search.n, d)
    leads = _rows_a(search) * FITTING_SHARE ** (n // 2)
    table = leads * tuning.BYTES_PER_LEAD[limbs_for(n)]
    matching = folds**2 * tuning.FOLD_PAIR_SECONDS
    listing_folds = tuning.FOLDED_SET_UP_SECONDS + folds * tuning.FOLD_SECONDS
    build = listing_folds + matching * len(search.endings) + leads * tuning.LEAD_SECONDS

    share_left = tuning.SHARE_LEFT.get(n // d, tuning.SHARE_OTHERWISE)
    share_left *= tuning.SECOND_SHARE if second_divisor(n, d) else 1
    listing_b = _symmetric_rows(n, search.b) * tuning.GROUPED_ROW_SECONDS
    stream = matching + listing_b + share_left * _pair_seconds(search)

    slices = slice_count(table / tuning.SLICE_BYTES)
    pieces = piece_count(stream, folds / tuning.FOLDS_PER_PIECE)
    block = _block(structure, search, d, slices=slices, pieces=pieces, table_bytes=table)
    resident = tuning.BYTES_PER_FOLD * folds
    return replace(block, build_seconds=build, stream_seconds=stream, resident_bytes=resident)
