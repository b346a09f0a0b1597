"""Find, classify and check near-Williamson matrices.

The names in `api.__all__` are the public interface; every module is private.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nwsat.api import *

__version__: str


def _is_built(folder: Path) -> bool:
    return any(folder.glob("native/_kernel.*so"))


# In a checkout, Python finds these sources before the copy that `pip install .` compiled.
if not any(_is_built(Path(folder)) for folder in __path__):
    _installed = filter(_is_built, (Path(entry, "nwsat") for entry in sys.path))
    __path__[:] = [str(folder) for folder in _installed][:1] or __path__


def __getattr__(name: str) -> object:
    """Load on first use, so that the command line can catch Ctrl-C before NumPy loads."""
    if name == "__version__":
        return import_module("nwsat.support.version").VERSION
    is_module = any(Path(folder, name).is_dir() for folder in __path__) or name == "api"
    if name == "__all__" or (not is_module and name in __dir__()):
        return getattr(import_module("nwsat.api"), name)
    raise AttributeError(f"module 'nwsat' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*import_module("nwsat.api").__all__, "__version__"]
