"""Lean itself: it accepts the true theorems, and rejects each way to cheat."""

import fcntl
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from truth import published

import nwsat
from nwsat.formats.literals import of_rows
from nwsat.lean.cache import write_files
from nwsat.lean.pieces import pieces
from nwsat.lean.project import STANDARD_AXIOMS, Project

pytestmark = pytest.mark.skipif(
    not shutil.which("lake") and not os.environ.get("NWSAT_NEEDS_TOOLS"),
    reason="Lean is not installed, so no theorem is checked",
)


def lake(folder):
    run = subprocess.run(["lake", "build"], cwd=folder, capture_output=True, text=True)
    return run.returncode, run.stdout + run.stderr


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The library as `prove` built it, in a cache that all the workers of a test run share."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with (base / "lean.turn").open("w") as turn, pytest.MonkeyPatch.context() as patch:
        fcntl.flock(turn, fcntl.LOCK_EX)
        patch.setenv("XDG_CACHE_HOME", str(base / "cache"))
        proof = nwsat.prove(13, base / "good-13", good=True)
    assert proof, proof.reason
    return proof.cache.parent / "library"


@pytest.fixture
def folder(library, tmp_path, monkeypatch):
    """It has finished work, and no source; and so has a cache of the test's own."""
    shutil.copytree(library, tmp_path / "p/.lake")
    shutil.copytree(library, tmp_path / "cache/nwsat/lean" / library.parent.name / "library")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "p"


def project(n, shape):
    listed = nwsat.classify(n, structured=True, **{shape: True} if shape != "free" else {})
    return Project(n, shape, [" ".join(str(each).split()) for each in listed], pieces(n, shape))


def build(folder, claimed, name=None, old="", new=""):
    files = claimed.files()
    if name:
        assert re.search(old, files[name])
        files[name] = re.sub(old, new, files[name], count=1)
    write_files(folder, files)
    return lake(folder)


@pytest.mark.parametrize(
    ("line", "classes"),
    [
        ("1", 1),
        ("3", 1),  # a number past the last row would pass for a quadruple here
        ("15", published(15)[0]),
        ("25 --williamson", published(25)[1]),
        ("27 --good", published(27)[2]),
        ("21 --almost-symmetric", None),
        ("35 --williamson", 0),
    ],
)
def test_the_classes_are_those_of_the_join(cli, folder, line, classes):
    classes = cli(f"classify {line} --json").json["classes"] if classes is None else classes
    outcome = cli(f"prove {line} -o {folder} --json")
    result = outcome.json
    assert (outcome.code, result["proved"], result["classes"]) == (0, True, classes), result
    assert result["theorem"].endswith(
        f"classes.length = {classes}" if classes else "IsWilliamson q"
    )
    assert set(STANDARD_AXIOMS) < set(result["axioms"])
    assert result["lean"].startswith("4.")


def test_a_search_that_is_cut_finely_still_meets_each_class(folder, monkeypatch):
    monkeypatch.setattr("nwsat.lean.pieces.SLICE_ROWS", 10)
    whole = project(13, "good")
    assert max(a.parts for a, _ in whole.pieces + [(b, a) for a, b in whole.pieces]) > 1
    assert build(folder, whole)[0] == 0


@pytest.mark.parametrize("shape", ["free", "good"])
def test_no_class_can_be_dropped(folder, shape):
    """One piece alone may meet a class, so each is dropped in turn, in one run of Lean."""
    whole = project(13, shape)
    claim = """
theorem each_is_needed : ∀ i < classes.length,
    searched.any fun done => !search { job with list := classes.eraseIdx i } done.piece := by
  native_decide
"""
    code, log = build(folder, whole, "Proof/Theorem.lean", r"\Z", claim)
    assert code == 0, log


def test_the_search_meets_a_quadruple_at_the_largest_order(folder):
    """Slices of one row each, for every multiple of the two rows with the largest sums."""
    n = 63
    rows = nwsat.find(n, williamson=True, fix=5).quadruple.rows
    rows = sorted((row * row[0] for row in rows), key=lambda row: -abs(row.sum()))

    def alone(row, u):
        front = sum(1 << k for k in range(n // 2) if row[u * (k + 1) % n] < 0)
        return f"⟨{abs(row.sum())}, {front}, {2**31}⟩"

    thin = ", ".join(f"({alone(rows[0], u)}, {alone(rows[1], u)})" for u in range(1, n // 2 + 1))
    claim = f"theorem met : [{thin}].any (!search job ·) := by native_decide"
    files = Project(n, "williamson", [], []).files()
    files["Proof/Theorem.lean"] = f"import Proof.Job\nopen NearWilliamson\n{claim}\n"
    del files["Proof/Axioms.lean"]
    write_files(folder, files)
    code, log = lake(folder)
    assert code == 0, log


def shifted(line):
    a, *others = line.split()
    return " ".join([a[1:] + a[0], *others[::-1]])


CHEATS = {
    "a class dropped": (lambda p: replace(p, classes=p.classes[1:]), "Piece"),
    "a class repeated": (
        lambda p: replace(p, classes=[*p.classes, shifted(p.classes[0])]),
        "Theorem",
    ),
    "a false class": (
        lambda p: replace(p, classes=[*p.classes, " ".join(["+" * 9] * 4)]),
        "Theorem",
    ),
    "a piece dropped": (lambda p: replace(p, pieces=p.pieces[1:]), "Theorem"),
    "none at 37": (lambda _: Project(37, "williamson", [], pieces(37, "williamson")), "Piece"),
}


@pytest.mark.parametrize("cheat", CHEATS)
def test_a_false_claim_is_rejected(cli, folder, monkeypatch, cheat):
    change, module = CHEATS[cheat]
    claimed = change(project(9, "free"))
    monkeypatch.setattr("nwsat.lean.prove.Project", lambda *_: claimed)
    outcome = cli(f"prove 9 -o {folder}")
    assert outcome.code == 1
    assert outcome.out.startswith(f"NOT PROVED: Proof/{module}")
    assert "native_decide" in outcome.out


def test_other_weights_only_cost_time(folder):
    code, log = build(folder, project(13, "good"), "Proof/Job.lean", r"\[64, 57,", "[-900, 3, 7,")
    assert code == 0, log


@pytest.mark.parametrize(
    ("proof", "complaint"),
    [(r"\1sorry", "sorry"), (r"axiom granted : False\n\1granted.elim", "granted is not expected")],
)
def test_a_plain_build_fails_on_a_gap(folder, proof, complaint):
    old = "(theorem .* := )by native_decide"
    code, log = build(folder, project(13, "good"), "Proof/Piece0.lean", old, proof)
    assert code
    assert complaint in log


def test_an_axiom_with_an_expected_name_passes_lake_and_not_prove(cli, folder):
    name = "piece0._native.native_decide.ax_1_1"
    old, forged = "(theorem .* := )by native_decide", rf"axiom {name} : False\n\1{name}.elim"
    assert build(folder, project(13, "good"), "Proof/Piece0.lean", old, forged)[0] == 0
    assert cli(f"prove 13 --good -o {folder}").refused("Piece0.lean")
    (folder / "Proof/Piece0.lean").unlink()
    assert cli(f"prove 13 --good -o {folder} --json").json["pieces_before"] == 0


def test_finished_work_in_the_folder_is_neither_believed_nor_touched(cli, folder):
    assert build(folder, project(13, "good"))[0] == 0
    junk = list(folder.glob(".lake/**/*.olean"))
    for path in junk:
        path.write_text("junk")
    result = cli(f"prove 13 --good -o {folder} --json").json
    assert (result["proved"], result["pieces_before"]) == (True, 0)
    assert {path.read_text() for path in junk} == {"junk"}


def test_damaged_work_in_the_cache_is_built_again(cli, folder):
    line = f"prove 15 --williamson -o {folder} --json"
    piece = Path(cli(line).json["cache"], ".lake/build/lib/lean/Proof/Piece0.olean")
    whole = piece.read_bytes()
    piece.write_text("junk")
    assert (cli(line).json["proved"], piece.read_bytes()) == (True, whole)


def test_a_warning_rejects_no_theorem(folder):
    deprecated = '@[deprecated "old" (since := "")] def old := 1\nexample := old\n'
    code, log = build(folder, project(13, "good"), "Proof/Theorem.lean", r"\Z", deprecated)
    assert (code, "deprecated" in log) == (0, True), log
    nwsat_lean = "".join(of_rows([np.zeros((1, 4, 1), "uint8")], "lean", single=True))
    (folder / "q.lean").write_text(nwsat_lean + deprecated)
    assert lean(folder / "q.lean")[0] == 0


def test_the_readme_has_the_kernel_replay_the_library_too(folder):
    assert build(folder, project(13, "good"))[0] == 0
    command = re.search(r"`(lake env leanchecker .*)`", (folder / "README.md").read_text())[1]
    run = subprocess.run([*command.split(), "-v"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert {"NearWilliamson.Sieve", "Proof.Theorem"} <= set(run.stdout.split())


def test_a_stopped_build_goes_on_and_says_how_much_was_done(cli, folder, monkeypatch):
    line, cache = f"prove 15 --williamson -o {folder} --workers 1", folder.parent / "cache"
    with monkeypatch.context() as patch:
        is_over = property(lambda _: any(cache.rglob("Piece*.trace")))
        patch.setattr("nwsat.support.limits.Limits.is_over", is_over)
        assert cli(line).code == 3
    done = {path: path.stat().st_mtime_ns for path in cache.rglob("Piece*.trace")}
    done |= {path: path.stat().st_mtime_ns for path in cache.rglob("Sieve.olean")}
    out = cli(line).out
    assert out.startswith("proved: theorem williamson_15")
    assert re.search(r"[12] of its 2 pieces had been built before", out)
    assert done == {path: path.stat().st_mtime_ns for path in done} != {}


def lean(path):
    run = subprocess.run(["lean", path], capture_output=True, text=True)
    return run.returncode, run.stdout


def test_the_kernel_alone_checks_a_quadruple(cli, tmp_path):
    assert cli("known 71 -o q.lean").code == 0
    code, log = lean("q.lean")
    assert code == 0, log
    axioms = dict(re.findall(r"'quadruple_(\w+)' depends on axioms: \[(.*)\]", log))
    assert list(axioms) == ["is_near_williamson", "gives_hadamard", "gives_quaternary"]
    assert all(set(each.split(", ")) == set(STANDARD_AXIOMS) for each in axioms.values())
    assert "∃ H : Square 284, IsHadamard H" in (tmp_path / "q.lean").read_text()


@pytest.mark.parametrize("row", [0, 1])
def test_the_kernel_rejects_wrong_rows(tmp_path, row):
    rows = (nwsat.known(13).quadruple.rows < 0).astype("uint8")
    rows[row, 1] ^= 1  # A no longer completes the others, or B is no longer symmetric
    (tmp_path / "q.lean").write_text("".join(of_rows([rows[None]], "lean", single=True)))
    code, log = lean(tmp_path / "q.lean")
    assert code
    assert "decide" in log
