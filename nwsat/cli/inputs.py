"""Valid quadruples from files, for the commands that need nothing else."""

from collections.abc import Iterator
from pathlib import Path

from nwsat.cli.console import say
from nwsat.formats.reading import Hints, Quadruples, read_quadruples


def valid_quadruples(paths: list[Path], hints: Hints) -> Iterator[Quadruples]:
    for item in (item for path in paths for item in read_quadruples(path, say, hints)):
        item.require_valid()
        yield item
