"""`nwsat audit` of lists and run files, against the paper's counts and brute force."""

import random
from collections import Counter
from itertools import permutations, product

import pytest
from truth import multiple, published

import nwsat
from nwsat.core.arithmetic import all_multipliers

NEGATED = str.maketrans("+-", "-+")


def lines_of(n, **structure):
    return [" ".join(str(each).split()) for each in nwsat.classify(n, **structure)]


def disguised(line, seed):
    """Another member of its class."""
    chooser, (a, *rest) = random.Random(seed), line.split()
    u, shift = chooser.choice(all_multipliers(len(a))), chooser.randrange(len(a))
    rows = [multiple(row, u) for row in (a[shift:] + a[:shift], *chooser.sample(rest, 3))]
    return " ".join(row.translate(NEGATED) if chooser.random() < 0.5 else row for row in rows)


def audited(tmp_path, lines, **options):
    (tmp_path / "list.txt").write_text("".join(f"{line}\n" for line in lines))
    return nwsat.audit(tmp_path / "list.txt", **options)


def test_any_member_of_each_class_will_do(tmp_path):
    result = audited(tmp_path, [disguised(line, at) for at, line in enumerate(lines_of(19))])
    assert (result.valid, result.recomputed, result.duplicates, result.missing) == (
        True,
        True,
        0,
        0,
    )
    assert (result.classes, result.williamson, result.good) == published(19)
    assert sum(result.row_sums.values()) == sum(result.automorphisms.values()) == result.classes
    assert "uses no sieve" in result.checks[0]
    assert "200 here, and 200 by Kharaghani" in result.published[0]


def test_a_repeated_class_names_both_lines(cli, tmp_path):
    lines = lines_of(13)
    result = audited(tmp_path, [*lines, disguised(lines[2], 1)])
    assert (result.valid, result.classes, result.duplicates) == (False, 24, 1)
    assert result.reason == "line 25 repeats the class of line 3"
    assert cli("audit list.txt").code == 1


def test_a_missing_class_is_printed(cli, tmp_path):
    lines = lines_of(13)
    lost = lines.pop(7)
    assert [" ".join(str(q).split()) for q in audited(tmp_path, lines).missing_classes] == [lost]
    outcome = cli("audit list.txt")
    assert (outcome.code, lost in outcome.out, "23 here, BUT 24" in outcome.out) == (1, True, True)


def test_an_invalid_quadruple_and_one_outside_the_structure_are_named(tmp_path):
    good = lines_of(13, good=True)
    other = next(line for line in lines_of(13) if line not in good)
    spoilt = other[:2] + other[2].translate(NEGATED) + other[3:]
    reason = audited(tmp_path, [*good, other, spoilt], good=True).reason
    assert "line 7: no member of its class has the structure --good" in reason
    assert "line 8: not valid" in reason


def test_an_empty_list_claims_none(cli, tmp_path):
    (tmp_path / "list.txt").touch()
    assert cli("audit list.txt").refused("--order")
    assert cli("audit list.txt --order 27 --type i --u 10").code == 0
    wrong = cli("audit list.txt --order 13 --williamson --json")
    assert (wrong.code, wrong.json["missing"]) == (1, published(13)[1])


def test_beyond_its_time_it_samples_and_says_so(tmp_path, monkeypatch):
    lines = lines_of(19)
    whole = nwsat.referee.recheck.Rechecker._witnesses
    monkeypatch.setattr(
        "nwsat.referee.recheck.Rechecker._witnesses",
        lambda self, family, seconds: [] if family.is_bare else whole(self, family, seconds),
    )
    result = audited(tmp_path, lines)
    assert (result.valid, result.recomputed, "counted by" in result.basis) == (True, False, True)
    assert "200 random rows A" in result.checks[-2]
    lines.remove(lines_of(19, williamson=True)[0])
    assert audited(tmp_path, lines).missing == 1


def test_a_run_is_rechecked_by_another_method_unless_it_is_unfinished(cli, time_runs_out):
    assert cli("classify 11 --engine paper --run whole.run").code == 0
    result = cli("audit whole.run --json").json
    assert (result["valid"], result["classes"]) == (True, published(11)[0])
    time_runs_out(1)
    assert cli("classify 25 --run part.run --timeout 1h").code == 3
    assert cli("audit part.run --json").json["valid"] is None


def stabiliser(rows):
    """By brute force."""
    n = len(rows[0])

    def ways(row, target):
        return sum(
            each[k:] + each[:k] == target
            for each, k in product((row, row.translate(NEGATED)), range(n))
        )

    total = 0
    for u, order in product(all_multipliers(n), permutations(rows)):
        a, b, c, d = (ways(multiple(row, u), to) for row, to in zip(order, rows, strict=True))
        total += a * b * c * d
    return total


@pytest.mark.parametrize("n", [7, 13])
def test_the_table_by_group_order_is_that_of_brute_force(tmp_path, n):
    lines = lines_of(n)
    orders = [stabiliser(line.split()) for line in lines]
    assert audited(tmp_path, lines).automorphisms == Counter(orders)
    assert [nwsat.Quadruple(line).traits["automorphisms"] for line in lines] == orders


@pytest.mark.parametrize("form", ["csv", "markdown", "latex"])
def test_its_tables_come_in_the_forms_of_table(cli, tmp_path, form):
    audited(tmp_path, lines_of(13))
    outcome = cli(f"audit list.txt --format {form}")
    assert (outcome.code, "automorphisms" in outcome.out.lower()) == (0, True)
    assert outcome.err.startswith("valid")


@pytest.fixture
def nothing_is_recomputed(monkeypatch):
    monkeypatch.setattr("nwsat.referee.recheck.Rechecker._witnesses", lambda *_: [])


@pytest.mark.parametrize(
    ("flags", "code"),
    [("199 --williamson", 1), ("71", 1), ("71 --good", 3), ("47 --williamson", 3)],
)
def test_an_empty_list_never_passes_on_a_sample(cli, tmp_path, nothing_is_recomputed, flags, code):
    (tmp_path / "list.txt").touch()
    outcome = cli(f"audit list.txt --json --order {flags}")
    assert (outcome.code, outcome.json["missing"]) == (code, int(code == 1))


def test_a_count_that_differs_from_the_records_is_undecided(
    tmp_path, nothing_is_recomputed, monkeypatch
):
    monkeypatch.setattr("nwsat.referee.recheck.PAPER_COMPLETIONS", lambda *_: None)
    lines = lines_of(23)
    assert audited(tmp_path, lines).valid is True
    held = nwsat.known(23).quadruple.class_key
    assert audited(tmp_path, [line for line in lines if line != held]).valid is False
    result = audited(tmp_path, [held])
    assert (result.valid, "1 here, BUT 827" in result.published[0]) == (None, True)
    assert "1 inequivalent quadruple of" in result.claim
    assert "1 class, 0 missing" in result.checks[-1]


def test_a_list_that_was_only_sampled_passes_only_by_nwsats_own_count(cli, monkeypatch):
    monkeypatch.setattr("nwsat.referee.recheck.Rechecker._recomputed", lambda *_: None)
    monkeypatch.setattr("nwsat.referee.recheck.Rechecker._complete_some_rows", lambda _: None)
    monkeypatch.setattr("nwsat.referee.recheck.Rechecker._narrower_families", lambda _: iter(()))
    assert cli("known 71 -o one.txt").code == cli("classify 21 -o all.txt").code == 0
    outcome = cli("audit one.txt --json")
    assert (outcome.code, outcome.json["valid"], outcome.json["basis"]) == (3, None, None)
    outcome = cli("audit all.txt --json")
    assert (outcome.code, outcome.json["recomputed"]) == (0, False)
    assert outcome.json["basis"].startswith("counted by `nwsat classify 21")
    assert "as many as were counted" in cli("audit all.txt").out
    assert cli("classify 21 --pin A=+???????????????????? -o pinned.txt").code == 0
    assert cli("audit pinned.txt --pin A=+????????????????????").code == 3
