"""Opens a run file's SQLite database, whatever the file system's locks do.

When SQLite opens a file that it believes has no writer, even to read, it rolls the journal back.
Where locks bind one node only, that would undo a live writer's commit. So a reader never gives
SQLite the file itself: it works on a copy, which is where any journal is rolled back.
"""

import errno
import fcntl
import os
import shutil
import sqlite3
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from nwsat.support.errors import InputError
from nwsat.support.files import in_temporary_folder, staged
from nwsat.support.limits import Limits

_WAIT_SECONDS = 10  # for another process's transaction
_RETRY_SECONDS = 0.005


def connect(path: Path, stack: ExitStack, limits: Limits, *, writing: bool) -> sqlite3.Connection:
    """The stack closes it. A writer must hold `locked(path)`."""
    path, options = path.resolve(), "mode=rw"
    if not writing:
        with in_temporary_folder(f"a copy of {path.name}"):
            path = _steady_copy(path, Path(stack.enter_context(TemporaryDirectory())))
    if not _has_locks(path):
        options += "&vfs=unix-none"  # with `nolock=1`, a rollback would still ask for a lock
    uri = f"{path.as_uri()}?{options}"
    wait = max(0, min(_WAIT_SECONDS, limits.last_moment - time.monotonic()))
    db = sqlite3.connect(uri, uri=True, timeout=wait, isolation_level=None)
    return stack.enter_context(closing(db))


def remove_journals(path: Path) -> None:
    """Before a new file takes this name: SQLite would roll an old file's journal into it."""
    for suffix in ("-journal", "-wal", "-shm"):
        Path(f"{path.resolve()}{suffix}").unlink(missing_ok=True)


def move_to_new_inode(path: Path) -> None:
    """The same bytes under the same names, out of the reach of a process that has them open."""
    for name in (path.resolve(), Path(f"{path.resolve()}-journal")):
        if name.is_file():
            with staged(name) as scratch, scratch.open("wb") as new, name.open("rb") as old:
                shutil.copyfileobj(old, new)
                new.flush()
                os.fsync(new.fileno())


def is_busy(error: Exception) -> bool:
    return _code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


def is_damage(error: Exception) -> bool:
    """Whether the file's content is at fault, and not the system around it."""
    damage = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR
    return _code(error) in (None, *damage)


def _code(error: Exception) -> int | None:
    code: int | None = getattr(error, "sqlite_errorcode", None)
    return code and code & 0xFF


def _has_locks(path: Path) -> bool:
    """Tries the first byte, which SQLite never locks."""
    with path.open("rb") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
        except OSError as error:
            return error.errno in (errno.EACCES, errno.EAGAIN)
    return True


def _steady_copy(path: Path, folder: Path) -> Path:
    """The file with its journal, as they stood at one moment."""
    journal, deadline = Path(f"{path}-journal"), time.monotonic() + _WAIT_SECONDS
    while time.monotonic() < deadline:
        before = _stamps(path, journal)
        remove_journals(folder / "copy")
        shutil.copyfile(path, folder / "copy")
        with suppress(FileNotFoundError):
            shutil.copyfile(journal, folder / "copy-journal")
        if _stamps(path, journal) == before:
            return folder / "copy"
        time.sleep(_RETRY_SECONDS)
    raise InputError(f"{path} is in use: it changes faster than it can be read; try again")


def _stamps(*paths: Path) -> list[object]:
    """Times can be coarse, but each transaction also changes the first bytes of both files."""
    stamps: list[object] = []
    for path in paths:
        with suppress(FileNotFoundError), path.open("rb") as file:
            stat = path.stat()
            stamps.append((path, stat.st_size, stat.st_mtime_ns, file.read(100)))
    return stamps
