"""Opens what users hand in: a file or stdin, gzipped or not, in any common text encoding."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Any, BinaryIO

from nwsat.support.errors import InputError
from nwsat.support.files import form_suffix
from nwsat.support.limits import checkpoint
from nwsat.support.measures import GIB, MIB, size_text

MAX_FILE_BYTES = 16 * GIB
MAX_LINE_CHARACTERS = 16 * MIB
MAX_IDLE_LINES = 10_000  # on end, without anything to read
_HEAD_BYTES = 1 << 16
_RANGES_IN_A_NOTE = 200
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_OTHER_FILES = {
    b"SQLite format 3": "a database; if it is a run file, `nwsat export` lists its classes",
    b"\x89PNG": "a picture, which nwsat writes but does not read",
    b"PK\x03\x04": "a zip archive; unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel file; save it as .xlsx or CSV",
    b"MATLAB 5.0 MAT": "a .mat file; save the array with writematrix or save -ascii",
    b"RDX3\n": "an R workspace; save the matrix with write.csv",
    b"%PDF": "a PDF; copy the rows into a text file",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
}

Tell = Callable[[str], None]


def _unwrapped(text: str) -> str:
    """Blanks Markdown fences and whole-line comments, and keeps the line numbers."""
    return re.sub(r"^(?:```|//|#).*", "", text.removeprefix("\ufeff"), flags=re.MULTILINE)


def _is_utf_8(match: Any) -> bool:
    return "utf_8" in match.could_be_from_charset


class _Replayed(io.RawIOBase):
    """Bytes that were read ahead, then the rest of their stream."""

    def __init__(self, head: bytes, rest: BinaryIO, name: str) -> None:
        self._head, self._rest, self._name, self._size = io.BytesIO(head), rest, name, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        checkpoint()
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        self._size += len(data)
        if self._size > MAX_FILE_BYTES:
            raise InputError(f"{self._name} is over the limit of {size_text(MAX_FILE_BYTES)}")
        buffer[: len(data)] = data
        return len(data)


class Source:
    def __init__(self, name: str, suffix: str, stream: BinaryIO, tell: Tell) -> None:
        self.name, self.suffix, self._stream, self._tell = name, suffix, stream, tell
        self._told: set[str] = set()
        self._skipped: list[range] = []  # the lines of prose that are yet to be noted
        self.oddity = ""  # something in the text so far that puts any invalid reading in doubt
        self.hint = ""  # something that is usually harmless, but may explain a refusal
        self.head = self.look_ahead(_HEAD_BYTES)

    def look_ahead(self, size: int) -> bytes:
        head = self._stream.read(size)
        self._stream = io.BufferedReader(_Replayed(head, self._stream, self.name), _HEAD_BYTES)
        return head

    def has_more(self) -> bool:
        assert isinstance(self._stream, io.BufferedReader)
        return bool(self._stream.peek(1))

    def part(self, name: str, stream: BinaryIO) -> "Source":
        """A member of an archive."""
        return Source(f"{self.name}, {name}", self.suffix, stream, self._tell)

    @property
    def binary(self) -> BinaryIO:
        return self._stream

    def where(self, place: str) -> str:
        return f"{self.name}, {place}" if place else self.name

    def note(self, text: str, place: str = "") -> None:
        """Say how something unusual was read: once for each kind, at its first place."""
        if text not in self._told:
            self._told.add(text)
            self._tell(f"{self.where(place)}: {text}")

    def skip(self, line: int) -> None:
        """Record a line of prose that was passed over."""
        if self._skipped and self._skipped[-1].stop == line:
            self._skipped[-1] = range(self._skipped[-1].start, line + 1)
            return
        if len(self._skipped) == _RANGES_IN_A_NOTE:
            self.note_skipped()
        self._skipped.append(range(line, line + 1))

    def note_skipped(self) -> None:
        ranges = sorted(self._skipped, key=min)
        if lines := [f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in ranges]:
            place = f"{'lines' if sum(map(len, ranges)) > 1 else 'line'} {', '.join(lines)}"
            self._tell(f"{self.name}, {place}: skipped text that is not a row")
        self._skipped.clear()

    def error(self, text: str, place: str = "") -> InputError:
        cause = self.oddity or self.hint
        text += f" ({cause})" if cause and cause not in text else ""
        return InputError(f"{self.where(place)}: {text}")

    @cached_property
    def encoding(self) -> str:
        from charset_normalizer import from_bytes

        for start, what in _OTHER_FILES.items():
            if self.head.startswith(start):
                raise self.error(f"this is {what}")
        sample = self.head
        while len(self.head) == _HEAD_BYTES and not sample[-1:].isascii():  # inside a character
            sample = sample[:-4]
        # Rows of signs look like noise to the library, so it may reject nothing for that, and its
        # ranking only tells the byte orders apart.
        matches = from_bytes(
            sample, cp_isolation=_ENCODINGS, threshold=inf, preemptive_behaviour=False
        )
        texts = (match for match in matches if "\0" not in str(match))
        text = min(texts, key=lambda x: (not _is_utf_8(x), "16_" in x.encoding), default=None)
        if text is None:
            raise self.error("this is not a text file")
        encoding = "utf_8" if _is_utf_8(text) else text.encoding
        if encoding != "utf_8":
            self.note(f"read as {encoding.upper().replace('_', '-')}")
        return encoding

    def _decoded(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(self._stream, self.encoding, errors="replace")

    def start(self) -> str:
        """The beginning of the text, to tell its form by."""
        return _unwrapped(self.head.decode(self.encoding, errors="replace")).lstrip()

    def text(self, limit: int, kind: str) -> str:
        if len(self.look_ahead(limit + 1)) > limit:
            raise self.error(f"{kind} may have at most {size_text(limit)}")
        return _unwrapped(self._decoded().read().rstrip("\x1a"))

    def lines(self) -> Iterator[tuple[int, str]]:
        """A line past the limit comes in parts, if it can be cut between two lists."""
        decoded, number, rest = self._decoded(), 1, ""
        while line := rest + decoded.readline(MAX_LINE_CHARACTERS + 1 - len(rest)):
            if len(line) <= MAX_LINE_CHARACTERS or line.endswith("\n"):
                yield number, line
                number, rest = number + 1, ""
            elif (cut := line.rfind("],")) > 0:
                parts = re.split(r'(?<="\],)', line[: cut + 2])  # short ones read faster
                yield from ((number, part) for part in parts if part)
                rest = line[cut + 2 :]
            else:
                limit = size_text(MAX_LINE_CHARACTERS)
                raise self.error(f"a line may have at most {limit}", f"line {number}")


@contextmanager
def opened(path: Path, tell: Tell) -> Iterator[Source]:
    """ "-" is stdin. A failure to read, anywhere inside the block, becomes an InputError."""
    name = "stdin" if str(path) == "-" else str(path)
    with ExitStack() as stack:
        try:
            if str(path) != "-" and path.stat().st_size > MAX_FILE_BYTES:
                raise InputError(f"{name} is over the limit of {size_text(MAX_FILE_BYTES)}")
            stream = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            suffix = form_suffix(path)
            source = Source(name, suffix, stream, tell)
            if source.head.startswith(b"\x1f\x8b"):
                unzipped: Any = stack.enter_context(gzip.GzipFile(fileobj=source.binary))
                source = Source(name, suffix, unzipped, tell)
                source.note("read through gzip")
            yield source
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise InputError(f"{name}: the gzip data is damaged or cut short") from None
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror or error}") from None
