"""Exported models and proofs, judged by programs that we did not write."""

import shutil
import subprocess
import sys

import dratify
import pytest
from google.protobuf import text_format
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model
from truth import ROOT, has_structure, is_valid

from nwsat.encodings.counters import COUNTERS
from nwsat.engines.solvers.sat import PROVERS

needs_cadical = pytest.mark.skipif(not shutil.which("cadical"), reason="cadical is not installed")


def cadical(tmp_path):
    with (tmp_path / "answer.txt").open("w") as answer:
        subprocess.run(["cadical", "model.cnf"], stdout=answer, check=False)


@needs_cadical
@pytest.mark.parametrize("encoding", COUNTERS)
def test_the_round_trip_through_cadical(cli, tmp_path, encoding):
    cli(f"encode 19 --type ii --u 7 --format dimacs --encoding {encoding} -o model.cnf")
    cadical(tmp_path)
    rows = cli("decode model.cnf answer.txt").out.split()
    assert is_valid(rows)
    assert has_structure(rows, {"type": "ii", "u": 7})


@needs_cadical
def test_cadicals_none_is_passed_on_as_its_word(cli, tmp_path):
    cli("encode 21 --type i --u 4 -o model.cnf")
    cadical(tmp_path)
    outcome = cli("decode model.cnf answer.txt")
    assert (outcome.code, outcome.out) == (1, "")
    assert "solver's word" in outcome.err


@pytest.mark.skipif(not shutil.which("clasp"), reason="clasp is not installed")
@pytest.mark.parametrize(("job", "code"), [("13 --good", 0), ("21 --type i --u 4", 1)])
def test_the_round_trip_through_clasp(cli, tmp_path, job, code):
    cli(f"encode {job} -o model.opb")
    with (tmp_path / "answer.txt").open("w") as answer:
        subprocess.run(["clasp", "model.opb"], stdout=answer, check=False)
    assert cli("decode model.opb answer.txt").code == code
    assert "intsize=" in cli(f"encode {job} --format opb --long-header").out.splitlines()[0]


@pytest.mark.parametrize("name", ["model.pb", "model.pbtxt"])
def test_the_round_trip_through_the_proto(cli, tmp_path, name):
    cli(f"encode 13 --good --format cpsat -o {name}")
    data = (tmp_path / name).read_bytes()
    text = (
        text_format.MessageToString(cp_model_pb2.CpModelProto.FromString(data))
        if name.endswith("pb")
        else data.decode()
    )
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(text)
    solver.parameters.num_workers = 1
    solver.solve(model)
    (tmp_path / "response.txt").write_text(str(solver.response_proto))
    rows = cli(f"decode {name} response.txt").out.split()
    assert is_valid(rows)
    assert has_structure(rows, {"good": True})


@pytest.mark.parametrize(
    ("answer", "code"),
    [
        ("s SATISFIABLE\nv x1 -x2 -x3 -x4 -x5 x6\nv -x7 x8 -x9 x10\n", 0),
        ("SAT\r\n1 -2 -3 -4 -5 6 -7 8 -9 10 0\r\n", 0),
        ("s SATISFIABLE\nv 1 -2 -3 -4 -5 -6 -7 -8 -9 -10 0\n", 1),
        ("s SATISFIABLE\nv 1 -2 -3\n", 2),
        ("s SATISFIABLE\nv 1 2 -2 0\n", 2),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", 2),
        ("c nothing\n", 2),
        ("s UNKNOWN\n", 3),
    ],
)
def test_decode_checks_what_it_is_told(cli, tmp_path, answer, code):
    cli("encode 3 -o model.opb")
    (tmp_path / "answer.txt").write_text(answer)
    outcome = cli("decode model.opb answer.txt")
    assert (outcome.code, outcome.out.split()) == (
        code,
        ["+++", "+--", "+--", "+--"] if code == 0 else [],
    )
    assert cli("decode answer.txt answer.txt").refused("not a model")


def accepts(cnf, proof):
    return dratify.check_proof(dratify.parse_dimacs(cnf), proof).ok


@pytest.mark.parametrize("solver", PROVERS)
def test_an_outside_checker_accepts_the_proof_and_rejects_a_damaged_one(cli, tmp_path, solver):
    job = "21 --type i"
    assert cli(f"find {job} --engine sat --no-sieve --solver {solver} --proof out").code == 1
    cnf, proof = (path.read_text() for path in sorted((tmp_path / "out").iterdir()))
    assert cnf == cli(f"encode {job}").out
    assert accepts(cnf, proof)
    lemmas = [line for line in proof.splitlines() if not line.startswith("d")]
    assert not accepts(cnf, "\n".join([*lemmas[: len(lemmas) // 10], "0", ""]))


@pytest.mark.parametrize("job", ["7 --type i", "9 --fix 2", "27 --type i --u 10"])
def test_even_a_trivial_none_gets_its_proof(cli, tmp_path, job):
    assert cli(f"find {job} --engine sat --no-sieve --proof out").code == 1
    assert accepts(*(path.read_text() for path in sorted((tmp_path / "out").iterdir())))


def test_a_find_leaves_no_proof(cli, tmp_path):
    assert cli("find 7 --engine sat --no-sieve --proof out").code == 0
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize("name", ["order-7.cnf", "order-7.opb", "order-7.pbtxt"])
def test_the_worked_files_are_what_encode_writes(cli, tmp_path, name):
    cli(f"encode 7 --type ii --u 2 -o {name}")
    assert (tmp_path / name).read_bytes() == (ROOT / "encodings" / name).read_bytes()


@pytest.mark.parametrize("solver", ["cadical195", "glucose42"])
def test_a_proof_that_cannot_be_spooled_whole_is_undecided(tmp_path, solver):
    """The limit on file sizes stands in for a full temporary folder."""
    program = (
        "import resource, sys; from nwsat.cli.main import main; "
        "from nwsat.engines.solvers.asking import SolverProcess as P; begin = P.__init__; "
        "P.__init__ = lambda p: (begin(p), "
        "resource.prlimit(p.process.pid, resource.RLIMIT_FSIZE, (3000, 3000)))[0]; main()"
    )
    line = f"find 21 --type i --engine sat --no-sieve --solver {solver} --proof out".split()
    done = subprocess.run(
        [sys.executable, "-c", program, *line], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 3
    assert "whole proof" in done.stderr
    assert not list((tmp_path / "out").iterdir())


def test_without_ortools_auto_takes_another_solver(cli, monkeypatch):
    for module in ("nwsat.engines.solvers.engines", "nwsat.cli.models"):
        monkeypatch.setattr(f"{module}.find_spec", lambda _: None)
    assert cli("find 13 --type ii --json").json["engine"] == "sat"
    assert cli("find 13 --engine cpsat").refused("OR-Tools", "--engine sat")
    assert cli("encode 13 --format cpsat").refused("OR-Tools")
