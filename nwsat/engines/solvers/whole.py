"""The plain model over all four rows: for `--proof`, and for run files from before the cubes."""

import json
import re
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Pass
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.costs import solver_costs
from nwsat.support.files import replacing


def block_of(engine: str, structure: Structure) -> Block:
    """A proof is of one model, so it is one unit."""
    seconds = solver_costs(structure, sieve=False, every=False).to_exhaust
    return Block(
        name=structure.key,
        method=engine,
        structure=structure,
        terms={"model": "whole"},
        slices=1,
        pieces=1,
        stream_seconds=seconds,
    )


def open_whole(asker: Asker, slices: list[int]) -> Pass:
    def run(piece: int) -> Bits:
        answer, folder = asker.ask(asker.request(piece)), asker.workspace.settings.proof
        if answer.proof and folder:
            for path, text in zip(
                proof_files(folder, asker.block.structure), answer.proof, strict=True
            ):
                with replacing(path) as file:
                    file.write(text.encode())
        return answer.rows

    return asker.waiting_pass(slices, run)


def proof_files(folder: Path, structure: Structure) -> tuple[Path, Path]:
    """Ties and pins do not fit in a name, so a digest stands for them.

    >>> proof_files(Path("out"), Structure(27, fix=(10,)))[1].name
    '27-fix-10.drat'
    """
    plain = replace(structure, pins=(None,) * 4, ties=())
    stem = re.sub(r"\W+", "-", f"{structure.n} {plain}").strip("-")
    if plain != structure:
        stem += "-with-" + sha256(json.dumps(structure.record()).encode()).hexdigest()[:16]
    return folder / f"{stem}.cnf", folder / f"{stem}.drat"
