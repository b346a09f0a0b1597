"""The solver engines on order-3 structures: against --no-sieve, and by cardinality encoding."""

from statistics import median

from measure import heading, measure, row

PAPER = ["67 --type ii --u 29", "65 --type i --u 16"]
OTHERS = ["61 --type ii --u 13", "63 --type ii --u 4", "67 --type i --u 29"]
SEEDS = range(1, 6)


def _median(line: str, limit: int) -> tuple[float, str, float]:
    """A search that runs out of time counts as the limit, and the median is then marked."""
    runs = []
    for seed in SEEDS:
        runs.append(measure(f"find {line} --workers 2 --seed {seed} --timeout {limit}"))
        if sum(run.code == 3 for run in runs) > len(SEEDS) // 2:
            return limit, f"over {limit}", max(run.mebibytes for run in runs)
    seconds = [run.seconds for run in runs]
    text = f"{median(seconds):.1f} ({min(seconds):.1f} to {max(seconds):.1f})"
    return median(seconds), text, max(run.mebibytes for run in runs)


def sieve(baseline_limit: int = 60) -> None:
    heading("Job", "Engine", "Median s (range)", "Peak MiB", "`--no-sieve`, s", "Ratio")
    for job in PAPER + OTHERS:
        for engine in ("cpsat", "sat"):
            seconds, text, memory = _median(f"{job} --engine {engine}", 60)
            baseline = ratio = ""
            if job in PAPER:
                slow, baseline, _ = _median(f"{job} --engine {engine} --no-sieve", baseline_limit)
                ratio = f"{'over ' * baseline.startswith('over')}{slow / seconds:.1f}"
            row(f"`{job}`", engine, text, memory, baseline, ratio)


def encodings(limit: int = 20) -> None:
    names = ("adder", "totalizer", "sequential")
    heading("Job", *names)
    for job in [*PAPER, "37 --type ii --no-sieve"]:
        row(
            f"`{job}`",
            *(_median(f"{job} --engine sat --encoding {name}", limit)[1] for name in names),
        )


SECTIONS = [sieve, encodings]
