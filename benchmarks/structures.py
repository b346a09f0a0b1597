"""Structures that users state: ties, and the completion of given rows. Each runs on one core."""

from random import Random

from measure import heading, measure, row

import nwsat
from nwsat.core.arithmetic import all_multipliers
from nwsat.core.constructions import is_turyn_order

_BASES = [("", n) for n in (25, 29, 33, 35, 37)] + [("--williamson", 41), ("--williamson", 45)]
_BASES += [("--good", 39), ("--almost-symmetric", 35), ("--type ii", 43), ("--fix 16", 45)]
_BASES += [("--fix 35", 51), ("--row-sums 1,3,5,11", 39)]
_TURYN = "--williamson --tie C=D --tie 'b[k] = -a[k] for k > 0'"


def turyn(last: int = 61, limit: int = 60) -> None:
    """From its ties alone, by SAT. It stops after the first order that takes too long."""
    heading("n", "Core-s")
    for n in filter(is_turyn_order, range(1, last + 1, 2)):
        run = measure(f"find {n} {_TURYN} --engine sat --workers 1 --timeout {limit}")
        row(n, run.seconds if run.code == 0 else f"over {limit}")
        if run.code:
            break


def three_rows_fixed() -> None:
    heading("Order 35, with B, C and D fixed by 6", "Core-s")
    ties = " ".join(f"--tie {x}[k]={x}[6k]" for x in "bcd")
    run = measure(f"classify 35 {ties} --workers 1")
    row(f"{run.result['classes']} classes", run.cpu_seconds)


def completion(*orders: int) -> None:
    """Every completion of the catalogue's A."""
    heading("n", "Classes", "Core-s", "MiB")
    for n in orders or (59, 65, 67):
        run = measure(
            f"classify {n} --pin A={str(nwsat.known(n).quadruple).split()[0]} --workers 1"
        )
        row(n, run.result["classes"], run.cpu_seconds, run.mebibytes)


def two_rows() -> None:
    """Every completion of A and one other row, at each order of the catalogue."""
    heading("Orders", "Most core-s", "Most MiB")
    runs = []
    for entry in (each for each in map(nwsat.known, range(1, 256, 2)) if each.command):
        rows, at = str(entry.quadruple).split(), 1 + entry.n // 2 % 3
        pins = f"--pin A={rows[0]} --pin {'ABCD'[at]}={rows[at]}"
        runs.append(measure(f"classify {entry.n} {pins} --workers 1"))
        assert runs[-1].result["classes"]
    row(len(runs), max(run.cpu_seconds for run in runs), max(run.mebibytes for run in runs))


def beside_the_flags(limit: int = 300) -> None:
    """Questions that are one step off the flags, each beside its nearest plain spelling."""
    heading("Job", "Seconds", "Beside", "Seconds")
    for job, plain in (
        (f"classify 43 {_type_ii(6)}", "classify 43 --type ii --u 6"),
        (f"find 67 {_type_ii(29)}", "find 67 --type ii --u 29"),
        ("classify 41 --williamson --tie C=D", "classify 41 --williamson"),
        ("classify 35 --tie a[1]=b[1]", "classify 35"),
        ("classify 41 --tie d[k]=c[9k] --tie b[k]=b[9k]", "classify 41"),
        ("classify 45 --tie C=D", "classify 45"),
        ("find 127 --good", "find 127 --good --fix 2"),
        ("find 51", "classify 51 --fix 35"),
    ):
        cells = []
        for line in (job, plain):
            run = measure(f"{line} --workers 1 --timeout {limit}")
            cells += [f"`{line}`", run.seconds if run.code == 0 else f"over {limit}"]
        row(*cells)


def random_conditions(count: int = 40, seed: int = 1) -> None:
    """A further condition may make `classify` take three times as long, and two seconds more."""
    random, runs = Random(seed), []
    for _ in range(count):
        base, n = random.choice(_BASES)
        further = " ".join(_condition(random, n) for _ in range(random.randint(1, 3)))
        further = "--pin".join(further.split("--pin")[:2])  # a row has one pin
        plain, own = (
            measure(f"classify {n} {base} {x} --workers 1 --timeout 60") for x in ("", further)
        )
        runs.append((own.seconds / (3 * plain.seconds + 2), f"`{n} {base} {further}`", own, plain))
    heading("The worst jobs", "Classes", "Seconds", "Without", "Share of what is allowed")
    for share, job, own, plain in sorted(runs, key=lambda run: -run[0])[:5]:
        row(job, own.result.get("classes"), own.seconds, plain.seconds, share)


def _condition(random: Random, n: int) -> str:
    x, y = random.choices("abcd", k=2)
    i, j, sign = random.randrange(n), random.randrange(n), random.choice(["", "-"])
    g, pin = random.choice(all_multipliers(n)), "".join(random.choices("+-?", [1, 1, n], k=n))
    return random.choice(
        [
            f"--tie {x}[{i}]={sign}{y}[{j}]",
            f"--tie '{x}[k]={sign}{y}[{g}k] for k > 0'",
            f"--tie '{x}[k]={y}[k+{j}] for 0 < k < {2 + i // 4}'",
            f"--tie {x}[{i}]={sign or '+'} --tie {y}[k]={y}[{g}k]",
            f"--pin A={pin}",
        ]
    )


def _type_ii(u: int) -> str:
    return f"--tie a[k]=a[{u}k] --tie c[k]=b[{u}k] --tie d[k]=c[{u}k]"


SECTIONS = [beside_the_flags, random_conditions, turyn, three_rows_fixed, completion, two_rows]
