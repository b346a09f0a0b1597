"""`convert` and `nwsat.write` change the form, and no row."""

import re

import numpy as np
import printing
import pytest
from spellings import FORMS, Q
from truth import ROOT, class_key, signs

import nwsat
from nwsat.formats.reading import read_items
from nwsat.formats.write import MATRIX_FORMS, ROW_FORMS

INPUTS = ROOT / "tests/data/inputs"
READ_BACK = [form for form in ROW_FORMS if form not in ("lean", "orbits-latex")]


def as_given(path):
    items = list(read_items(path, lambda _: None))
    return np.concatenate([x.as_given if hasattr(x, "rows") else [x.entries] for x in items])


def saved(tmp_path, content):
    (tmp_path / "given").write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / "given"


@pytest.mark.parametrize("source", FORMS)
def test_every_form_of_rows_goes_through_convert_and_back(cli, tmp_path, source):
    given = as_given(saved(tmp_path, FORMS[source]))
    assert sorted((1 - 2 * given[0].astype(int)).tolist()) == sorted(map(signs, Q))
    for form in READ_BACK:
        if cli(f"convert given -o there --format {form}").code:
            assert (form, source) == ("script", "a last")
            continue
        assert cli("convert there -o back.txt").code == 0
        assert np.array_equal(as_given(tmp_path / "back.txt"), given), form


@pytest.mark.parametrize("kind", ["hadamard", "quaternary"])
@pytest.mark.parametrize("source", printing.FOR_ALL | printing.FOR_MATRICES)
def test_every_form_of_a_matrix_goes_through_convert_and_back(cli, tmp_path, kind, source):
    matrix = getattr(nwsat.known(5).quadruple, kind)()
    saved(tmp_path, (printing.FOR_ALL | printing.FOR_MATRICES)[source](matrix))
    for form in set(MATRIX_FORMS) - {"png"}:
        assert cli(f"convert given -o there.{form} --json").json["matrices"] == 1
        assert np.array_equal(as_given(tmp_path / f"there.{form}"), [matrix]), form


@pytest.mark.parametrize("name", ["column-hex-13.txt", "exponents-10.m", "amicable-5.txt"])
@pytest.mark.parametrize("form", ["txt", "csv", "json", "npy", "sage", "gap", "magma"])
def test_a_list_keeps_its_rows_and_their_order(cli, tmp_path, name, form):
    assert cli(f"convert -o there.{form}", INPUTS / name).code == 0
    assert np.array_equal(as_given(tmp_path / f"there.{form}"), as_given(INPUTS / name))


@pytest.mark.parametrize("command", ["convert", "canon"])
def test_the_orbits_show_the_whole_group_and_name_the_shift(cli, tmp_path, command):
    a, *rest = cli("canon", INPUTS / "found-103.txt").out.split()
    saved(tmp_path, " ".join([a, *rest]))
    assert cli(f"{command} given --format orbits -o orbits").code == 0
    text = (tmp_path / "orbits").read_text()
    shift = int(re.search(r"A is shifted by (\d+)", text)[1])
    assert "H = {1, 46, 56}" in text
    assert nwsat.read("orbits") == [nwsat.Quadruple([a[shift:] + a[:shift], *rest])]
    assert f"shifted by {shift}" in cli(f"{command} given --format orbits-latex").out


def test_what_is_not_valid_is_not_written(cli, tmp_path):
    saved(tmp_path, "+++ +++ +++ +++")
    assert cli("convert given -o out.txt").code == 1
    assert cli("convert given -o given").refused("overwrite")
    assert cli("convert -o out.lean", INPUTS / "column-hex-13.txt").refused("as they stand")
    with pytest.raises(nwsat.InputError, match="inner product"):
        nwsat.write(np.ones((4, 4)), "out.txt")
    with pytest.raises(nwsat.InputError, match="incomplete"):
        nwsat.write(nwsat.classify(45, timeout=0.001), "out.txt")
    assert [path.name for path in tmp_path.iterdir()] == ["given"]


@pytest.mark.parametrize("suffix", ["txt", "json", "npy", "m", "g", "tex", "py", "csv.gz"])
def test_every_command_takes_the_form_from_the_suffix_alike(cli, tmp_path, suffix):
    cli(f"classify 9 --run r.db -o classify.{suffix}")
    cli("classify 9 -o list")
    cli(f"export r.db -o export.{suffix}")
    cli(f"convert list -o convert.{suffix}")
    cli(f"canon list -o canon.{suffix}")
    nwsat.write(nwsat.classify(9), f"write.{suffix}")
    nwsat.write(list(nwsat.classify(9)), f"write-list.{suffix}")
    written = [path.read_bytes() for path in tmp_path.glob(f"*.{suffix}")]
    assert (len(written), len(set(written))) == (6, 1)
    assert (written[0] == (tmp_path / "list").read_bytes()) == (suffix == "txt")


def test_the_library_writes_one_quadruple_a_matrix_or_nothing(cli, tmp_path):
    quadruple = nwsat.Quadruple(Q)
    nwsat.write(quadruple, "rows.txt")
    assert (tmp_path / "rows.txt").read_text().split("\n") == [*Q, ""]
    for kind, matrix in (
        ("hadamard", quadruple.hadamard()),
        ("williamson-type", quadruple.williamson_type()),
    ):
        nwsat.write(matrix, "own.m")
        assert (tmp_path / "own.m").read_text() == cli(
            f"build rows.txt --kind {kind} --format magma"
        ).out
    nwsat.write(nwsat.classify(35, williamson=True), "none.json")
    assert (tmp_path / "none.json").read_text() == "[]\n"


def test_one_class_gives_inequivalent_matrices(cli):
    files = [INPUTS / f"same-class-{k}.txt" for k in (1, 2)]
    assert len({class_key(path.read_text().split()) for path in files}) == 1
    assert nwsat.equivalent(*(nwsat.read(path)[0].hadamard() for path in files)).equivalent is False


@pytest.mark.parametrize("form", sorted(set(ROW_FORMS) - {"lean", "orbits-latex", "script"}))
def test_a_list_longer_than_the_limit_on_idle_lines_reads_back(tmp_path, monkeypatch, form):
    monkeypatch.setattr("nwsat.formats.reading.text.MAX_IDLE_LINES", 16)
    classes = nwsat.classify(17)
    nwsat.write(classes, tmp_path / "list", format=form)
    assert [q.class_key for q in nwsat.read(tmp_path / "list")] == [q.class_key for q in classes]
