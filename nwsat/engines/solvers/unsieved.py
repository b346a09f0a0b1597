"""The solvers over all four rows. Released: a piece is one cube of the strong model.

The plain model stays whole. It is for `--proof`, and for run files from before the cubes.
"""

import json
import re
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.encodings.cubes import Cutting, cubes_of
from nwsat.engines.protocol import Block, Cost, Pass, Settings
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.costs import unsieved_estimate
from nwsat.engines.solvers.request import CubeRequest
from nwsat.sieve.counts import expected_classes
from nwsat.support.errors import InputError
from nwsat.support.files import replacing
from nwsat.support.released import CUBE_BLOCK


def unsieved_blocks(engine: str, structure: Structure, settings: Settings) -> list[Block]:
    """At most one. A proof is of one model, so it is one unit."""
    estimate = unsieved_estimate(structure, engine, by_cubes=not settings.proof)
    cost = Cost(0, estimate.to_exhaust, 0, 0, expected_classes(structure), estimate.to_find)
    if settings.proof:
        return [Block(structure.key, engine, structure, {"model": "whole"}, 1, 1, cost)]
    cubes = cubes_of(structure, dict(settings.cuttings).get(structure))
    name, terms = CUBE_BLOCK.format(key=structure.key), {"model": "cubes", **cubes.cutting.terms()}
    return [Block(name, engine, structure, terms, 1, len(cubes), cost)] if len(cubes) else []


def open_cubes(asker: Asker, slices: list[int]) -> Pass:
    block, settings = asker.block, asker.workspace.settings
    cubes = cubes_of(block.structure, Cutting.of(block.terms))
    if len(cubes) != block.pieces:
        raise InputError(f"the stored block has {block.pieces} cubes, and its cut {len(cubes)}")

    def run(piece: int) -> Bits:
        cube = cubes[asker.workspace.turned(piece, block)]
        model = block.method, settings, block.structure, cubes.divisors
        request = CubeRequest(*model, cube, asker.every)
        reply = asker.ask(request)
        if reply.record:
            asker.evidence[piece] = reply.record
        return reply.rows

    return asker.waiting_pass(slices, run)


def open_whole(asker: Asker, slices: list[int]) -> Pass:
    def run(piece: int) -> Bits:
        answer, folder = asker.ask(asker.request(piece)), asker.workspace.settings.proof
        if answer.proof and folder:
            paths = proof_files(folder, asker.block.structure)
            for path, text in zip(paths, answer.proof, strict=True):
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
