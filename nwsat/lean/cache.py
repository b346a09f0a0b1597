"""The folders of a project: the user's, and a private cache. Lean builds only in the cache.

Each version of Lean and of the library has a folder there. That holds the built library once, and a
project for each theorem. Both are named by a digest of their sources.
"""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs

from nwsat.lean.project import Project, library_files
from nwsat.runs.lock import locked
from nwsat.support.errors import InputError
from nwsat.support.files import make_folder, replacing

_OTHERS_MAY_WRITE = 0o022
_SOURCES = (".lean", ".toml")


def root() -> Path:
    path = platformdirs.user_cache_path("nwsat") / "lean"
    try:
        for folder in (path.parent, path):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid != os.geteuid() or folder.stat().st_mode & _OTHERS_MAY_WRITE:
                raise PermissionError(0, f"another user may write to {folder}")
    except OSError as error:
        raise InputError(
            f"cannot build in {path}: {error.strerror}; set XDG_CACHE_HOME to a folder of your own"
        ) from None
    return path


@contextmanager
def workspace(project: Project, lean_version: str) -> Iterator[Path]:
    """The project's sources, with the work that was done on them. Lake has no lock of its own."""
    files = project.files()
    home = root() / _digest(lean_version, library_files())
    folder = home / f"{project.name}-{_digest(files)}"
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        write_files(folder, files)
        _copy_once(home / "library", folder / ".lake")
        yield folder


def share_library(folder: Path) -> None:
    """Call this when the project has built its library, and later ones start from that."""
    _copy_once(folder / ".lake", folder.parent / "library")


def forget(folder: Path, module: str) -> None:
    """Lake then builds this module again. It is named by its path, such as Proof/Theorem."""
    for path in (folder / ".lake/build/lib/lean").glob(f"{module}.*"):
        path.unlink()


def damaged_modules(log: str) -> set[str]:
    """Those whose finished work Lean says that it cannot read."""
    return set(re.findall(r"\.lake/build/lib/lean/([\w/]+)\.olean[\w.]*'", log))


def _digest(*parts: object) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:16]


def _copy_once(source: Path, target: Path) -> None:
    """The copy appears whole or not at all. It only saves time, so it may fail."""
    if source.exists() and not target.exists():
        with suppress(OSError), TemporaryDirectory(dir=target.parent) as scratch:
            shutil.copytree(source, Path(scratch, "copy"), ignore=shutil.ignore_patterns("Proof"))
            Path(scratch, "copy").rename(target)


def require_only(folder: Path, files: dict[str, str]) -> None:
    """The folder is for a referee, so it may not state or build anything but these files."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if Path(parent, name) != folder / ".lake"]
        for path in sorted(Path(parent, name) for name in (*folders, *names)):
            text = files.get(path.relative_to(folder).as_posix())
            fault: str | None
            if path.is_symlink():
                fault = "is a link"
            elif text is None:
                fault = "is no part of this proof" if path.suffix in _SOURCES else None
            else:
                fault = None if _holds(path, text) else "is not what nwsat would write for it"
            if fault:
                raise InputError(f"{path} {fault}; remove it, or choose another folder")


def write_files(folder: Path, files: dict[str, str]) -> None:
    """Afterwards the folder holds these files, whatever it had under their names."""
    for name, text in files.items():
        if not _holds(path := folder / name, text):
            make_folder(path.parent, path.name)
            with replacing(path) as file:
                file.write(text.encode())


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes().replace(b"\r\n", b"\n") == text.encode()
