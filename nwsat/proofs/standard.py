"""A certificate's cubes as DIMACS and DRAT text, for other checkers. No proof is checked here."""

from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from pathlib import Path

import numpy as np

from nwsat.encodings.export import clause_line, dimacs
from nwsat.encodings.gates import Formula
from nwsat.proofs import _kernel
from nwsat.proofs.audit import OpenedSection, Unfinished, sections_of
from nwsat.proofs.folder import cube_name, read_manifest, read_proof
from nwsat.support.errors import InputError

_SAMPLED_CUBES = 16  # for the size of all


class StandardPairs:
    """Cubes are numbered from 1."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._manifest = folder, read_manifest(folder)
        self._sections = sections_of(folder, self._manifest)
        self.numbers = range(1, self._manifest.cubes + 1)
        self._model_text = cache(lambda at: _as_text(self._sections[at].formula[1]))

    def _section(self, number: int) -> OpenedSection:
        return next(each for each in self._sections if number in self._manifest.numbers(each.index))

    def formula(self, number: int) -> list[str]:
        section = self._section(number)
        if not (record := section.read(number)):
            raise Unfinished(f"cube {number} has no file {cube_name(number)}")
        own = section.own_clauses(number, record)
        formula = Formula(section.formula[0])
        formula.clauses = own + section.formula[1]
        lines = dimacs(section.structure, section.strong.model, formula)
        # The model's clauses come last, and are the same text for every cube of the section.
        start = "".join(takewhile(lambda line: line.startswith(("c", "p")), lines))
        return [start, _as_text(own), self._model_text(section.index)]

    def proof(self, number: int) -> Iterator[str]:
        """It ends at the empty clause, which a solver may leave unsaid."""
        variables, is_ended = self._section(number).formula[0], False
        for block in read_proof(self._folder, number):
            if not (text := _kernel.as_text(np.frombuffer(block, np.uint8), variables)):
                path = self._folder / cube_name(number)
                raise InputError(f"{path}: its proof is not binary DRAT of this formula")
            if not is_ended:
                lemmas, empty_clause, _ = f"\n{text}".partition("\n0\n")
                is_ended = bool(empty_clause)
                yield (lemmas + empty_clause[:1])[1:]
        yield "0\n"

    def estimated_bytes(self) -> float:
        """Of all the pairs. The proofs are taken to grow from their files as a few of them do."""
        for number in self.numbers:
            if not (self._folder / cube_name(number)).exists():
                raise Unfinished(f"cube {number} has no file {cube_name(number)}")
        sizes = {k: (self._folder / cube_name(k)).stat().st_size for k in self.numbers}
        # Each is drawn in proportion to its size, since a few hard cubes hold most of the bytes.
        marks = (np.arange(_SAMPLED_CUBES) + 0.5) / _SAMPLED_CUBES * sum(sizes.values())
        drawn = (np.searchsorted(np.cumsum([*sizes.values()]), marks) + 1).tolist() if sizes else []
        growth = sum(sum(map(len, self.proof(k))) / sizes[k] for k in drawn) / _SAMPLED_CUBES
        of_sections = (self._manifest.numbers(each.index) for each in self._sections)
        formulas = sum(len(own) * sum(map(len, self.formula(own[0]))) for own in of_sections if own)
        return formulas + growth * sum(sizes.values())


def _as_text(clauses: list[list[int]]) -> str:
    return "".join(map(clause_line, clauses))
