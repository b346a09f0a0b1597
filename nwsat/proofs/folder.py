"""A certificate's folder: its manifest, and a file for each cube.

encodings/certificates.md states the format. A folder may come from a stranger, so everything that
is read has a limit, and only plain files with the format's own names are ever opened.
"""

import json
import lzma
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, BinaryIO

from nwsat.core.bits import Bits, bits_of, no_quadruples, word_of
from nwsat.core.family import Family, family
from nwsat.encodings.cnf import choose_encoding
from nwsat.encodings.strong import Cube
from nwsat.support.errors import InputError, located
from nwsat.support.measures import GIB, MIB, size_text
from nwsat.support.released import CERTIFICATE_FORMAT

MANIFEST, CLASSES = "certificate.json", "classes.txt"
MOST_CUBES = 1 << 24
MOST_STEPS = 64  # the entries and parts that a cube may fix
MOST_PROOF_BYTES = GIB  # of one cube, once it is unpacked
_MOST_JSON_BYTES = 16 * MIB  # of the manifest, or of the first line of a cube's file
_MOST_XZ_MEMORY = 128 * MIB
_XZ_PRESET = 1  # higher ones save a tenth of the size, and take several times as long
_KEY = "nwsat certificate"


class Flaw(Exception):
    """Why a certificate does not prove its claim. The message names the place."""


@dataclass(frozen=True)
class Section:
    """The cubes of one of the family's structures."""

    divisors: tuple[int, ...]
    cubes: int


@dataclass(frozen=True)
class Manifest:
    """What a certificate says of itself."""

    family: Family
    encoding: str
    sections: tuple[Section, ...]  # one for each of `family.structures`

    @property
    def cubes(self) -> int:
        return sum(section.cubes for section in self.sections)

    def numbers(self, section: int) -> range:
        """Cubes are numbered from 1, through all the sections."""
        first = 1 + sum(each.cubes for each in self.sections[:section])
        return range(first, first + self.sections[section].cubes)

    def text(self) -> str:
        sections = [
            {"divisors": section.divisors, "cubes": section.cubes} for section in self.sections
        ]
        fields = {"job": self.family.options(), "encoding": self.encoding, "sections": sections}
        return json.dumps({_KEY: CERTIFICATE_FORMAT, **fields}) + "\n"


@dataclass(frozen=True)
class CubeRecord:
    """The file of one cube: the cube, its solutions, and a proof that it has no other."""

    cube: Cube
    solutions: Bits  # all that the model has in the cube
    proof: bytes  # binary DRAT: the model, the cube and the negated solutions are unsatisfiable

    def packed(self) -> bytes:
        solutions = [list(map(word_of, rows)) for rows in self.solutions]
        header = {**asdict(self.cube), "solutions": solutions}
        return lzma.compress(json.dumps(header).encode() + b"\n" + self.proof, preset=_XZ_PRESET)


def cube_name(number: int) -> str:
    return f"cube-{number:08}.xz"


def is_certificate(folder: Path) -> bool:
    return os.path.lexists(folder / MANIFEST)


@contextmanager
def plain_file(path: Path) -> Iterator[BinaryIO]:
    """A link could lead out of the folder, and a pipe or a device could block for ever."""
    try:
        if not stat.S_ISREG(path.lstat().st_mode):
            raise InputError(f"{path} is not a plain file; a certificate holds no links")
        with open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            yield file
    except FileNotFoundError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not is_certificate(folder):
        raise InputError(f"{folder} is not a certificate: it has no {MANIFEST}")
    with plain_file(path) as file:
        data = file.read(_MOST_JSON_BYTES)
    with located(path):
        try:
            return _manifest(json.loads(data))
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError("it is damaged, or no certificate's manifest") from None


def _manifest(fields: dict[str, Any]) -> Manifest:
    if (version := _number(fields[_KEY], 1, 1 << 30)) > CERTIFICATE_FORMAT:
        raise InputError(f"it has the newer format {version}; upgrade nwsat")
    wanted = family(**fields["job"])
    n, sections = wanted.n, []
    for section in fields["sections"]:
        divisors = tuple(_number(d, 2, n - 1) for d in section["divisors"])
        if any(n % d for d in divisors) or len(set(divisors)) < len(divisors):
            raise InputError(f"its divisors are not different divisors of its order, {n}")
        sections.append(Section(divisors, _number(section["cubes"], 0, 1 << 62)))
    manifest = Manifest(wanted, choose_encoding(fields["encoding"], n), tuple(sections))
    if manifest.cubes > MOST_CUBES:
        raise InputError(f"it has over {MOST_CUBES} cubes, which is the limit")
    return manifest


def _number(value: object, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError
    return value


def read_cube(
    folder: Path, number: int, n: int, section: Section, *, proof: bool
) -> CubeRecord | None:
    """None if the cube has no file. Without `proof`, only the beginning is unpacked."""
    path = folder / cube_name(number)
    try:
        with plain_file(path) as file:
            line, _, rest = _unpacked(file, path, whole=proof).partition(b"\n")
        fields = json.loads(line[:_MOST_JSON_BYTES])
        return CubeRecord(_cube(fields, n, section), _solutions(fields, n), rest if proof else b"")
    except FileNotFoundError:
        return None
    except InputError:
        raise
    except (lzma.LZMAError, EOFError):
        raise Flaw(f"cube {number}: {path} is cut short or damaged") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise Flaw(f"cube {number}: {path} does not begin with a cube of order {n}") from None


def _unpacked(file: BinaryIO, path: Path, *, whole: bool) -> bytes:
    xz, chunks, size = lzma.LZMADecompressor(lzma.FORMAT_XZ, _MOST_XZ_MEMORY), [b""], 0
    step, limit = (4 * MIB, MOST_PROOF_BYTES) if whole else (4096, _MOST_JSON_BYTES)
    while not xz.eof and (whole or b"\n" not in chunks[-1]):
        if xz.needs_input and not (data := file.read(step)):
            raise EOFError
        chunks.append(xz.decompress(data if xz.needs_input else b"", step))
        if (size := size + len(chunks[-1])) > limit:
            raise InputError(f"{path} unpacks to over {size_text(limit)}, which is the limit")
    if whole and (xz.unused_data or file.read(1)):
        raise lzma.LZMAError
    return b"".join(chunks)


def _cube(fields: dict[str, Any], n: int, section: Section) -> Cube:
    folds = tuple(
        tuple(_number(minus, 0, n // d) for minus, _ in zip(fold, range(4 * d), strict=True))
        for fold, d in zip(fields["folds"], section.divisors, strict=True)
    )
    entries = tuple(
        (_number(row, 0, 3), _number(position, 0, n - 1), _number(minus, 0, 1))
        for row, position, minus in fields["entries"]
    )
    parts = tuple((_number(k, 1, n - 1), _number(row, 0, 3)) for k, row in fields["parts"])
    _number(len(entries) + len(parts), 0, MOST_STEPS)
    return Cube(folds, entries, parts)


def _solutions(fields: dict[str, Any], n: int) -> Bits:
    words = [word for a, b, c, d in fields["solutions"] for word in (a, b, c, d)]
    if any(type(word) is not str or len(word) != n or word.strip("+-") for word in words):
        raise ValueError
    return bits_of(words).reshape(-1, 4, n) if words else no_quadruples(n)
