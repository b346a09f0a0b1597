"""A kill, a reader and a second writer at every step of a commit, under each kind of file lock."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from processes import start, wait_until

from nwsat.runs.lock import locked
from nwsat.support.errors import InputError, StorageError

JOB = "classify 25 --workers 1 --run r.db"
# The lock, the new file and its folder are synced first. A commit then syncs its journal, the
# folder, the journal again, and the file. So these steps reach into the second commit.
STEPS = range(1, 10)


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    source = Path(__file__).with_name("faults.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return str(library)


@pytest.fixture(params=["real", "none", "local"])
def begin(request, faults, tmp_path):
    """Starts nwsat on a file system with this kind of lock."""
    locks = {} if request.param == "real" else {"LOCKS": request.param}

    def started(line, **more):
        return start(line, cwd=tmp_path, env=os.environ | {"LD_PRELOAD": faults} | locks | more)

    return started


def ended(process):
    return *process.communicate(), process.returncode


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def stopped(process):
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
    return process


def test_a_reader_a_second_writer_and_a_kill_at_every_step(begin, cli, tmp_path):
    whole, journals = cli("classify 25 -o -").out, 0
    for step in STEPS:
        with stopped(begin(JOB, STOP_AT_SYNC=str(step))) as writer:
            try:
                before = contents(tmp_path)
                reader, second = begin("status r.db"), begin(JOB)
                assert ended(reader)[2] == (3 if "r.db" in before else 2)
                assert "in use" in ended(second)[1]
                assert contents(tmp_path) == before
            finally:
                writer.kill()
        journals += "r.db-journal" in before
        assert ended(begin(f"{JOB} -o -"))[0] == whole
        assert list(contents(tmp_path)) == ["r.db"]
        (tmp_path / "r.db").unlink()
    assert journals > 4


def test_a_writer_that_was_read_in_a_commit_loses_nothing(begin, cli):
    with stopped(begin(JOB, STOP_AT_SYNC="7")) as writer:
        code = ended(begin("merge r.db -o copy.db"))[2]
        writer.send_signal(signal.SIGCONT)
        assert (code, ended(writer)[2]) == (3, 0)
    assert cli("export r.db").out == cli("classify 25 -o -").out


@pytest.mark.parametrize("step", [4, 6, 7])
def test_a_suspended_writer_cannot_spoil_the_run_that_took_over(faults, cli, tmp_path, step):
    def begin(line, **more):
        variables = os.environ | {"LD_PRELOAD": faults, "LOCKS": "local"} | more
        return start(line, cwd=tmp_path, env=variables)

    with stopped(begin(JOB, STOP_AT_SYNC=str(step))) as suspended:
        os.utime(tmp_path / "r.db.lock", (0, 0))  # long ago
        code = ended(begin(JOB))[2]
        finished = contents(tmp_path)
        suspended.send_signal(signal.SIGCONT)
        assert (code, "cannot write" in ended(suspended)[1]) == (0, True)
    assert contents(tmp_path) == finished
    assert cli("export r.db").out == cli("classify 25 -o -").out


def test_the_lock_of_another_node_holds_until_it_lapses(tmp_path):
    path, lock = tmp_path / "r.db", tmp_path / "r.db.lock"
    lock.write_text("0a0b0c0d-4242")
    with pytest.raises(InputError, match=r"try again in 12\d s"), locked(path):
        pass
    os.utime(lock, (0, 0))
    with locked(path) as fence:
        fence()
        lock.unlink()
        lock.write_text("0a0b0c0d-4243")
        with pytest.raises(StorageError, match="taken the run over"):
            fence()
    assert list(contents(tmp_path)) == ["r.db.lock"]


def test_one_of_many_contenders_for_an_abandoned_lock_gets_it(begin, tmp_path):
    (tmp_path / "r.db.lock").write_text("0a0b0c0d-4242")
    os.utime(tmp_path / "r.db.lock", (0, 0))
    contenders = [begin("classify 47 --workers 1 --run r.db") for _ in range(4)]
    try:
        wait_until(lambda: sum(each.poll() is not None for each in contenders) == 3)
    finally:
        for each in contenders:
            each.kill()
    assert sorted(ended(each)[2] for each in contenders) == [-signal.SIGKILL, 2, 2, 2]


@pytest.mark.parametrize("make", [lambda path: path.symlink_to("nowhere"), os.mkfifo, os.mkdir])
def test_a_lock_that_is_no_plain_file_is_named(cli, tmp_path, make):
    make(tmp_path / "r.db.lock")
    assert cli("classify 9 --run r.db").refused("r.db.lock is not a plain file")


def test_an_abandoned_lock_is_taken_over_where_a_locked_file_cannot_be_read(faults, tmp_path):
    (tmp_path / "r.db.lock").write_text("0a0b0c0d-4242")
    os.utime(tmp_path / "r.db.lock", (0, 0))
    variables = os.environ | {"LD_PRELOAD": faults, "SMB": "1"}
    assert ended(start("classify 9 --run r.db", cwd=tmp_path, env=variables))[2] == 0
