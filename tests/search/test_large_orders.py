"""Orders past what a byte can count, by planting Turyn's quadruples."""

from random import Random

import pytest
from truth import is_valid

import nwsat

ORDERS = [261, 511, 517, 1015]


def planted(n, free):
    """Its rows, and pins that leave so many entries of each row open, with their mirror images."""
    rows, random = str(nwsat.known(n).quadruple).split(), Random(n)
    pins = {}
    for name, row, count in zip("ABCD", rows, free, strict=True):
        open_ = {sign * k % n for k in random.sample(range(1, n // 2), count) for sign in (1, -1)}
        pins[name] = "".join("?" if k in open_ else x for k, x in enumerate(row))
    return rows, pins


@pytest.mark.parametrize("n", ORDERS)
@pytest.mark.parametrize("engine", ["auto", "triples", "sat", "cpsat"])
def test_the_rest_of_a_planted_quadruple_is_found(n, engine):
    rows, pins = planted(n, [4, 5, 5, 5])
    assert str(nwsat.find(n, rows=pins, engine=engine, workers=1).quadruple).split() == rows
    assert nwsat.classify(n, rows=pins, engine=engine, workers=1).classes == 1


@pytest.mark.parametrize("n", [261, 517])
def test_two_whole_rows_are_completed(n):
    rows, _ = planted(n, [0] * 4)
    found = nwsat.find(n, rows={"A": rows[0], "C": rows[2]}, engine="completion")
    assert is_valid(str(found.quadruple).split())


def test_a_model_of_a_large_order_can_be_written(cli):
    pins = [f"--pin={name}={pin}" for name, pin in planted(261, [2] * 4)[1].items()]
    assert cli("encode 261 -o model.cnf", *pins).code == 0
    assert cli("encode 261 --format icnf -o model.icnf", *pins).refused("only to order 255")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("find 259 --fix 211 --engine moments", "stops at order 255"),
        ("find 277 --fix 116 --engine norm", "stops at order 255"),
        ("find 259 --fix 211 --engine sat --no-sieve --force", "only to order 255"),
        ("classify 1023", "640 free signs"),
        ("find 1019", "640 free signs"),
        ("find 1023 --good", "640 free signs"),
    ],
)
def test_a_method_refuses_what_it_cannot_hold(cli, line, cause):
    assert cli(line).refused(cause)
