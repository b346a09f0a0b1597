"""Results go to stdout, and everything else to stderr. Failures become one line and a code."""

import errno
import json
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum

from nwsat.support.errors import EngineError, InputError, InvalidQuadruple

arguments: list[str] = []  # of the command that is running
_unshown: list[OSError] = []  # why `show` failed; `guarded` reports that at the end


class Exit(IntEnum):
    OK = 0
    NO = 1  # proved empty, not valid, or engines disagree
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 128 + signal.SIGPIPE


def printable(text: str) -> str:
    """A name from a file may hold anything, so control characters are shown, not sent."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(*lines: str) -> None:
    with suppress(OSError):
        print(*map(printable, lines), sep="\n", file=sys.stderr, flush=True)


def show(*lines: str) -> None:
    """To stdout. If that fails, as under `| head`, the command still goes on to write its files."""
    try:
        print(*lines, sep="\n", flush=True)
    except OSError as error:
        _unshown.append(error)


def print_json(value: object) -> None:
    show(json.dumps(value))


def guarded(action: Callable[[], int]) -> int:
    try:
        _unshown.clear()
        code = action()
        if _unshown:
            raise _unshown[0]
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        say("nwsat: interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        return Exit.BROKEN_PIPE
    except (InputError, OSError) as error:
        is_closed = isinstance(error, OSError) and error.errno == errno.EBADF
        say("nwsat: cannot write to stdout: it is closed" if is_closed else f"nwsat: {error}")
        return Exit.NO if isinstance(error, InvalidQuadruple) else Exit.BAD_INPUT
    except MemoryError:
        say("nwsat: undecided: out of memory")
        return Exit.UNDECIDED
    except EngineError as error:
        say(f"nwsat: undecided: {error}")
        return Exit.UNDECIDED
    except Exception as error:
        # Python's own exit code for a crash is 1, which here would mean "there is none".
        say(f"nwsat: undecided: internal error, please report it: {error!r}")
        if sys.flags.dev_mode:
            raise
        return Exit.UNDECIDED
