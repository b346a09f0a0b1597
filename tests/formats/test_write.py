import json
import os
import pty
import resource
import select

import numpy as np
import pytest
from PIL import Image
from processes import start
from truth import ROWS

import nwsat
from nwsat.formats.reading import read_items
from nwsat.formats.write import MATRIX_FORMS, ROW_FORMS


@pytest.mark.parametrize("form", [*(form for form in MATRIX_FORMS if form != "png"), "txt.gz"])
@pytest.mark.parametrize("kind", ["hadamard", "quaternary", "skew"])
@pytest.mark.parametrize("n", [1, 7])
def test_matrices_come_back_the_same(cli, tmp_path, form, kind, n):
    cli(f"find {n} --good --engine join -o rows.txt")
    assert cli(f"build rows.txt --kind {kind} -o H.{form}").code == 0
    (item,) = read_items(tmp_path / f"H.{form}", print)
    (quadruple,) = nwsat.read("rows.txt")
    assert np.array_equal(item.entries, getattr(quadruple, kind)())
    (record,) = cli(f"verify H.{form} --json").json["matrices"]
    assert record["valid"]
    assert record["skew"] or kind != "skew"


@pytest.mark.parametrize(
    "form", [form for form in ROW_FORMS if form not in ("lean", "orbits", "orbits-latex")]
)
@pytest.mark.parametrize("n", [1, 3, 15])
def test_rows_come_back_the_same(cli, form, n):
    cli(f"classify {n} --format {form} -o list")
    notation = "columns" if (form, n) == ("columns", 1) else None  # a lone 0 is also one row
    assert nwsat.read("list", notation=notation) == list(nwsat.classify(n))
    cli(f"find {n} --engine join --workers 1 --format {form} -o one")
    found = nwsat.find(n, engine="join", workers=1).quadruple
    assert nwsat.read("one", notation=notation) == [found]


def test_json_output_can_be_verified(cli, tmp_path):
    (tmp_path / "found.json").write_text(cli("find 13 --engine join --json").out)
    (tmp_path / "forms.json").write_text(cli("canon found.json --json").out)
    assert len(cli("verify found.json forms.json --json").json["quadruples"]) == 2


@pytest.mark.parametrize("n", [59, 65, 67])
def test_the_papers_rows_give_its_quaternary_matrices(cli, tmp_path, n):
    (tmp_path / "rows.txt").write_text("\n".join(ROWS[n]))
    for form in ("txt", "npy", "json"):
        cli(f"build rows.txt --kind quaternary -o Q.{form}")
    values = {"1": 1, "-": -1, "i": 1j, "j": -1j, "-1": -1, "-i": -1j}
    matrix = np.array(
        [[values[x] for x in line] for line in (tmp_path / "Q.txt").read_text().split()]
    )
    assert np.array_equal(matrix @ matrix.conj().T, 2 * n * np.eye(2 * n))
    assert np.array_equal(matrix, np.load("Q.npy"))
    assert np.array_equal(
        matrix, [[values[x] for x in row] for row in json.loads((tmp_path / "Q.json").read_text())]
    )


def test_a_picture_shows_each_entry_and_the_blocks(cli, tmp_path):
    (tmp_path / "rows.txt").write_text("\n".join(ROWS[67]))
    cli("build rows.txt --kind quaternary -o Q.png")
    pixels = np.array(Image.open("Q.png"))
    gaps = (pixels == 4).all(axis=0)
    entries = np.array([1, -1, 1j, -1j])[pixels[~gaps][:, ~gaps][::5, ::5]]
    assert gaps.any()
    assert np.array_equal(entries, nwsat.Quadruple(ROWS[67]).quaternary())


def test_a_damaged_matrix_is_explained(cli, tmp_path):
    (tmp_path / "H.txt").write_text("++++\n+-+-\n++--\n+---\n")
    outcome = cli("verify H.txt")
    assert outcome.code == 1
    assert "rows 1 and 4 have inner product -2" in outcome.out


def test_build_refuses_what_it_cannot_make(cli, tmp_path):
    (tmp_path / "rows.txt").write_text("\n".join(ROWS[53]))
    assert cli("build rows.txt --kind skew -o H.txt").refused("good matrices")
    assert cli("build rows.txt -o H.txt --format lean").refused("png")
    assert cli("build rows.txt --index 2").refused("holds 1 quadruple")
    assert [path.name for path in tmp_path.iterdir()] == ["rows.txt"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "rows.txt").write_text("\n".join(ROWS[53]))
    (tmp_path / "H.txt").write_text("old")
    process = start(
        "build rows.txt -o H.txt",
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert "cannot write H.txt" in process.communicate()[1]
    assert process.returncode == 2
    assert {path.name: path.read_text()[:3] for path in tmp_path.iterdir()} == {
        "rows.txt": "++-",
        "H.txt": "old",
    }


def test_commands_join_in_a_pipe(tmp_path):
    with start("find 25 --engine join") as find:
        build = start("build - -o H100.png", stdin=find.stdout, cwd=tmp_path)
        build.communicate()
        assert "\x1b" not in find.stderr.read()
    assert build.returncode == 0
    assert Image.open(tmp_path / "H100.png").width > 100


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("find 7 --engine join -o rows.xlsx", "plain text"),
        ("table 7 -o counts.xlsx", "plain text"),
        ("find 7 --engine join -o rows.csv --format json", "as json"),
        ("find 7 --engine join --json --format csv", "no effect"),
        ("classify 7 --format csv", "no effect"),
        ("classify 7 --structured", "no effect"),
        ("encode 3 -o model.lp", "as dimacs"),
    ],
)
def test_what_is_ignored_is_said(cli, line, phrase):
    outcome = cli(line)
    assert (outcome.code, phrase in outcome.err) == (0, True)


def test_export_as_json_needs_no_file(cli):
    cli("classify 9 --run r.db")
    outcome = cli("export r.db --json")
    assert (outcome.code, outcome.json["classes"]) == (0, 5)


@pytest.mark.parametrize(
    "line", ["find 7 --format npy", "classify 7 -o - --format npy", "build rows.txt --format png"]
)
def test_binary_output_never_goes_to_a_terminal(tmp_path, line):
    (tmp_path / "rows.txt").write_text("\n".join(ROWS[53]))
    screen, terminal = pty.openpty()
    process = start(line, stdout=terminal, cwd=tmp_path)
    assert "terminal" in process.communicate()[1]
    assert (process.returncode, select.select([screen], [], [], 0)[0]) == (2, [])
    os.close(screen)
    os.close(terminal)
