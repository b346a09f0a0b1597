"""What `prove` does without Lean. A script stands in for Lake where a build must go wrong."""

import os
import re
import signal
import sys
import time
from collections import defaultdict
from itertools import product
from pathlib import Path

import pytest
from processes import session_members, start, wait_until

import nwsat
from nwsat.formats.literals import LIBRARY
from nwsat.lean.pieces import pieces
from nwsat.lean.prove import LARGEST_ORDERS

NONE = "prove 35 --williamson -o w"
AT_A_PIECE = "error: Proof/Piece0.lean:4:1:"
EXPECTED = ["propext"] + [
    f"{name}._native.native_decide.ax_1" for name in ("covered", "piece0", "piece1", "piece2")
]


@pytest.fixture
def lake(tmp_path, monkeypatch):
    def install(script, axioms=()):
        (tmp_path / "bin").mkdir(exist_ok=True)
        lines = [f"echo 'info: uses the axiom {axiom}'" for axiom in axioms]
        version = """[ "$1" = --version ] && exec echo 'Lake (Lean version 4.33.0)'"""
        (tmp_path / "bin/lake").write_text("\n".join(["#!/bin/sh", version, *lines, script]))
        (tmp_path / "bin/lake").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    return install


def test_the_library_has_no_way_round_the_kernel():
    sources = {path.name: path.read_text() for path in LIBRARY.glob("*.lean")}
    sources |= {str(path): path.read_text() for path in LIBRARY.parent.glob("Hadamard/*.lean")}
    assert len(sources) > 10
    words = (
        r"\b(sorry|admit|axiom|unsafe|extern|implemented_by|csimp|partial|opaque|native_decide)\b"
    )
    assert not [name for name, text in sources.items() if re.search(words, text)]
    assert "import" not in sources["Definitions.lean"]


def test_without_lean_it_says_how_to_get_it_and_can_still_write(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cli(NONE).refused("elan", "--no-build")
    assert not (tmp_path / "w").exists()
    written = cli(f"{NONE} --no-build --json")
    assert (written.code, written.json["proved"], written.json["classes"]) == (0, None, 0)
    assert written.json["theorem"] in (tmp_path / "w/Proof/Theorem.lean").read_text()
    assert cli(f"{NONE} --no-build").out.startswith("not yet proved")
    assert not nwsat.prove(35, "w", williamson=True, build=False)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("prove 36 -o w", "odd"),
        ("prove 37 -o w --no-build", "up to 35"),
        ("prove 61 --williamson -o w --workers 1", "--force"),
        ("prove 9 --williamson --good -o w", "good"),
        ("prove 9 -o -", "folder"),
        ("prove 9 -o w --timeout soon", "--timeout"),
    ],
)
def test_a_refused_job_writes_nothing(cli, tmp_path, line, cause):
    assert cli(line).refused(cause)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "name",
    [
        "NearWilliamson/Definitions.lean",
        "Proof/Piece1.lean",
        "lakefile.toml",
        "lakefile.lean",
        "README.md",
    ],
)
def test_a_source_that_nwsat_would_not_write_is_refused_and_kept(cli, tmp_path, lake, name):
    lake("", EXPECTED)
    assert cli(NONE).code == 0
    with (tmp_path / "w" / name).open("a") as file:
        file.write("-- mine\n")
    assert cli(NONE).refused(name)
    assert (tmp_path / "w" / name).read_text().endswith("-- mine\n")


def test_a_linked_subfolder_is_refused(cli, tmp_path):
    assert cli(f"{NONE} --no-build").code == 0
    (tmp_path / "w/Proof").rename(tmp_path / "elsewhere")
    (tmp_path / "w/Proof").symlink_to(tmp_path / "elsewhere")
    assert cli(f"{NONE} --no-build").refused("Proof is a link")


def test_lake_runs_only_in_a_private_cache(cli, tmp_path, lake, monkeypatch):
    lake(f'echo "$PWD $LAKE_ARTIFACT_CACHE" >> {tmp_path}/places', EXPECTED)
    monkeypatch.setenv("LAKE_ARTIFACT_CACHE", "true")
    cache = cli(f"{NONE} --json").json["cache"]
    assert set((tmp_path / "places").read_text().split()) == {cache}
    assert cache.startswith(str(tmp_path / "cache/nwsat/lean"))
    assert "enableArtifactCache = false" in (tmp_path / "w/lakefile.toml").read_text()
    (tmp_path / "cache/nwsat").chmod(0o777)
    assert cli(NONE).refused("another user may write")


def test_another_lean_builds_anew(cli, tmp_path, lake):
    lake("", EXPECTED)
    first, script = cli(f"{NONE} --json").json["cache"], tmp_path / "bin/lake"
    script.write_text(script.read_text().replace("4.33.0", "4.34.0"))
    assert Path(cli(f"{NONE} --json").json["cache"]).parent != Path(first).parent


def test_the_folder_of_another_theorem_is_refused(cli):
    assert cli(f"{NONE} --no-build").code == 0
    assert cli("prove 35 --good -o w --no-build").refused("choose another folder")


@pytest.mark.parametrize(
    ("script", "axioms", "code", "reason"),
    [
        ("", [*EXPECTED, "sorryAx"], 1, "sorryAx is not expected"),
        ("", [*EXPECTED, "piece0._native.native_decide.ax_2"], 1, "not expected"),
        ("", EXPECTED[:-1], 1, "axiom of piece2"),
        (f"echo '{AT_A_PIECE} evaluated that the proposition'; sleep 600", [], 1, "Piece0.lean"),
        (f"echo '{AT_A_PIECE} failed to read file'; sleep 600", [], 3, "failed to read"),
        ("echo 'error: Lean exited with code 137'; exit 1", EXPECTED, 3, "code 137"),
    ],
)
def test_only_a_clean_build_on_the_expected_axioms_proves(cli, lake, script, axioms, code, reason):
    lake(script, axioms)
    outcome = cli(f"{NONE} --json")
    assert (outcome.code, outcome.json["proved"]) == (code, {1: False, 3: None}[code])
    assert reason in outcome.json["reason"]


def test_the_limits_reach_lake_and_nothing_outlives_them(cli, tmp_path, lake, monkeypatch):
    beats = tmp_path / "beats"
    lake(f"(while :; do echo $LEAN_NUM_THREADS >> {beats}; sleep 0.02; done) & wait")
    is_over = property(lambda _: beats.exists() and bool(beats.read_text()))
    monkeypatch.setattr("nwsat.support.limits.Limits.is_over", is_over)
    outcome = cli(f"{NONE} --workers 5 --memory 3G --timeout 1h --json")
    assert (outcome.code, outcome.json["proved"]) == (3, None)
    before = beats.read_text()
    time.sleep(0.3)
    assert beats.read_text() == before
    assert set(before.split()) == {"3"}


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGHUP])
def test_no_lake_outlives_a_killed_prove(tmp_path, lake, number):
    lake(f"sleep 600 & echo $! > {tmp_path}/new; mv {tmp_path}/new {tmp_path}/pid; wait")
    with start(NONE, cwd=tmp_path) as process:
        wait_until((tmp_path / "pid").exists)
        assert int((tmp_path / "pid").read_text()) in session_members(process.pid)
        process.send_signal(number)
    wait_until(lambda: not session_members(process.pid))


def test_a_build_past_the_memory_goes_on_with_fewer_cores(cli, tmp_path, lake, monkeypatch):
    hoard = f"{sys.executable} -c 'import time; x = b\"x\" * (1 << 29); time.sleep(600)'"
    monkeypatch.setattr("nwsat.lean.prove.BUILD_BYTES", 1)
    lake(f'[ "$LEAN_NUM_THREADS" = 1 ] || {hoard}', EXPECTED)
    assert cli(f"{NONE} --workers 2 --memory 300M").code == 0
    lake(hoard, EXPECTED)
    assert "out of memory" in cli(f"{NONE} --workers 2 --memory 300M").out


@pytest.mark.parametrize(("shape", "n"), LARGEST_ORDERS.items())
def test_each_choice_of_row_sums_has_a_whole_grid_of_pieces(shape, n):
    grids = defaultdict(list)
    for a, b in pieces(n, shape):
        grids[a.size, b.size, a.parts, b.parts].append((a.part, b.part))
    assert 100 < sum(map(len, grids.values())) < 5000
    assert all(grid == list(product(*map(range, key[2:]))) for key, grid in grids.items())
