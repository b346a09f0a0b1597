"""Writes a project into a folder, and keeps whatever else the user has there."""

import os
from pathlib import Path

from nwsat.support.errors import InputError
from nwsat.support.files import make_folder, replacing

_SOURCES = (".lean", ".toml")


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


def write(folder: Path, files: dict[str, str]) -> None:
    """Afterwards the folder holds these files, whatever it had under their names."""
    for name, text in files.items():
        if not _holds(path := folder / name, text):
            make_folder(path.parent, path.name)
            with replacing(path) as file:
                file.write(text.encode())


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes().replace(b"\r\n", b"\n") == text.encode()
