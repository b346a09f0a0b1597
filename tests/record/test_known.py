"""Known quadruples are witnesses at orders that brute force cannot reach."""

import random
import re
from hashlib import sha256
from runpy import run_path

import pytest
from truth import ROOT, has_structure, is_valid, multiple, negated, words_of_bits

import nwsat
from nwsat.core.bits import bits_of
from nwsat.core.constructions import whiteman, whiteman_prime
from nwsat.core.family import multiplier_structures
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.record import facts
from nwsat.record.known import known

ORDERS = [n for n in range(1, 260, 2) if known(n).rows_from]


def test_known_gives_only_valid_quadruples(cli):
    orders = {entry["n"]: entry for entry in cli("known --json").json["orders"]}
    assert list(orders) == list(range(1, 256, 2))
    assert all(orders[n]["rows"] for n in [*range(1, 70, 2), 111, 133, 153, 199])
    assert all(
        is_valid(e["rows"]) and len(e["rows"][0]) == n for n, e in orders.items() if e["rows"]
    )
    assert is_valid(cli("known 69").out.split())
    unknown = cli("known 167")
    assert (unknown.code, unknown.out) == (3, "")
    assert "no example that we know of" in unknown.err


def test_existence_and_rows_are_credited_apart(cli):
    existence, rows = cli("known 53").err.split("Rows:")
    assert ("Kharaghani" in existence, "Kharaghani" in rows, "nwsat's own" in rows) == (
        True,
        False,
        True,
    )
    assert "Whiteman" in cli("known 153 --json").json["rows_from"]


def test_whitemans_family_is_williamson():
    orders = [n for n in range(1, 1024, 2) if whiteman_prime(n)]
    assert orders == [15, 91, 153, 435, 703, 861]
    for n in orders:
        a, b, c, d = words_of_bits(whiteman(whiteman_prime(n)))
        assert len(a) == n
        assert is_valid((a, b, c, d))
        assert a == multiple(a, -1)


@pytest.mark.parametrize("n", ORDERS)
def test_no_structure_of_a_known_quadruple_is_ruled_out(n):
    rows = str(known(n).quadruple).split()
    sums = tuple(abs(n - 2 * row.count("-")) for row in rows)
    shapes = [Structure(n, shape) for shape in ("williamson", "good", "almost-symmetric")]
    held = [s for s in multiplier_structures(n) + shapes if s.contains(bits_of(rows))]
    assert held
    for structure in held:
        assert obstruction(structure) is None
        assert sums in cases(structure)


@pytest.mark.parametrize("n", ORDERS)
def test_a_known_quadruple_is_found_again_from_random_pins(n):
    rows, chooser, pins = str(known(n).quadruple).split(), random.Random(n), {}
    for name, row in zip("ABCD", rows, strict=True):
        free = set(chooser.sample(range(n), min(n, 14 if name == "A" else 6)))
        free |= {-i % n for i in free if name != "A"}
        pins[name] = "".join("?" if i in free else entry for i, entry in enumerate(row))
    found = str(nwsat.find(n, rows=pins, engine="join", workers=1).quadruple).split()
    assert is_valid(found)
    assert has_structure(found, {"rows": pins})


def test_credit_goes_to_the_source_and_says_whether_it_was_reviewed(cli):
    assert "Đoković" in nwsat.known(127).existence[0]
    (kumar,) = cli("known 111 --json").json["references"]
    assert ("vatskishan03/Hadamard" in kumar["reference"], kumar["reviewed"]) == (True, False)
    assert (bool(nwsat.known(71)), nwsat.known(71).existence) == (True, [])
    assert not nwsat.known(83)


def test_known_writes_rows_and_tables(cli, tmp_path):
    assert cli("known 53 -o rows.csv").code == 0
    assert nwsat.read(tmp_path / "rows.csv") == [nwsat.known(53).quadruple]
    lines = cli("known --format csv").out.splitlines()
    assert len(lines) == 129
    assert lines[42].startswith("83,332,166,open")


def test_the_plan_names_what_a_recorded_search_has_settled(cli):
    lines = cli("plan 35").out.splitlines()
    (line,) = (line for line in lines if line.startswith("--fix 34 (Williamson)"))
    assert "empty: searched in full" in line
    assert lines.index(line) > 1


def test_the_record_holds_what_a_search_finds_and_what_others_count():
    for search in facts.searches():
        kind = facts.KINDS.get(search.structure)
        own = {"classes": search.classes, "williamson": search.williamson, "good": search.good}
        own = own if kind == "classes" else {kind: search.classes}
        for other in facts.counts_of_others(search.n):
            assert own.get(other.of, other.count) == other.count
        if search.n < 32:
            result = nwsat.classify(search.n)
            text = "".join(" ".join(str(each).split()) + "\n" for each in result)
            assert (result.classes, result.williamson, result.good) == tuple(own.values())
            assert sha256(text.encode()).hexdigest().startswith(search.sha256)


def test_the_results_page_has_the_tables_of_the_record():
    script, page = run_path(ROOT / "docs/tables.py"), (ROOT / "docs/results.md").read_text()
    assert all(f"<!-- {name} -->" in page for name in script["TABLES"])
    assert script["rewritten"](page) == page, "run python docs/tables.py"
    assert script["rewritten"](page.replace("| 2,843 |", "| 2,844 |")) == page


def test_what_a_find_would_be_new_as(cli):
    new_as = {n: cli(f"known {n} --json").json["new_as"] for n in (53, 83, 163, 167, 301)}
    both = ["williamson-type", "quaternary"]
    assert new_as == {53: [], 83: [], 163: both[:1], 167: both, 301: []}
    assert "a find is not new" in cli("known 53").err
    assert "new only as near-Williamson" in cli("known 83").err
    assert "Hadamard orders 2676, 4460" in cli("known 223").err
    assert "new as:" in cli("known").err


def test_a_find_at_a_new_order_says_so(cli):
    a, b, *_ = str(known(151).quadruple).split()
    (line,) = (line for line in cli("known 151").err.splitlines() if "Williamson-type" in line)
    assert line in cli(f"find 151 --pin A={a} --pin B={b}").err
    assert "new" not in cli("find 7").err


def test_the_references_as_bibtex(cli):
    every, own = cli("known --format bibtex").out, cli("known 23 --format BibTeX").out
    assert every.count("\n@") + 1 == len(facts.sources()) > own.count("@") > 1
    assert every.isascii()
    assert all(entry.count("{") == entry.count("}") for entry in every.split("\n\n"))
    assert "doi = {10.1090/S0002-9904-1962-10761-7}" in own
    assert cli("known --format bibtex --json").refused("clash")


@pytest.mark.parametrize("n", ORDERS)
def test_a_known_quadruple_survives_orbits_and_its_script_agrees_with_verify(cli, tmp_path, n):
    quadruple = known(n).quadruple
    assert cli(f"known {n} --format orbits -o rows.txt").code == 0
    a, *rest = str(quadruple).split()
    named = re.search(r"A is shifted by (\d+)", (tmp_path / "rows.txt").read_text())
    shift = int(named[1]) if named else 0
    assert nwsat.read(tmp_path / "rows.txt") == [nwsat.Quadruple([a[shift:] + a[:shift], *rest])]
    script, rows = cli(f"known {n} --format script").out, str(quadruple).split()
    exec(script, {})
    for row, at in [(0, n // 3), (2, 0), (3, n // 2)] * (n > 7):  # a short row may stay valid
        changed = list(rows)
        changed[row] = rows[row][:at] + negated(rows[row][at]) + rows[row][at + 1 :]
        text = script.replace('",\n        "'.join(rows), '",\n        "'.join(changed))
        with pytest.raises(SystemExit, match="NOT VALID"):
            exec(text, {})
        assert not nwsat.verify(changed)


def test_orbits_name_the_multipliers(cli, tmp_path):
    text = cli("known 151 --format orbits").out
    assert "n = 151, H = {1, 8, 19, 59, 64}" in text
    assert "Let $H = \\{1,\\allowbreak 8," in cli("known 151 --format orbits-latex").out
    assert cli("classify 13 --fix 3 --structured --format orbits -o list.txt").code == 0
    assert nwsat.read(tmp_path / "list.txt") == list(nwsat.classify(13, fix=3, structured=True))
    for old, new, phrase in (
        ("19, 59, ", "", "no group"),
        ("C = H", "C = G", "line 5"),
        ("= 151", "= 150", "odd"),
    ):
        (tmp_path / "bad.txt").write_text(text.replace(old, new))
        assert cli("verify bad.txt").refused(phrase)


def test_the_plan_of_several_orders(cli):
    jobs = cli("plan 83 193 --json --workers 4 --device cpu").json["jobs"]
    first, times = jobs[0], [job["core_seconds_to_find"] for job in jobs]
    assert times == sorted(times)
    assert ({job["n"] for job in jobs}, first["hours"]) == ({83, 193}, times[0] / 4 / 3600)
    assert first["command"] == "nwsat find 83 --no-plan --engine norm"
    assert (first["new_as"], first["chances_spent"] > 0) == ([], True)
    assert first["command"] in cli("plan 83,193").out
    ample, tight = ({j["structure"] for j in nwsat.plan([193], memory=m)} for m in ("64G", "20M"))
    assert "--fix 84" in ample - tight
    left = {job["structure"] for job in nwsat.plan([143])}
    assert left
    assert not left & {search.structure for search in facts.searches(143)}


def test_the_record_has_the_chances_of_the_hunts(cli):
    for hunt in facts._record()["hunts"]:
        name = f"{hunt['n']} {hunt['structure']}".replace(" --fix ", "-fix-").split()[0]
        spent = cli("status --json", ROOT / f"hunts/{name}.run").json["chances"]
        assert spent == pytest.approx(hunt["chances"], rel=0.05)


def test_a_search_far_beyond_its_limit_says_so_first(cli, time_runs_out, caplog):
    time_runs_out()
    assert cli("find 101 --timeout 1h").code == 3
    assert "far beyond --timeout; `nwsat plan`" in caplog.text
    caplog.clear()
    assert (cli("find 71 --timeout 1h").code, caplog.text) == (3, "")


def test_the_json_of_a_search_says_how_to_repeat_it(cli):
    result = cli("find 9 --seed 4 --run r.db --json --tie", "C = D").json
    assert result["command"] == "nwsat find 9 --seed 4 --run r.db --json --tie 'C = D'"
    assert (result["version"], result["seed"]) == (nwsat.__version__, 4)
    assert "find 9 --tie 'c[k] = d[k]'" in cli("status r.db --json").json["command"]


def test_the_record_says_how_sure_and_how_recent_novelty_is(cli):
    hadamard = cli("known 599 --json").json
    assert hadamard["new_as"] == ["williamson-type", "quaternary", "hadamard"]
    assert "Hadamard matrix of order 2396 (high confidence, as of 2026-11-27" in hadamard["novelty"]
    assert cli("plan 599 --json").json["new_as"] == hadamard["new_as"]
    assert hadamard["novelty"] in cli("plan 599").err
    assert "medium confidence" in cli("plan 107").err
    assert "does not say whether a quaternary" in nwsat.known(1019).novelty
    assert "Before you claim" in nwsat.known(509).novelty
    assert (nwsat.known(171).new_as, "Corollary 27" in nwsat.known(171).novelty) == ([], True)
    assert not [n for n in range(1, 1024, 2) if nwsat.known(n).existence and nwsat.known(n).new_as]


def test_many_empty_searches_are_only_counted(cli):
    lines = cli("known 247").err.splitlines()
    empty = [each for each in cli("known 247 --json").json["searched"] if not each["classes"]]
    assert len(lines) < 6
    assert f"empty: {len(empty)} structures" in lines[-1]
