"""Almost-symmetric, Williamson and good searches."""

from measure import heading, measure, row


def _classes(flag: str, orders: tuple[int, ...]) -> None:
    heading("Order", f"Classes, `{flag}`", "Seconds", "Core-seconds", "Peak MiB")
    for n in orders:
        run = measure(f"classify {n} {flag} --workers 2")
        row(n, run.result["classes"], run.seconds, run.cpu_seconds, run.mebibytes)


def williamson(*orders: int) -> None:
    _classes("--williamson", orders or tuple(range(49, 60, 2)))


def good(*orders: int) -> None:
    _classes("--good", orders or tuple(range(49, 58, 2)))


def almost_symmetric(*orders: int) -> None:
    _classes("--almost-symmetric", orders or (41, 45))


def find(n: int = 53, *seeds: int) -> None:
    heading("Seed", f"`find {n} --almost-symmetric`", "Seconds", "Core-seconds", "Peak MiB")
    for seed in seeds or (0,):
        run = measure(f"find {n} --almost-symmetric --workers 2 --seed {seed} --timeout 3600")
        row(seed, run.result["status"], run.seconds, run.cpu_seconds, run.mebibytes)


SECTIONS = [williamson, good, almost_symmetric, find]
