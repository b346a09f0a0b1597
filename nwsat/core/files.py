"""Atomic writes: a file is replaced whole or left as it was."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from nwsat.core.errors import InputError, StorageError


def form_suffix(path: Path) -> str:
    """The suffix that names a file's form: in lower case, and before any .gz."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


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
            scratch = _scratch(path)
            scratch.touch()
            scratch.unlink()
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _scratch(path: Path) -> Path:
    return path.resolve().with_name(f".nwsat-{os.urandom(6).hex()}.part")


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` if the block ends well."""
    scratch = _scratch(path)
    try:
        yield scratch
        with suppress(FileNotFoundError):
            scratch.chmod(path.stat().st_mode & 0o7777)
        scratch.replace(path.resolve())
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
    except (BrokenPipeError, StorageError):
        raise
    except OSError as error:
        raise StorageError(f"cannot write {path}: {error.strerror or error}") from None
