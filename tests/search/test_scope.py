"""Every verdict names all that it is about."""

import numpy as np
import pytest

import nwsat

PIN = "+" * 25
PINNED = f"n: 25\nwilliamson: true\nengine: join\nrows: {{B: '{PIN}'}}\n"


@pytest.mark.parametrize("task", ["find", "classify"])
def test_pins_are_part_of_every_verdict(cli, tmp_path, task):
    (tmp_path / "p.yaml").write_text(f"{PINNED}task: {task}")
    for line in (
        f"{task} p.yaml --run r.db",
        "run p.yaml",
        "status r.db",
        "merge r.db -o m.db",
        "export r.db -o out",
    ):
        text, record = cli(line), cli(f"{line} --json").json
        assert f"order 25, --williamson pinned (B = {PIN}):" in text.out + text.err
        assert "--williamson:" not in text.out + text.err
        assert (record["structure"], record["pins"]) == ("--williamson pinned", {"B": PIN})
    result = getattr(nwsat, task)(25, williamson=True, rows={"B": PIN}, engine="join")
    assert (result.structure, result.pins) == ("--williamson pinned", {"B": PIN})


def test_a_solvers_verdict_and_a_cross_check_name_the_pins(cli, tmp_path):
    (tmp_path / "p.yaml").write_text("n: 7\ngood: true\nrows: {B: '+++++++'}")
    (tmp_path / "answer").write_text("s UNSATISFIABLE")
    cli("encode p.yaml -o m.cnf")
    assert "--good pinned (B = +++++++)" in cli("decode m.cnf answer").err
    assert "--good pinned (B = +++++++)" in cli("crosscheck p.yaml --engines join,sat").out


def test_a_list_on_stdout_names_its_structure(cli):
    for line in ("classify 35 --williamson --run r.db -o -", "export r.db"):
        assert "order 35, --williamson: 0 classes" in cli(line).err
    assert cli("classify 5 --json").json["pins"] is None


def test_a_cross_check_says_when_the_sieve_is_not_checked(cli):
    line = "crosscheck 13 --engines join,sat"
    assert cli(f"{line} --json").json["independent"] is False
    assert "sieve is NOT checked" in cli(line).out
    assert cli(f"{line},paper --json").json["independent"] is True
    assert "NOT checked" not in cli(f"{line},paper").out


def test_a_cross_check_waits_longer_for_an_engine_without_the_sieve(cli, monkeypatch):
    monkeypatch.setattr("nwsat.search.crosscheck.PRACTICAL_SECONDS", 0)
    record = cli("crosscheck 31 --type ii --json").json
    assert (record["independent"], record["agree"], len(record["engines"])) == (True, True, 2)


def test_membership_is_by_class():
    every, good = nwsat.classify(13), nwsat.classify(13, good=True)
    assert nwsat.find(13, engine="join").quadruple in every
    shifted = [nwsat.Quadruple([np.roll(q.rows[0], 3), *-q.rows[:0:-1]]) for q in every]
    assert all(q in every for q in shifted)
    assert sum(q in good for q in shifted) == 6
    assert nwsat.find(11, engine="join").quadruple not in every
    assert "+" not in every


def test_a_finding_is_true_only_with_a_quadruple(time_runs_out):
    assert nwsat.find(13, engine="join")
    assert not nwsat.find(27, type="i", u=10)
    time_runs_out()
    assert not nwsat.find(59, williamson=True, engine="join", timeout="1h")
