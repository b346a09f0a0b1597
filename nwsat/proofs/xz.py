"""The xz format, in blocks of bounded size. Only certificates need it, and some Pythons lack it."""

from collections.abc import Iterator
from types import ModuleType
from typing import BinaryIO

from nwsat.support.errors import InputError
from nwsat.support.measures import MIB, size_text

_MOST_DECODER_BYTES = 128 * MIB  # any preset of xz needs less
_PRESET = 1  # higher ones save a tenth of the size, and take several times as long
_BLOCK_BYTES = 1 << 16


class Damaged(Exception):
    """The file is cut short, or is not xz."""


def library() -> ModuleType:
    try:
        import lzma
    except ImportError:
        raise InputError(
            "certificates need Python's module lzma, and this Python was built without it"
        ) from None
    return lzma


def packed(data: bytes) -> bytes:
    return bytes(library().compress(data, preset=_PRESET))


def unpacked(file: BinaryIO, name: object) -> Iterator[bytes]:
    """A file may hold several streams, each followed by zero bytes in fours."""
    lzma, data = library(), file.read(_BLOCK_BYTES)
    while True:
        stream = lzma.LZMADecompressor(lzma.FORMAT_XZ, _MOST_DECODER_BYTES)
        while not stream.eof:
            if stream.needs_input and not (data := data or file.read(_BLOCK_BYTES)):
                raise Damaged
            try:
                block, data = stream.decompress(data, _BLOCK_BYTES), b""
            except lzma.LZMAError as error:
                if "limit" not in str(error):
                    raise Damaged from None
                raise InputError(
                    f"{name} needs over {size_text(_MOST_DECODER_BYTES)} to unpack, which is the "
                    "decoder's limit; pack it again with a smaller dictionary"
                ) from None
            yield block
        data, padding = stream.unused_data, 0
        while data := data or file.read(_BLOCK_BYTES):
            padding += len(data) - len(data := data.lstrip(b"\0"))
            if data:
                break
        if padding % 4:
            raise Damaged
        if not data:
            return
