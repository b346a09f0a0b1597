"""Reads quadruples and whole matrices from a file in any form, a batch at a time.

A file is read in one way, which must account for all of it:

    text ──► lines ──► LAYOUTS ──► FORMS and NOTATIONS ──┐
    JSON and YAML (nested), NumPy (arrays), Excel ───────┴─► SHAPES ──► quadruples, matrices

Each name in capitals is a table of small functions. One that cannot be sure returns a `Guess` with
its rows. The `Judge` lets a guess stand only if it is valid, so nothing is called invalid on a
guess. Only what is plainly prose is skipped, so nothing is called valid that was partly unread.
"""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, bits_of, first_of
from nwsat.core.check import are_valid, autocorrelation_sums, defect
from nwsat.core.equivalence import arranged
from nwsat.core.family import MAX_ORDER
from nwsat.core.hadamard import Matrix
from nwsat.formats.reading.archives import lines_in_archive
from nwsat.formats.reading.arrays import lines_in_array
from nwsat.formats.reading.found import MAX_MATRIX_ORDER, Group, Hints, Place, place_text
from nwsat.formats.reading.groups import groups_in
from nwsat.formats.reading.judge import Judge
from nwsat.formats.reading.nested import arrays_in_tree
from nwsat.formats.reading.text import lines_in_text
from nwsat.formats.reading.values import is_quadruple, matrix_of
from nwsat.formats.source import Source, Tell, opened
from nwsat.formats.tree import is_yaml, load_json, load_yaml
from nwsat.support.errors import InputError, InvalidQuadruple, NothingToRead
from nwsat.support.measures import MIB

__all__ = ["Hints", "Quadruples", "WholeMatrix", "items_in_array", "read_items", "read_quadruples"]

MAX_JSON_BYTES = 16 * MIB
MAX_YAML_BYTES = 2 * MIB
_BATCH_ENTRIES = 1 << 19
_YAML_LINE = re.compile(r"""^ *- +(?:["'[{]|\w+:|[-+01]{3,} *\r?$)""", re.MULTILINE)
_NO_HINTS = Hints()


@dataclass(frozen=True)
class Quadruples:
    """Not yet checked. The row that is not symmetric has been moved to the front."""

    name: str
    rows: Bits
    places: list[Place]
    shifted: list[int]  # those whose rows had to be shifted to be symmetric
    as_given: Bits  # before any row was moved or shifted

    def where(self, at: int) -> str:
        return ", ".join(filter(None, [self.name, place_text(self.places[at])]))

    def require_valid(self) -> None:
        if (at := first_of(~are_valid(self.rows))) is not None:
            raise InvalidQuadruple(f"{self.where(at)}: not valid: {defect(self.rows[at])}")

    def require_complementary(self) -> None:
        if (at := first_of(autocorrelation_sums(self.rows).any(axis=1))) is not None:
            raise InvalidQuadruple(f"{self.where(at)}: not valid: the rows are not complementary")


@dataclass(frozen=True)
class WholeMatrix:
    where: str
    entries: Matrix  # a square, or four that should be of Williamson type


def read_items(
    path: Path, tell: Tell, hints: Hints = _NO_HINTS
) -> Iterator[Quadruples | WholeMatrix]:
    with opened(path, tell) as source:
        item = None
        for item in _batched(source, _groups(source, hints), hints):
            yield item
        if item is None:
            why = "found no quadruple and no matrix" if source.head else "it is empty"
            raise NothingToRead(f"{source.name}: {why}")


def read_quadruples(path: Path, tell: Tell, hints: Hints = _NO_HINTS) -> Iterator[Quadruples]:
    for item in read_items(path, tell, hints):
        if isinstance(item, WholeMatrix):
            is_one = item.entries.ndim == 2
            what = "a whole matrix" if is_one else "four matrices that are not circulant"
            raise InputError(f"{item.where}: this is {what}, not a quadruple")
        yield item


def items_in_array(given: Any, name: str) -> list[Quadruples | WholeMatrix]:
    """Of a program's own value, in which nothing is guessed: four rows of odd length, as numbers or
    as words over + and -; a square of 1, -1, i and -i; a list of either; or four odd squares.
    """
    try:
        array = np.asarray(given)
        if array.dtype.kind == "U" and not "".join(array.flat).strip("+-"):
            words = [[{"+": 1, "-": -1}[sign] for sign in word] for word in array.flat]
            array = np.array(words).reshape(*array.shape, -1)
    except ValueError:
        raise InputError(f"{name}: the rows differ in length") from None
    if array.dtype.kind not in "iufcO" or array.ndim not in (2, 3) or not array.size:
        raise InputError(f"{name} must be a path, four rows of 1 and -1, or a square matrix")
    if not np.isin(array, (1, -1, 1j, -1j)).all():
        raise InputError(f"{name} has an entry that is not 1, -1, i or -i")
    array = array.astype(np.complex128).reshape(-1, *array.shape[-2:])
    (height, n), is_real = array.shape[1:], not array.imag.any()
    if array.shape == (4, n, n) and n % 2 and is_real:
        return [WholeMatrix(name, array.real.astype(np.int8))]
    if height == n <= MAX_MATRIX_ORDER:
        return [WholeMatrix(name, each.real.astype(np.int8) if is_real else each) for each in array]
    if height != 4 or n % 2 == 0 or n > MAX_ORDER or not is_real:
        wanted = f"four real rows of odd length to {MAX_ORDER}, nor a square to {MAX_MATRIX_ORDER}"
        raise InputError(f"{name} has {height} rows of {n}, which is neither {wanted}")
    as_given = (array.real < 0).astype(np.uint8)
    rows, _, shifted = arranged(as_given)
    return [Quadruples(name, rows, [""] * len(rows), shifted, as_given)]


def _groups(source: Source, hints: Hints) -> Iterator[Group]:
    if source.head.startswith(b"\x93NUMPY"):
        arrays = [lines_in_array(source, hints)]
    elif source.head.startswith(b"PK\x03\x04"):
        arrays = [lines_in_archive(source, hints)]
    elif (trees := _trees(source)) is None:
        arrays = [lines_in_text(source, source.lines(), hints)]
    else:
        arrays = [iter(array) for tree in trees for array in arrays_in_tree(source, tree, hints)]
    for lines in arrays:
        yield from groups_in(source, lines, hints)


def _trees(source: Source) -> list[Any] | None:
    """None for text. A long JSON list of lists streams as text, since brackets are text too."""
    start = source.start()
    may_be_json = source.suffix == ".json" and start[:1] in "[{"
    is_short_json = may_be_json and len(source.look_ahead(MAX_JSON_BYTES + 1)) <= MAX_JSON_BYTES
    if is_short_json or re.match(r'[\[\s]*\{\s*["}]', start):
        text = source.text(MAX_JSON_BYTES, "JSON")
        try:
            return load_json(source, text)
        except json.JSONDecodeError as error:
            failure = source.error(f"not valid JSON: {error.msg}", f"line {error.lineno}")
        # YAML's flow style forgives trailing commas and single quotes.
        try:
            trees = load_yaml(source, text[: MAX_YAML_BYTES + 1], MAX_YAML_BYTES)
        except ValueError:
            raise failure from None
        if len(text) > MAX_YAML_BYTES:
            raise failure
        source.note("not strict JSON, so read as YAML")
        return trees
    has_bare_row = any(len(x) > 4 and not x[:5].strip("-+01") for x in start.splitlines())
    is_named_yaml = source.suffix in (".yaml", ".yml") and ":" in start
    if is_named_yaml or (_YAML_LINE.search(start) and not has_bare_row and _is_yaml(source)):
        return load_yaml(source, source.text(MAX_YAML_BYTES, "YAML"), MAX_YAML_BYTES // 2)
    return None


def _is_yaml(source: Source) -> bool:
    """Notes in Markdown have bullets too."""
    is_long = len(source.look_ahead(len(source.head) + 1)) > len(source.head)
    return is_yaml(source.start(), is_cut=is_long)


def _batched(
    source: Source, groups: Iterable[Group], hints: Hints
) -> Iterator[Quadruples | WholeMatrix]:
    batch: list[Group] = []
    judge = Judge(source, hints)
    for group in groups:
        judge.admit(group)
        n = len(group.words[0])
        is_rows = is_quadruple(group.words) or (hints.even_rows and len(group.words) == 4)
        is_full = 4 * len(batch) * n > _BATCH_ENTRIES
        if batch and (n != len(batch[0].words[0]) or is_full or not is_rows):
            yield _quadruples(source, batch, judge)
            batch = []
        if is_rows:
            batch.append(group)
            continue
        matrix = matrix_of(group.words)
        judge.matrix(group, matrix)
        if matrix.ndim == 3:
            text = "read four matrices that give no first rows: they are not circulant of odd order"
            source.note(text, place_text(group.first.place))
        yield WholeMatrix(source.where(place_text(group.first.place)), matrix)
    if batch:
        yield _quadruples(source, batch, judge)


def _quadruples(source: Source, batch: list[Group], judge: Judge) -> Quadruples:
    words = [word for group in batch for word in group.words]
    places = [group.first.place for group in batch]
    text = "".join(words)
    if (at := max(text.find("i"), text.find("j"))) >= 0:
        place = place_text(places[at // (4 * len(words[0]))])
        raise source.error("the entries of a quadruple are +1 and -1, never i or j", place)
    as_given = bits_of(words).reshape(len(places), 4, -1)
    rows, moved, shifted = arranged(as_given)
    for at in np.flatnonzero(~are_valid(rows)).tolist():
        judge.invalid(batch[at], rows[at])
    if moved:
        source.note("took the row that is not symmetric as A", place_text(places[moved[0]]))
    if shifted:
        text = "rows are symmetric only after a shift, so they count up to equivalence"
        source.note(text, place_text(places[shifted[0]]))
    return Quadruples(source.name, rows, places, shifted, as_given)
