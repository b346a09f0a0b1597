"""What orders that are too large to run would cost, from timed samples of their work."""

import time
from collections.abc import Callable
from math import ceil, log

import numpy as np
from folds import timed
from measure import heading, main, row
from nwsat.engines.triples.folds import FoldFilter, suits

from nwsat.core.rowsums import cases_by_a, signed_sums
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Division
from nwsat.native.threads import Threads
from nwsat.search.resources import table_memory
from nwsat.sieve.codes import Codes
from nwsat.sieve.rows import RowSource
from nwsat.sieve.table import BYTES_PER_TRIPLE, TripleTable
from nwsat.sieve.triples import RowTable, bytes_per_row
from nwsat.sieve.walks import CodeWalk, low_bits
from nwsat.support.measures import GIB, size_text

THREADS = Threads(1, 8 * GIB)
SAMPLE_ROWS = 2e7  # symmetric rows, before the test of their spectra
TABLE_BYTES = 2 * GIB  # far larger than any cache, as a real table is


def _timed(step: Callable[[int], object], seconds: float, limit: int) -> tuple[float, int]:
    """Takes steps 0, 1, ... for about so long. Returns the seconds and the number of steps."""
    start, done = time.process_time(), 0
    while done < limit and time.process_time() - start < seconds:
        step(done)
        done += 1
    return time.process_time() - start, done


def _sampled_rows(structure: Structure, random: np.random.Generator) -> tuple[RowTable, float]:
    """A random share of the orbits of symmetric rows, and that share."""
    patterns = structure.patterns
    size, share = patterns[1].size, min(0.5, SAMPLE_ROWS / 2 ** patterns[1].size)
    draws = round(-log(1 - share) * 2**size / len(structure.multipliers))
    assignments = random.integers(0, 2, (draws, size), np.uint8)
    orbits = RowSource(structure, patterns[1], sampled=True).describe(assignments, THREADS.stop)
    return RowTable(Codes(structure), [orbits]), share


def _block(
    rows: RowTable, share: float, a: int, seconds: float, random: np.random.Generator
) -> tuple[float, float, float]:
    """The triples for this row sum of A, the seconds to store them, and those to stream A."""
    structure, patterns = rows.structure, rows.structure.patterns
    fans = random.permutation(rows.fans(cases_by_a(structure)[a])[0])
    table = TripleTable(rows, fans, TABLE_BYTES / BYTES_PER_TRIPLE)
    demands = FoldFilter(rows).demands(a, THREADS) if suits(structure) else None
    table.fill(
        0, warm := len(fans) // 400, THREADS, demands
    )  # the first stores pay for the table's pages
    stored = len(table)
    spent, done = _timed(
        lambda at: table.fill(warm + 16 * at, warm + 16 * at + 16, THREADS, demands),
        seconds,
        len(fans) // 20,
    )
    scale = len(fans) / (16 * done) / share**3  # a triple needs three sampled orbits
    walk = CodeWalk(rows.codes, patterns[0], sampled=False)
    (total,) = signed_sums(patterns[0], a, negates=True)

    def stream(_: int) -> None:
        numbers = random.integers(0, 2**walk.prefix_bits, (2048, 1), np.uint64)
        table.complete(walk, [low_bits(numbers, walk.prefix_bits)], total, THREADS)

    streaming, batches = _timed(stream, seconds, 1 << 30)
    stream_seconds = streaming / (2048 * batches) * 2**walk.prefix_bits
    return (len(table) - stored) * scale, spent * scale, stream_seconds


def unconstrained(seconds: int = 1, *orders: int) -> None:
    """Random fans of a random share of the rows, and random prefixes of A, in every block."""
    heading("n", "Core-hours", "Within 12 GiB", "Symmetric rows", "Largest table")
    for n in orders or range(47, 60, 2):
        structure, random = Structure(n), np.random.default_rng(n)
        rows, share = _sampled_rows(structure, random)
        blocks = [_block(rows, share, a, seconds, random) for a in cases_by_a(structure)]
        resident = rows.size / share * (bytes_per_row(structure) + 64 * suits(structure))
        room = table_memory(12 * GIB) - resident
        tables = [triples * BYTES_PER_TRIPLE for triples, _, _ in blocks]
        hours = sum(build + stream for _, build, stream in blocks) / 3600
        tight = sum(
            build + stream * ceil(table / room)
            for table, (_, build, stream) in zip(tables, blocks, strict=True)
        )
        within = tight / 3600 if room > 0 else "does not fit"
        row(n, hours, within, size_text(resident), size_text(max(tables)))


def almost_symmetric(*orders: int) -> None:
    """One random piece of every block."""
    heading("n", "Core-hours to classify")
    for n in orders or (53, 59):
        row(n, timed(Structure(n, "almost-symmetric"), Division.FOLDED_PAIRS, 0)[0] / 3600)


if __name__ == "__main__":
    main(__doc__, unconstrained, almost_symmetric)
