"""What long runs cost: the run file, a memory budget, and shards."""

from tempfile import TemporaryDirectory

from measure import heading, measure, row


def overhead(n: int = 41, shards: int = 16) -> None:
    heading(f"Order {n}", "Seconds", "Core-seconds", "Against the plain run", "Peak MiB")
    with TemporaryDirectory() as folder:
        plain = measure(f"classify {n} --workers 2")
        row("plain", plain.seconds, plain.cpu_seconds, "", plain.mebibytes)
        for flags in (f"--run {folder}/whole", "--memory 256M"):
            run = measure(f"classify {n} --workers 2 {flags}")
            ratio = f"{run.seconds / plain.seconds:.2f} in time"
            row(
                f"`{flags.replace(folder + '/whole', 'FILE')}`",
                run.seconds,
                run.cpu_seconds,
                ratio,
                run.mebibytes,
            )
        files = [f"{folder}/{at}" for at in range(shards)]
        runs = [
            measure(f"classify {n} --workers 2 --shard {at}/{shards} --run {file}")
            for at, file in enumerate(files)
        ]
        merged = measure(f"merge {' '.join(files)} -o {folder}/merged")
        assert merged.result["classes"] == plain.result["classes"]
        cpu = sum(run.cpu_seconds for run in runs)
        longest, memory = max(run.seconds for run in runs), max(run.mebibytes for run in runs)
        row(
            f"{shards} shards",
            f"{longest:.1f} at most",
            cpu,
            f"{cpu / plain.cpu_seconds:.2f} in core-seconds",
            memory,
        )


SECTIONS = [overhead]
