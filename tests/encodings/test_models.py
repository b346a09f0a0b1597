import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver
from truth import FAMILIES, FAMILY_IDS, ROWS, STRUCTURES, negated, solutions_of, words_of_bits

from nwsat.core.bits import bits_of
from nwsat.encodings.cnf import to_cnf
from nwsat.encodings.counters import COUNTERS
from nwsat.encodings.export import opb
from nwsat.encodings.gates import Formula
from nwsat.encodings.model import Model, Sum, Table, decode_rows
from nwsat.encodings.plain import target_model, whole_model
from nwsat.engines.protocol import Settings
from nwsat.engines.solvers import cpsat, sat
from nwsat.engines.solvers.targets import demanded
from nwsat.formats.asked import family

TRANSLATIONS = ["cpsat", *COUNTERS]
EACH_FAMILY = pytest.mark.parametrize("at", range(len(FAMILIES)), ids=FAMILY_IDS)


def solve(model, translation):
    backend = cpsat if translation == "cpsat" else sat
    found = backend.solutions(
        model, Settings(solver="cadical195", encoding=translation), every=True
    )
    return sorted(words_of_bits(decode_rows(model.rows, true)) for true in found)


def structure_of(n, options):
    return family(n, **options).structures[0]


@EACH_FAMILY
@pytest.mark.parametrize("translation", TRANSLATIONS)
def test_the_whole_model_has_exactly_the_solutions_of_brute_force(at, translation):
    model = whole_model(structure_of(*FAMILIES[at]), break_symmetry=False)
    assert solve(model, translation) == sorted(solutions_of(at))


@EACH_FAMILY
@pytest.mark.parametrize("translation", TRANSLATIONS)
def test_the_target_model_has_exactly_the_rows_a_of_brute_force(at, translation):
    structure, solutions = structure_of(*FAMILIES[at]), solutions_of(at)
    if not structure.is_consistent:
        assert not solutions
        return
    triples = np.array([bits_of(rows[1:]) for rows in solutions], np.uint8).reshape(
        -1, 3, structure.n
    )
    found = {
        a
        for (a,) in solve(
            target_model(structure, demanded(structure, triples), break_symmetry=False), translation
        )
    }
    if structure.a_negates:
        found |= set(map(negated, found))
    assert found == {rows[0] for rows in solutions}


@pytest.mark.parametrize(
    ("translation", "n"),
    # The two large encodings are slow to build, so they take one order.
    [
        (each, n)
        for each in TRANSLATIONS
        for n in ROWS
        if n == 65 or each not in ("sequential", "totalizer")
    ],
)
def test_the_papers_quadruples_satisfy_their_models(n, translation):
    model = whole_model(structure_of(n, STRUCTURES[n]), break_symmetry=False)
    for literals, row in zip(model.rows, ROWS[n], strict=True):
        model.clauses += [
            [x if entry == "-" else -x] for x, entry in zip(literals, row, strict=True)
        ]
    assert solve(model, translation) == [ROWS[n]]


@given(
    st.lists(st.tuples(st.integers(1, 6), st.integers(-7, 7).filter(bool)), max_size=8),
    st.sets(st.integers(-1, 20), max_size=4),
    st.sampled_from(TRANSLATIONS),
)
def test_a_weighted_count_allows_just_its_values(terms, values, translation):
    table = Table([Sum.of(terms)], np.array(sorted(values), np.int64).reshape(-1, 1))
    model = Model(variables=7, rows=[list(range(2, 8))], tables=[table], clauses=[])
    wanted = []
    for number in range(64):
        true = {1} | {v for v in range(2, 8) if number >> v - 2 & 1}
        if sum(weight for weight, x in terms if (abs(x) in true) == (x > 0)) in values:
            wanted.append(words_of_bits(decode_rows(model.rows, true)))
    assert solve(model, translation) == sorted(wanted)


@pytest.mark.parametrize("encoding", COUNTERS)
def test_a_cnf_has_no_more_models_than_there_are_quadruples(encoding):
    formula = to_cnf(whole_model(structure_of(*FAMILIES[1]), break_symmetry=False), encoding)
    with Solver(bootstrap_with=formula.clauses) as solver:
        assert sum(1 for _ in solver.enum_models()) == len(solutions_of(1))


@pytest.mark.parametrize("at", [1, 5, 7, 14, 19])
def test_the_opb_text_has_exactly_the_solutions_of_brute_force(at):
    structure = structure_of(*FAMILIES[at])
    model = whole_model(structure, break_symmetry=False)
    lines = "".join(opb(structure, model, long_header=True)).splitlines()
    rules = [line for line in lines if not line.startswith("*")]
    header = r"\* #variable= (\d+) #constraint= (\d+) #equal= (\d+) intsize= \d+"
    variables, count, equalities = map(int, re.fullmatch(header, lines[0]).groups())
    assert (count, equalities) == (len(rules), sum(" = " in rule for rule in rules))
    parsed = Model(variables=variables, rows=model.rows)
    for rule in rules:
        left, relation, right = re.fullmatch(r"((?:[+-]\d+ x\d+ )+)(>?=) (-?\d+) ;", rule).groups()
        total = Sum.of((int(w), int(x)) for w, x in re.findall(r"(\S+) x(\d+)", left))
        parsed.bounds.append((total, int(right), int(right) if relation == "=" else 10**6))
    assert solve(parsed, "cpsat") == sorted(solutions_of(at))


def test_clauses_lose_their_constants():
    formula = Formula(3)
    for clause in ([1, 2], [2, -2], [-1, 3, 3], [-1]):
        formula.clause(clause)
    assert formula.clauses == [[1], [3], [-1]]
