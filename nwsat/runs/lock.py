"""Keeps a second process from writing a run file, whatever the file system's locks claim.

A lock call may be real, may fail, or may succeed and bind one node only; a process cannot tell
the last from the first. So a writer holds FILE by having *created* FILE.lock, which is atomic
even across nodes. It signs that file and keeps touching it. The system's lock is taken as well,
but only its refusal is believed.

A lock is abandoned if its signer is seen to be dead, or has not touched it for a while. That signer
may be only suspended, so it is fenced off twice: it checks its lock before each commit, and its
successor moves the run to a new inode, where a commit that was already begun cannot reach.
"""

import fcntl
import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from nwsat.runs.database import move_to_new_inode
from nwsat.support.errors import InputError, StorageError
from nwsat.support.machine import is_alive, process_tag

_TOUCH_SECONDS = 10
_LAPSE_SECONDS = 120  # NFS may show a time that is a minute old
_SIGNING_SECONDS = 1  # from creating a lock to signing it, at most
_SIGNATURE_BYTES = 64

Fence = Callable[[], None]  # raises StorageError once another writer has taken over


@contextmanager
def locked(path: Path) -> Iterator[Fence]:
    lock, released = Path(f"{path.resolve()}.lock"), Event()
    with ExitStack() as stack:
        try:
            descriptor = stack.enter_context(_created(lock, path))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

        def fence() -> None:
            if not _is_held(lock, descriptor):
                raise StorageError.of(path, "another process has taken the run over")

        def keep_touching() -> None:
            while not released.wait(_TOUCH_SECONDS):
                with suppress(OSError):
                    fence()
                    os.utime(lock)

        Thread(target=keep_touching, daemon=True).start()
        stack.callback(released.set)
        yield fence


@contextmanager
def _created(lock: Path, run: Path) -> Iterator[int]:
    """Holds the lock, and gives its open file."""
    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            break
        except FileExistsError:
            # Two processes may find the same abandoned lock. Removing it is guarded by a lock of
            # the same kind, so that the slower cannot remove the new lock of the quicker.
            with _created(Path(f"{lock}.lock"), run) as guard, suppress(FileNotFoundError):
                _remove_abandoned(lock, run, now=os.fstat(guard).st_mtime)
    try:
        os.write(descriptor, process_tag().ljust(_SIGNATURE_BYTES).encode())
        _system_refuses(descriptor)
        os.fsync(descriptor)
        yield descriptor
    finally:
        with suppress(OSError):
            if _is_held(lock, descriptor):
                lock.unlink()
        os.close(descriptor)


def _remove_abandoned(lock: Path, run: Path, now: float) -> None:
    """`now` is by the file system's clock, since those of two nodes may differ."""
    if not stat.S_ISREG(lock.lstat().st_mode):
        raise InputError(f"cannot lock {run}: {lock} is not a plain file; remove it")
    with _inspected(lock, run) as (_, first_signer):
        pass
    if not first_signer:
        time.sleep(_SIGNING_SECONDS)
    with _inspected(lock, run) as (descriptor, signer):
        if first_signer and signer != first_signer:
            return  # it is a new lock, which gets its own time to be signed
        if not signer or is_alive(signer) is not False:
            wait = _LAPSE_SECONDS - (now - os.fstat(descriptor).st_mtime)
            if signer and wait > 0:
                raise InputError(
                    f"{run} is in use by another process; if that was killed, "
                    f"try again in {wait + 1:.0f} s"
                )
            move_to_new_inode(run)
        if _is_held(lock, descriptor):
            lock.unlink()


@contextmanager
def _inspected(lock: Path, run: Path) -> Iterator[tuple[int, str]]:
    """Another's lock, opened afresh, and its signer. On SMB no other descriptor could read it."""
    with lock.open("r+b") as file:
        if _system_refuses(file.fileno()):
            raise InputError(f"{run} is in use by another process")
        yield file.fileno(), file.read(_SIGNATURE_BYTES).decode(errors="replace").strip()


def _system_refuses(descriptor: int) -> bool:
    """Asks for the system's lock, and returns whether another process has it."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _is_held(lock: Path, descriptor: int) -> bool:
    """Whether the name still leads to this open file. Opening it makes NFS look afresh."""
    with suppress(OSError), lock.open("rb") as file:
        return os.path.samestat(os.fstat(descriptor), os.fstat(file.fileno()))
    return False
