"""Completion: its linear step against brute force, and its lists against other methods'."""

from itertools import product
from random import Random

import numpy as np
import pytest
from truth import class_key, has_structure, is_valid, negated, paf, scrambled, words_of_bits

import nwsat
from nwsat.core.bits import bits_of
from nwsat.engines.completion.systems import doubled_shifts, pairs_with
from nwsat.engines.registry import PAPER_COMPLETIONS
from nwsat.native.threads import Threads
from nwsat.record.known import _catalogue


@pytest.mark.parametrize("n", [3, 7, 9, 13, 15])
def test_the_pairs_are_those_of_brute_force(n):
    rows = ["+" + "".join(half + half[::-1]) for half in product("+-", repeat=n // 2)]
    lags = [min(k, n - k) - 1 for k in doubled_shifts(n)]
    pairs = {
        (tuple((2 * n - paf(c)[k] - paf(d)[k]) // 4 for k in lags), c, d)
        for c in rows
        for d in rows
    }
    totals = sorted({total for total, _, _ in pairs} | {(k,) * (n // 2) for k in range(-1, n)})
    lines, c, d = pairs_with(np.array(totals), n)
    found = zip((totals[at] for at in lines), words_of_bits(c), words_of_bits(d), strict=True)
    assert sorted(found) == sorted(pairs)


def keys(result):
    return {class_key(str(each).split()) for each in result}


@pytest.mark.parametrize("n", [3, 9, 15, 21, 25, 31])
def test_a_row_has_the_completions_that_the_papers_algorithm_gives(simd, n):
    listed, complete = nwsat.classify(n), PAPER_COMPLETIONS(n, Threads(1, 1 << 28))
    for at in range(0, len(listed), 1 + len(listed) // 6):
        a = scrambled(str(listed[at]).split(), Random(at))[0]
        result = nwsat.classify(n, rows={"A": a}, engine="completion")
        assert (
            keys(result) == {class_key(words_of_bits(q)) for q in complete(bits_of([a]))} != set()
        )


@pytest.mark.parametrize("seed", range(24))
def test_it_honours_the_rest_of_a_structure(seed):
    random, n = Random(seed), 13
    base = random.choice([{}, {"type": "ii", "u": 3}, {"fix": [3]}])
    rows = str(random.choice(nwsat.classify(n, **base, structured=True))).split()
    rows[1:] = map(negated, rows[1:]) if seed % 2 else rows[1:]
    pins = {
        x: "".join(e if random.random() < 0.15 else "?" for e in r)
        for x, r in zip("BCD", rows[1:], strict=True)
    }
    options = base | {"rows": {"A": rows[0]} | (pins if seed % 3 else {})}
    options |= {"ties": [f"b[1] = {'-' * (rows[1][1] != rows[3][2])}d[2]"]} if seed % 4 else {}
    options |= {} if seed % 5 else {"row_sums": [n - 2 * row.count("-") for row in rows]}
    own, other = (
        nwsat.classify(n, **options, engine=e, mass=True) for e in ("completion", "triples")
    )
    assert (keys(own), own.mass) == (keys(other), other.mass)
    assert class_key(rows) in keys(own)
    assert has_structure(str(nwsat.find(n, **options).quadruple).split(), options)


@pytest.mark.parametrize("n", [*sorted(_catalogue()), 153, 255])
def test_two_rows_are_completed_at_any_order(cli, n):
    rows, at = str(nwsat.known(n).quadruple).split(), 1 + n // 2 % 3
    result = cli(f"find {n} --pin A={rows[0]} --pin {'abcd'[at]}={rows[at]} --json").json
    assert (result["method"], is_valid(result["rows"])) == ("completion", True)
    assert (result["rows"][0], result["rows"][at]) == (rows[0], rows[at])


def test_a_row_with_no_completion(cli):
    assert cli("find 7 --pin A=+++---- --pin B=+++++++").code == 1
    assert cli("find 35 --json --pin A=" + "+++--" * 7).json["status"] == "none"
    assert cli("find 7 --engine completion --pin A=+++?---").refused("needs all of A")


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("+++", "a row's letter"),
        ("A=+-+ --pin a=+++", "A twice"),
        ("B=++", "has 2 entries"),
        ("B=+x+", "position 1"),
    ],
)
def test_a_pin_that_cannot_be_read(cli, flags, phrase):
    assert cli(f"find 3 --pin {flags}").refused(phrase)
