from pathlib import Path
from typing import Annotated

import typer

from nwsat.cli import options
from nwsat.cli.status import show
from nwsat.search.stored import merge


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="RUN...", help="Run files of one job.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="RUN", help="The merged run file.")
    ],
    as_json: options.Json = False,
) -> int:
    """Join run files, such as those of shards. They may overlap."""
    return show(merge(paths, output), as_json)
