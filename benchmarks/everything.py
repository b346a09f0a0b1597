"""Every command, function and form, each beside a baseline that does the same work most plainly.

A *small* input is the list of order 15 and a matrix of order 60. A *large* one is the list of order
33, with 57,003 classes, and a matrix of order 1,036. Times are on one core, with the start of the
process for commands and forms.
"""

import gzip
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import heading, row

import nwsat
from nwsat.formats.write import MATRIX_FORMS, ROW_FORMS

SIZES = {"small": (15, 15), "large": (33, 259)}  # the orders of the list, and of one quadruple
LIMIT = 40  # seconds, for one command; a longer one shows as this
SHORTEST = 0.001  # seconds, that a baseline counts as
UNREAD = ("lean", "orbits-latex", "script", "png")
NUMPY_CHECK = (
    "import numpy as np; x = np.load('{}'); "
    "assert np.allclose((abs(np.fft.rfft(x)) ** 2).sum(axis=1), 4 * x.shape[2])"
)
NUMPY_PRODUCT = "import numpy as np; h = np.load('{}') * 1.0; assert (h @ h.T)[0, 1] == 0"

Work = str | Callable[[], object]  # a command line, or a call
Pairs = Iterator[tuple[str, Work, Work]]  # a name, the work, and its baseline


def seconds(work: Work) -> float:
    start = time.monotonic()
    if callable(work):
        work()
    else:
        words = ["-c", work] if work.startswith("import") else ["-m", "nwsat", *work.split()]
        with suppress(subprocess.TimeoutExpired):
            done = subprocess.run([sys.executable, *words], capture_output=True, timeout=LIMIT)
            assert done.returncode in (0, 1), (work, done.stderr)
    return time.monotonic() - start


def compare(pairs_of: Callable[[int, int], Pairs]) -> None:
    """Prints the worst ratio first."""
    times: dict[str, list[float]] = {}
    for n, m in SIZES.values():
        with TemporaryDirectory() as folder, chdir(folder):
            classes, one = nwsat.classify(n, run="list.run"), nwsat.known(m).quadruple
            for name, given in {"list": classes, "one": one, "matrix": one.hadamard()}.items():
                nwsat.write(given, f"{name}.txt")
                nwsat.write(given, f"{name}.npy")
            known: dict[Work, float] = {}
            for name, work, baseline in pairs_of(n, m):
                own = min(seconds(work) for _ in range(2 if callable(work) else 1))
                known[baseline] = known.get(baseline) or min(seconds(baseline) for _ in range(2))
                times.setdefault(name, []).extend([own, own / max(SHORTEST, known[baseline])])
    heading("What", "Small, s", "Over its baseline", "Large, s", "Over its baseline")
    for name in sorted(times, key=lambda name: -max(times[name][1::2])):
        row(name, *times[name])


def _commands(n: int, m: int) -> Pairs:
    classify, one_core = f"classify {n} --workers 1", "--workers 1"
    check, start = NUMPY_CHECK.format("list.npy"), "known 1"
    Path("job.yaml").write_text(f"{{task: classify, n: {n}}}")
    structure = f"{2 * n + 1} --type ii" if n == 15 else "67 --type ii --u 29"
    yield "`find`", f"find {structure} {one_core}", f"find {structure} {one_core} --engine join"
    yield "`classify -o`", f"{classify} -o out.txt", classify
    yield "`classify --mass`", f"{classify} --mass", classify
    for flag in ("--mass", "--structured"):
        tied = f"{classify} --tie a[1]=b[1]"
        yield f"`classify --tie {flag}`", f"{tied} {flag}", classify
    yield "`table`", f"table 1-{n} {one_core}", classify
    both = "--engines parity,triples"
    yield "`crosscheck`", f"crosscheck {n} {both} {one_core}", f"{classify} --engine triples"
    yield "`run`", f"run job.yaml {one_core}", classify
    yield "`verify` of a list", "verify list.npy", check
    yield "`verify --json`", "verify list.npy --json", check
    yield "`verify` of a matrix", "verify matrix.npy", NUMPY_PRODUCT.format("matrix.npy")
    witness = f"crosscheck {n} {one_core} --engines parity,paper"
    yield "`audit`", f"audit list.txt {one_core}", witness if n < 30 else classify
    yield "`canon`", "canon list.txt -o out.txt", check
    yield "`equivalent`", "equivalent one.txt one.npy", "verify one.txt one.npy"
    for kind in ("hadamard", "quaternary", "williamson-type", "goethals-seidel"):
        build = f"build one.txt --kind {kind} -o out.npy"
        yield f"`build --kind {kind}`", build, NUMPY_PRODUCT.format("matrix.npy")
    for form in ("opb", "cpsat", "icnf", "dimacs"):
        yield f"`encode` as {form}", f"encode {n} --good --format {form} -o model", start
    Path("answer").write_text("s UNSATISFIABLE\n")
    yield "`decode`", "decode model answer", start
    for line in ("status list.run", "merge list.run -o merged.run", "export list.run -o out.txt"):
        yield f"`{line.split()[0]}`", line, check
    yield "`plan`", f"plan {m}", start
    yield "`known`", f"known {m}", start
    yield "`prove --no-build`", f"prove {n} --williamson --no-build -o theorem", start


def _forms(n: int, m: int) -> Pairs:
    for source, forms in (("list", ROW_FORMS), ("matrix", MATRIX_FORMS)):
        for form in forms:
            given = "one" if form in ("lean", "script") else source
            plain = f"convert {given}.npy -o out.txt"
            yield f"Write a {source} as {form}", f"{plain} --format {form}", f"{plain}.txt"
            if form not in UNREAD:
                yield f"Read a {source} as {form}", "verify out.txt", f"verify {source}.txt"
        for form, content in _forms_only_read(source):
            Path("other").write_bytes(content)
            yield f"Read a {source} as {form}", "verify other", f"verify {source}.txt"


def _forms_only_read(source: str) -> Iterator[tuple[str, bytes]]:
    text, entries = Path(f"{source}.txt").read_text(), np.load(f"{source}.npy")
    rows = entries.reshape(-1, entries.shape[-1])

    def lines(spell: Callable[[np.ndarray], str]) -> bytes:
        return "\n".join(map(spell, rows)).encode()

    yield "gzip", gzip.compress(text.encode())
    yield "UTF-16", text.encode("utf-16")
    yield "1 and 0", lines(lambda x: "".join(np.where(x < 0, "0", "1")))
    yield "decimals", lines(lambda x: " ".join(np.where(x < 0, "-1.0", "1.0")))
    yield "NumPy prints it", np.array2string(entries, threshold=sys.maxsize).encode()
    yield "JSON numbers", json.dumps(entries.tolist()).encode()
    np.savez_compressed("other.npz", entries)
    yield "npz", Path("other.npz").read_bytes()
    if source == "list":
        labelled = (f"{'ABCD'[at % 4]} = {x}" for at, x in enumerate(text.split()))
        yield "labelled rows", "\n".join(labelled).encode()
    else:
        yield "exponents", lines(lambda x: " ".join(np.where(x < 0, "2", "0")))
        yield "hexadecimal", lines(lambda x: np.packbits(x < 0).tobytes().hex()[: len(x) // 4])
        yield "unitary", lines(lambda x: " ".join(map(str, x / len(x) ** 0.5)))


def _functions(n: int, m: int) -> Pairs:
    classes, one = nwsat.classify(n), nwsat.known(m).quadruple
    array, matrix = np.array(classes), one.hadamard()

    def check(rows: np.ndarray = array) -> bool:
        return np.allclose((abs(np.fft.rfft(rows)) ** 2).sum(axis=-2), 4 * rows.shape[-1])

    def product() -> object:
        return matrix.astype(float) @ matrix.T

    def check_each() -> object:
        return [check(rows) for rows in array[:1000]]

    yield "`read`", lambda: nwsat.read("list.txt"), check
    yield "`write`", lambda: nwsat.write(classes, "out.txt"), check
    yield "`write` of a list of quadruples", lambda: nwsat.write(classes[:], "out.txt"), check
    yield "`verify`", lambda: nwsat.verify(array), check
    yield "`verify` of a matrix", lambda: nwsat.verify(matrix), product
    yield "`equivalent`", lambda: nwsat.equivalent(one, one.canonical()), lambda: check(one.rows)
    yield "`list(result)`", lambda: list(classes), check
    yield "`np.array(result)`", lambda: np.array(classes), check
    yield "`result.table()`", lambda: replace(classes).table(), check
    yield "`hadamard()`", one.hadamard, product
    yield "`quaternary()`", one.quaternary, product
    yield "`williamson_type()`", one.williamson_type, product
    for name, call in {
        "Quadruple(rows)": lambda q: nwsat.Quadruple(q.rows),
        "q in result": classes.__contains__,
        "traits": lambda q: q.traits,
        "class_key": lambda q: q.class_key,
    }.items():
        yield f"`{name}`, one by one", lambda call=call: list(map(call, classes[:1000])), check_each


def commands() -> None:
    """Beside the plainest command that does the same, NumPy in a new process, or a bare start."""
    compare(_commands)


def forms() -> None:
    """Beside plain text."""
    compare(_forms)


def functions() -> None:
    """Beside NumPy's check of the same array in floating point."""
    compare(_functions)


SECTIONS = [commands, forms, functions]
