"""Atomic writes: a file is replaced whole or left as it was."""

import errno
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from nwsat.support.errors import InputError, StorageError
from nwsat.support.limits import checkpoint
from nwsat.support.machine import is_alive, process_tag
from nwsat.support.released import CERTIFICATE_FILES, CERTIFICATE_KEY, MANIFEST, RUN_APPLICATION_ID

_ABANDONED_SECONDS = 86_400  # without a write, for the scratch file of another machine
_READING = os.O_RDONLY | os.O_NONBLOCK  # a pipe must not block


def form_suffix(path: Path) -> str:
    """The suffix that names a file's form: in lower case, and before any .gz."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def run_file_format(path: Path) -> int | None:
    """The format that a run file's header states, or None for any other file."""
    with open(os.open(path, _READING), "rb") as file:
        header = file.read(100) or b""
    if header.startswith(b"SQLite format 3\0") and header[68:72] == RUN_APPLICATION_ID:
        return int.from_bytes(header[60:64])
    return None


def is_run_file(path: Path) -> bool:
    with suppress(OSError):
        return str(path) != "-" and path.is_file() and run_file_format(path) is not None
    return False


def require_no_run_file(path: Path) -> None:
    if is_run_file(path):
        raise InputError(f"-o would overwrite the run file {path}; choose another name")


def require_outside_certificate(path: Path, begun: Path | None = None, flag: str = "-o") -> None:
    """Refuses one of a certificate's own files. The folder `begun` is about to become one."""
    target = Path(os.path.realpath(path))
    if not re.fullmatch(CERTIFICATE_FILES, target.name):
        return
    is_certificate = begun is not None and str(target.parent) == os.path.realpath(begun)
    with suppress(OSError), open(os.open(target.with_name(MANIFEST), _READING), "rb") as file:
        is_certificate |= CERTIFICATE_KEY.encode() in (file.read(1 << 16) or b"")
    if is_certificate:
        raise InputError(
            f"{flag} would overwrite {path}, which is part of a certificate; choose another name"
        )


def is_same_file(output: Path, given: Path) -> bool:
    """Whether writing `output` would replace `given`, which is stdin if it is "-"."""
    if str(output) == "-" or _is_device(output):
        return False
    with suppress(OSError):
        return os.path.samestat(output.stat(), os.fstat(0) if str(given) == "-" else given.stat())
    return os.path.realpath(output) == os.path.realpath(given)


def require_writable(path: Path) -> None:
    """Refuse a destination now, rather than after hours of work."""
    if str(path) == "-":
        return
    try:
        folder = path.resolve().parent
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if not _is_device(path):
            _remove_abandoned(folder)
            scratch = _scratch(path)
            scratch.touch()
            scratch.unlink()
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None


def make_folder(folder: Path, to_hold: str) -> None:
    """Make it if need be, and refuse it now if a file of that name cannot be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    require_writable(folder / to_hold)


def require_output(path: Path) -> None:
    """The same for anything but a run file or a part of a certificate."""
    require_writable(path)
    require_no_run_file(path)
    require_outside_certificate(path)


@contextmanager
def in_temporary_folder(what: str) -> Iterator[None]:
    """If that folder is full, it is named, and not the file that was being read or written."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if not is_full and "temporary directory" not in str(error):
            raise
        folder = tempfile.tempdir or os.environ.get("TMPDIR", "/tmp")
        raise InputError(
            f"the temporary folder {folder} has no room for {what}; set TMPDIR to another"
        ) from None


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _scratch(path: Path) -> Path:
    return path.resolve().with_name(f".nwsat-{process_tag()}.{os.urandom(4).hex()}.part")


def _remove_abandoned(folder: Path) -> None:
    """A process that is killed leaves its scratch file, so the next one to write here clears it."""
    for scratch in folder.glob(".nwsat-*.part*"):
        with suppress(OSError):
            alive = is_alive(scratch.name.removeprefix(".nwsat-").partition(".")[0])
            if alive is None:
                alive = time.time() - scratch.stat().st_mtime < _ABANDONED_SECONDS
            if not alive:
                scratch.unlink()


def _sync(folder: Path) -> None:
    """A rename survives a power cut only after this. Some file systems do not offer it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` if the block ends well."""
    scratch = _scratch(path)
    try:
        yield scratch
        checkpoint()
        with suppress(FileNotFoundError):
            scratch.chmod(path.stat().st_mode & 0o7777)
        scratch.replace(path.resolve())
        _sync(scratch.parent)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream to write the file through. "-" is stdout, and a pipe or device is written as is."""
    try:
        if str(path) == "-":
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _is_device(path):
            with path.open("wb") as file:
                yield file
        else:
            with staged(path) as scratch, scratch.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
                require_no_run_file(path)  # one may have been begun while the search ran
    except (BrokenPipeError, StorageError):
        raise
    except OSError as error:
        raise StorageError.of(path, error.strerror or error) from None
