"""Valid quadruples from files, for the commands that need nothing else."""

from collections.abc import Iterator
from pathlib import Path

from nwsat.cli.console import say
from nwsat.core.bits import Bits
from nwsat.core.check import are_valid, defect
from nwsat.core.errors import InputError, InvalidQuadruple
from nwsat.formats.read import WholeMatrix, read_items


def valid_batches(paths: list[Path]) -> Iterator[Bits]:
    for item in (item for path in paths for item in read_items(path, say)):
        if isinstance(item, WholeMatrix):
            raise InputError(f"{item.where}: this is a whole matrix, not a quadruple")
        if not (valid := are_valid(item.rows)).all():
            at = int(valid.argmin())
            raise InvalidQuadruple(f"{item.where(at)}: not valid: {defect(item.rows[at])}")
        yield item.rows
