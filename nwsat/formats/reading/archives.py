"""Zip files that hold arrays: Excel's .xlsx and NumPy's .npz."""

import io
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from nwsat.formats.reading.arrays import lines_in_array
from nwsat.formats.reading.found import Hints, Line, place_text
from nwsat.formats.reading.text import lines_in_text
from nwsat.formats.source import Source
from nwsat.support.errors import InputError, shorten
from nwsat.support.measures import MIB, size_text

MAX_ARCHIVE_BYTES = 256 * MIB  # packed or unpacked
_DAMAGE = (BadZipFile, zlib.error, ParseError, LookupError, ValueError, TypeError, RuntimeError)


def lines_in_archive(source: Source, hints: Hints) -> Iterator[Line]:
    data = source.binary.read(MAX_ARCHIVE_BYTES + 1)
    too_large = source.error(f"an archive may hold at most {size_text(MAX_ARCHIVE_BYTES)}")
    if len(data) > MAX_ARCHIVE_BYTES:
        raise too_large
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
                raise too_large
            if "xl/workbook.xml" in names:
                yield from _in_workbook(source, data, hints)
            elif all(name.endswith(".npy") for name in names):
                for name in sorted(names, key=lambda name: (len(name), name)):
                    yield from _in_member(source, archive, name, hints)
            else:
                raise source.error(
                    "this is a zip archive; unpack it, or save the sheet as .xlsx or CSV"
                )
    except InputError:
        raise
    except _DAMAGE:
        raise source.error("the archive is damaged, encrypted or cut short") from None


def _in_member(source: Source, archive: ZipFile, name: str, hints: Hints) -> Iterator[Line]:
    member = source.part(shorten(name), io.BytesIO(archive.read(name)))
    for line in lines_in_array(member, hints, one_row=True):
        yield replace(line, place=f"{shorten(name)}, {place_text(line.place)}")


def _in_workbook(source: Source, data: bytes, hints: Hints) -> Iterator[Line]:
    """Each sheet reads as its CSV would. A formula counts as the value that was last computed."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        books = [load_workbook(io.BytesIO(data), read_only=True, data_only=x) for x in (1, 0)]
    for values, formulas in zip(*(book.worksheets for book in books), strict=True):
        name = f"sheet {shorten(values.title)}"
        part = source.part(name, io.BytesIO())
        for line in lines_in_text(part, _rows_as_text(part, values, formulas), hints):
            yield replace(line, place=f"{name}, line {line.place}")


def _rows_as_text(source: Source, values: Any, formulas: Any) -> Iterator[tuple[int, str]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    rows = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for number, (cells, typed) in enumerate(rows, 1):
        texts: list[str] = []
        is_blank = typed.count(None) == len(typed)  # a formatted row may be very wide
        for at in () if is_blank else (at for at, x in enumerate(typed) if x is not None):
            if (value := cells[at].value) is None and cells[at].data_type == "n":
                problem = "a formula has no stored value; open the file and save it again"
                raise source.error(problem, f"cell {cells[at].coordinate}")
            if texts and typed[at - 1] is None:
                texts.append("")
            texts.append("" if value is None else str(+value if type(value) is bool else value))
        yield number, ",".join(" ".join(text.split()) for text in texts)
