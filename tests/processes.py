"""Real processes, for the tests that kill them."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path


def start(line, *arguments, **settings):
    command = [sys.executable, "-m", "nwsat", *line.split(), *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, start_new_session=True, **(streams | settings))


def wait_until(condition, seconds=60):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def units_in(path):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as db:
        return db.execute("SELECT count(*) FROM units").fetchone()[0]
    return 0


def blocks_that_found(path):
    with closing(sqlite3.connect(path)) as db:
        return [name for (name,) in db.execute("SELECT block FROM units WHERE length(found)")]


def session_members(leader):
    """The living processes of the session that `start` made."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            pid = int(stat.parent.name)
            if os.getsid(pid) == leader and stat.read_text().rpartition(")")[2].split()[0] != "Z":
                members.append(pid)
    return members
