"""The exceptions that nwsat raises on purpose."""


class InputError(ValueError):
    """Bad input or a refused job. The message names the cause and the place."""


class StorageError(OSError):
    """A file could not be written. What it held before is intact."""


class EngineError(RuntimeError):
    """An engine failed, or gave an answer that the exact check rejected."""


def shorten(value: object, limit: int = 40) -> str:
    """Quote a user's value for a message: on one line, printable and short."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
