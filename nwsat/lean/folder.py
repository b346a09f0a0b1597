"""A project's folder: it must hold what nwsat would write, and no other source."""

import os
from pathlib import Path

from nwsat.support.errors import InputError
from nwsat.support.files import make_folder, replacing

_SOURCES = (".lean", ".toml")
_NOT_BUILT = "README.md"


def fault(folder: Path, files: dict[str, str], *, may_lack: bool = False) -> str | None:
    """How the folder differs from these files, if it does. An axiom's name proves nothing alone."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if Path(parent, name) != folder / ".lake"]
        for path in sorted(Path(parent, name) for name in names):
            if path.suffix in _SOURCES and path.relative_to(folder).as_posix() not in files:
                return f"{path} is no part of this proof"
    for name, text in files.items():
        path = folder / name
        if name == _NOT_BUILT or (may_lack and not os.path.lexists(path)):
            continue
        if not path.is_file() or path.read_bytes().replace(b"\r\n", b"\n") != text.encode():
            return f"{path} is not what nwsat would write for this theorem"
    return None


def write(folder: Path, files: dict[str, str]) -> None:
    """Adds the files that are missing. It changes none, so finished work stays."""
    if found := fault(folder, files, may_lack=True):
        raise InputError(f"{found}; remove it, or choose another folder")
    for name, text in files.items():
        if not (path := folder / name).exists():
            make_folder(path.parent, path.name)
            with replacing(path) as file:
                file.write(text.encode())
