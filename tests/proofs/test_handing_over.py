"""A certificate as a stranger meets it: its list, its manifest, its README and its cubes."""

import lzma
import re
import shutil
from pathlib import Path

import dratify
import pytest
from truth import ROOT

INPUTS = ROOT / "tests/data/inputs"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "tests/data/certificates/folds", tmp_path / "X")


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (lambda text: f"{text}\nThere are no others.\n", 1),
        (lambda text: f"{text}\n\n{text}", 1),
        (lambda text: text.replace("\n", " " * 99, 1), 1),
        (lambda text: text + " " * 99_999 + "x", 1),
        (lambda text: "", 1),
        (lambda text: "\ufeff" + text.replace("\n", "  \r\n\r\n"), 0),
        (str.strip, 0),
    ],
)
def test_only_the_spacing_of_the_list_may_differ(cli, folder, edit, code):
    (folder / "classes.txt").write_text(edit((folder / "classes.txt").read_text()))
    assert cli("audit X").code == code


def test_a_missing_list_is_undecided(cli, folder):
    (folder / "classes.txt").unlink()
    outcome = cli("audit X")
    assert (outcome.code, "no classes.txt" in outcome.out) == (3, True)


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("true", '"false"', "williamson must be true or false"),
        ("true", "1", "williamson must be true or false"),
        ('"n": 9', '"n": 35, "n": 9', "duplicate key 'n'"),
        ('"totalizer"', "null", "encoding must be text"),
        ("[3]", '""', "divisors must be a list"),
        ('"cubes"', '"claim": "none", "cubes"', "the key 'claim'"),
        ("]}", "]}" + " " * (16 << 20) + "more", "limit"),
    ],
    ids=range(7),
)
def test_the_manifest_has_one_reading_or_none(cli, folder, old, new, phrase):
    path = folder / "certificate.json"
    path.write_text(path.read_text().replace(old, new))
    assert cli("audit X").refused("certificate.json", phrase)


def test_a_cubes_line_has_one_reading_or_none(cli, folder):
    path = folder / "cube-00000001.xz"
    line = lzma.decompress(path.read_bytes()).replace(b"{", b'{"solutions": [], ', 1)
    path.write_bytes(lzma.compress(line))
    assert cli("audit X").code == 1


def test_what_is_left_on_trust_is_named_with_its_files(cli, folder):
    trusted = " ".join(cli("audit X --json").json["assumes"])
    assert "canonical form" in trusted
    assert "symmetry breaking agrees with the cubes" in trusted
    named = set(re.findall(r"\w+\.(?:py|hpp)\b", trusted))
    assert {"equivalence.py", "symmetries.py", "cover.py", "checker.hpp"} <= named
    assert named <= {path.name for path in ROOT.glob("nwsat/*/*")}


@pytest.mark.parametrize(
    "name", ["classes.txt", "certificate.json", "cube-00000002.xz", "README.md"]
)
def test_no_output_replaces_a_part_of_a_certificate(cli, folder, name):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    Path("link").symlink_to(folder / name)
    Path("new").mkdir()
    for line in (
        f"find 7 -o X/{name}",
        "table 7 -o link",
        f"classify 9 --williamson --certificate X -o X/{name}",
        f"classify 9 --certificate new -o new/{name}",
        f"classify 9 --certificate new --run new/{name}",
    ):
        assert cli(line).refused("part of a certificate"), line
    assert before == {path: path.read_bytes() for path in folder.iterdir()}
    assert cli("find 7 -o X/rows.txt").code == 0


def test_the_readme_has_the_claim_and_commands_that_work(cli, monkeypatch):
    assert cli("classify 9 --williamson --certificate X --workers 1").code == 0
    monkeypatch.chdir("X")
    text = Path("README.md").read_text()
    assert cli("audit . --json").json["claim"] in text
    lines = re.findall(r"^    nwsat (.*?) *#", text, re.MULTILINE)
    assert [cli(line).code for line in lines] == [0, 0, 0]


def test_a_readme_of_the_users_own_is_left_alone(cli, folder):
    (folder / "README.md").write_text("mine")
    assert cli("classify 9 --williamson --certificate X").code == 0
    assert (folder / "README.md").read_text() == "mine"


def test_another_checker_takes_every_cube(cli, folder, tmp_path):
    outcome = cli("audit X --cube all -o out")
    size, cover, _ = outcome.err.splitlines()
    assert (outcome.code, "cover the job is not in these files" in cover) == (0, True)
    written = sum(path.stat().st_size for path in tmp_path.glob("out/*"))
    assert float(re.search(r"about ([\d.]+) KiB", size)[1]) == pytest.approx(written / 1024, 0.2)
    formulas = sorted(tmp_path.glob("out/*.cnf"))
    assert len(formulas) == 3
    for path in formulas:
        formula = dratify.parse_dimacs(path.read_text())
        assert dratify.check_proof(formula, path.with_suffix(".drat").read_text()).ok
    assert cli("audit X --cube some -o out").refused("a number or all")
    (folder / "cube-00000003.xz").unlink()
    assert (cli("audit X --cube all -o other").code, Path("other").exists()) == (3, False)


def test_files_that_other_programs_packed(cli, tmp_path):
    assert cli("audit", INPUTS / "two-streams").code == 0
    assert cli("audit", INPUTS / "large-dictionary").refused("decoder's limit")
    assert cli("audit --cube 1 -o x", INPUTS / "text-proof").refused("not binary DRAT")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("tail", "code"), [(bytes(1 << 17), 0), (bytes(3), 1), (b"\0\0\0x", 1)], ids=range(3)
)
def test_only_whole_padding_may_follow_a_stream(cli, folder, tail, code):
    with (folder / "cube-00000001.xz").open("ab") as file:
        file.write(tail)
    assert cli("audit X").code == code
