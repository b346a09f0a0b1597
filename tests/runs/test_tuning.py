"""Tuning is no part of any format: stored work means the same under other numbers."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from truth import ROOT, published

from nwsat.runs.store import RunFile

RUNS = ROOT / "tests/data/runs"
CUBES = "classify 19 --williamson --engine sat --no-sieve --workers 1"


def retuned(*lines):
    command = [sys.executable, "-P", Path(__file__).with_name("retuned.py"), *lines]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def blocks(path):
    with closing(RunFile(Path(path))) as file:
        return file.blocks


def test_the_stored_runs_of_every_release_go_on_to_the_right_list(cli):
    lines, lists = [], []
    for path in sorted(RUNS.glob("0.*.db")):
        job = cli("status --json", shutil.copy(path, ".")).json["job"]
        if job["task"] == "classify":
            Path(f"{path.stem}.yaml").write_text(repr(job))
            Path("new.yaml").write_text(repr({k: job[k] for k in job.keys() - {"engine", "sieve"}}))
            lines.append(f"classify {path.stem}.yaml --run {path.name} -o {len(lines)}.txt")
            lists.append(cli("classify new.yaml -o -").out)
    assert [code for code, _ in retuned(*lines)] == [0] * len(lines)
    assert [Path(f"{at}.txt").read_text() for at in range(len(lines))] == lists
    assert len(lists) > 20
    assert all(lists)


def test_the_stored_hunts_go_on(cli):
    for path in (*ROOT.glob("hunts/*.run"), *RUNS.glob("*hunt.db")):
        shutil.copy(path, ".")
    statuses = [f"status {path.name}" for path in ROOT.glob("hunts/*.run")]
    *results, lifts, norms = retuned(
        *statuses,
        "find 117 --fix 16 --engine lifts --count 2 --run 0.3.0-lifts-hunt.db",
        "find 43 --engine norm --count 30 --force --run 0.2.0-hunt.db",
    )
    for line, (code, result) in zip(statuses, results, strict=True):
        assert (code, result["units"]) == (3, cli(f"{line} --json").json["units"])
        assert result["chances"] > 0
    assert [len(result["quadruples"]) for _, result in (lifts, norms)] == [2, 30]


@pytest.mark.parametrize(
    ("line", "classes"),
    [
        (CUBES, published(19)[1]),
        ("classify 33 --good", published(33)[2]),
        ("classify 35", published(35)[0]),
    ],
)
def test_shards_that_were_begun_under_other_numbers(cli, line, classes):
    assert cli(f"{line} --shard 0/3 --run 0.db").code == 0
    for name in ("1.db", "2.db"):
        shutil.copy("0.db", name)
    retuned(
        *(f"{line} --shard {k}/3 --run {k}.db" for k in (1, 2)), f"{line} --shard 1/3 --run own.db"
    )
    merged = cli("merge 0.db 1.db 2.db -o all.db --json").json
    assert (merged["complete"], merged["classes"]) == (True, classes)
    if line == CUBES:  # the names are the same, and the numbers of the cubes are not
        assert [b.name for b in blocks("own.db")] == [b.name for b in blocks("0.db")]
        assert blocks("own.db") != blocks("0.db")
    for command in ("merge -o mixed.db", "status"):
        outcome = cli(f"{command} 0.db own.db")
        refused = outcome.code == 2 and outcome.refused("differently")
        assert refused is (blocks("own.db") != blocks("0.db"))
    assert cli(f"{line} --run own.db --json").json["classes"] == classes


def test_a_certificate_keeps_its_own_cut(cli):
    shutil.copytree(ROOT / "tests/data/certificates/0.3.0-third", "old")
    assert cli(f"{CUBES} --shard 0/3 --certificate usual --run usual.db").code == 0
    retuned(f"{CUBES} --certificate old", f"{CUBES} --shard 0/3 --certificate other")
    versions = [
        json.loads(Path(f"{name}/certificate.json").read_text()) for name in ("usual", "other")
    ]
    assert [each["nwsat certificate"] for each in versions] == [1, 2]  # 0.3.0 refuses the second
    assert cli(f"{CUBES} --certificate other --run usual.db").refused("different cubes")
    assert cli(f"{CUBES} --certificate other").code == 0
    for name in ("old", "other"):
        assert cli(f"audit {name} --json").json["classes"] == published(19)[1]
    shutil.copy(sorted(Path("other").glob("cube-*"))[1], "usual")
    assert cli(f"{CUBES} --certificate usual").refused("is not cube 2 of this job")


@pytest.mark.parametrize("line", ["classify 25", CUBES, "find 35 --williamson", "find 21"])
def test_a_resumed_run_plans_nothing_and_an_older_release_refuses_it(cli, monkeypatch, line):
    cli(f"{line} --shard 0/2 --run r.db")
    for step in ("choice._candidates", "job.Job.blocks"):
        monkeypatch.setattr(f"nwsat.search.{step}", None)
    assert cli(f"{line} --run r.db").code == int(line == "find 35 --williamson")
    with closing(sqlite3.connect("r.db")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (2,)


@pytest.mark.parametrize("name", ["0.3.0-parts", "0.3.0-cubes", "0.3.0-entries", "0.3.0-parity"])
def test_an_older_shard_merges_with_a_new_one(cli, name):
    job = cli("status --json", shutil.copy(RUNS / f"{name}.db", "old.db")).json["job"]
    Path("job.yaml").write_text(repr(job))
    assert cli("classify job.yaml --run new.db").code == 0
    assert blocks("old.db") == blocks("new.db")
    assert cli("merge old.db new.db -o both.db").code == 0
