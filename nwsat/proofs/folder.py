"""A certificate's folder: its manifest, and a file for each cube.

encodings/certificates.md states the format. A folder may come from a stranger, so everything that
is read has a limit, and only plain files with the format's own names are ever opened.
"""

import json
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, astuple, dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, BinaryIO

from nwsat.core.bits import Bits, bits_of, no_quadruples, word_of
from nwsat.core.claims import claim_of_whole
from nwsat.core.family import Family
from nwsat.core.structure import Structure
from nwsat.encodings.cnf import choose_encoding
from nwsat.encodings.strong import Cube
from nwsat.formats.asked import stored_family, stored_options
from nwsat.proofs import xz
from nwsat.support import strict
from nwsat.support.errors import InputError, located
from nwsat.support.measures import GIB, MIB, size_text
from nwsat.support.released import CERTIFICATE_FORMAT, CERTIFICATE_KEY, CLASSES, MANIFEST

MOST_CUBES = 1 << 24
MOST_STEPS = 64  # the entries and parts that a cube may fix
MOST_PROOF_BYTES = GIB  # of one cube, once it is unpacked
_MOST_JSON_BYTES = 16 * MIB  # of the manifest, or of the first line of a cube's file
_LONGEST_STEP = 16 * MIB  # of a proof; no formula has the variables for a longer one
_MANIFEST_KEYS = {CERTIFICATE_KEY: int, "job": dict, "encoding": str, "sections": list}
_SECTION_KEYS = {"divisors": list, "cubes": int, "stride": int}
_PARTS_OF_A_CUBE = ("folds", "entries", "parts")  # Released: the first has its compressions.
_CUBE_KEYS = dict.fromkeys((*_PARTS_OF_A_CUBE, "solutions"), list) | {"job": dict, "sha256": str}
TITLE = "# A certificate made by nwsat\n"


class Flaw(Exception):
    """Why a certificate does not prove its claim. The message names the place."""


@dataclass(frozen=True)
class Section:
    """The cubes of one of the family's structures."""

    divisors: tuple[int, ...]
    cubes: int
    stride: int | None = None  # of their numbers, from 0.4.0 on; only a search reads it


@dataclass(frozen=True)
class Manifest:
    """What a certificate says of itself."""

    family: Family
    encoding: str
    sections: tuple[Section, ...]  # one for each of `family.structures`
    version: int = 1

    @property
    def cubes(self) -> int:
        return sum(section.cubes for section in self.sections)

    def numbers(self, section: int) -> range:
        """Cubes are numbered from 1, through all the sections."""
        first = 1 + sum(each.cubes for each in self.sections[:section])
        return range(first, first + self.sections[section].cubes)

    def text(self) -> str:
        sections = list(map(asdict, self.sections))
        fields = {"job": stored_options(self.family), "encoding": self.encoding}
        return json.dumps({CERTIFICATE_KEY: self.version, **fields, "sections": sections}) + "\n"


@dataclass(frozen=True)
class CubeRecord:
    """The first line of a cube's file. A proof follows it: that the cube has no other solution."""

    cube: Cube
    solutions: Bits
    # From 0.4.0 on. A search trusts these two when it goes on, and the audit ignores them.
    job: dict[str, Any] | None = None
    digest: str | None = None

    def _fields(self) -> dict[str, Any]:
        solutions = [list(map(word_of, rows)) for rows in self.solutions]
        cube = dict(zip(_PARTS_OF_A_CUBE, astuple(self.cube), strict=True))
        return {"job": self.job, **cube, "solutions": solutions}

    def digest_with(self, proof: Iterable[bytes]) -> str:
        hashed = sha256(json.dumps(self._fields()).encode() + b"\n")
        for block in proof:
            hashed.update(block)
        return hashed.hexdigest()

    def packed(self, proof: bytes) -> bytes:
        line = json.dumps(self._fields() | {"sha256": self.digest_with([proof])})
        return xz.packed(line.encode() + b"\n" + proof)


def job_of_cubes(structure: Structure, encoding: str, divisors: tuple[int, ...]) -> dict[str, Any]:
    """All that decides the formula that their proofs refute."""
    return {"structure": structure.record(), "encoding": encoding, "divisors": list(divisors)}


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
        data = file.read(_MOST_JSON_BYTES + 1)
    with located(path):
        if len(data) > _MOST_JSON_BYTES:
            raise InputError(f"it has over {size_text(_MOST_JSON_BYTES)}, which is the limit")
        try:
            return _manifest(strict.loads(data))
        except InputError:
            raise
        except (ValueError, TypeError, KeyError):
            raise InputError("it is damaged, or no certificate's manifest") from None


def _manifest(fields: dict[str, Any]) -> Manifest:
    if (version := _number(fields[CERTIFICATE_KEY], 1, 1 << 30)) > CERTIFICATE_FORMAT:
        raise InputError(f"it has the newer format {version}; upgrade nwsat")
    wanted = stored_family(strict.fields(fields, _MANIFEST_KEYS)["job"])
    n, sections = wanted.n, []
    for section in fields["sections"]:
        strict.fields(section, _SECTION_KEYS)
        divisors = tuple(_number(d, 2, n - 1) for d in section["divisors"])
        if any(n % d for d in divisors) or len(set(divisors)) < len(divisors):
            raise InputError(f"its divisors are not different divisors of its order, {n}")
        cubes = _number(section["cubes"], 0, 1 << 62)
        sections.append(Section(divisors, cubes, section.get("stride")))
    encoding = choose_encoding(fields["encoding"] or "?", n)
    manifest = Manifest(wanted, encoding, tuple(sections), version)
    if manifest.cubes > MOST_CUBES:
        raise InputError(f"it has over {MOST_CUBES} cubes, which is the limit")
    return manifest


def _number(value: object, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError
    return value


def read_cube(folder: Path, number: int, n: int, section: Section) -> CubeRecord | None:
    """None if the cube has no file. Only its beginning is unpacked."""
    path, line = folder / cube_name(number), bytearray()
    if not os.path.lexists(path):
        return None
    for block in _unpacked(folder, number):
        start, is_ended, _ = block.partition(b"\n")
        line += start
        if len(line) > _MOST_JSON_BYTES:
            limit = size_text(_MOST_JSON_BYTES)
            raise InputError(f"the first line of {path} has over {limit}, which is the limit")
        if is_ended:
            break
    try:
        fields = strict.fields(strict.loads(bytes(line)), _CUBE_KEYS)
        cube, solutions = _cube(fields, n, section), _solutions(fields, n)
    except (ValueError, TypeError, KeyError):
        raise Flaw(f"cube {number}: {path} does not begin with a cube of order {n}") from None
    return CubeRecord(cube, solutions, fields.get("job"), fields.get("sha256"))


def read_proof(folder: Path, number: int) -> Iterator[bytes]:
    """In blocks that end where a step of binary DRAT does, if that is what they hold."""
    held, is_past_line = bytearray(), False
    for block in _unpacked(folder, number):
        if not is_past_line:
            _, newline, block = block.partition(b"\n")
            is_past_line = bool(newline)
        held += block
        if end := len(held) if len(held) > _LONGEST_STEP else held.rfind(0) + 1:
            yield bytes(held[:end])
            del held[:end]
    if held:
        yield bytes(held)


def _unpacked(folder: Path, number: int) -> Iterator[bytes]:
    path, size = folder / cube_name(number), 0
    try:
        with plain_file(path) as file:
            for block in xz.unpacked(file, path):
                if (size := size + len(block)) > MOST_PROOF_BYTES:
                    limit = size_text(MOST_PROOF_BYTES)
                    raise InputError(f"{path} unpacks to over {limit}, which is the limit")
                yield block
    except xz.Damaged:
        raise Flaw(f"cube {number}: {path} is cut short or damaged") from None


def _cube(fields: dict[str, Any], n: int, section: Section) -> Cube:
    compressions = tuple(
        tuple(_number(minus, 0, n // d) for minus, _ in zip(compression, range(4 * d), strict=True))
        for compression, d in zip(fields["folds"], section.divisors, strict=True)
    )
    entries = tuple(
        (_number(row, 0, 3), _number(position, 0, n - 1), _number(minus, 0, 1))
        for row, position, minus in fields["entries"]
    )
    parts = tuple((_number(k, 1, n - 1), _number(row, 0, 3)) for k, row in fields["parts"])
    _number(len(entries) + len(parts), 0, MOST_STEPS)
    return Cube(compressions, entries, parts)


def _solutions(fields: dict[str, Any], n: int) -> Bits:
    words = [word for a, b, c, d in fields["solutions"] for word in (a, b, c, d)]
    if any(type(word) is not str or len(word) != n or word.strip("+-") for word in words):
        raise ValueError
    return bits_of(words).reshape(-1, 4, n) if words else no_quadruples(n)


def readme(manifest: Manifest, classes: int | None) -> str:
    """The page that the folder carries. `classes` is None while the certificate is unfinished."""
    state = "" if classes is not None else f" It is finished once it has a `{CLASSES}`."
    return f"""{TITLE}
**Claim:** {claim_of_whole(manifest.family, classes)}

A *quadruple* is the first rows of four circulant matrices A, B, C, D with entries 1 and -1, whose
Gram matrices add up to 4nI, and of which B, C and D are symmetric. Two are *equivalent* under
permuting, shifting or negating rows, and one multiplier on all four. The search was cut into cases,
called *cubes*. For each, this folder has its solutions and a proof that it has no other.{state}

## Checking it

In this folder:

    nwsat audit .                        # checks all, and says what it took on trust
    nwsat audit . --cube 1 -o ../one     # one cube as a CNF and a DRAT proof, for another checker
    nwsat audit . --cube all -o ../all   # every cube; it gives the size first

The audit does not read this page. The claim to cite is the one that it prints. Another checker sees
only the single cubes: that they cover all cases is checked by `nwsat audit` alone.

## Format {manifest.version}

| File | Holds |
|---|---|
| `{MANIFEST}` | The job, the encoding of its formula, and the number of cubes: {manifest.cubes}. |
| `{cube_name(1)}`, ... | In xz: a cube with its solutions, then binary DRAT. |
| `{CLASSES}` | One quadruple of each class, as four words over + and -. |

The formula is not stored: the audit writes it again from the job. nwsat's manual has the
details, in `encodings/certificates.md`.
"""
