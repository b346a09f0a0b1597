"""`verify` fails closed: a file that was partly unread never passes."""

import io
import json
import re
import textwrap
from base64 import b64encode

import numpy as np
import printing
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from truth import ROOT, ROWS, signs, word

import nwsat
from nwsat.core.check import are_valid
from nwsat.core.hadamard import matrix_defect
from nwsat.formats.reading import WholeMatrix, read_items

INPUTS = ROOT / "tests/data/inputs"
VALID = "\n".join(ROWS[53]) + "\n"


@pytest.mark.parametrize(
    ("name", "code", "phrase"),
    [
        ("hex-list-beside-valid.txt", 2, "line 7: no verdict: read hexadecimal"),
        ("masks-hex-beside-valid.txt", 2, "line 6: this holds data that was not read"),
        ("masks-dec-beside-valid.txt", 2, "line 6: this holds data that was not read"),
        ("two-arrays.npy", 1, "array 2, row 1: NOT VALID"),
        ("formula-sheet.xlsx", 2, "sheet 'changed', cell A1: a formula"),
        ("some-formulas.xlsx", 2, "cell N1: a formula"),
        ("even-4.txt", 2, "complementary rows of even order"),
        ("even-list.txt --order 6", 2, "complementary rows of even order"),
        ("hex-list.txt", 0, "line 3: valid Hadamard matrix of order 12"),
        ("touching.txt", 0, "valid Hadamard matrix of order 20"),
        ("rows.lean", 0, "valid, order 15; good"),
        ("matrix.lean", 0, "valid Hadamard matrix of order 12"),
        ("bullets.md", 0, "valid, order 11"),
        ("autocorrelation-columns.txt", 2, "further columns"),
        ("butson.txt", 2, "other roots of unity"),
        ("skipped-lines.txt", 0, "lines 1, 7-8, 13: skipped"),
        ("wide.xlsx", 0, "valid, order 7"),
        ("family-v-and-n.json", 0, "valid, order 13; Williamson"),
        ("rows-with-note.npz", 0, "'note.npy', line 1: skipped text"),
        ("letter-heading.csv", 0, "valid Hadamard matrix of order 12"),
        ("rbind.R", 0, "valid Hadamard matrix of order 12"),
        ("typed-lists.lean", 0, "valid, order 11"),
        ("notes.md", 0, "valid, order 13"),
        ("four-words-a-string.json", 0, "4 quadruples: 4 valid (up to equivalence, 4 Williamson"),
        ("wrapped-braces.m", 0, "valid Hadamard matrix of order 20"),
        ("design-12x11.txt", 2, "order 12 without its column of ones"),
        ("design-12x11.txt --order 11", 2, "order 12 without its column of ones"),
    ],
)
def test_each_ordinary_file_gives_its_result(cli, name, code, phrase):
    file, *flags = name.split()
    outcome = cli("verify", INPUTS / file, *flags)
    assert (outcome.code, phrase in outcome.out + outcome.err) == (code, True)


def test_decode_reads_a_model_on_the_line_of_its_verdict(cli):
    outcome = cli("decode", INPUTS / "7.icnf", INPUTS / "7-result.txt")
    assert (outcome.code, nwsat.Quadruple(outcome.out).n) == (0, 7)


QUADRUPLE = nwsat.Quadruple(["++++-++-++-+-", "++-+------+-+", "++---+--+---+", "++---+--+---+"])
MATRIX = nwsat.Quadruple(["+++", "+--", "+--", "+--"]).hadamard(int)
NORMAL = MATRIX * MATRIX[:, :1] * MATRIX[0] * MATRIX[0, 0]


def csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def declared(form):
    return "\n".join(map(form.format, "abcd", (csv([row]).strip() for row in QUADRUPLE.rows)))


SAME_KINDS = {
    "lean": declared("def {} : List Int := [{}]"),
    "lean, on the next line": declared("def {} : Array Int :=\n  #[{}]"),
    "lean, nested": "def H : Array (Array Int) := " + str(MATRIX.tolist()).replace("[", "\n#["),
    "python": declared("{}: list[int] = [{}]"),
    "c": declared("static const int {}[13] = {{{}}};"),
    "r": "Q <- rbind(" + ",\n".join(f"c({csv([row]).strip()})" for row in QUADRUPLE.rows) + ")",
    "names": csv([[f"col_{letter}" for letter in "abcdefghijkl"], *MATRIX]),
    "letters with i": csv(["ABCDEFGHIJKLM", *QUADRUPLE.rows]),
    "letters and an index": csv(
        [["", *"abcdefghijkl"], *([k, *row] for k, row in enumerate(MATRIX))]
    ),
    "wrapped narrowly": textwrap.fill(str(MATRIX.tolist()).replace("[", "{").replace("]", "}"), 50),
    "wrapped widely": textwrap.fill(str(MATRIX.tolist()), 110),
    "v and n in text": "v = 13, n = 52\n{1,4,5,8,9,12} {1,5,6,7,8,12} {3,5,8,10} {1,2,11,12}",
    "strings in yaml": "rows:\n" + f'  - "{" ".join(str(QUADRUPLE).split())}"\n' * 5,
    "bullets": "- order: 13\n- who: us\n\nThe rows:\n\n" + textwrap.indent(str(QUADRUPLE), "  "),
    "a spacer column": csv([*row[:5], "", *row[5:]] for row in QUADRUPLE.rows),
}


@pytest.mark.parametrize("kind", SAME_KINDS)
def test_other_files_of_the_same_kinds_are_read(cli, tmp_path, kind):
    (tmp_path / "file").write_text(SAME_KINDS[kind] + "\n")
    outcome = cli("verify file")
    assert (outcome.code, ": valid" in outcome.out) == (0, True)


def test_an_archive_may_hold_its_order_and_its_rows_as_text(cli):
    np.savez("file.npz", n=13, rows=str(QUADRUPLE).split(), about=["found by", "a search"])
    assert cli("verify file.npz").code == 0
    np.savez("file.npz", rows=QUADRUPLE.rows, masks="0x6a0fcc906 0x6a0fcc907 0x1f 0x6a0fcc900")
    assert cli("verify file.npz").refused("not read")


@pytest.mark.parametrize(
    ("rows", "lacking"),
    [(NORMAL[1:], "row of"), (NORMAL[:, 1:], "column of"), (-NORMAL[1:, 1:], "row and column")],
)
def test_a_matrix_without_its_border_is_named(cli, tmp_path, rows, lacking):
    (tmp_path / "file").write_text(csv(rows))
    assert cli("verify file").refused(f"order 12 without its {lacking}")


@pytest.mark.parametrize("rows", [QUADRUPLE.rows, MATRIX], ids=["quadruple", "matrix"])
@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text.replace("-1", "(1)"), "written (1)"),
        (lambda text: text.replace("-1", "1-"), "written 1-"),
        (lambda text: text.replace(",-1,", ",,", 1), "is empty"),
        (lambda text: re.sub(r"(?m)^(-?1),-?1", r"\1,", text), "is empty"),
        (lambda text: re.sub(r"(?m)^-?1", "", text), "is empty"),
        (lambda text: re.sub(r"-?1\n", "\n", text, count=1), "is empty"),
    ],
)
def test_what_a_spreadsheet_did_is_named(cli, tmp_path, rows, edit, cause):
    (tmp_path / "file.csv").write_text(edit(csv(rows)))
    assert cli("verify file.csv").refused(cause)


def test_decode_counts_the_solutions_of_a_solver_that_gave_several(cli, tmp_path):
    cli("encode 3 -o model.cnf")
    (tmp_path / "out").write_text("s SATISFIABLE\nv 1 2 0\ns SATISFIABLE\nv 1 -2 0\n")
    assert cli("decode model.cnf out").refused("two solutions")


def passes(path):
    try:
        items = list(read_items(path, lambda _: None))
    except nwsat.InputError:
        return False
    return all(
        not matrix_defect(x.entries) if isinstance(x, WholeMatrix) else are_valid(x.rows).all()
        for x in items
    )


def spoilt(n, at, *, is_matrix):
    """One entry off the diagonal of a valid object is negated, which no valid one survives."""
    quadruple = nwsat.known(n).quadruple
    array = quadruple.hadamard(int) if is_matrix else np.array(quadruple)
    array[1 + at % 3, 1 + at % (array.shape[1] - 1)] *= -1
    return array


def masks(array):
    return [int(word(row).translate(str.maketrans("+-", "10")), 2) for row in array]


def drawn(plus, minus, gap=""):
    return lambda array: "\n".join(gap.join(plus if x > 0 else minus for x in row) for row in array)


def labelled(pattern, gap):
    return lambda array: gap.join(map(pattern.format, "ABCD" * len(array), masks(array)))


UNKNOWN_FORMS = [
    *(drawn(*symbols) for symbols in ("xo", "PN", "#.", "*.", "\u25a0\u25a1", "12", "TF ", "ud ")),
    drawn("True", "False", ", "),
    drawn("plus", "minus", " "),
    *(
        labelled(p, gap)
        for p in ("{}={}", "{} = {:#x}", "{1}", "{1:X}", "row {}: {}")
        for gap in " \n"
    ),
    lambda array: b64encode(np.packbits(array > 0).tobytes()).decode(),
    lambda array: "H = " + np.packbits(array > 0).tobytes().hex(),
    lambda array: (
        r"\begin{pmatrix} "
        + drawn("1", "-1", " & ")(array).replace("\n", r" \\ ")
        + r" \end{pmatrix}"
    ),
]
KNOWN = {
    False: [printing.FOR_ALL, printing.FOR_REAL, printing.FOR_QUADRUPLES],
    True: [printing.FOR_ALL, printing.FOR_REAL, printing.FOR_MATRICES, printing.FOR_REAL_MATRICES],
}
MANGLES = [
    str,
    str.upper,
    lambda text: text.replace("\n", " "),
    lambda text: text.replace("\n", "\nand then\n"),
    lambda text: re.sub(r"(?m)^", "> ", text),
    lambda text: re.sub(r"(?m)^", "The next row is ", text),
    lambda text: re.sub(r"(?m)$", " (checked)", text),
    lambda text: re.sub(r"[][(){}]", "", text),
    lambda text: text.replace("-", "_"),
    lambda text: text[: 3 * len(text) // 4],
]


@settings(max_examples=1500)
@given(st.data(), st.booleans(), st.sampled_from([19, 25, 27]), st.integers(0, 99), st.booleans())
def test_an_invalid_object_beside_a_valid_one_never_passes(
    tmp_path_factory, data, is_matrix, n, at, is_first
):
    forms = [form for table in KNOWN[is_matrix] for form in table.values()] + UNKNOWN_FORMS
    text = data.draw(st.sampled_from(forms))(spoilt(5 if is_matrix else n, at, is_matrix=is_matrix))
    if isinstance(text, str):
        text = data.draw(st.sampled_from(MANGLES))(text) + "\n"
        path = tmp_path_factory.getbasetemp() / "beside.txt"
        path.write_text("\n".join([text, VALID] if is_first else [VALID, text]))
        assert not passes(path), text


def test_the_valid_one_passes_among_prose(tmp_path):
    prose = [
        "Table 3: near-Williamson matrices (order 53), found 2026-05-08 at 14:02",
        "Row sums 1, 3, 9, 11",
        "Found by MathCheck in 2395.5 s, out of 1321740 classes",
        "=========",
    ]
    (tmp_path / "rows.txt").write_text("\n\n".join([*prose, VALID, *prose]))
    assert passes(tmp_path / "rows.txt")


@pytest.mark.parametrize(
    "hide",
    [
        masks,
        lambda a: [hex(x) for x in masks(a)],
        lambda a: [np.flatnonzero(row < 0).tolist() for row in a],
        lambda a: " ".join(map(str, masks(a))),
        lambda a: dict(zip("ABCD", masks(a), strict=True)),
    ],
)
def test_json_hides_no_object_either(tmp_path, hide):
    tree = {"first": ROWS[53], "second": hide(spoilt(25, 4, is_matrix=False))}
    (tmp_path / "rows.json").write_text(json.dumps(tree))
    assert not passes(tmp_path / "rows.json")
    (tmp_path / "rows.json").write_text(
        json.dumps(tree | {"second": np.kron(np.eye(4, dtype=int), [1, -1]).tolist()})
    )
    assert passes(tmp_path / "rows.json")


def test_bytes_after_an_array_are_not_passed_over(tmp_path):
    np.save(stream := io.BytesIO(), [signs(row) for row in ROWS[53]])
    for rest, is_passed in ((b"", True), (stream.getvalue(), True), (b"+++ +-- +-- ++-", False)):
        (tmp_path / "rows.npy").write_bytes(stream.getvalue() + rest)
        assert passes(tmp_path / "rows.npy") == is_passed


def test_a_second_sheet_is_read_too(tmp_path):
    book = Workbook()
    for row in ROWS[53]:
        book.active.append(signs(row))
    book.create_sheet().append(masks(spoilt(25, 4, is_matrix=False)))
    book.save(tmp_path / "rows.xlsx")
    assert not passes(tmp_path / "rows.xlsx")
