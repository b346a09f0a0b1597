"""Writes matrices and lists of quadruples. The file's suffix chooses the form."""

import gzip
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from shutil import copyfileobj
from tempfile import SpooledTemporaryFile
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from nwsat.core.bits import Bits, signs_of
from nwsat.core.hadamard import Matrix, entry_numbers
from nwsat.formats import literals
from nwsat.formats.source import Tell
from nwsat.support.errors import InputError, shorten
from nwsat.support.files import form_suffix, in_temporary_folder, replacing, require_output

MATRIX_FORMS = ("txt", "csv", "json", "npy", "sage", "gap", "magma", "png")
ROW_FORMS = (
    "txt", "authors", "columns", "csv", "json", "npy", "sage", "gap", "magma", "lean", "latex",
    "sets", "orbits", "orbits-latex", "script",
)  # fmt: skip
TABLE_FORMS = ("text", "csv", "markdown", "latex")
_SUFFIXES = {
    **{f".{form}": form for form in ("csv", "json", "npy", "sage", "gap", "magma", "png", "lean")},
    **{".g": "gap", ".m": "magma", ".mag": "magma", ".tex": "latex", ".md": "markdown"},
    ".py": "script",
}
_PLAIN_SUFFIXES = ("", ".txt", ".had")
_BINARY_FORMS = ("npy", "png")
_NPY_TYPE = "<i8"  # in a narrower one, products of the matrices could overflow
_SPOOL_BYTES = 1 << 24  # in memory; more goes to a temporary file
# 1, -1, i, -i and the gaps. The four differ in lightness as well as in hue.
_PALETTE = [245, 240, 225, 25, 35, 60, 235, 165, 60, 60, 125, 190, 200, 45, 55]
_WIDTH = 720


def require_no_terminal(path: Path, form: str) -> None:
    """For a binary form."""
    is_terminal = sys.stdout.isatty() if str(path) == "-" else False
    if str(path) != "-" and path.is_char_device():
        with open(os.open(path, os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK), "wb") as device:
            is_terminal = device.isatty()
    if is_terminal:
        raise InputError(f"{form} is binary, and would spoil the terminal; give -o FILE or a pipe")


def chosen_form(path: Path | None, form: str | None, forms: tuple[str, ...], tell: Tell) -> str:
    """By `form`, or else by the suffix. Any other suffix is the first of `forms`, which is text.

    No path means that nothing is written.
    """
    if (chosen := form and form.strip(". ").lower()) and chosen not in forms:
        raise InputError(f"--format is one of {', '.join(forms)}, not {shorten(form)}")
    if path is None:
        if chosen:
            tell(f"--format {chosen} has no effect here without -o")
        return chosen or forms[0]
    require_output(path)
    by_suffix = _SUFFIXES.get(form_suffix(path))
    if chosen and by_suffix in forms and not chosen.endswith(by_suffix or ""):
        tell(f"{path} is written as {chosen}, as --format says, whatever its suffix")
    elif not chosen and by_suffix in forms:
        chosen = by_suffix
    elif not chosen and by_suffix in _BINARY_FORMS:
        raise InputError(f"this is not written as .{by_suffix}; the forms are {', '.join(forms)}")
    elif not chosen and form_suffix(path) not in _PLAIN_SUFFIXES:
        tell(f"{path} is written as plain text, whatever its suffix; --format chooses another form")
    if chosen in _BINARY_FORMS:
        require_no_terminal(path, chosen)
    return chosen or forms[0]


def row_form(path: Path | None, form: str | None, tell: Tell) -> str:
    return chosen_form(path, form, ROW_FORMS, tell)


def table_form(path: Path | None, form: str | None, tell: Tell) -> str:
    return chosen_form(path, form, TABLE_FORMS, tell)


@contextmanager
def output(path: Path, *, spooled: bool = False) -> Iterator[BinaryIO]:
    """An atomic write, gzipped if the name asks. The same content always gives the same bytes.

    If `spooled`, even stdout gets nothing until the block has ended well.
    """
    with replacing(path) as target, ExitStack() as stack:
        file: Any = target
        if path.suffix.lower() == ".gz":
            file = stack.enter_context(gzip.GzipFile("", "wb", 6, target, mtime=0))
        elif spooled and str(path) == "-":
            file = stack.enter_context(held_back(target, "w+b"))
        yield file


def write_text(path: Path, text: str) -> None:
    with output(path) as file:
        file.write(text.encode())


@contextmanager
def held_back(target: IO[Any], mode: str) -> Iterator[IO[Any]]:
    """What is written here goes to the target only if the block ends well."""
    encoding = None if "b" in mode else "utf-8"
    spool = SpooledTemporaryFile(_SPOOL_BYTES, mode, encoding=encoding)  # noqa: SIM115
    try:
        with in_temporary_folder("the output"):
            yield spool
            spool.seek(0)
        copyfileobj(spool, target)
    finally:
        with suppress(OSError):  # closing tries a failed write again
            spool.close()


def write_rows(
    file: BinaryIO, batches: Iterable[Bits], form: str, shape: tuple[int, ...] | None
) -> None:
    """`shape` is (4, n) for one quadruple and (count, 4, n) for a list; npy needs it in advance."""
    single = shape is not None and len(shape) == 2
    if form in literals.FORMS:
        file.writelines(map(str.encode, literals.of_rows(batches, form, single=single)))
        return
    if form == "npy":
        header = {"descr": _NPY_TYPE, "fortran_order": False, "shape": shape}
        npy.write_array_header_1_0(file, header)
    before = "" if single else "[\n"
    for batch in batches:
        if form == "npy":
            file.write(signs_of(batch).astype(_NPY_TYPE).tobytes())
        elif form == "csv":
            rows = np.array(["1", "-1"])[batch.reshape(-1, batch.shape[2])]
            file.write("".join(",".join(row) + "\n" for row in rows.tolist()).encode())
        elif form == "json":
            for line in _text(batch, b"+-", b"   \n").decode().splitlines():
                file.write((before + json.dumps(line.split())).encode())
                before = ",\n"
        elif form == "columns":
            values = np.array([8, 4, 2, 1], np.uint8) @ batch
            digits = np.frombuffer(b"0123456789abcdef", np.uint8)[values]
            file.write(np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes())
        elif form == "authors":
            file.write(_text(batch, b"1-", b"\n\n\n\n", b"" if single else b"\n"))
        else:
            file.write(_text(batch, b"+-", b"\n\n\n\n" if single else b"   \n"))
    if form == "json":
        file.write(b"\n" if single else b"\n]\n" if before == ",\n" else b"[]\n")


def _text(batch: Bits, letters: bytes, ends: bytes, after: bytes = b"") -> bytes:
    count, _, n = batch.shape
    text = np.empty((count, 4, n + 1), np.uint8)
    text[:, :, :n] = np.frombuffer(letters, np.uint8)[batch]
    text[:, :, n] = list(ends)
    tail = np.tile(np.frombuffer(after, np.uint8), (count, 1))
    return np.hstack([text.reshape(count, 4 * n + 4), tail]).tobytes()


def write_matrix(file: BinaryIO, matrix: Matrix, form: str, block: int) -> None:
    """One matrix, or several. `block` is the order of the blocks that a picture marks."""
    if form == "png":
        picture(matrix, block).save(file, "PNG", optimize=True)
    elif form == "npy":
        wide = np.ascontiguousarray(matrix, None if np.iscomplexobj(matrix) else _NPY_TYPE)
        npy.write_array_header_1_0(file, npy.header_data_from_array_1_0(wide))
        file.write(wide.tobytes())
    elif matrix.ndim == 3:
        file.write(_several(matrix, form).encode())
    else:
        file.write(_LITERALS[form](matrix, np.iscomplexobj(matrix)).encode())


def _several(matrices: Matrix, form: str) -> str:
    """As one JSON list, or one after another: under the names A to D if there are four."""
    texts = [_LITERALS[form](matrix, np.iscomplexobj(matrices)) for matrix in matrices]
    if form == "json":
        return "[" + ", ".join(map(str.strip, texts)) + "]\n"
    if form in ("txt", "csv"):
        return "\n".join(texts)
    names = "ABCD" if len(texts) == 4 else [f"H{at + 1}" for at in range(len(texts))]
    named = zip(names, texts, strict=True)
    return "".join(text.replace("H ", f"{name} ", 1) for name, text in named)


def _rows(matrix: Matrix, spelling: str, separator: str) -> list[str]:
    """`spelling` lists 1, -1, i and -i."""
    index = entry_numbers(matrix)
    return [separator.join(row) for row in np.array(spelling.split())[index].tolist()]


def _list(matrix: Matrix, spelling: str) -> str:
    return "[\n" + ",\n".join(f"  [{row}]" for row in _rows(matrix, spelling, ", ")) + "\n]"


_LITERALS: dict[str, Callable[[Matrix, bool], str]] = {
    "txt": lambda m, complex_: "\n".join(_rows(m, "1 - i j" if complex_ else "+ -", "")) + "\n",
    "csv": lambda m, _: "\n".join(_rows(m, "1 -1 i -i", ",")) + "\n",
    "json": lambda m, complex_: _list(m, '"1" "-1" "i" "-i"' if complex_ else "1 -1") + "\n",
    "sage": lambda m, complex_: (
        f"H = matrix({'' if complex_ else 'ZZ, '}{_list(m, '1 -1 I -I')})\n"
    ),
    "gap": lambda m, _: f"H := {_list(m, '1 -1 E(4) -E(4)')};\n",
    "magma": lambda m, complex_: (
        f"K<i> := QuadraticField(-1);\nH := Matrix(K, {_list(m, '1 -1 i -i')});\n"
        if complex_
        else f"H := Matrix(Integers(), {_list(m, '1 -1')});\n"
    ),
}


def picture(matrix: Matrix, block: int) -> Any:
    """A square for each entry, and a gap between the circulant blocks."""
    from PIL import Image

    colours = entry_numbers(matrix)
    scale = max(1, _WIDTH // len(matrix))
    pixels = colours.astype(np.uint8).repeat(scale, axis=0).repeat(scale, axis=1)
    gaps = np.repeat(np.arange(block, len(matrix), block) * scale, max(2, min(scale, 4)))
    for axis in (0, 1):
        pixels = np.insert(pixels, gaps, 4, axis=axis)
    image = Image.fromarray(pixels)
    image.putpalette(_PALETTE)
    return image
