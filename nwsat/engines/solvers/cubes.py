"""The solvers with no sieve: cube and conquer on the strong model. A piece is one cube."""

from nwsat.core.bits import Bits
from nwsat.core.structure import Structure
from nwsat.encodings.cubes import Cutting, cubes_of
from nwsat.engines.protocol import Block, Pass, Settings
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.costs import cube_estimate
from nwsat.engines.solvers.request import CubeRequest
from nwsat.sieve.counts import expected_classes
from nwsat.support.errors import InputError
from nwsat.support.released import CUBE_BLOCK


def plan(engine: str, structures: list[Structure], settings: Settings) -> list[Block]:
    """One block for each structure that has a cube."""
    blocks = []
    for at, structure in enumerate(structures):
        cubes = cubes_of(structure, settings.cuttings[at] if settings.cuttings else None)
        estimate = cube_estimate(structure, engine)
        block = Block(
            name=CUBE_BLOCK.format(key=structure.key),
            method=engine,
            structure=structure,
            terms={"model": "cubes", **cubes.cutting.terms()},
            slices=1,
            pieces=len(cubes),
            stream_seconds=estimate.to_exhaust,
            seconds_to_find=estimate.to_find,
            expected_finds=expected_classes(structure),
        )
        blocks += [block] * bool(block.pieces)
    return blocks


def open_cubes(asker: Asker, slices: list[int]) -> Pass:
    block, settings, evidence = asker.block, asker.workspace.settings, {}
    cubes = cubes_of(block.structure, Cutting.of(block.terms))
    if len(cubes) != block.pieces:
        raise InputError(f"the stored block has {block.pieces} cubes, and its cut {len(cubes)}")

    def run(piece: int) -> Bits:
        cube = cubes[asker.workspace.turned(piece, block)]
        reply = asker.ask(
            CubeRequest(block.method, settings, block.structure, cubes.divisors, cube, asker.every)
        )
        if reply.record:
            evidence[piece] = reply.record
        return reply.rows

    return asker.waiting_pass(slices, run, evidence)
