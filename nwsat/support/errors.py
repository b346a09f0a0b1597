"""The exceptions that nwsat raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input or a refused job. The message names the cause and the place."""


class InvalidQuadruple(InputError):
    """Rows that were read well, but are not near-Williamson."""


class NothingToRead(InputError):
    """A file that was read to its end, and holds nothing but prose."""


class StorageError(OSError):
    """A file could not be written. What it held before is intact."""

    cause: object = None

    @staticmethod
    def of(path: object, cause: object) -> "StorageError":
        error = StorageError(f"cannot write {path}: {cause}")
        error.cause = cause
        return error


class EngineError(RuntimeError):
    """An engine failed, or gave an answer that the exact check rejected."""


def shorten(value: object, limit: int = 40) -> str:
    """Quote a user's value for a message: on one line, printable and short."""
    text = repr(value) if not isinstance(value, int) or abs(value) < 10**100 else "a huge number"
    return text if len(text) <= limit else text[: limit - 3] + "..."


@contextmanager
def located(place: object) -> Iterator[None]:
    """Add the place to any complaint about input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
