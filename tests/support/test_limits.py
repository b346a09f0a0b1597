"""Every phase of every command ends at --timeout, and keeps to --memory.

No test waits for a real limit. The phase under test runs the clock out, and then never returns.
"""

import lzma
import os
import re
import shutil
import subprocess
import sys
import time
from math import inf
from pathlib import Path
from queue import SimpleQueue
from threading import Event
from types import SimpleNamespace

import pytest
from processes import wait_until
from truth import ROOT, published

import nwsat
from nwsat.support.limits import Limits, OverLimit, checkpoint, foreign_bytes
from nwsat.support.measures import MIB
from nwsat.support.processes import Worker

ENGINES = {
    "find": [
        "auto",
        "cpsat",
        "sat",
        "sat --no-sieve",
        "join",
        "parity",
        "triples",
        "pairs",
        "lifts",
        "norm",
    ],
    "classify": ["auto", "cpsat", "sat", "sat --no-sieve", "parity", "triples", "pairs", "paper"],
}
JOBS = {"pairs": "21 --good", "lifts": "117 --fix 16", "norm": "37"}
SEARCHES = [
    f"{task} {JOBS.get(name, 13)} --engine {name}" for task in ENGINES for name in ENGINES[task]
]
SEARCHES += ["table 13", "crosscheck 13", "run job.yaml", "classify 13 --run new.db"]
SET_UP = ["search.choice._forecast", "search.job.Job.blocks", "search.session.check_feasible"]
PHASES = [(line, phase) for line in SEARCHES for phase in SET_UP] + [
    ("find 13", "search.choice._attempts"),
    ("classify 13 --shard 1/9 --run new.db", "search.session.divide"),
    ("classify 13 --good --structured -o out.txt", "search.orbits.first_members"),
    ("classify 13 --good --mass", "search.orbits.maps_into"),
    ("classify 9 --williamson --certificate folds", "proofs.audit.fault_in_proof"),
    ("classify 9 --scheduler nowhere", "runs.cluster.Client"),
    ("audit folds", "proofs.audit.StrongModel"),
    ("audit folds", "proofs.audit.Cover"),
    ("audit folds", "proofs.audit.class_lines"),
    ("audit folds --cube 1 -o one", "proofs.audit.to_cnf"),
    ("audit folds --cube all -o all", "proofs.audit.to_cnf"),
    ("audit list.txt", "referee.lists.read_quadruples"),
    ("audit list.txt --good", "search.orbits.hold_structure"),
    ("audit list.txt", "referee.lists.tally"),
    ("audit list.txt --pin A=+??????", "referee.recheck.witness"),
    ("audit empty.txt --order 35 --williamson", "referee.recheck.witness"),
    ("audit empty.txt --order 167", "referee.recheck.multiplier_structures"),
    ("audit whole.db", "referee.audit.status"),
]
PHASES = [(f"{line} --workers 1", phase) for line, phase in PHASES] + [
    ("equivalent list.txt", "cli.checks.read_items"),
    ("verify list.txt --json", "cli.checks.read_items"),
    ("canon list.txt -o out.txt", "cli.forms.canonical_forms"),
    ("build list.txt -o out.txt", "formats.write.write_matrix"),
    ("encode 13 -o out.txt", "cli.models.to_cnf"),
    ("decode list.txt empty.txt", "cli.models.read_header"),
    ("status whole.db", "cli.run_files.status"),
    ("export whole.db -o out.txt", "cli.run_files.status"),
    ("merge whole.db -o out.txt", "runs.database.remove_journals"),
    ("plan 13", "cli.plan.structures_of"),
    ("known 13", "cli.known.known"),
]


@pytest.fixture
def clock(monkeypatch):
    """The one that limits read."""
    clock = SimpleNamespace(monotonic=time.monotonic)
    for module in ("support.limits", "runs.drive"):
        monkeypatch.setattr(f"nwsat.{module}.time", clock)
    return clock


@pytest.fixture
def files(cli):
    Path("job.yaml").write_text("{task: classify, n: 13}")
    Path("empty.txt").touch()
    shutil.copytree(ROOT / "tests/data/certificates/folds", "folds")
    assert cli("classify 7 --run whole.db -o list.txt").code == 0


@pytest.mark.parametrize(("line", "phase"), PHASES)
def test_no_phase_outlasts_the_timeout(cli, files, clock, monkeypatch, line, phase):
    ended, outlasted = Event(), []

    def endless(*_, **__):
        clock.monotonic = lambda: inf
        try:
            for _ in range(3000):  # only so that a broken test does not hang
                time.sleep(0.01)
                checkpoint()
            outlasted.append(phase)
        finally:
            ended.set()

    monkeypatch.setattr(f"nwsat.{phase}", endless)
    outcome = cli(f"{line} --timeout 1h")
    assert (outcome.code, "internal" in outcome.err, ended.wait(60), outlasted) == (
        3,
        False,
        True,
        [],
    )
    assert not Path("out.txt").exists()


def test_abandoned_work_is_not_disturbed_from_outside(clock):
    go_on, ends = Event(), SimpleQueue()

    def work():
        clock.monotonic = lambda: inf
        go_on.wait()
        ends.put(sum(range(10**6)))

    with pytest.raises(OverLimit):
        Limits(time.monotonic() + 3600, 1 << 40).hold(work)
    go_on.set()
    assert ends.get(timeout=60)


def test_a_comparison_of_matrices_ends_at_the_timeout_with_its_process(clock, monkeypatch):
    matrix, call, workers = nwsat.known(255).quadruple.hadamard(), Worker.call, []

    def late(worker, *given):
        workers.append(worker)
        clock.monotonic = lambda: inf
        return call(worker, *given)

    monkeypatch.setattr(Worker, "call", late)
    result = nwsat.equivalent(matrix, matrix, timeout="1h")
    assert (result.equivalent, result.reason, bool(result)) == (None, "out of time", False)
    wait_until(lambda: workers[0].process.returncode is not None)


@pytest.mark.parametrize("line", SEARCHES)
def test_no_search_outlasts_the_timeout(cli, files, time_runs_out, line):
    time_runs_out()
    assert cli(f"{line} --timeout 1h --workers 1").code == 3


def test_reading_a_run_file_ends_at_the_timeout(cli, files, clock, monkeypatch):
    before, read = Path("whole.db").read_bytes(), nwsat.runs.store.RunFile._notes

    def late(file):
        clock.monotonic = lambda: inf
        return read(file)

    monkeypatch.setattr("nwsat.runs.store.RunFile._notes", late)
    assert cli("classify 7 --run whole.db --timeout 1h").code == 3
    assert Path("whole.db").read_bytes() == before


def test_a_long_list_of_finds_is_cut_off_at_the_timeout(clock, monkeypatch):
    place = nwsat.search.find._as_asked

    def late(*given):
        clock.monotonic = lambda: inf
        return place(*given)

    monkeypatch.setattr("nwsat.search.find._as_asked", late)
    result = nwsat.find(13, count=99, timeout="1h", engine="join")
    assert (result.status, result.complete, len(result.quadruples)) == ("undecided", False, 1)


needs_proc = pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="no /proc")


def test_work_that_outgrows_the_budget_is_given_up():
    held = []

    def hoard():
        for _ in range(1000):
            held.append(b"x" * MIB)
            time.sleep(0.002)
            checkpoint()

    with pytest.raises(OverLimit, match="out of memory"):
        Limits(inf, 200 * MIB, foreign_bytes()).hold(hoard)


def peak_and_outcome(line, folder):
    """In MiB. The process reports its own, since a child inherits the peak of its parent."""
    program = (
        "import sys; from nwsat.cli.main import run; code = run(sys.argv[1:]); "
        "print(code, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    command = [sys.executable, "-c", program, *line.split()]
    out = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=True).stdout
    code, peak = out.split()[-2:]
    return int(peak) / 1024, int(code), out


@needs_proc
def test_a_proof_that_unpacks_to_more_than_the_budget_is_checked_within_it(tmp_path):
    folder = shutil.copytree(ROOT / "tests/data/certificates/folds", tmp_path / "X")
    with (folder / "cube-00000001.xz").open("ab") as file:
        file.write(lzma.compress(b"d\x04\x06\x08\x0a\x0c\x0e\0" * (MIB // 8), preset=0) * 250)
    peak, code, _ = peak_and_outcome("audit X --memory 200M", tmp_path)
    assert (peak < 200, code) == (True, 0)


@needs_proc
def test_a_long_list_is_audited_within_the_budget(cli, tmp_path):
    (tmp_path / "long.txt").write_text(cli("classify 21 -o -").out * 400)
    peak, code, out = peak_and_outcome("audit long.txt --memory 130M", tmp_path)
    assert (peak < 130, code, f"and {399 * published(21)[0] - 10} more" in out) == (True, 1, True)


@needs_proc
def test_many_completions_stay_within_the_budget(tmp_path):
    a, _, c, _ = str(nwsat.known(255).quadruple).split()
    peak, code, _ = peak_and_outcome(
        f"classify 255 --pin A={a} --pin C={c} --memory 200M", tmp_path
    )
    assert (peak < 200, code) == (True, 0)


@needs_proc
def test_a_unit_with_very_many_solutions_stays_within_the_budget(tmp_path):
    line = "classify 31 --tie a[1]=b[2] --memory 200M --run r.db --shard 1/300"
    peak, code, _ = peak_and_outcome(line, tmp_path)
    assert (peak < 200, code) == (True, 0)


def test_a_search_that_outgrows_the_budget_is_undecided(monkeypatch):
    held = []

    def hoard(assignment):
        held.append(b"x" * (300 * MIB))
        wait_until(assignment.threads.stop.is_set)

    monkeypatch.setattr("nwsat.search.session.run_locally", hoard)
    assert nwsat.classify(13, memory="200M").reason.startswith("out of memory")


@pytest.mark.parametrize("line", ["37", "35 --engine triples", "45 --good", "43"])
def test_a_suggested_size_works(cli, time_runs_out, line):
    time_runs_out(1)
    refusal = cli(f"classify {line} --memory 1M --timeout 1h")
    assert refusal.refused("too little")
    size = re.search(r"needs about (\S+)", refusal.err)[1]
    outcome = cli(f"classify {line} --memory {size} --timeout 1h --json --run r.db")
    assert (outcome.json["reason"], cli("status r.db --json").json["units"]) == ("out of time", 1)
