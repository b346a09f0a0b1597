"""Checks a certificate, and believes nothing in it that can be derived."""

import os
from collections.abc import Callable, Iterator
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
from nwsat.encodings.export import dimacs
from nwsat.encodings.gates import Formula
from nwsat.encodings.model import excluding
from nwsat.encodings.strong import Cube, StrongModel
from nwsat.native.threads import Threads
from nwsat.proofs import _kernel
from nwsat.proofs.cover import Cover
from nwsat.proofs.folder import (
    CLASSES,
    CubeRecord,
    Flaw,
    Manifest,
    cube_name,
    plain_file,
    read_cube,
)
from nwsat.support.errors import InputError

_ALWAYS_ASSUMED = (
    "the encoding: that nwsat's clauses say what encodings/strong.md says",
    "the checker of proofs, and the code that lists folds and checks quadruples",
    "the squares of the row sums add up to 4n",
    "the group of symmetries: multipliers, the order and signs of the rows, and shifts of A "
    "carry a quadruple to an equivalent one",
)


class Unfinished(Exception):
    """Some cubes have no file yet."""


def assumptions(manifest: Manifest) -> list[str]:
    """What an audit that passes has taken on trust."""
    symmetric = {structure.a_is_symmetric for structure in manifest.family.structures}
    lemmas = {
        "the folds of additive rows are additive": any(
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
    def _literals(self) -> NDArray[np.int32]:
        return _flat(self.formula[1])

    def read(self, number: int, *, proof: bool) -> CubeRecord | None:
        section = self.manifest.sections[self.index]
        return read_cube(self.folder, number, self.structure.n, section, proof=proof)

    def own_clauses(self, number: int, record: CubeRecord) -> list[list[int]]:
        """Those that say: in this cube, and none of its solutions. Each solution is checked."""
        for at, rows in enumerate(record.solutions, 1):
            if not self.structure.contains(rows):
                raise Flaw(f"cube {number}: its solution {at} does not have the structure")
            if reason := defect(rows):
                raise Flaw(f"cube {number}: its solution {at} is not valid: {reason}")
        units = [[literal] for literal in self.strong.literals(record.cube)]
        return units + [excluding(self.strong.model.rows, rows) for rows in record.solutions]

    def check(self, number: int, threads: Threads) -> CubeRecord | None:
        """The record, without its proof, if that is right."""
        if not (record := self.read(number, proof=True)):
            return None
        literals = np.concatenate([_flat(self.own_clauses(number, record)), self._literals])
        proof = np.frombuffer(record.proof, np.uint8)
        fault = _kernel.fault_in_proof(literals, self.formula[0], proof, threads.stop)
        threads.check()
        if fault:
            raise Flaw(f"cube {number}: the proof in {cube_name(number)} fails: {fault}")
        return CubeRecord(record.cube, record.solutions, b"")

    def require_cover(self, cubes: list[Cube], threads: Threads) -> None:
        structure, divisors = self.structure, self.manifest.sections[self.index].divisors
        rows = self.strong.model.rows
        cover = Cover(rows, structure.row_sums, structure.a_sum_is_signed, threads.check)
        if gap := cover.gap(divisors, cubes):
            raise Flaw(f"the cubes leave a gap: none has, up to symmetry, {gap} ({structure})")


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
        _ = section._literals  # once, and not by each thread

        def check(number: int, section: OpenedSection = section) -> CubeRecord | None:
            record = section.check(number, threads)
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
        more = f", and {len(missing) - 1} more" * (len(missing) > 1)
        place = f"cube {missing[0]} has no file {cube_name(missing[0])}{more}"
        raise Flaw(f"the cubes leave a gap: {place}") if is_closed else Unfinished(place)
    classes = distinct(np.concatenate(forms))
    if is_closed:
        _require_listed(folder / CLASSES, classes, n)
    return classes


def class_lines(classes: Packed, n: int) -> Iterator[bytes]:
    for batch in batches(classes, n):
        yield from (f"{' '.join(map(word_of, rows))}\n".encode() for rows in batch)


def _require_listed(path: Path, classes: Packed, n: int) -> None:
    """The list that a reader will cite must be the one that was proved."""
    with plain_file(path) as file:
        for number, line in enumerate([*class_lines(classes, n), b""], 1):
            if file.readline(4 * n + 8).split() != line.split():
                wanted = line.decode().strip() or "no further class"
                raise Flaw(f"{path}, line {number}: the cubes' solutions give {wanted}")


def standard_pair(
    folder: Path, manifest: Manifest, number: int
) -> tuple[Iterator[str], Iterator[str]]:
    """One cube's formula as DIMACS, and its proof as DRAT text. The proof is not checked."""
    if not 1 <= number <= manifest.cubes:
        raise InputError(f"--cube is {number}, but the cubes of {folder} are 1 to {manifest.cubes}")
    section = next(p for p in sections_of(folder, manifest) if number in manifest.numbers(p.index))
    if not (record := section.read(number, proof=True)):
        raise Unfinished(f"cube {number} has no file {cube_name(number)}")
    formula = Formula(section.formula[0])
    formula.clauses = section.own_clauses(number, record) + section.formula[1]
    return dimacs(section.structure, section.strong.model, formula), _as_text(record.proof, number)


def _as_text(proof: bytes, number: int) -> Iterator[str]:
    """It ends with the empty clause, which a solver may leave unsaid."""
    *steps, rest = proof.split(b"\0")
    for step in steps:
        if rest or step[:1] not in (b"a", b"d"):
            raise Flaw(f"cube {number}: its proof is not binary DRAT")
        if step == b"a":
            break
        words, value, shift = ["d"] * (step[:1] == b"d"), 0, 0
        for byte in step[1:]:
            value, shift = value | (byte & 127) << shift, min(shift + 7, 35)
            if byte < 128:
                words.append(str(-(value // 2) if value % 2 else value // 2))
                value = shift = 0
        yield " ".join([*words, "0\n"])
    yield "0\n"
