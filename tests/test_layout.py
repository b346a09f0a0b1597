"""Imports point down the list of layers, and no method imports another."""

import ast
import re
from importlib.metadata import metadata

from truth import ROOT

import nwsat

LAYERS = [
    "cli",
    "api",
    "lean",
    "referee",
    "record",
    "search",
    "runs",
    "engines",
    "sieve",
    "proofs",
    "encodings",
    "formats",
    "native",
    "core",
    "support",
]
METHODS = {path.parent.name for path in ROOT.glob("nwsat/engines/*/__init__.py")}


def imported(path):
    """The parts after "nwsat" of each name that a Python or C++ file imports."""
    if path.suffix != ".py":
        return [name.split("/") for name in re.findall(r'#include "(.*/.*)"', path.read_text())]
    names = []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, path
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return [name.split(".")[1:] for name in names if name.startswith("nwsat.")]


def edges():
    for path in ROOT.glob("nwsat/**/*"):
        if path.suffix in (".py", ".cpp", ".hpp") and not path.match("nwsat/__*__.py"):
            own = path.relative_to(ROOT / "nwsat").with_suffix("").parts
            yield from ((own, other) for other in imported(path))


def test_imports_point_down():
    found = list(edges())
    assert len(found) > 100
    assert not [(a, b) for a, b in found if LAYERS.index(a[0]) > LAYERS.index(b[0])]


def test_only_the_registry_imports_a_method():
    importers = {
        own
        for own, other in edges()
        if other[0] == "engines" and other[1] in METHODS and own[:2] != tuple(other[:2])
    }
    assert importers == {("engines", "registry")}


def test_the_tests_mirror_the_packages():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert all((ROOT / "nwsat" / folder).is_dir() for folder in folders)


def test_nothing_shadows_pythons_own_encodings():
    assert not list(ROOT.glob("encodings/__init__.py")) + list(
        ROOT.glob("tests/encodings/__init__.py")
    )


def test_every_file_that_states_the_version_agrees():
    for name, form in {
        "pyproject.toml": 'version = "{}"',
        "CITATION.cff": "version: {}",
        "CHANGELOG.md": "## {}",
    }.items():
        assert form.format(nwsat.__version__) in (ROOT / name).read_text().splitlines()


def test_the_description_for_a_package_index_has_no_relative_link():
    description = metadata("nwsat").json["description"]
    assert "docs/tutorial.md" in description
    assert not re.findall(r"\]\((?!https?:)|<img", description)
