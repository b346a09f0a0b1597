"""Keeps a second process from writing a run file. The lock dies with the process that holds it.

The lock is a file of its own, because on NFS a lock on the database would clash with SQLite's.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from nwsat.core.errors import InputError


@contextmanager
def locked(path: Path) -> Iterator[None]:
    lock = Path(f"{path.resolve()}.lock")
    descriptor = _acquire(path, lock)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)


def _acquire(path: Path, lock: Path) -> int:
    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise InputError(f"{path} is in use by another process") from None
        except OSError:
            return descriptor  # some cluster file systems have no locks
        # The last holder may have removed the file between our opening and our locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)
