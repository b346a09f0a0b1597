"""The join by parity: beside the join of triples, its stages, and the orders beyond reach."""

import time
from hashlib import sha256
from math import ceil, log
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import Measurement, heading, measure, row
from rates import THREADS, planned, time_stages

from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.parity import costs
from nwsat.sieve.codes import Codes
from nwsat.sieve.rows import RowSource
from nwsat.sieve.triples import RowTable
from nwsat.support.limits import table_memory
from nwsat.support.measures import GIB, size_text
from nwsat.support.rates import seconds_of

SAMPLE_ROWS = 2e7  # symmetric rows, before the test of their spectra
FANS_TOGETHER = 8


def classified(job: object, engine: str) -> tuple[Measurement, str]:
    with TemporaryDirectory() as folder:
        run = measure(f"classify {job} --engine {engine} --workers 1 --force -o {folder}/list.txt")
        return run, sha256(Path(folder, "list.txt").read_bytes()).hexdigest()[:16]


def beside_triples(*orders: int) -> None:
    heading("n", "`parity`, core-s", "MiB", "`triples`, core-s", "MiB", "Ratio", "Digest of both")
    for n in orders or (43, 47):
        (fast, digest), (slow, other) = classified(n, "parity"), classified(n, "triples")
        times = fast.cpu_seconds, fast.mebibytes, slow.cpu_seconds, slow.mebibytes
        row(n, *times, slow.cpu_seconds / fast.cpu_seconds, digest if digest == other else "DIFFER")


def alone(*orders: int) -> None:
    heading("n", "Classes", "Core-s", "Peak MiB", "Digest")
    for n in orders or (45, 47):
        run, digest = classified(n, "parity")
        row(n, run.result["classes"], run.cpu_seconds, run.mebibytes, digest)


def stages(*orders: int) -> None:
    """The model's figure follows in brackets."""
    for n in orders or (39, 43):
        time_stages(planned("parity", Structure(n))[:2])


def _sampled_rows(structure: Structure, random: np.random.Generator) -> tuple[RowTable, float]:
    """A random share of the orbits of symmetric rows, and that share."""
    pattern = structure.patterns[1]
    share = min(0.5, SAMPLE_ROWS / 2**pattern.size)
    draws = round(-log(1 - share) * 2**pattern.size / len(structure.multipliers))
    assignments = random.integers(0, 2, (draws, pattern.size), np.uint8)
    orbits = RowSource(structure, pattern, sampled=True).describe(assignments, THREADS.stop)
    return RowTable(Codes(structure), [orbits]), share


def _sieved(rows: RowTable, a: int, seconds: float, random: np.random.Generator) -> np.ndarray:
    """The triples of these rows for one row sum of A, and their seconds, from random fans."""
    fans = random.permutation(rows.fans(cases_by_a(rows.structure)[a])[0])
    start, done, triples = time.process_time(), 0, 0
    while done < len(fans) and time.process_time() - start < seconds:
        triples += rows.sieve.count(fans[done : done + FANS_TOGETHER], THREADS.stop)
        done += FANS_TOGETHER
    return np.array([triples, time.process_time() - start]) * len(fans) / min(done, len(fans))


def estimates(seconds: int = 1, *orders: int) -> None:
    """The sieve is timed on samples. Keys and streams are at the rates that `stages` measures."""
    heading("n", "Triples", "Core-hours", "Within 20 GiB", "Rows and roots", "Largest table")
    for n in orders or range(49, 60, 2):
        structure, random = Structure(n), np.random.default_rng(n)
        rows, share = _sampled_rows(structure, random)
        resident = costs.resident_bytes(structure, rows.size / share)
        room = table_memory(20 * GIB) - resident
        all_triples = ample = tight = largest = 0.0
        for block in planned("parity", structure):
            a = block.terms["a"]
            triples, sieving = _sieved(rows, a, seconds, random) / share**3  # three sampled orbits
            build, table = (
                sieving + seconds_of(keyed_triples=triples),
                costs.table_bytes(n, triples),
            )
            all_triples, largest = all_triples + triples, max(largest, table)
            ample += build + block.cost.stream_seconds
            tight += build + block.cost.stream_seconds * ceil(table / room)
        within = tight / 3600 if room > 0 else "does not fit"
        row(n, f"{all_triples:.1e}", ample / 3600, within, size_text(resident), size_text(largest))


SECTIONS = [beside_triples, alone, stages, estimates]
