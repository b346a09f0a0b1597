"""Known quadruples are witnesses at orders that brute force cannot reach."""

import random

import pytest
from truth import has_structure, is_valid, multiple, words_of_bits

import nwsat
from nwsat.core.bits import bits_of
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.core.whiteman import whiteman, whiteman_prime
from nwsat.record.known import known
from nwsat.search.plan import multiplier_structures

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
