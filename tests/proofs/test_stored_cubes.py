"""A stored cube counts only once it is known to be whole and of this job."""

import lzma
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from truth import ROOT, published

from nwsat.core.structure import Structure
from nwsat.encodings.plain import whole_model
from nwsat.engines.protocol import Settings
from nwsat.engines.solvers import asking, sat

STORED = ROOT / "tests/data/certificates"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("writer", ["today", "0.3.0"])
@pytest.mark.parametrize("line", ["find 11", "classify 11", "classify 11 --run r.db"])
def test_the_cubes_of_another_job_give_no_verdict(cli, line, writer):
    assert cli("classify 11 --certificate X --workers 1").code == 0
    if writer == "today":
        assert cli("classify 11 --fix 3 --certificate M --workers 1").code == 0
    shutil.copy(
        ("M" if writer == "today" else STORED / "0.3.0-fixed") / Path("cube-00000001.xz"), "X"
    )
    before = contents("X")
    assert cli(f"{line} --certificate X").refused("cube-00000001.xz", "remove that file")
    assert (contents("X"), os.path.exists("r.db")) == (before, False)
    os.unlink("X/cube-00000001.xz")
    assert cli("classify 11 --certificate X --json").json["classes"] == published(11)[0]


@pytest.mark.parametrize("repacked", [False, True])
def test_a_file_that_was_cut_short_does_not_count(cli, tmp_path, repacked):
    assert cli("classify 13 --certificate X --workers 1").code == 0
    path = max(tmp_path.glob("X/cube-*"), key=os.path.getsize)
    data = path.read_bytes()
    path.write_bytes(lzma.compress(lzma.decompress(data)[:-900]) if repacked else data[:-20])
    assert cli("classify 13 --certificate X").refused(path.name, "remove that file")


@pytest.mark.floors
def test_a_folder_of_0_3_0_goes_on(cli):
    shutil.copytree(STORED / "0.3.0-third", "X")
    before = contents("X")
    result = cli("classify 19 --williamson --certificate X --workers 1 --json").json
    assert (result["complete"], result["classes"]) == (True, published(19)[1])
    assert before.items() < contents("X").items()
    assert cli("audit X").code == 0


def test_a_false_cover_that_0_3_0_stored_in_a_run_file_does_not_count(cli):
    shutil.copy(ROOT / "tests/data/runs/0.3.0-false-cover.run", "r.db")
    assert cli("status r.db").code == 3
    result = cli("classify 11 --engine sat --no-sieve --run r.db --json").json
    assert (result["complete"], result["classes"]) == (True, published(11)[0])


@pytest.mark.floors
def test_no_byte_of_a_proof_goes_to_a_later_file(tmp_path):
    """A solver that finds a solution leaves its proof unread, and so unflushed."""
    conqueror = sat.Conqueror(
        whole_model(Structure(9), break_symmetry=False), Settings(False, "cadical195", "adder")
    )
    sat._flush_c_streams()
    assert conqueror.certified([], every=False)[0]
    with (tmp_path / "later").open("wb"), (tmp_path / "next").open("wb"):
        sat._flush_c_streams()  # as exit does
    assert contents(tmp_path) == {"later": b"", "next": b""}


def test_a_solver_process_retires_before_its_streams_add_up(cli, monkeypatch):
    started, start = [], asking.SolverProcess.__init__
    monkeypatch.setattr(asking, "_MOST_PROOFS", 2)
    monkeypatch.setattr(asking.SolverProcess, "__init__", lambda s: started.append(start(s)))
    assert cli("classify 9 --williamson --certificate X --workers 1").code == 0
    assert (len(list(Path("X").glob("cube-*"))), len(started)) == (3, 2)


def test_only_certificates_need_lzma(tmp_path):
    def run(*words):
        program = (
            "import sys; sys.modules['_lzma'] = sys.modules['lzma'] = None; "
            "from nwsat.cli.main import main; main()"
        )
        command = [sys.executable, "-c", program, *words]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)

    assert (run("--help").returncode, run("classify", "9").returncode) == (0, 0)
    for refused in (run("classify", "9", "--certificate", "X"), run("audit", STORED / "folds")):
        assert (refused.returncode, "built without" in refused.stderr) == (2, True)
    assert not contents(tmp_path)
