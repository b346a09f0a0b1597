"""Find, classify and check near-Williamson matrices.

The names in `__all__` are the public interface; every module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nwsat.api import (
        Classification,
        EngineError,
        Finding,
        InputError,
        Quadruple,
        classify,
        find,
        read,
    )

__version__ = "0.1.0"
__all__ = [
    "Classification",
    "EngineError",
    "Finding",
    "InputError",
    "Quadruple",
    "classify",
    "find",
    "read",
]


def __getattr__(name: str) -> object:
    """Load on first use, so that the command line can catch Ctrl-C before NumPy loads."""
    if name in __all__:
        return getattr(import_module("nwsat.api"), name)
    raise AttributeError(f"module 'nwsat' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
