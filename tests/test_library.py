"""The public names, as a notebook uses them."""

import inspect
import re
import runpy
from xml.etree import ElementTree

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from truth import ROOT, ROWS, signs

import nwsat
from nwsat import api


@pytest.mark.parametrize("function", [nwsat.find, nwsat.classify])
def test_every_option_is_a_documented_keyword(function):
    names = list(inspect.signature(function).parameters)
    assert len(names) > 20
    assert not [name for name in names if not re.search(rf"\b{name}\b", function.__doc__)]


def test_a_quadruple_shows_its_parts():
    q = nwsat.Quadruple(ROWS[67])
    assert (
        np.array(q).tolist()
        == [row.tolist() for row in (q.a, q.b, q.c, q.d)]
        == list(map(signs, ROWS[67]))
    )
    assert q.row_sums == tuple(sum(signs(row)) for row in ROWS[67])
    assert q.traits["type_ii"] == [29, 37]
    assert nwsat.Quadruple(str(q)) == q
    other = nwsat.Quadruple([np.roll(q.a, 5), -q.d, q.b, q.c])
    assert (q.is_equivalent(other), len({q.class_key, other.class_key}), q == other) == (
        True,
        1,
        False,
    )
    assert not q.is_equivalent(nwsat.Quadruple(ROWS[65]))
    assert (q.hadamard().dtype, q.hadamard(np.int8).dtype) == (np.int64, np.int8)
    assert np.array_equal(q.hadamard(int) @ q.hadamard(int).T, 268 * np.eye(268))
    assert len(ElementTree.fromstring(q._repr_svg_())) == 8
    for call in (lambda: q.hadamard(np.uint8), lambda: q.quaternary(int)):
        with pytest.raises(nwsat.InputError):
            call()


def test_a_classification_is_a_sequence():
    result = nwsat.classify(13)
    assert (len(result), result[-1], result[2:5]) == (24, list(result)[-1], list(result)[2:5])
    with pytest.raises(IndexError):
        result[24]
    assert nwsat.classify(35, williamson=True)  # an empty list is not a false one


def test_pins_may_be_arrays():
    q = nwsat.Quadruple(ROWS[53])
    pins = {
        "A": q.a,
        "B": list(q.b),
        "C": np.where(np.arange(53) < 20, q.c, 0),
        "D": [*q.d[:20], *[None] * 33],
    }
    assert nwsat.find(53, rows=pins, engine="join").quadruple == q
    for pin in ([1, 0, 0], [1, 2, -1], [[1], [1], [1]]):
        with pytest.raises(nwsat.InputError):
            nwsat.find(3, rows={"A": pin})


def test_progress_comes_only_on_request(capfd, monkeypatch):
    monkeypatch.setattr(api, "_PROGRESS_SECONDS", 0)
    nwsat.classify(21)
    assert not capfd.readouterr().err
    nwsat.classify(21, progress=True)
    assert "% done" in capfd.readouterr().err


def test_the_tutorial_runs_in_a_jupyter_kernel(tmp_path):
    cells = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert any(
        "image/svg+xml" in out.get("data", {}) for cell in notebook.cells for out in cell.outputs
    )


def test_a_list_as_arrays():
    result = nwsat.classify(21)
    assert np.array_equal(np.array(result), [np.array(each) for each in result])
    assert result.automorphisms.tolist() == [each.traits["automorphisms"] for each in result]
    assert result.automorphisms.max() > 1
    a, b, c, d = result[5]
    assert np.array_equal([a, b, c, d], result[5].rows)
    blocks = result[5].williamson_type(int)
    assert np.array_equal(sum(x @ x.T for x in blocks), 84 * np.eye(21))
    assert np.array_equal(blocks[0] @ blocks[1].T, blocks[1] @ blocks[0].T)


def test_verify_and_equivalent_take_files_and_values(cli, tmp_path):
    first, second = nwsat.classify(13)[:2]
    (tmp_path / "rows.txt").write_text(str(first))
    checked = nwsat.verify("rows.txt", first, str(first).split(), first.quaternary())
    assert checked
    assert checked.quadruples == cli("verify rows.txt --json").json["quadruples"] * 3
    assert checked.matrices[0]["kind"] == "quaternary"
    assert not nwsat.verify(nwsat.classify(7), np.ones((4, 4)))
    assert nwsat.equivalent(tmp_path / "rows.txt", -first.rows).map["signs"] == (-1,) * 4
    assert not nwsat.equivalent(first, second)
    for bad in ([[1, 0], [1, 1]], ["++", "+"], [[1] * 6] * 4, None, ["ab", "cd"], []):
        with pytest.raises(nwsat.InputError, match="argument 1"):
            nwsat.verify(bad)


def test_no_array_overflows_in_the_products_of_the_definition(cli):
    q = nwsat.known(255).quadruple
    assert cli("known 255 -o rows.npy").code == cli("build rows.npy -o H.npy").code == 0
    assert cli("build rows.npy --kind williamson-type -o four.npy").code == 0
    good = nwsat.find(33, good=True)
    for matrix in (q.hadamard(), np.load("H.npy"), good.quadruple.skew()):
        assert np.array_equal(matrix[:2] @ matrix.T, len(matrix) * np.eye(2, len(matrix)))
    for rows in (q.rows, q.canonical(), np.load("rows.npy"), good.rows):
        assert sum(row @ row for row in rows) == rows.size
    for four in (q.williamson_type(), np.load("four.npy")):
        assert sum(each[0] @ each[0] for each in four) == 4 * 255


def test_the_reference_is_that_of_the_program_and_has_an_example_of_each_function():
    written = runpy.run_path(str(ROOT / "docs/reference.py"))["page"]()
    assert (ROOT / "docs/reference.md").read_text() == written
    functions = [getattr(nwsat, name) for name in nwsat.__all__ if name.islower()]
    assert [">>> " in each.__doc__ for each in functions] == [True] * 11


def test_an_unknown_keyword_is_refused():
    for call in (lambda: nwsat.find(7, wiliamson=True), lambda: nwsat.classify(7, count=2)):
        with pytest.raises(TypeError, match="unexpected keyword"):
            call()
