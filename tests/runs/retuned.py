"""Runs command lines, one to an argument, with every tunable number changed."""

import contextlib
import io
import json
import re
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import nwsat


def changed(value):
    if isinstance(value, dict):
        return {key: changed(each) for key, each in value.items()}
    if isinstance(value, float):
        return value * 0.6 if value < 1 else 1 + (value - 1) * 0.6
    return max(1, value * 3 // 4) if type(value) is int else value


def retune(module, prefix=""):
    for name, value in vars(module).items():
        if re.fullmatch(f"{prefix}[A-Z][A-Z_0-9]+", name):
            setattr(module, name, changed(value))


def main():
    # Before anything can import a number from them.
    root = Path(nwsat.__file__).parent  # an editable install has a second folder, with no source
    for path in root.rglob("tuning.py"):
        name = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        spec = spec_from_file_location(name, path)
        sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
        retune(sys.modules[name])

    from nwsat.cli.main import run
    from nwsat.support.rates import RATES

    RATES.update(changed(RATES))
    tuned = r"nwsat\.(.*\.costs|core\.(compressions|obstructions)|search\.(feasible|choice|plan)"
    tuned += r"|sieve\.(walks|rows|listing|marks|table)|engines\.(protocol|registry|triples|lifts)"
    tuned += r"|engines\.(solvers\.sieved|pairs\.(compressions|grouped))|encodings\.cubes)"
    import_module("nwsat.api")
    for name in [name for name in sys.modules if re.fullmatch(tuned, name)]:
        retune(sys.modules[name], "_")
    results = []
    for line in sys.argv[1:]:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            code = run([*line.split(), "--json"])
        results.append([code, json.loads(out.getvalue() or "null")])
    print(json.dumps(results))


if __name__ == "__main__":  # pytest imports this file too, in search of doctests
    main()
