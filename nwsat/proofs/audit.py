"""Checks a certificate, and believes nothing in it that can be derived."""

import codecs
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Packed, batches, distinct, no_quadruples, pack, word_of
from nwsat.core.check import defect
from nwsat.core.equivalence import canonical
from nwsat.core.structure import Structure
from nwsat.encodings.cnf import to_cnf
from nwsat.encodings.model import excluding
from nwsat.encodings.strong import Cube, StrongModel
from nwsat.native.threads import Threads
from nwsat.proofs import _kernel
from nwsat.proofs.cover import Cover
from nwsat.proofs.folder import (
    CubeRecord,
    Flaw,
    Manifest,
    cube_name,
    plain_file,
    read_cube,
    read_proof,
)
from nwsat.support.released import CLASSES

_ALWAYS_ASSUMED = (
    "the job: that the manifest is read as the structures that it names (nwsat/proofs/folder.py, "
    "formats/asked.py, core/family.py, core/conditions.py, core/structure.py, core/pattern.py, "
    "core/ties.py, core/symmetry.py, core/arithmetic.py)",
    "the encoding: that the clauses say what the manual's encodings/strong.md says "
    "(nwsat/encodings/strong.py, parts.py, plain.py, model.py, cnf.py, counters.py, gates.py)",
    "the checker of proofs, and the audit's own steps (nwsat/proofs/checker.hpp, audit.py, xz.py)",
    "the cover: that the compressions and symmetries by which the cubes leave nothing out are "
    "listed rightly (nwsat/proofs/cover.py)",
    "that symmetry breaking agrees with the cubes: its clauses fix signs that lose no class, and "
    "compare a solution only with images of the same cube (nwsat/encodings/symmetries.py)",
    "the exact check of each solution (nwsat/core/check.py)",
    "the canonical form: that exactly the equivalent solutions share one, by which the classes are "
    "counted and listed (nwsat/core/equivalence.py, bits.py)",
    "the squares of the row sums add up to 4n (nwsat/core/rowsums.py)",
    "the group of symmetries: multipliers, the order and signs of the rows, and shifts of A "
    "carry a quadruple to an equivalent one",
)
_LONGEST_LINE = 1 << 16  # of the list of classes, with any spaces


class Unfinished(Exception):
    """Some cubes have no file yet, or the list of classes is missing."""


def assumptions(manifest: Manifest) -> list[str]:
    """What an audit that passes has taken on trust."""
    symmetric = {structure.a_is_symmetric for structure in manifest.family.structures}
    lemmas = {
        "the compressions of complementary rows are complementary": any(
            section.divisors for section in manifest.sections
        ),
        "Williamson's product theorem": True in symmetric,
        "the congruence between the rows, modulo 2": False in symmetric,
        "one multiplier of the type stands for its powers": bool(manifest.family.type),
    }
    return [*_ALWAYS_ASSUMED, *(lemma for lemma, is_used in lemmas.items() if is_used)]


@dataclass(frozen=True)
class OpenedSection:
    """The cubes of one structure, with its formula written afresh."""

    folder: Path
    manifest: Manifest
    index: int

    @property
    def structure(self) -> Structure:
        return self.manifest.family.structures[self.index]

    @cached_property
    def strong(self) -> StrongModel:
        return StrongModel(self.structure, self.manifest.sections[self.index].divisors)

    @cached_property
    def formula(self) -> tuple[int, list[list[int]]]:
        formula = to_cnf(self.strong.model, self.manifest.encoding)
        return formula.variables, formula.clauses

    @cached_property
    def literals(self) -> NDArray[np.int32]:
        return _flat(self.formula[1])

    def read(self, number: int) -> CubeRecord | None:
        return read_cube(self.folder, number, self.structure.n, self.manifest.sections[self.index])

    def own_clauses(self, number: int, record: CubeRecord) -> list[list[int]]:
        """Those that say: in this cube, and none of its solutions. Each solution is checked."""
        for at, rows in enumerate(record.solutions, 1):
            if not self.structure.contains(rows):
                raise Flaw(f"cube {number}: its solution {at} does not have the structure")
            if reason := defect(rows):
                raise Flaw(f"cube {number}: its solution {at} is not valid: {reason}")
        units = [[literal] for literal in self.strong.literals(record.cube)]
        return units + [excluding(self.strong.model.rows, rows) for rows in record.solutions]

    def check(self, number: int, record: CubeRecord, threads: Threads) -> None:
        """Raises Flaw unless the cube's proof shows that it has just these solutions."""
        literals = np.concatenate([_flat(self.own_clauses(number, record)), self.literals])
        proof = read_proof(self.folder, number)
        if fault := fault_in_proof(literals, self.formula[0], proof, threads):
            raise Flaw(f"cube {number}: the proof in {cube_name(number)} fails: {fault}")

    def require_cover(self, cubes: list[Cube], threads: Threads) -> None:
        structure, divisors = self.structure, self.manifest.sections[self.index].divisors
        rows = self.strong.model.rows
        cover = Cover(rows, structure.row_sums, structure.a_sum_is_signed, threads.check)
        if gap := cover.gap(divisors, cubes):
            raise Flaw(f"the cubes leave a gap: none has, up to symmetry, {gap} ({structure})")


def fault_in_proof(
    literals: NDArray[np.int32], variables: int, proof: Iterable[bytes], threads: Threads
) -> str:
    """Why the proof does not refute the formula, or nothing if it does."""
    checker = _kernel.ProofChecker(literals, variables)
    for block in proof:
        fault = checker.take(np.frombuffer(block, np.uint8), threads.stop)
        threads.check()
        if fault:
            return fault
        if 2 * checker.bytes() > threads.memory:  # its store doubles as it grows
            raise MemoryError("the lemmas of one proof do not fit; raise --memory")
    return "" if checker.is_refuted() else "it ends before it reaches a contradiction"


def _flat(clauses: list[list[int]]) -> NDArray[np.int32]:
    return np.fromiter((x for clause in clauses for x in (*clause, 0)), np.int32)


def sections_of(folder: Path, manifest: Manifest) -> list[OpenedSection]:
    if len(manifest.sections) != (wanted := len(manifest.family.structures)):
        raise Flaw(
            f"the job has {wanted} structures, but there are cubes for {len(manifest.sections)}"
        )
    return [OpenedSection(folder, manifest, index) for index in range(wanted)]


def audited_classes(
    folder: Path, manifest: Manifest, threads: Threads, checked: Callable[[], None]
) -> Packed:
    """The canonical forms of all the job's classes. Otherwise it raises Flaw or Unfinished.

    `checked` is called after each cube.
    """
    n, missing = manifest.family.n, []
    forms = [pack(no_quadruples(n))]
    for section in sections_of(folder, manifest):
        _ = section.literals  # once, and not by each thread

        def check(number: int, section: OpenedSection = section) -> CubeRecord | None:
            if record := section.read(number):
                section.check(number, record, threads)
            checked()
            return record

        numbers = manifest.numbers(section.index)
        records = threads.map(check, numbers)
        missing += [number for number, record in zip(numbers, records, strict=True) if not record]
        forms += [pack(canonical(rows)[None]) for r in records if r for rows in r.solutions]
        if not missing:
            section.require_cover([record.cube for record in records if record], threads)
    is_closed = os.path.lexists(folder / CLASSES)
    if missing:
        more = f", and {len(missing) - 1} more" if missing[1:] else ""
        place = f"cube {missing[0]} has no file {cube_name(missing[0])}{more}"
        raise Flaw(f"the cubes leave a gap: {place}") if is_closed else Unfinished(place)
    classes = distinct(np.concatenate(forms))
    if not is_closed:
        raise Unfinished(
            f"its cubes pass, but it has no {CLASSES}; the command that made it writes that"
        )
    _require_listed(folder / CLASSES, classes, n)
    return classes


def class_lines(classes: Packed, n: int) -> Iterator[bytes]:
    for batch in batches(classes, n):
        yield from (f"{' '.join(map(word_of, rows))}\n".encode() for rows in batch)


def _require_listed(path: Path, classes: Packed, n: int) -> None:
    """The list that a reader will cite must be the one that was proved. Only spacing may differ."""
    proved, number = class_lines(classes, n), 0
    with plain_file(path) as file:
        while line := file.readline(_LONGEST_LINE):
            number += 1
            if len(line) == _LONGEST_LINE:
                raise Flaw(f"{path}, line {number}: it is too long to be a class")
            words = line.removeprefix(codecs.BOM_UTF8).split()
            if words and words != (wanted := next(proved, b"")).split():
                break
        else:
            number += 1
            if not (wanted := next(proved, b"")):
                return
    given = wanted.decode().strip() or "no further class"
    raise Flaw(f"{path}, line {number}: the cubes' solutions give {given}")
