"""What the Williamson and good tables would cost at larger orders, from timed samples."""

import random
import time

import numpy as np
from compressions import timed, timed_block
from measure import heading, row

from nwsat.core.conditions import Shape
from nwsat.core.structure import Structure
from nwsat.engines.pairs.compressions import first_divisor
from nwsat.engines.pairs.costs import plain_cost
from nwsat.engines.pairs.cover import PairSearch, pair_searches
from nwsat.engines.pairs.rows import PairRows
from nwsat.engines.protocol import Settings, odd_count
from nwsat.engines.registry import PAIRS
from nwsat.native import Stop
from nwsat.support.measures import duration_text

SAMPLE_ROWS = 1 << 28  # symmetric rows, before the tests of their sums and spectra


def _without_compressions(search: PairSearch, seconds: float) -> float:
    """Random pieces of A beside a share of the rows B, since to list them all takes minutes."""
    rows, pieces = PairRows(search.n), odd_count(plain_cost(search)[1], 1 << 16)
    shares = 2 ** (search.n // 2) // SAMPLE_ROWS | 1  # odd, so that no entry of B is fixed
    start = time.process_time()
    aligned = map(rows.aligned, rows.leaders("williamson", search.b, 0, shares))
    rows_b, keys = map(np.concatenate, zip(*aligned, strict=True))
    rows_b = rows_b[np.argsort(keys)]
    listing_b = (time.process_time() - start) * shares

    listing_a, pairing, done = 0.0, 0.0, 0
    for piece in random.Random(search.n).sample(range(pieces), pieces):
        start = time.process_time()
        leaders = np.concatenate([*rows.leaders(search.shape, search.a, piece, pieces)])
        batches = list(rows.multiples(leaders))
        listed = time.process_time()
        for rows_a in batches:
            rows.native.complete(rows_a, rows_b, Stop())
        listing_a += listed - start
        pairing += time.process_time() - listed
        done += 1
        if pairing > seconds:
            break
    pairing *= shares / (2 if search.is_unordered else 1)
    return listing_b + (listing_a + pairing) * pieces / done


def _with_compressions(structure: Structure, seconds: float) -> float:
    """One block is timed, since each takes minutes to open. The cost model weighs the others."""
    blocks = PAIRS.plan("classify", [structure], Settings())
    sampled = min(blocks, key=lambda block: block.cost.build_seconds)
    weight = sum(block.cost.stream_seconds for block in blocks) / sampled.stream_seconds
    return timed_block(sampled, seconds)[0] * weight


def _estimates(shape: Shape, seconds: int, orders: tuple[int, ...]) -> None:
    heading("Order", f"Estimated time of one core, `--{shape}`")
    for n in orders or range(61, 76, 2):
        structure = Structure(n, shape)
        if first_divisor(n):
            total = _with_compressions(structure, 10 * seconds)
        else:
            total = sum(
                _without_compressions(search, seconds) for search in pair_searches(structure)
            )
        row(n, duration_text(total))


def williamson(seconds: int = 3, *orders: int) -> None:
    _estimates("williamson", seconds, orders)


def good(seconds: int = 3, *orders: int) -> None:
    _estimates("good", seconds, orders)


def almost_symmetric(*orders: int) -> None:
    """One random piece of every block."""
    heading("n", "Core-hours to classify")
    for n in orders or (53, 59):
        row(n, timed(Structure(n, "almost-symmetric"), first_divisor(n), 0)[0] / 3600)


SECTIONS = [williamson, good, almost_symmetric]
