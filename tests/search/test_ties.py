"""Ties, against a filter of the whole list over every member of each class."""

import json
import re
import sqlite3
from contextlib import closing
from functools import cache
from itertools import compress, permutations, product
from math import gcd
from pathlib import Path
from random import Random

import numpy as np
import pytest
from truth import (
    FAMILIES,
    FAMILY_IDS,
    class_key,
    classes_of,
    has_structure,
    is_valid,
    multiple,
    negated,
    signs,
)

import nwsat
from nwsat.core.bits import bits_of
from nwsat.core.members import members
from nwsat.core.normal import normal_form
from nwsat.core.symmetry import Symmetry
from nwsat.formats.asked import family
from nwsat.runs.store import RunFile
from nwsat.search.orbits import have_structure
from nwsat.support.files import run_file_format

SHAPES = [{}, {"williamson": True}, {"good": True}, {"almost_symmetric": True}]
TURYN = {"williamson": True, "ties": ["c[k] = d[k]", "a[k] = -b[k] for k > 0"]}


@cache
def everything(n):
    """Every ordered quadruple, as signs, with the key of its class."""
    rows, keys = [], []
    for listed in (str(each).split() for each in nwsat.classify(n)):
        own = set()
        for g in (g for g in range(1, n + 1) if gcd(g, n) == 1):
            images = [multiple(row, g) for row in listed]
            turns = [{x[k:] + x[:k] for x in (r, negated(r)) for k in range(n)} for r in images]
            even = [{x for x in each if x == multiple(x, -1)} for each in turns]
            for a, *rest in permutations(range(4)):
                own.update(product(turns[a], *(even[row] for row in rest)))
        text = "".join(map("".join, sorted(own))).encode()
        rows.append(np.where(np.frombuffer(text, np.uint8) == ord("+"), 1, -1).astype(np.int8))
        keys += [class_key(listed)] * len(own)
    return np.concatenate(rows).reshape(-1, 4, n), keys


def with_shape(rows, shape):
    a, n = rows[:, 0], rows.shape[2]
    agree = a == a[:, -np.arange(n)]
    if "good" in shape:
        return (a[:, 0] == 1) & ~agree[:, 1:].any(axis=1)
    return (
        agree[:, 2 : n - 1].all(axis=1)
        if "almost_symmetric" in shape
        else agree.all(axis=1) | (not shape)
    )


def random_tie(random, n):
    """Its text, and a test for many quadruples at once."""
    has_k, first = random.random() < 0.5, random.choice([0, 0, 1])
    sides = [
        (
            random.randrange(4),
            random.choice([1, 1, -1, 2, random.randrange(n)]) * has_k,
            random.choice([0, 0, random.randrange(n)]),
        )
        for _ in range(2)
    ]
    sign, k = random.choice([1, -1]), np.arange(first * has_k, n)
    left, right = (f"{'abcd'[r]}[{f'{f}k+' * has_k}{t}]" for r, f, t in sides)
    is_set = not has_k and random.random() < 0.3

    def holds(rows):
        x, y = (rows[:, r][:, (f * k + t) % n] for r, f, t in sides)
        return (x == sign * (1 if is_set else y)).all(axis=1)

    right = "+-"[sign < 0] if is_set else "-" * (sign < 0) + right
    return f"{left} = {right}{' for k > 0' * (has_k and first)}", holds


@cache
def random_family(seed):
    """A tie that leaves nothing is mostly drawn again."""
    random = Random(seed)
    n, shape = (5, 7, 9, 11, 13, 15)[seed % 6], SHAPES[seed // 6 % 4]
    rows, keys = everything(n)
    numbers, ties = np.flatnonzero(with_shape(rows, shape)), []
    while len(ties) < 1 + seed % 5 % 3 + (n > 11 and not shape):
        text, holds = random_tie(random, n)
        kept = numbers[holds(rows[numbers])]
        if 0 < len(kept) < len(numbers) or random.random() < 0.03:
            numbers, ties = kept, [*ties, text]
    return n, shape | {"ties": ties}, {keys[at] for at in numbers}, len(numbers)


SEEDS = range(96)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_ties_give_the_classes_of_the_filter(seed):
    n, options, classes, mass = random_family(seed)
    for engine in ["auto", "triples", *["sat"] * (mass < 500)]:
        result = nwsat.classify(n, **options, engine=engine, structured=True, mass=True, workers=1)
        listed = [str(each).split() for each in result]
        assert (result.complete, set(map(class_key, listed))) == (True, classes)
        assert (len(listed), result.mass) == (len(classes), mass)
        assert all(has_structure(rows, options) for rows in listed)
    found = nwsat.find(n, **options, engine="triples", workers=1)
    assert found.status == ("found" if classes else "none")
    assert not classes or has_structure(str(found.quadruple).split(), options)


@cache
def family_of_multiples(seed):
    """Each tie makes one of B, C and D a multiple of itself or of another, perhaps negated."""
    random, n = Random(seed), (7, 9, 13, 13, 15, 17)[seed % 6]
    rows, keys = everything(n)
    numbers, ties = np.arange(len(rows)), []
    while len(ties) < 1 + seed % 5 % 3:
        x, y, sign = random.randint(1, 3), random.randint(1, 3), random.choice([1, -1])
        g, k = random.choice([g for g in range(1, n) if gcd(g, n) == 1]), np.arange(x == y, n)
        kept = numbers[
            (rows[numbers, x][:, k] == sign * rows[numbers, y][:, g * k % n]).all(axis=1)
        ]
        if len(kept):
            tie = f"{'abcd'[x]}[k] = {'-' * (sign < 0)}{'abcd'[y]}[{g}k]{' for k > 0' * (x == y)}"
            numbers, ties = kept, [*ties, tie]
    return n, ties, {keys[at] for at in numbers}


@pytest.mark.parametrize("seed", range(60))
def test_rows_that_are_multiples_of_rows_give_the_classes_of_the_filter(seed):
    n, ties, classes = family_of_multiples(seed)
    is_type_ii = normal_form(family(n, ties=ties).base).twist
    for engine in ["auto", "triples", *["parity"] * (not is_type_ii), *["sat"] * (n < 15)]:
        result = nwsat.classify(n, ties=ties, engine=engine, workers=1)
        assert (result.complete, {class_key(str(q).split()) for q in result}) == (True, classes)
    found = nwsat.find(n, ties=ties, engine="triples" if is_type_ii else "parity", workers=1)
    assert has_structure(str(found.quadruple).split(), {"ties": ties})


@pytest.mark.parametrize(
    ("n", "ties"),
    [
        (25, ["b[k] = -b[7k] for k > 0"]),
        (29, ["c[k] = -c[12k] for k > 0"]),
        (31, ["C = -D"]),
        (27, ["b[k] = c[2k]"]),
        (19, ["c[k] = b[7k]", "d[k] = -c[7k]"]),
        (25, ["d[k] = c[7k]", "b[k] = b[7k]"]),
    ],
)
def test_parity_with_such_ties_agrees_with_the_filter_of_its_whole_list(n, ties):
    whole = nwsat.classify(n)
    wanted = whole[have_structure(np.array(whole) < 0, family(n, ties=ties))]
    assert wanted
    assert list(nwsat.classify(n, ties=ties, engine="parity")) == list(wanted)


@pytest.mark.parametrize(
    "tie", ["a[1] = b[1]", "b[1] = c[1]", "b[0] = +", "a[k] = a[3k]", "b[1] = b[2]"]
)
def test_parity_refuses_other_ties(tie):
    with pytest.raises(nwsat.InputError, match="takes only ties that"):
        nwsat.classify(13, ties=[tie], engine="parity")


@pytest.mark.parametrize(("sign", "counts"), [("-", False), ("", True)])
def test_units_of_0_4_0_cover_nothing_where_its_sieve_lost_rows(tmp_path, sign, counts):
    run, ties = tmp_path / "old.run", [f"b[k] = {sign}b[5k] for k > 0"]
    classes = nwsat.classify(13, ties=ties, engine="triples", run=run).classes
    with closing(sqlite3.connect(run)) as file, file:
        file.execute("UPDATE notes SET version = '0.4.0'")
    with closing(RunFile(run)) as file:
        assert bool(list(file.units())) == counts
    assert nwsat.classify(13, ties=ties, engine="triples", run=run).classes == classes > 0


def test_most_of_those_are_not_empty_and_each_symmetry_is_broken_by_some():
    drawn = [random_family(seed) for seed in SEEDS]
    assert 0.7 * len(drawn) < sum(bool(classes) for _, _, classes, _ in drawn) < len(drawn)
    free = [
        family(n, **options).base
        for n, options, classes, _ in drawn
        if classes and len(options) == 1
    ]
    maps = [
        Symmetry(2),
        Symmetry(shift=1),
        Symmetry(order=(0, 1, 3, 2)),
        *(Symmetry(negated=(r,)) for r in range(4)),
    ]
    for each in maps:
        assert {structure.keeps(each) for structure in free} == {True, False}


@pytest.mark.parametrize(
    ("seed", "engine"), [*product(SEEDS[10::7], ["sat"]), *product((24, 31, 38, 73, 87), ["cpsat"])]
)
def test_so_do_the_cubes_and_their_certificate(tmp_path, seed, engine):
    n, options, classes, _ = random_family(seed)
    folder = tmp_path / "proof" if engine == "sat" else None
    result = nwsat.classify(n, **options, engine=engine, sieve=False, certificate=folder, workers=1)
    assert {class_key(str(each).split()) for each in result} == classes
    if folder:
        audit = nwsat.audit(folder)
        assert (audit.valid, audit.classes, audit.ties) == (True, len(classes), result.ties)


def test_a_certificate_with_compressions_and_ties(tmp_path, monkeypatch):
    monkeypatch.setattr("nwsat.encodings.cubes._FEW_ENTRIES", 0)
    options = {"ties": [f"{x}[k] = {x}[4k]" for x in "bcd"] + ["b[0] = -", "a[k] = a[4k]"]}
    result = nwsat.classify(15, **options, certificate=tmp_path / "proof")
    assert list(result) == list(nwsat.classify(15, **options, engine="triples")) != []
    assert (
        "the compressions of complementary rows are complementary"
        in (audit := nwsat.audit(tmp_path / "proof")).assumes
    )
    assert audit.valid


@pytest.mark.parametrize("engine", ["triples", "sat"])
def test_rows_that_can_only_be_negated_together(engine):
    """B starts with +, so C and D may not: they no longer range over the same rows."""
    ties = ["b[1] = c[1]", "c[1] = d[1]"]
    rows, keys = everything(11)
    wanted = {keys[at] for at in np.flatnonzero(abs(rows[:, 1:, 1].sum(axis=1)) == 3)}
    result = nwsat.classify(11, ties=ties, engine=engine, mass=True)
    assert {class_key(str(each).split()) for each in result} == wanted
    assert result.mass == len(rows) // 4


def test_a_multiplier_on_the_symmetric_rows_alone():
    result = nwsat.classify(
        35, ties=[f"{x}[k] = {x}[6k]" for x in "bcd"], structured=True, engine="join"
    )
    assert result.method == "parity"
    assert result.classes > len(fixed := nwsat.classify(35, fix=6)) > 0
    assert all(each in result for each in fixed)


@pytest.mark.parametrize("engine", ["sat", "cpsat", "auto"])
def test_turyns_form(cli, engine):
    outcome = cli(
        f"find 19 --williamson --engine {engine} --json --tie C=D --tie", "b[k] = -a[k] for k > 0"
    )
    a, b, c, d = rows = outcome.json["rows"]
    assert is_valid(rows)
    assert (c, signs(a)[1:]) == (d, [-x for x in signs(b)[1:]])
    assert outcome.json["ties"] == sorted(TURYN["ties"])
    assert nwsat.find(11, **TURYN, engine=engine).status == "none"  # 21 is no prime power


def test_tied_entries_share_a_variable(cli):
    lines = cli("encode 7 --tie C=-D --tie a[1]=b[2]").out.splitlines()
    a, b, c, d = ([int(x) for x in line.split()[3:]] for line in lines if line.startswith("c row"))
    assert (a[1], a[1], c) == (b[2], b[5], [-x for x in d])


@pytest.mark.parametrize("command", ["find", "classify", "find --engine sat --certificate proof"])
def test_a_contradiction_is_none_at_once_and_is_named(cli, command):
    outcome = cli(f"{command} 101 --tie a[3]=+ --tie c[1]=-d[100] --tie b[2]=a[5] --tie C=D")
    assert outcome.code == int(command != "classify")
    assert "the tie 'c[k] = d[k]' contradicts the tie 'c[1] = -d[100]', given" in outcome.err
    assert "'a[1] = a[6]' contradicts --good" in cli("find 7 --good --tie a[1]=a[-1]").err


@pytest.mark.parametrize(
    ("text", "normal"),
    [
        ("D = C", "c[k] = d[k]"),
        (" B[ 2 * K − 1 ] == −a[k]  for k ≥ 1", "a[k] = -b[2k-1] for k > 0"),
        ("a[-1] = -1", "a[6] = -"),
        ("a[1+k] = +c[-k], for k>0", "a[k+1] = c[-k] for k > 0"),
        ("b[7k + 8] = 1", "b[1] = +"),
        ("a[k] = a[n - k] for 0 < k < n", "a[k] = a[-k] for k > 0"),
        ("A = B for k > 1", "a[k] = b[k] for 2 <= k <= 6"),
        ("a[k] = -b[2n-k] for N-2 >= k > 1", "a[k] = -b[-k] for 2 <= k <= 5"),
        ("A = B for k ≠ 3", "a[k] = b[k] for k != 3"),
        ("A = B for k != 6", "a[k] = b[k] for 0 <= k <= 5"),
        ("A = -B for k > n", "a[k] = a[k]"),
    ],
)
def test_ties_have_one_normal_spelling(text, normal):
    assert family(7, ties=text).base.ties == family(7, ties=[normal, text]).base.ties == (normal,)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("e[1] = a[1]", 1),
        ("a[k^2] = b[k]", 4),
        ("a[j] = +", 3),
        ("a[1]", 5),
        ("a[1] =", 7),
        ("a[1] = b[1] = c[1]", 13),
        ("a[1] = + for k > 0", 10),
        ("A = B for k", 12),
    ],
)
def test_a_tie_that_cannot_be_read(cli, text, place):
    assert cli("find 7 --tie", text).refused(f"at character {place};", "a tie reads like")
    Path("job.yaml").write_text(f"n: 7\nties:\n  - {text}\n")
    assert cli("find job.yaml").refused("job.yaml, line 2", f"at character {place};")


@pytest.mark.parametrize("engine", ["moments", "pairs", "paper", "lifts", "norm"])
def test_other_methods_refuse_them(cli, engine):
    task = "find" if engine in ("lifts", "norm") else "classify"
    assert cli(f"{task} 21 --tie C=D --engine {engine}").refused("takes no ties")


def test_files_carry_the_ties_and_belong_to_them(cli):
    line = "classify 9 --tie C=D --run r.db --certificate proof"
    assert cli(line).code == 0
    assert cli("status r.db --json").json["job"]["ties"] == ["c[k] = d[k]"]
    assert json.loads(Path("proof/certificate.json").read_text())["job"]["ties"] == ["c[k] = d[k]"]
    assert cli(line.replace("C=D", "d[k]=c[k]")).code == 0
    for other in ("--tie C=-D", ""):
        assert cli(f"classify 9 {other} --no-sieve --run r.db").refused("another job")
        assert cli(f"classify 9 {other} --certificate proof").code == 2
    assert '"ties"' not in cli("encode 9").out


@pytest.mark.parametrize(
    ("flags", "sides"),
    [
        (["--good", "--tie", "b[k] = -b[-k] for k > 0"], ["B is always symmetric", "the tie 'b["]),
        (["--good", "--pin", "A=-????????????"], ["the pin of A contradicts --good"]),
        (["--fix", "3", "--tie", "a[1] = -a[3]"], ["a[3]' contradicts --fix 3"]),
        (["--type", "ii", "--u", "3", "--tie", "b[3] = -c[1]"], ["contradicts --type ii --u 3"]),
        (["--pin", "B=-+-++++++++++"], ["B is always symmetric", "2 and 11", "left by 1"]),
    ],
)
def test_a_contradiction_names_its_two_sides(cli, flags, sides):
    for task in ("find", "classify"):
        message = cli(f"{task} 13", *flags).err
        assert all(side in message for side in sides), message


def test_jobs_with_other_ties_or_pins_keep_their_own_proofs(cli, tmp_path):
    line, free = "find 11 --engine sat --no-sieve --proof pf", "?" * 6
    jobs = [
        "--tie C=D --tie B=C",
        "--tie C=D --tie B=-C",
        f"--pin A=+++++{free} --pin B=+++++{free}",
    ]
    jobs.append(jobs[-1].replace("A=+++++", "A=-----"))
    assert [cli(f"{line} {job}").code for job in jobs] == [1] * 4
    assert len(list(tmp_path.glob("pf/*.drat"))) == len(list(tmp_path.glob("pf/*.cnf"))) == 4


def test_a_model_with_the_most_ties_is_decoded(cli, tmp_path):
    ties = [f"a[{i}k+{j}] = b[{j}k+{i}] for k > 0" for i in range(2, 47) for j in range(2, 42)]
    assert cli("encode 47 -o m.cnf --tie", ";".join(ties)).code == 0
    (tmp_path / "answer").write_text("s UNSATISFIABLE\n")
    outcome = cli("decode m.cnf answer --json")
    assert (outcome.code, len(outcome.json["ties"])) == (1, 1800)
    assert "the solver's word" in outcome.json["reason"]


def test_a_run_file_with_other_pins_is_refused_by_its_pins(cli):
    assert cli("classify 7 --pin A=+?????? --run r.db").code == 0
    assert cli("classify 7 --pin A=?+????? --run r.db").refused("A=+??????", "A=?+?????")


@pytest.mark.parametrize(
    ("bounds", "holds"),
    [
        ("k != 3", "k != 3"),
        ("1 < k <= n - 3", "1 < k <= 4"),
        ("k < 2", "k < 2"),
        ("k ≥ 4", "k >= 4"),
    ],
)
def test_a_bound_means_what_it_says(bounds, holds):
    singly = [f"a[{k}] = b[{2 * k}]" for k in range(7) if eval(holds)]
    bounded, listed = (
        nwsat.classify(7, ties=x, mass=True) for x in (f"a[k] = b[2k] for {bounds}", singly)
    )
    rows = everything(7)[0]
    kept = np.all([rows[:, 0, k] == rows[:, 1, 2 * k % 7] for k in range(7) if eval(holds)], axis=0)
    assert bounded.mass == listed.mass == kept.sum() > 0


def fixed_by(g, rows="abcd"):
    return [f"{x}[k] = {x}[{g}k]" for x in rows]


SPELT = [
    (13, ["a[k] = a[3k]", "c[k] = b[3k]", "d[k] = c[3k]"], "--type ii --u 3"),
    (13, ["a[k] = a[3k]", "c[k] = b[3k]", "d[k] = b[9k]", "a[0] = b[1]"], "--type ii --u 3 --tie"),
    (13, ["a[k] = a[3k]", "c[k] = -b[3k]", "d[k] = c[3k]"], "--tie"),
    (13, fixed_by(3), "--fix 3"),
    (15, [*fixed_by(4), "a[k] = a[-k]"], "--fix 4 --fix 11 --williamson"),
    (15, fixed_by(4, "bcd"), "--tie"),
    (9, ["a[k] = a[-k]", "c[k] = d[k]"], "--williamson --tie"),
    (11, ["a[k] = -a[-k] for k > 0"], "--good"),
    (11, ["a[k] = -a[-k] for k > 0", "a[0] = -"], "--tie"),
    (11, ["a[k] = -a[-k] for k > 0", "a[0] = +", "b[1] = -c[1]"], "--good --tie"),
    (11, [f"a[{k}] = a[{11 - k}]" for k in range(2, 6)], "--almost-symmetric"),
]


@pytest.mark.parametrize(("n", "ties", "normal"), SPELT)
def test_ties_that_spell_a_structure_get_its_methods_and_keep_their_classes(n, ties, normal):
    assert re.match(rf"{normal}( '|$)", str(normal_form(family(n, ties=ties).base)))
    listed = (str(each).split() for each in nwsat.classify(n))
    expected = {class_key(x) for x in listed if any(members(bits_of(x), family(n, ties=ties).base))}
    assert expected
    for engine in ("auto", "join"):
        result = nwsat.classify(n, ties=ties, engine=engine, structured=True)
        assert {class_key(str(each).split()) for each in result} == expected
        found = nwsat.find(n, ties=ties, engine=engine, workers=1)
        assert has_structure(str(found.quadruple).split(), {"ties": ties})


@pytest.mark.parametrize("at", range(len(FAMILIES)), ids=FAMILY_IDS)
def test_the_filter_keeps_the_classes_of_brute_force(at):
    n, options = FAMILIES[at]
    every = [str(each).split() for each in nwsat.classify(n)]
    held = have_structure(np.array(list(map(bits_of, every))), family(n, **options))
    assert {class_key(rows) for rows in compress(every, held)} == set(classes_of(at))


def test_a_run_that_filters_a_wider_list_stores_and_resumes_as_its_own_job(cli):
    line = "classify 13 --tie C=D --run r.db --json"
    first = cli(line).json
    by_triples = nwsat.classify(13, ties="C=D", engine="triples")
    assert (first["method"], first["classes"]) == ("parity", by_triples.classes)
    assert 0 < first["classes"] < 24
    assert run_file_format(Path("r.db")) == 3  # earlier releases would list all 24
    assert (
        cli(line).json["classes"] == cli("status r.db --json").json["classes"] == first["classes"]
    )
    assert cli("export r.db -o list.txt").code == cli("audit r.db").code == 0
    assert nwsat.read("list.txt") == list(by_triples)
