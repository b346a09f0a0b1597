"""The checker of proofs against a plain reading of its rule, and against brute force."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nwsat.native.threads import Threads
from nwsat.proofs.audit import fault_in_proof

pytestmark = pytest.mark.kernel
VARIABLES = 5
LITERALS = st.integers(1, VARIABLES).flatmap(lambda v: st.sampled_from([v, -v]))
FORMULAS = st.lists(st.lists(LITERALS, min_size=2, max_size=3), min_size=8, max_size=30)
CLAUSES = st.lists(LITERALS, max_size=3)


def fault(formula, proof):
    literals = np.array([x for clause in formula for x in (*clause, 0)], np.int32)
    return fault_in_proof(literals, VARIABLES, [proof], Threads(1, 1 << 30))


def binary(kind, clause):
    return kind + bytes(2 * abs(x) + (x < 0) for x in clause) + b"\0"


def propagates_to_conflict(clauses, true):
    while not any(-x in true for x in true):
        left = [
            {x for x in clause if -x not in true} for clause in clauses if not true & set(clause)
        ]
        if set() in left:
            return True
        if not (units := [x for clause in left if len(clause) == 1 for x in clause]):
            return False
        true = true | {units[0]}
    return True


def is_satisfiable(formula):
    signs = product(*((v, -v) for v in range(1, VARIABLES + 1)))
    return any(all(set(true) & set(clause) for clause in formula) for true in signs)


@settings(max_examples=400)
@given(FORMULAS, st.lists(CLAUSES, max_size=6))
def test_it_accepts_exactly_the_proofs_that_the_rule_does(formula, lemmas):
    follow = all(
        propagates_to_conflict(formula + lemmas[:at], {-x for x in lemma})
        for at, lemma in enumerate(lemmas)
    )
    is_proof = follow and propagates_to_conflict(formula + lemmas, set())
    assert (not fault(formula, b"".join(binary(b"a", lemma) for lemma in lemmas))) == is_proof


@settings(max_examples=200)
@given(FORMULAS)
def test_the_tree_of_all_assignments_refutes_exactly_the_unsatisfiable(formula):
    pairs = [(v, -v) for v in range(1, VARIABLES + 1)]
    lemmas = [lemma for size in range(VARIABLES, -1, -1) for lemma in product(*pairs[:size])]
    proof = b"".join(binary(b"a", lemma) for lemma in lemmas)
    assert bool(fault(formula, proof)) == is_satisfiable(formula)


STEPS = st.builds(binary, st.sampled_from([b"a", b"d"]), CLAUSES) | st.binary(max_size=8)


@settings(max_examples=400)
@given(FORMULAS, st.lists(STEPS, max_size=12))
def test_no_bytes_refute_a_satisfiable_formula(formula, steps):
    assert fault(formula, b"".join(steps)) or not is_satisfiable(formula)


@pytest.mark.parametrize(
    ("proof", "phrase"),
    [
        (b"x\0", "step 1 is neither"),
        (b"d\x02\0a\x02", "step 2 is cut short"),
        (b"a" + b"\xff" * 9, "too long"),
        (b"a\x0c\0", "lacks"),
        (b"a\x01\0", "lacks"),
        (b"a" + b"\x02" * 99 + b"\0", "more literals"),
    ],
)
def test_a_malformed_step_is_named(proof, phrase):
    assert phrase in fault([[1, 2]], proof)


def test_a_deleted_clause_no_longer_helps():
    formula = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert not fault(formula, binary(b"a", [1]))
    assert fault(formula, binary(b"d", [2, 1]) + binary(b"a", [1]))
