"""The neighbouring families, from rows that brute force finds here."""

from itertools import product

import numpy as np
import pytest
from truth import ROOT, negated, paf, signs


def kind_of(row):
    shifts = [row[k:] + row[:k] for k in range(len(row))]
    if any(x[1:] == x[:0:-1] for x in shifts):
        return "symmetric"
    return "skew" if any(x[1:] == negated(x[:0:-1]) for x in shifts) else "none"


def complementary_rows(n, kinds):
    """Rows that have these symmetries as they stand, and no other after a shift."""
    rows = ["+" + "".join(rest) for rest in product("+-", repeat=n - 1)]
    stands = {"symmetric": lambda x: x[:0:-1], "skew": lambda x: negated(x[:0:-1])}
    fitting = [
        {
            tuple(paf(x)): x
            for x in rows
            if x[1:] == stands.get(kind, lambda x: x[1:])(x) and kind_of(x) == kind
        }
        for kind in kinds
    ]
    firsts = {
        tuple(-np.add(p, q))[-(n // 2) :]: (a, b)
        for (p, a), (q, b) in product(*(x.items() for x in fitting[:2]))
    }
    for (p, c), (q, d) in product(*(x.items() for x in fitting[2:])):
        if pair := firsts.get(tuple(np.add(p, q))[-(n // 2) :]):
            return [*pair, c, d]
    raise AssertionError("there are none")


FAMILIES = [
    (13, "skew skew symmetric symmetric", "G-matrices"),
    (13, "skew skew skew symmetric", "best matrices"),
    (11, "none symmetric none symmetric", "Goethals-Seidel matrices with two symmetric rows"),
    (11, "none none none none", "Goethals-Seidel matrices"),
    (11, "none none skew none", "Goethals-Seidel matrices"),
]


@pytest.mark.parametrize(("n", "kinds", "family"), FAMILIES)
def test_a_family_is_named_and_gives_a_hadamard_matrix(cli, tmp_path, n, kinds, family):
    rows = complementary_rows(n, kinds.split())
    moved = [negated(row[k:] + row[:k]) for k, row in enumerate(rows, 1)]
    for given in (rows, moved):
        (tmp_path / "rows").write_text("\n".join(given))
        outcome = cli("verify rows")
        assert (outcome.code, f"complementary, as {family} (" in outcome.out) == (1, True)
        (record,) = cli("verify rows --json").json["quadruples"]
        assert (record["complementary"], record["symmetry"]) == (True, kinds.split())
        assert cli("build rows --kind goethals-seidel -o H.npy").code == 0
        matrix, identity = np.load("H.npy"), np.eye(4 * n)
        assert np.array_equal(matrix @ matrix.T, 4 * n * identity)
        assert np.array_equal(matrix + matrix.T, 2 * identity) == ("skew" in kinds)
        assert cli("build rows").code == 1
    (tmp_path / "rows").write_text("\n".join([*rows[:3], "-" + rows[3][1:]]))
    outcome = cli("verify rows")
    assert (outcome.code, "not complementary" in outcome.out) == (1, True)
    assert not cli("verify rows --json").json["quadruples"][0]["complementary"]
    assert cli("build rows --kind goethals-seidel").code == 1


def test_a_valid_quadruple_shows_its_symmetries_too(cli, tmp_path):
    kinds = ["symmetric", "skew", "symmetric", "symmetric"]
    (tmp_path / "rows").write_text(" ".join(complementary_rows(11, kinds)))
    (record,) = cli("verify rows --json").json["quadruples"]
    assert (record["valid"], record["complementary"], record["symmetry"]) == (True, True, kinds)


@pytest.mark.parametrize("gap", " \n")
def test_rows_of_even_order_are_named_and_can_be_built_on(cli, tmp_path, gap):
    rows = (ROOT / "tests/data/inputs/williamson-10.txt").read_text().split()
    (tmp_path / "rows").write_text(gap.join(rows))
    assert cli("verify rows").refused("complementary rows of even order: Williamson matrices")
    assert cli("build rows --kind goethals-seidel -o H.npy").code == 0
    matrix = np.load("H.npy")
    assert np.array_equal(matrix @ matrix.T, 40 * np.eye(40))
    assert matrix[0, :10].tolist() == signs(rows[0])
