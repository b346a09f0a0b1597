"""Known quadruples are witnesses at orders that brute force cannot reach."""

import random
from hashlib import sha256
from runpy import run_path

import pytest
from truth import ROOT, has_structure, is_valid, multiple, words_of_bits

import nwsat
from nwsat.core.bits import bits_of
from nwsat.core.family import multiplier_structures
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.core.whiteman import whiteman, whiteman_prime
from nwsat.record import facts
from nwsat.record.known import known

ORDERS = [n for n in range(1, 256, 2) if known(n).rows_from]


def test_known_gives_only_valid_quadruples(cli):
    orders = {entry["n"]: entry for entry in cli("known --json").json["orders"]}
    assert list(orders) == list(range(1, 200, 2))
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
    assert len(lines) == 101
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
