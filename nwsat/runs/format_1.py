"""What the files of nwsat 0.1.0 to 0.3.0 leave unsaid. Nothing here may ever be tuned.

Their blocks have names in place of definitions, and their cubes were cut by the numbers below.
"""

import re
from dataclasses import replace
from typing import Any

from nwsat.core.arithmetic import generated
from nwsat.core.family import Family, multiplier_structures
from nwsat.core.structure import Structure
from nwsat.encodings.cubes import Cutting, compressions_of, divisors_of, with_few_orbits
from nwsat.engines.protocol import Block
from nwsat.runs.units import Unit

_LISTED, _MOST_ORBITS, _GOLDEN_SHARE = (1 << 19, 1 << 27), 1 << 20, 0.618
_FIELDS = (
    "name", "slices", "pieces", "build_seconds", "stream_seconds", "table_bytes",
    "resident_bytes", "exhaustive", "seconds_to_find",
)  # fmt: skip
_KEY, _A, _B = r"(?P<key>.*?)", r", a=(?P<a>\d+)", r", b=(?P<b>-?\d+)"
_SAMPLE, _CUBES = r"(?:, sample (?P<seconds>\S+))?", ", cube and conquer"
_NAMES = {
    "pairs": r"(?P<shape>\S+) pairs(?: by folds to (?P<d>\d+))?" + _A + _B,
    "paper": _KEY + _A + _B,
    "parity": _KEY + ", parity" + _A,
    "triples": _KEY + _A + _SAMPLE,
    "lifts": _KEY + r", lifts, (?P<solid>\d+) solid",
    "norm": _KEY + r", norms, energy (?P<low>\d+) to (?P<high>\d+)(?:, groups (?P<groups>\d+))?",
    "solver": _KEY + _SAMPLE + f"(?:{_CUBES})?",
}


def blocks(family: Family, job: dict[str, Any], stored: list[list[Any]]) -> list[Block]:
    """Raises ValueError or LookupError at a name that no release wrote."""
    structures = multiplier_structures(family.n) if family.is_bare else family.every_structure
    return [_block(structures, job, dict(zip(_FIELDS, each, strict=True))) for each in stored]


def _block(structures: list[Structure], job: dict[str, Any], fields: dict[str, Any]) -> Block:
    matches = ((method, re.fullmatch(form, fields["name"])) for method, form in _NAMES.items())
    method, texts = next((method, match.groupdict()) for method, match in matches if match)
    kinds = {"key": str, "shape": str, "seconds": float}
    terms = {name: kinds.get(name, int)(text) for name, text in texts.items() if text}
    if method == "pairs":  # it took the job's structure, or that of a plan in which A is symmetric
        reversal = generated(job["n"], [-1])
        plain = (each for each in structures if not each.twist and each.a_group == reversal)
        structure = structures[0] if len(structures) == 1 else [*plain][0]  # noqa: RUF015
    else:
        structure = {each.key: each for each in structures}[terms.pop("key")]
    record = fields | {"method": method, "structure": structure.record(), "terms": terms}
    block = Block.of_record(record)
    if method != "solver":
        return block
    model = "sample" if terms else "sieved" if job.get("sieve", True) else "whole"
    if block.name.endswith(_CUBES):
        divisors = divisors_of(structure, _LISTED)
        divisors = with_few_orbits(structure, divisors, _MOST_ORBITS)
        model, terms = "cubes", cutting(structure, divisors, block.pieces).terms()
    return replace(block, method=job["engine"], terms={"model": model} | terms)


def cutting(structure: Structure, divisors: tuple[int, ...], cubes: int) -> Cutting:
    """By which 0.3.0 numbered so many cubes."""
    leaves = max(1, cubes // max(1, len(compressions_of(structure, divisors))))
    return Cutting(divisors, leaves, int(leaves * _GOLDEN_SHARE) | 1)


def was_taken_unchecked(unit: Unit) -> bool:
    """0.3.0 copied units from a certificate, at no cost, even from another job's files."""
    return unit.block.endswith(_CUBES) and unit.version == "0.3.0" and not unit.seconds
