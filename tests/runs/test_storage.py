"""Nothing that was stored is lost, and a healthy file is never called damaged."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from processes import start, units_in, wait_until
from truth import ROOT, published

import nwsat
from nwsat.runs.store import RunFile


def leave_a_hot_journal(path):
    program = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1]); "
        "db.execute('PRAGMA cache_size = 1'); "
        "db.execute('UPDATE units SET found = zeroblob(9000)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", program, path], check=True)
    assert os.path.getsize(f"{path}-journal")


@pytest.mark.parametrize("line", ["classify 21 --run r.db", "merge other.db -o r.db"])
def test_a_leftover_journal_does_not_spoil_a_new_file(cli, tmp_path, line):
    cli("classify 21 --run other.db")
    cli("classify 25 --run r.db")
    leave_a_hot_journal("r.db")
    (tmp_path / "r.db").unlink()
    assert cli(line).code == 0
    assert cli("status r.db --json").json["classes"] == published(21)[0]


def test_a_reader_leaves_the_journal_to_its_writer(cli, tmp_path):
    cli("classify 25 --run r.db")
    leave_a_hot_journal("r.db")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli("status r.db --json").json["classes"] == published(25)[0]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_another_program_delays_the_record_but_not_the_run(tmp_path):
    path = tmp_path / "r.db"
    process = start("classify 33 --workers 1 --run", path)
    wait_until(path.exists)
    with closing(sqlite3.connect(path, isolation_level=None, timeout=30)) as reader:
        reader.execute("BEGIN")
        (held,) = reader.execute("SELECT count(*) FROM units").fetchone()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(5)
    process.communicate()
    assert process.returncode == 0
    assert units_in(path) > held
    assert start("status", path).communicate()[0].count("complete") == 1


@pytest.mark.parametrize(
    "line", ["merge empty.db found.db -o new.db", "merge empty.db -o found.db"]
)
def test_a_merge_keeps_a_find_in_a_unit_that_is_covered_twice(cli, line):
    rows = cli("find 45 --row-sums 1,3,7,11 --engine join --workers 1 --run found.db --json").json[
        "rows"
    ]
    with closing(RunFile(Path("found.db"))) as found:
        RunFile.create(Path("empty.db"), found.job, found.blocks)
        with closing(RunFile(Path("empty.db"), lambda: None)) as empty:
            empty.add(*(replace(unit, found=unit.found[:0]) for unit in found.units()))
    assert cli("status empty.db").code == 3
    assert cli(f"{line} --json").json["rows"] == rows
    assert cli(f"status {line.split()[-1]} --json").json["rows"] == rows


def test_status_says_which_versions_wrote_the_units(cli):
    shutil.copy(ROOT / "tests/data/runs/format-1-join.db", "old.db")
    old = cli("status old.db --json").json
    assert old["versions"] == {"0.1.0": old["units"]}
    cli("classify 27 --run old.db")
    merged = cli("merge old.db -o new.db --json").json
    assert merged["versions"] == {
        "0.1.0": old["units"],
        nwsat.__version__: merged["units"] - old["units"],
    }
    assert f"nwsat {nwsat.__version__} (" in cli("status new.db").out


def test_status_takes_all_the_shards(cli):
    for shard in range(3):
        cli(f"classify 25 --shard {shard}/3 --run {shard}.db")
    assert cli("status 0.db 1.db").code == 3
    assert cli("status 0.db 1.db 2.db 0.db --json").json["classes"] == published(25)[0]


@pytest.mark.parametrize("engine", ["join", "sat"])
def test_a_run_file_remembers_how_many_were_wanted(cli, engine):
    line = f"find 15 --engine {engine} --workers 1 --run r.db"
    cli(line)
    five = cli(f"{line} --count 5").out if engine == "join" else cli(f"{line}5 --count 5").out
    name = "r.db" if engine == "join" else "r.db5"
    assert cli(f"export {name}").out == five
    assert len(cli(f"merge {name} -o all.db --json").json["quadruples"]) == 5
    assert cli("export all.db").out == five


def test_a_run_with_fewer_than_were_wanted_is_undecided(cli):
    assert cli("find 27 --engine join --count 100000 --shard 0/2 --run r.db").code == 3
    stored = cli("status r.db --json").json
    assert (stored["status"], len(stored["quadruples"]) > 1) == ("undecided", True)
    assert len(cli("export r.db").out.splitlines()) == len(stored["quadruples"])


def test_a_full_temporary_folder_is_not_blamed_on_another_file(cli, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    cli("classify 9 --run r.db -o list.txt")
    monkeypatch.setattr("shutil.copyfile", full)
    monkeypatch.setattr("tempfile.TemporaryFile", full)
    monkeypatch.setattr("nwsat.formats.write._SPOOL_BYTES", 1)
    for line in ("status r.db", "export r.db", "audit r.db", "verify list.txt", "canon list.txt"):
        assert cli(line).refused("the temporary folder", "TMPDIR"), line
