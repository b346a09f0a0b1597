import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import ROWS, class_key, is_valid, negated, scrambled, word, words_of_bits

import nwsat
from nwsat.core import equivalence
from nwsat.core.bits import bits_of
from nwsat.core.check import are_valid, defect
from nwsat.core.constructions import is_turyn_order, turyn
from nwsat.core.hadamard import matrix_defect
from nwsat.native import canonicalise


@pytest.fixture(scope="module")
def examples():
    small = [tuple(str(q).split()) for n in (1, 3, 9, 13, 15) for q in nwsat.classify(n)]
    return small + list(ROWS.values())


@given(st.randoms(use_true_random=True))
def test_the_check_follows_the_definition(examples, random):
    rows = [list(row) for row in random.choice(examples)]
    n = len(rows[0])
    for _ in range(random.randrange(3)):
        row, at = random.choice(rows), random.randrange(n)
        for place in {at, -at % n} if random.random() < 0.7 else {at}:
            row[place] = negated(row[place])
    words = ["".join(row) for row in rows]
    assert are_valid(bits_of(words)[None])[0] == is_valid(words) == (defect(bits_of(words)) is None)


@pytest.mark.kernel
@given(st.randoms(use_true_random=True))
def test_canonical_forms_are_unchanged_by_equivalence(examples, random):
    rows = random.choice(examples)
    other = bits_of(scrambled(rows, random))
    form = equivalence.canonical(bits_of(rows))
    native = other[None].copy()
    canonicalise(native)
    assert (
        words_of_bits(form)
        == words_of_bits(equivalence.canonical(other))
        == words_of_bits(native[0])
    )
    assert is_valid(words_of_bits(form))
    assert class_key(words_of_bits(form)) == class_key(rows)


def test_a_symmetric_a_may_trade_places():
    for quadruple in nwsat.classify(13, williamson=True):
        a, b, c, d = str(quadruple).split()
        assert np.array_equal(nwsat.Quadruple([c, d, a, b]).canonical(), quadruple.canonical())


@pytest.mark.parametrize("n", ROWS)
def test_the_papers_rows_give_hadamard_matrices(n):
    quadruple = nwsat.Quadruple(ROWS[n])
    real, complex_ = quadruple.hadamard().astype(int), quadruple.quaternary()
    assert np.array_equal(real @ real.T, 4 * n * np.eye(4 * n))
    assert np.array_equal(complex_ @ complex_.conj().T, 2 * n * np.eye(2 * n))
    assert set(real.ravel()) == {1, -1}
    assert set(complex_.ravel()) == {1, -1, 1j, -1j}
    assert [word(real[0, at * n : at * n + n]) for at in range(4)] == [
        ROWS[n][0][::-1],
        *ROWS[n][1:],
    ]


@pytest.mark.parametrize("n", [1, 3, 7, 15])
def test_good_classes_give_skew_matrices(n):
    classes = list(nwsat.classify(n, good=True))
    assert classes
    for quadruple in classes:
        matrix = quadruple.skew().astype(int)
        assert np.array_equal(matrix @ matrix.T, 4 * n * np.eye(4 * n))
        assert np.array_equal(matrix + matrix.T, 2 * np.eye(4 * n))


@given(st.integers(0, 105), st.integers(0, 105), st.sampled_from([-1, 1j, -1j]))
def test_any_changed_entry_spoils_a_matrix(i, j, factor):
    matrix = nwsat.Quadruple(ROWS[53]).quaternary()
    matrix[i, j] *= factor
    assert "inner product" in matrix_defect(matrix)


def test_turyns_family_is_williamson():
    orders = [n for n in range(1, 200, 2) if is_turyn_order(n)]
    assert {3, 5, 13, 25, 41, 61, 63, 69, 85, 145, 181} <= set(orders)
    assert not {1, 11, 23, 35} & set(orders)
    for n in orders:
        a, b, c, d = words_of_bits(turyn(n))
        assert is_valid((a, b, c, d))
        assert is_valid((b, a, c, d))


@pytest.mark.parametrize(
    "rows",
    [
        ["+++"] * 4,
        ["+++", "+--", "+--"],
        ["+++", "+--", "+--", "+-"],
        [[0, 1, 1]] * 4,
        "++++",
        None,
    ],
)
def test_a_quadruple_is_always_valid(rows):
    with pytest.raises(nwsat.InputError):
        nwsat.Quadruple(rows)
