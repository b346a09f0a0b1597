import gzip
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spellings import FORMS, NUMBERS, Q, lines, saved
from truth import ROWS, class_key, negated

import nwsat
from nwsat.formats.reading import read_items


def write(tmp_path, content, name="rows.txt"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_same_rows(tmp_path, form):
    name = f"rows.{form[:4]}" if form[:4] in ("json", "yaml") else "rows.txt"
    for path in {write(tmp_path, FORMS[form], name), write(tmp_path, FORMS[form], "piped")}:
        assert nwsat.read(path) == [nwsat.Quadruple(Q)]


@pytest.mark.parametrize(
    "form", [f for f in FORMS if f[:4] not in ("json", "yaml") and isinstance(FORMS[f], str)]
)
def test_each_text_form_reads_as_a_list(tmp_path, form):
    assert nwsat.read(write(tmp_path, f"{FORMS[form]}\n" * 3)) == [nwsat.Quadruple(Q)] * 3


@pytest.mark.parametrize(
    ("form", "phrase"),
    [
        ("bits", "0 as -1"),
        ("a last", "as A"),
        ("half rows", "x[0] is +"),
        ("utf-16", "UTF-16"),
        ("titles", "skipped"),
        ("json object", "skipped"),
    ],
)
def test_an_unusual_reading_is_said(cli, tmp_path, form, phrase):
    outcome = cli("verify", write(tmp_path, FORMS[form]))
    assert outcome.code == 0
    assert phrase in outcome.err


def test_a_plain_file_needs_no_note(cli, tmp_path):
    assert cli("verify", write(tmp_path, FORMS["plain"])).err == ""


@pytest.mark.parametrize("n", [1, 3, 5, 11])
@pytest.mark.parametrize("template", ["{word}\n", "{word} ", "{name} = [{row}]\n"])
def test_short_rows_are_not_taken_for_headings(tmp_path, n, template):
    for quadruple in nwsat.classify(n):
        for rows in (str(quadruple).split(), list(map(negated, str(quadruple).split()))):
            copies = 1 if n == 1 else 2  # several lines of `+ + + +` could be a matrix
            text = f"{lines(template, rows=rows)}\n" * copies
            assert nwsat.read(write(tmp_path, text)) == [nwsat.Quadruple(rows)] * copies


def test_lists_of_several_orders_can_be_joined(cli, tmp_path):
    text = "".join(cli(f"classify {n} -o -").out for n in (1, 3, 5, 7, 1, 9))
    assert cli("canon", write(tmp_path, text)).out == text


def test_half_rows_may_be_williamson_or_good(tmp_path):
    for shape in ("williamson", "good"):
        rows = str(nwsat.find(13, **{shape: True}, engine="join").quadruple).split()
        rows = [row if row[0] == "+" else negated(row) for row in rows]
        assert nwsat.read(write(tmp_path, "13 " + " ".join(row[1:7] for row in rows))) == [
            nwsat.Quadruple(rows)
        ]


def test_shifted_rows_count_up_to_equivalence(cli, tmp_path):
    classes = [str(q).split() for q in nwsat.classify(21, williamson=True)]
    text = "".join(
        "[\n" + "".join(f"  [{row[k:] + row[:k]}]\n" for k, row in enumerate(rows, 3)) + "]\n"
        for rows in classes
    )
    path = write(tmp_path, text)
    assert (
        cli("verify", path).out.count("valid up to equivalence, order 21; equivalent to Williamson")
        == 7
    )
    assert [class_key(str(q).split()) for q in nwsat.read(path)] == list(map(class_key, classes))


REFUSED = {
    "": "empty",
    FORMS["csv"].replace("1", "#N/A", 1): "entry 1 is '#N/A'",
    FORMS["csv"].replace("1", "unknown", 1): "entry 1 is 'unknown'",
    f"found {Q[0]} and {Q[1]}\n" + FORMS["plain"]: "line 1",
    "\n".join(",".join(map(str, column)) for column in zip(*NUMBERS, strict=True)): "transpose",
    "Nothing here.\n": "no quadruple",
    "195474\t405885\t89710\t158590\n" * 4: "not ±1 rows",
    "\n".join(Q[:3]): "has 3",
    "\n".join([*Q, Q[0]]): "line 5",
    "\n".join([*Q[:3], Q[3][:-2]]): "line 4: the rows differ in length",
    " ".join(Q) + "\n" + " ".join(Q).replace("+", "x", 1): "line 2: entry 1 is 'x'",
    FORMS["numbers"].replace("-1", "2", 1): "entry 3 is '2'",
    FORMS["numbers"].replace("-1", "0", 1): "mixes notations",
    FORMS["labels"].replace("C =", "#"): "row C is missing",
    lines("{word}+\n"): "must be odd",
    lines("{word}\n").replace("+", "i", 1): "never i or j",
    "53 +-+ +-+ +-+ +-+": "26 as half rows",
    FORMS["json numbers"][:-2]: "cut short",
    '{"rows": ["+", "+", "+", "+"], "rows": null}': "duplicate key",
    json.dumps({"rows": [*NUMBERS[:3], [2] * 53]}): "['rows'][3]",
    '{"a":' * 5000: "nested",
    lines("{word}" * 21 + "\n"): "past the limits",
    "+" * 17_000_000: "a line may have at most",
    b"\x1f\x8b" + FORMS["gzip"][2:-12]: "gzip",
    gzip.compress(b"\n" * 2_000_000): "hold no row",
    b"\x00\x00\x00\x00\x02\xff" * 9: "not a text file",
    FORMS["npy"][:-5]: "cut short",
    saved(np.array([None] * 4), allow_pickle=True): "objects",
    saved(np.full((4, 5), 3)): "entry 1 is 3",
    saved(np.ones(5)): "shape",
}


@pytest.mark.parametrize("content", REFUSED, ids=range(len(REFUSED)))
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(cli, tmp_path, content):
    outcome = cli("verify --json", write(tmp_path, content))
    assert outcome.refused("rows.txt", REFUSED[content]), outcome.err


def flipped(row, *places):
    return "".join(negated(x) if at in places else x for at, x in enumerate(row))


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([Q[0], Q[1], flipped(Q[2], 5), Q[3]], "row C is not symmetric: positions 5 and 48"),
        ([flipped(Q[0], 7), *Q[1:]], "at shift"),
    ],
)
def test_an_invalid_quadruple_is_explained(cli, tmp_path, rows, reason):
    path = write(tmp_path, " ".join(Q) + "\n" + " ".join(rows))
    outcome = cli("verify", path)
    assert outcome.code == 1
    assert "line 2: NOT VALID" in outcome.out
    assert reason in outcome.out
    assert [q["valid"] for q in cli("verify --json", path).json["quadruples"]] == [True, False]
    assert [
        (cli(command, path).code, cli(command, path).out) for command in ("canon", "build")
    ] == [(1, "")] * 2
    with pytest.raises(nwsat.InputError, match=reason):
        nwsat.read(path)


@pytest.mark.parametrize(
    ("n", "trait"),
    [
        (53, "almost symmetric"),
        (65, "16, 61 (type i)"),
        (67, "type ii with the multipliers 29, 37"),
    ],
)
def test_verify_names_the_structure(cli, tmp_path, n, trait):
    assert trait in cli("verify", write(tmp_path, "\n".join(ROWS[n]))).out


def test_verify_sees_the_structures_that_classify_counts(cli):
    cli("classify 21 -o all.txt")
    seen = cli("verify all.txt --json").json["quadruples"]
    for key, options in [
        ("williamson", {}),
        ("good", {}),
        ("almost_symmetric", {}),
        ("type_ii", {"type": "ii"}),
    ]:
        found = [q for q in seen if (any(u**3 % 21 == 1 for u in q[key]) if options else q[key])]
        assert len(found) == nwsat.classify(21, **(options or {key: True})).classes


def outcome_of(path):
    try:
        return list(read_items(path, lambda _: None))
    except nwsat.InputError as error:
        return str(error)


@settings(max_examples=400)
@given(
    st.sampled_from(list(FORMS)),
    st.sampled_from(["txt", "json", "yaml"]),
    st.randoms(use_true_random=True),
)
def test_damaged_files_never_crash_the_reader(tmp_path, form, suffix, random):
    data = bytearray(FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode())
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(data) + 1)
        data[at : at + random.choice([0, 1, 1, 40, 4000])] = random.choices(
            b"+-10 \n[]{}:,\"'$\\&*!A9\xff\x00", k=random.randrange(3)
        )
    outcome = outcome_of(write(tmp_path, bytes(data), f"fuzz.{suffix}"))
    assert outcome
    assert isinstance(outcome, list) or ("fuzz" in outcome and "\n" not in outcome)


@settings(max_examples=300)
@given(
    st.text("+-10ij \n,;[]{}()\"'$&:=#ABCD.e\\", max_size=60),
    st.sampled_from(["txt", "json", "yaml"]),
)
def test_arbitrary_text_never_crashes_the_reader(tmp_path, text, suffix):
    assert outcome_of(write(tmp_path, text, f"fuzz.{suffix}"))
