"""Real processes, stopped in every way. The finished list must be an undisturbed run's."""

import os
import pty
import random
import resource
import signal
import time

import psutil
import pytest
from processes import session_members, start, units_in, wait_until

from nwsat.search.stored import status

JOB = "classify 33"


@pytest.fixture(scope="module")
def undisturbed():
    return start(f"{JOB} -o -").communicate()[0]


def finish(path):
    process = start(f"{JOB} --workers 3 -o - --run", path)
    return process.communicate()[0]


def test_sigkill_at_random_moments(tmp_path, undisturbed):
    path, moments, killed = tmp_path / "r.db", random.Random(5), 0
    for _ in range(6):
        done = units_in(path)
        with start(f"{JOB} --workers {moments.randint(1, 2)} --run", path) as process:
            wait_until(lambda: units_in(path) > done or process.poll() is not None)  # noqa: B023
            time.sleep(moments.uniform(0, 0.05))
            process.kill()
        killed += process.returncode == -signal.SIGKILL
    assert killed > 1
    assert finish(path) == undisturbed


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_run_that_resumes(tmp_path, undisturbed, number):
    path = tmp_path / "r.db"
    process = start(f"{JOB} --workers 1 -o list.txt --run", path, cwd=tmp_path)
    wait_until(lambda: units_in(path))
    process.send_signal(number)
    assert process.communicate() == ("", "nwsat: interrupted\n")
    assert process.returncode == 130
    assert list(tmp_path.iterdir()) == [path]
    assert finish(path) == undisturbed


def test_a_suspension_does_not_count_as_work(tmp_path):
    path = tmp_path / "r.db"
    with start(f"{JOB} --workers 2 --run", path) as process:
        wait_until(lambda: units_in(path))
        process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        process.send_signal(signal.SIGCONT)
        usage = os.wait4(process.pid, 0)[2]
    assert 0 < status(path).result.seconds < usage.ru_utime + usage.ru_stime


def test_a_full_disk_leaves_a_run_that_resumes(tmp_path, undisturbed):
    path, size = tmp_path / "r.db", 300_000
    process = start(
        f"{JOB} --run",
        path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert "cannot write" in process.communicate()[1]
    assert process.returncode == 3
    assert finish(path) == undisturbed


def solvers_of(process):
    children = psutil.Process(process.pid).children()
    return [child.pid for child in children if "serve()" in " ".join(child.cmdline())]


@pytest.mark.parametrize("engine", ["sat", "cpsat"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_process_is_left_behind(engine, number):
    process = start(f"find 47 --williamson --engine {engine} --no-sieve --workers 2 --force")
    wait_until(lambda: len(solvers_of(process)) == 2)
    time.sleep(1)
    os.killpg(process.pid, number)  # as a terminal does
    errors = process.communicate()[1]
    assert (process.returncode, errors) == (
        (130, "nwsat: interrupted\n") if number == signal.SIGINT else (-9, "")
    )
    wait_until(lambda: not session_members(process.pid))


def test_a_killed_solver_is_undecided_not_none():
    process = start("find 47 --williamson --engine sat --no-sieve --workers 1 --force")
    (solver,) = wait_until(lambda: solvers_of(process))
    time.sleep(0.2)
    os.kill(solver, signal.SIGKILL)
    assert "undecided" in process.communicate()[1]
    assert process.returncode == 3


def test_a_terminal_shows_progress_and_the_time_left():
    screen, terminal = pty.openpty()
    process = start(
        "classify 41 --workers 1",
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
    )
    os.close(terminal)
    shown = b""
    while b" left" not in shown:
        shown += os.read(screen, 4096)
    process.terminate()
    process.communicate()
    os.close(screen)
    assert b"unconstrained, parity, a=" in shown
