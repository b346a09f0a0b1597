"""Nothing that was stored is lost, and a healthy file is never called damaged."""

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

NO_LOCKS = """
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
int whole(int, int) asm("flock");
int whole(int, int) { errno = CODE; return -1; }
int call(int file, int command, void* more) {
  if (command == F_GETLK || command == F_SETLK || command == F_SETLKW) return errno = CODE, -1;
  return ((int (*)(int, int, void*))dlsym(RTLD_NEXT, "fcntl"))(file, command, more);
}
int plain(int a, int b, void* c) asm("fcntl"), wide(int a, int b, void* c) asm("fcntl64");
int plain(int a, int b, void* c) { return call(a, b, c); }
int wide(int a, int b, void* c) { return call(a, b, c); }
"""


@pytest.mark.parametrize("code", ["ENOSYS", "ENOLCK"])
def test_runs_work_on_a_file_system_without_locks(tmp_path, code):
    shim = tmp_path / "no-locks.so"
    compiler = ["g++", "-shared", "-fPIC", f"-DCODE={code}", "-o", shim, "-x", "c++", "-"]
    subprocess.run(compiler, input=NO_LOCKS, text=True, check=True)

    def begin(line):
        return start(line, cwd=tmp_path, env=os.environ | {"LD_PRELOAD": str(shim)})

    def finish(line):
        process = begin(line)
        return "".join(process.communicate()), process.returncode

    with begin("classify 43 --workers 1 --run long.db") as running:
        wait_until((tmp_path / "long.db").exists)
        assert finish("status long.db")[1] == 3
        assert "in use" in finish("classify 43 --run long.db")[0]
        running.kill()
    assert "out of time" in finish("classify 43 --run long.db --timeout 0.2")[0]
    for shard in (0, 1):
        assert finish(f"classify 25 --shard {shard}/2 --run {shard}.db")[1] == 0
    assert finish("merge 0.db 1.db -o all.db")[1] == 0
    assert "2843 classes" in finish("export all.db -o list.txt")[0]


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


def test_without_locks_a_reader_leaves_the_journal_to_its_writer(cli, tmp_path, monkeypatch):
    cli("classify 25 --run r.db")
    leave_a_hot_journal("r.db")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr("nwsat.runs.database._has_locks", lambda _: False)
    assert cli("status r.db --json").json["classes"] == published(25)[0]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_reader_delays_the_record_but_not_the_run(tmp_path):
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
        with closing(RunFile(Path("empty.db"), writing=True)) as empty:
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
