"""Equivalence of whole matrices, against scrambled copies and matrices that are known to differ."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import nwsat
from nwsat.referee import equivalent

pytest.importorskip("igraph")
H2, F4 = np.array([[1, 1], [1, -1]]), 1j ** np.outer(range(4), range(4))


def characters(field):
    """Of the differences of a field's members, given as pairs x + yi modulo p."""
    p, members = field
    squares = {((x * x - y * y) % p, 2 * x * y % p) for x, y in members}
    sign = {each: 1 if each in squares else -1 for each in members} | {(0, 0): 0}
    return np.array([[sign[(x - u) % p, (y - v) % p] for u, v in members] for x, y in members])


def paley_one(p):
    core = characters((p, [(x, 0) for x in range(p)]))
    return np.block([[np.ones((1, p + 1))], [-np.ones((p, 1)), core + np.eye(p)]]).astype(int)


def paley_two_of_order_20():
    core = characters((3, [(x, y) for x in range(3) for y in range(3)]))
    conference = np.block([[0, np.ones((1, 9))], [np.ones((9, 1)), core]])
    return (np.kron(conference, H2) + np.kron(np.eye(10), [[1, -1], [-1, -1]])).astype(int)


def scrambled(matrix, seed):
    random, n = np.random.default_rng(seed), len(matrix)
    units = [1, -1, 1j, -1j] if np.iscomplexobj(matrix) else [1, -1]
    return matrix[random.permutation(n)][:, random.permutation(n)] * np.outer(
        *random.choice(units, (2, n))
    )


def holds(found, first, second):
    rows, columns = (
        np.array([complex(str(x).replace("i", "j")) for x in found[f"{side}_factors"]])
        for side in ("row", "column")
    )
    return (np.outer(rows, columns) * first[found["rows"]][:, found["columns"]] == second).all()


MATRICES = {
    "1": lambda: np.ones((1, 1), int),
    "2": lambda: H2,
    "Fourier 4": lambda: F4.round(),
    "Sylvester 32": lambda: np.kron(np.kron(np.kron(H2, H2), np.kron(H2, H2)), H2),
    "Paley 68": lambda: paley_one(67),
    "real 100": lambda: nwsat.known(25).quadruple.hadamard(int),
    "quaternary 94": lambda: nwsat.known(47).quadruple.quaternary(),
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_scrambled_copy_is_equivalent_and_its_map_holds(name):
    matrix = MATRICES[name]()
    for seed in range(3):
        found = nwsat.equivalent(matrix, copy := scrambled(matrix, seed))
        assert found
        assert holds(found.map, matrix, copy)


def test_paleys_two_of_order_20_stay_apart(cli):
    one, two = paley_one(19), paley_two_of_order_20()
    matrices = [one, two, scrambled(two, 1), H2, scrambled(one, 2)]
    for at, matrix in enumerate(matrices):
        np.savetxt(f"{at}.txt", matrix, "%d")
    outcome = cli("equivalent 0.txt 1.txt 2.txt 3.txt 4.txt --json")
    assert (outcome.code, outcome.json["classes"]) == (1, [[1, 5], [2, 3], [4]])
    assert holds(outcome.json["maps"]["3"], two, matrices[2])
    assert "5 matrices in 3 classes" in cli("equivalent 0.txt 1.txt 2.txt 3.txt 4.txt").out
    assert holds(cli("equivalent 0.txt 4.txt --json").json["map"], one, matrices[4])
    assert (cli("equivalent 0.txt 1.txt").out, cli("equivalent 1.txt 2.txt").code) == (
        "not equivalent\n",
        0,
    )
    assert "the orders are 20 and 2" in cli("equivalent 0.txt 3.txt").out


def test_order_16_has_its_five_classes_and_one_is_the_transpose_of_another():
    """By Hall. Doubling order 8, with the columns of one half permuted, gives all five."""
    eight, random = paley_one(7), np.random.default_rng(16)
    others = [eight[:, order] for order in [range(8), *(random.permutation(8) for _ in range(150))]]
    doubled = [np.block([[eight, eight], [other, -other]]) for other in others]
    every = [*doubled, *(each.T for each in doubled)]
    leaders = [every[numbers[0] - 1] for numbers in nwsat.equivalent(*every).classes]
    assert (
        sorted(bool(nwsat.equivalent(each, each.T)) for each in leaders) == [False] * 2 + [True] * 3
    )


def test_a_conjugate_is_another_matrix(cli):
    eight = np.kron(H2, F4.round())
    matrix = np.vstack([np.kron(row, scrambled(eight, at)) for at, row in enumerate(F4.round())])
    assert not nwsat.equivalent(matrix, matrix.conj())
    assert not nwsat.equivalent(F4.round(), np.kron(H2, H2))
    assert nwsat.equivalent(scrambled(paley_one(11) * 1j, 0), paley_one(11))
    np.save("x.npy", matrix), np.save("y.npy", copy := scrambled(matrix, 0))
    assert holds(cli("equivalent x.npy y.npy --json").json["map"], matrix, copy)


def test_a_wrong_map_is_never_shown(monkeypatch):
    real = equivalent.Worker.call
    monkeypatch.setattr(equivalent.Worker, "call", lambda *given: replace(real(*given), form=b""))
    with pytest.raises(nwsat.EngineError, match="exact check"):
        nwsat.equivalent(paley_one(19), paley_two_of_order_20())


def test_what_cannot_be_compared(cli, monkeypatch):
    np.savetxt("good.txt", matrix := paley_one(11), "%d")
    matrix[2, 3] *= -1
    np.savetxt("bad.txt", matrix, "%d")
    cli("known 3 -o rows.txt")
    assert cli("equivalent good.txt bad.txt").refused("bad.txt", "not a Hadamard matrix")
    assert cli("equivalent good.txt rows.txt").refused("mixes quadruples and whole matrices")
    assert cli("equivalent good.txt").refused("needs two")
    monkeypatch.setitem(sys.modules, "igraph", None)
    assert cli("equivalent good.txt good.txt").refused("pip install 'nwsat[graphs]'")
    assert cli("equivalent rows.txt rows.txt").code == 0
