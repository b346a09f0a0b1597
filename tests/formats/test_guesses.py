"""A guess stands only if all of it is valid, and a file is held to the orders that it states."""

import json

import numpy as np
import pytest
from truth import ROOT, ROWS

import nwsat

INPUTS = ROOT / "tests/data/inputs"
VALID = ["++++-++-++-+-", "++-+------+-+", "++---+--+---+", "++---+--+---+"]
SPOILT = ["-" + VALID[0][1:], *VALID[1:]]


def verified(cli, tmp_path, text, flags="", name="file"):
    (tmp_path / name).write_text(text)
    return cli(f"verify {name} {flags}")


@pytest.mark.parametrize(
    ("name", "verdict", "reading", "slip", "flag"),
    [
        ("column-hex-13.txt", "24 valid", "digit", ("7a9", "7b9"), "--notation columns"),
        ("orbit-signs-19.json", "valid, order 19", "each orbit", ('"++-+', '"+--+'), "--order 19"),
        ("orbits-range.txt", "valid, order 21", "read 7-", ("7-9", "7-8"), "--notation sets"),
        ("unitary-4.txt", "matrix of order 4", "square root", ("[[-", "[["), "--order 4"),
        ("exponents-10.m", "line 25: valid", "power", ("1 3 2", "3 3 2"), "--notation exponents"),
    ],
)
def test_a_guess_is_named_and_never_gives_not_valid(
    cli, tmp_path, name, verdict, reading, slip, flag
):
    text = (INPUTS / name).read_text()
    outcome = verified(cli, tmp_path, text, name=name)
    assert (outcome.code, verdict in outcome.out, reading in outcome.err) == (0, True, True)
    spoilt = text.replace(*slip, 1)
    assert verified(cli, tmp_path, spoilt, name=name).refused(reading, flag.split()[0])
    assert verified(cli, tmp_path, spoilt, flag, name).code == 1


def test_the_authors_lists_can_be_audited_and_written(cli, tmp_path):
    record = cli("audit --json", INPUTS / "column-hex-13.txt").json
    assert (record["valid"], record["classes"], record["basis"]) == (True, 24, "recomputed")
    written = cli("convert --format columns", INPUTS / "column-hex-13.txt").out
    assert written == (INPUTS / "column-hex-13.txt").read_text()
    # Fifty-two lines of 13 digits also have the shape of a hexadecimal matrix.
    lines = (written.splitlines() * 3)[:52]
    assert "52 valid" in verified(cli, tmp_path, "\n".join(lines)).out
    assert "9600 valid" in verified(cli, tmp_path, written * 400).out


def test_matrices_of_williamson_type_are_not_cut_across(cli, tmp_path):
    text = (INPUTS / "amicable-5.txt").read_text()
    assert "valid as Williamson-type matrices of order 5" in verified(cli, tmp_path, text).out
    assert cli("build file").refused("not circulant")
    assert verified(cli, tmp_path, text.replace("\n\n", "\n")).code == 0
    spoilt = "-" + text[1:]
    assert "NOT VALID as Williamson-type" in verified(cli, tmp_path, spoilt).out
    assert verified(cli, tmp_path, spoilt.replace("\n\n", "\n")).code == 2


@pytest.mark.parametrize("ring", ["MatrixAlgebra(Integers(), 8) ! ", "Matrix(8, ", ""])
def test_one_list_may_hold_a_whole_matrix(cli, tmp_path, ring):
    entries = (INPUTS / "flat-8.m").read_text().partition("! ")[2]
    outcome = verified(cli, tmp_path, f"X := {ring}{entries}")
    assert "valid Hadamard matrix of order 8" in outcome.out
    assert verified(cli, tmp_path, ring + entries.replace("-1", "1", 1)).code == (1 if ring else 2)


def test_a_unitary_matrix_may_be_complex_or_an_array(cli, tmp_path):
    unitary = nwsat.Quadruple(VALID).quaternary() / np.sqrt(26)
    np.save("u.npy", unitary)
    np.savetxt("u.txt", unitary)
    (tmp_path / "u.json").write_text(json.dumps((np.array([[1, 1], [1, -1]]) / 2**0.5).tolist()))
    orders = [each["order"] for each in cli("verify u.npy u.txt u.json --json").json["matrices"]]
    assert orders == [26, 26, 2]


@pytest.mark.parametrize(
    ("heading", "of_valid", "of_spoilt"),
    [
        ("n = 13", 0, 1),
        ("order: 52", 0, 1),
        ("Matrices of order 13", 0, 1),
        ("Matrices of order 27", 0, 2),
        ("n = 27", 2, 2),
    ],
)
def test_rows_are_held_to_the_stated_order(cli, tmp_path, heading, of_valid, of_spoilt):
    for rows, code in ((VALID, of_valid), (SPOILT, of_spoilt)):
        outcome = verified(cli, tmp_path, "\n".join([heading, *rows]))
        assert (
            outcome.refused("states order 27", "--order 13") if code == 2 else outcome.code == code
        )
        assert cli("verify file --order 13").code == (rows != VALID)
    assert verified(cli, tmp_path, json.dumps({"n": 27, "rows": VALID})).refused("states order 27")


def test_rows_across_a_blank_line_are_a_guess(cli, tmp_path):
    for rows, code in ((VALID, 0), (SPOILT, 2)):
        outcome = verified(cli, tmp_path, "\n".join([*rows[:2], "", *rows[2:]]))
        assert (outcome.code, "across a blank line" in outcome.err) == (code, True)
    assert verified(cli, tmp_path, "\n\n".join(SPOILT)).code == 1


@pytest.mark.parametrize("form", ["txt", "csv", "json"])
def test_a_very_long_list_keeps_its_line_numbers(cli, tmp_path, form):
    nwsat.write([nwsat.Quadruple(VALID)] * 6000, "list", form)
    lines = (tmp_path / "list").read_text().splitlines()
    lines[5600] = lines[5600].replace("1", "-1", 1).replace("+", "-", 1)
    outcome = verified(cli, tmp_path, "\n".join(lines))
    assert "line 5601: NOT VALID" in outcome.out
    assert "5999 valid" in outcome.out


@pytest.mark.parametrize("pad", range(3))
def test_a_long_text_may_be_cut_inside_a_character(tmp_path, pad):
    text = " " * pad + (" ".join(ROWS[53]).replace("-", "\u2212") + "\n") * 300
    (tmp_path / "list").write_text(text)
    assert len(nwsat.read(tmp_path / "list")) == 300


def test_an_underline_is_no_row_whatever_follows(cli, tmp_path):
    assert verified(cli, tmp_path, "Results\n-------\n[1 1 1]\n" + "[1 -1 -1]\n" * 3).code == 0


def test_matrices_with_a_blank_line_after_each_row_are_not_cut_into_fours(cli, tmp_path):
    rows = ["+++"] * 3 + ["+--", "-+-", "--+"] * 3
    assert verified(cli, tmp_path, "\n\n".join(rows)).out.count(": valid, order 3") == 1
