from dataclasses import replace

import numpy as np

from nwsat.cli import options
from nwsat.cli.console import Exit, say
from nwsat.cli.inputs import valid_quadruples
from nwsat.core.bits import Bits
from nwsat.core.check import require_valid
from nwsat.formats import write
from nwsat.formats.convert import convert
from nwsat.formats.reading import Hints
from nwsat.native import canonicalise
from nwsat.support.errors import InputError


def command(
    paths: options.Files,
    output: options.Output = None,
    form: options.RowForm = None,
    as_json: options.Json = False,
    order: options.FileOrder = None,
    notation: options.Notation = None,
) -> int:
    """Print the canonical form of each quadruple, one a line, in the order read."""
    if as_json and (output or form):
        raise InputError("--json prints the forms itself, so it takes no -o or --format")
    form = "json" if as_json else write.row_form(output or options.STDOUT, form, say)
    items = valid_quadruples(paths, Hints(order, notation))
    if form == "npy":  # its header has the count, so it cannot be written as the rows are read
        forms = (replace(item, as_given=_canonical(item.rows)) for item in items)
        convert(forms, output or options.STDOUT, form, lambda _: None, as_list=True)
        return Exit.OK
    with write.output(output or options.STDOUT, spooled=True) as file:
        file.write(b'{"quadruples": ' * as_json)
        write.write_rows(file, (_canonical(item.rows) for item in items), form, None)
        file.write(b"}\n" * as_json)
    return Exit.OK


def _canonical(batch: Bits) -> Bits:
    forms = np.array(batch, order="C")
    canonicalise(forms)
    require_valid(forms)
    return forms
