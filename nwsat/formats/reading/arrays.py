"""Reads NumPy's .npy files in pieces, and never unpickles."""

from collections.abc import Iterator
from itertools import count, takewhile
from math import prod
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from nwsat.core.bits import first_of
from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading.found import MAX_MATRIX_ORDER, Guess, Hints, Line
from nwsat.formats.reading.text import lines_in_text
from nwsat.formats.reading.words import BITS, EXPONENTS, ROUNDED, ROUNDING, SCALED, unscaled
from nwsat.formats.source import MAX_FILE_BYTES, Source
from nwsat.support.measures import MIB, size_text

_WHOLE_BYTES = 256 * MIB
_LETTERS: dict[complex, str] = {1: "+", -1: "-", 1j: "i", -1j: "j", 0: "0"}


def lines_in_array(source: Source, hints: Hints, *, one_row: bool = False) -> Iterator[Line]:
    """Arrays may follow each other. With `one_row`, one may be a single row, as in an archive."""
    for index in takewhile(lambda _: source.has_more(), count(1)):
        where = f"array {index}, " if index > 1 else ""
        shape, column_major, dtype = _header(source, where[:-2])
        if one_row and not shape and dtype.kind in "biuf":
            source.note("skipped a single number")
            return
        if one_row and dtype.kind in "US" and 0 < prod(shape) * dtype.itemsize <= _WHOLE_BYTES:
            yield from lines_in_text(source, _texts_as_lines(source, shape, dtype), hints)
            return
        shape = (1, *shape) if one_row and len(shape) == 1 and dtype.kind not in "US" else shape
        height = shape[-2] if len(shape) > 1 and dtype.kind not in "US" else 4
        is_empty_list = len(shape) == 3 and shape[:2] == (0, 4)
        words = [] if is_empty_list else _words_in_array(source, shape, column_major, dtype, hints)
        if shape[1:2] == (4,) and shape[0] > MAX_ORDER and shape[-1] % 2 and not hints.order:
            signs = (word for word, _ in words)  # so long a list can be nothing but quadruples
            for number, rows in enumerate(zip(signs, signs, signs, signs, strict=True)):
                yield Line(list(rows), f"{where}row {4 * number + 1}", number, is_quadruple=True)
        for number, (word, guess) in enumerate(words):
            yield Line([word], f"{where}row {number + 1}", number // height, guess=guess)


def _texts_as_lines(
    source: Source, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> Iterator[tuple[int, str]]:
    """Text in an archive reads as a text file would: it may be rows, or a note beside them."""
    texts = np.frombuffer(source.binary.read(prod(shape) * dtype.itemsize), dtype, prod(shape))
    joined = (" ".join(row) for row in texts.astype(str).reshape(-1, (1, *shape[1:])[-1]).tolist())
    return enumerate("\n".join(joined).splitlines(), 1)


def _words_in_array(
    source: Source, shape: tuple[int, ...], column_major: bool, dtype: np.dtype[Any], hints: Hints
) -> Iterator[tuple[str, Guess | None]]:
    if dtype.kind not in "biufcUS" or not dtype.itemsize:
        name = "objects" if dtype.hasobject else str(dtype)[:40]
        raise source.error(f"an array of {name} holds no rows; save integers")
    textual = dtype.kind in "US"
    width = 1 if textual else shape[-1] if shape else 0
    is_misshapen = len(shape) == 3 and shape[1] not in (4, width)
    if not 2 <= len(shape) + textual <= 3 or min(shape) <= 0 or is_misshapen:
        raise source.error(f"the shape is {shape}, not (4, n), (count, 4, n), (4, n, n) or square")
    size = prod(shape) * dtype.itemsize
    if width > MAX_MATRIX_ORDER or dtype.itemsize > 4 * MAX_MATRIX_ORDER:
        raise source.error(f"a row may have at most {MAX_MATRIX_ORDER} entries")
    if size > (limit := _WHOLE_BYTES if column_major else MAX_FILE_BYTES):
        raise source.error(f"the array is over the limit of {size_text(limit)}")
    line = width * dtype.itemsize
    step = size if column_major or len(set(shape)) == 1 else line * (1 + MIB // line)
    for start in range(0, size, step):
        data = source.binary.read(min(step, size - start))
        if len(data) < min(step, size - start):
            raise source.error("the array is cut short")
        values = np.frombuffer(data, dtype)
        rows = (values.reshape(shape, order="F") if column_major else values).reshape(-1, width)
        if textual:
            yield from ((word, None) for word in _texts(source, rows.ravel()))
        else:
            is_whole = step >= size and len(shape) == 2
            yield from _words(source, rows, start // line, hints if is_whole else None)


def _header(source: Source, place: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        major, _ = npy.read_magic(source.binary)
        read = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        return read(source.binary)
    except (ValueError, TypeError, SyntaxError, TokenError, MemoryError):
        raise source.error("the .npy header is damaged", place) from None


def _texts(source: Source, texts: NDArray[Any]) -> Iterator[str]:
    try:
        words = [word.replace("1", "+") for word in texts.astype(str).tolist()]
    except (ValueError, SystemError):
        words = [""]
    if not all(word and not word.strip("+-ij") for word in words):
        raise source.error("an array of text must hold words over + and -")
    yield from words


def _words(
    source: Source, rows: NDArray[Any], first: int, hints: Hints | None
) -> Iterator[tuple[str, Guess | None]]:
    """`hints` are given if these are all the rows, which may then be exponents."""
    guess, spelling = None, _LETTERS
    if hints and rows.dtype.kind in "fc" and (units := unscaled(rows)) is not None:
        rows, guess = units, hints.guess(SCALED)
    if rows.dtype.kind in "fc":
        with np.errstate(invalid="ignore"):
            nearest = np.round(rows)
            is_near = np.abs(rows - nearest) < ROUNDING
        if (is_near & (rows != nearest)).any():
            source.note(ROUNDED)
        rows = np.where(is_near, nearest, rows)
    may_be_exponents = rows.shape[1] % 2 == 0 and np.isin(rows, range(4)).all()
    if hints and may_be_exponents and (hints.notation == "exponents" or (rows.real > 1).any()):
        guess, spelling = hints.guess(EXPONENTS, "exponents"), {0: "+", 1: "i", 2: "-", 3: "j"}
    letters = np.zeros(rows.shape, np.uint8)
    for value, letter in spelling.items():
        letters[rows == value] = ord(letter)
    zeros = letters == ord("0")
    if zeros.any() and (zeros | (letters == ord("+"))).all():
        source.note(BITS)
        letters[zeros] = ord("-")
    if (at := first_of((letters == 0) | (letters == ord("0")))) is not None:
        i, j = divmod(at, rows.shape[1])
        raise source.error(f"entry {j + 1} is {rows[i, j]}, not +1 or -1", f"row {first + i + 1}")
    text, width = letters.tobytes().decode(), rows.shape[1]
    yield from ((text[at : at + width], guess) for at in range(0, len(text), width))
