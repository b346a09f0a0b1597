"""The join by moments: beside the join of triples, its stages, and the marks of the sieve."""

import time

from measure import heading, measure, row
from parity import classified
from rates import THREADS, time_stages

from nwsat.core.structure import Structure
from nwsat.engines.moments import block_of, costs
from nwsat.sieve.costs import sieve_costs
from nwsat.sieve.listing import SymmetricRows
from nwsat.sieve.marks import marking_divisor

JOBS = {111: 10, 51: 35, 77: 34, 155: 36, 143: 100}  # the multiplier of each order


def beside_triples(*orders: int) -> None:
    heading(
        "Job", "`moments`, core-s", "MiB", "`triples`, core-s", "MiB", "Ratio", "Digest of both"
    )
    for n in orders or (111, 51, 77):
        job = f"{n} --fix {JOBS[n]}"
        (fast, digest), (slow, other) = classified(job, "moments"), classified(job, "triples")
        times = fast.cpu_seconds, fast.mebibytes, slow.cpu_seconds, slow.mebibytes
        row(
            f"`{job}`",
            *times,
            slow.cpu_seconds / fast.cpu_seconds,
            digest if digest == other else "DIFFER",
        )


def one_case() -> None:
    heading("Job", "Classes", "Core-s", "Peak MiB")
    job = "155 --fix 36 --row-sums 23,9,3,1"
    run = measure(f"classify {job} --workers 1 --memory 4G")
    row(f"`{job}`", run.result["classes"], run.cpu_seconds, run.mebibytes)


def stages(n: int = 111, blocks: int = 2) -> None:
    """The cheapest blocks with each p. Pieces are sampled. The model's figure is in brackets."""
    structure = Structure(n, fix=(JOBS[n],))
    for prime in (each for each in costs.primes(structure) if not each.objection):
        every = (block_of(prime, a) for a in sieve_costs(structure))
        time_stages(sorted(every, key=lambda block: block.cost.build_seconds)[:blocks])


def marks(*orders: int) -> None:
    """The sieve alone, with and without its marks, on a fiftieth of one block's slices."""
    heading("Job", "Divisor", "Triples", "Core-s", "With marks", "Core-s")
    for n in orders or (143, 155):
        structure, cells = Structure(n, fix=(JOBS[n],)), []
        for has_marks in (False, True):
            rows = SymmetricRows(structure, has_marks).all_rows(THREADS)
            start = time.process_time()
            fans, slices = rows.fans_beside(min(sieve_costs(structure)), 50, THREADS)
            middle, triples = time.process_time(), rows.sieve.count(fans[slices == 0], THREADS.stop)
            cells += [f"{50 * triples:.1e}", middle - start + 50 * (time.process_time() - middle)]
        row(f"{n} {structure}", marking_divisor(structure), *cells)


SECTIONS = [beside_triples, one_case, stages, marks]
