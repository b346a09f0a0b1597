from dataclasses import replace

import pytest
from truth import (
    FAMILIES,
    FAMILY_IDS,
    ROOT,
    STRUCTURES,
    has_structure,
    is_valid,
    signs,
    solutions_of,
)

import nwsat
from nwsat.core.bits import no_quadruples
from nwsat.core.structure import Structure
from nwsat.engines.solvers.asking import Asker
from nwsat.engines.solvers.sat import SOLVERS
from nwsat.formats.asked import family
from nwsat.native.threads import Stopped
from nwsat.record import known
from nwsat.search import choice

METHODS = [
    {"engine": "join"},
    {"engine": "sat"},
    {"engine": "cpsat"},
    {"engine": "cpsat", "sieve": False},
]


def rows_of(result):
    return tuple(str(result.quadruple).split())


@pytest.mark.parametrize("at", range(len(FAMILIES)), ids=FAMILY_IDS)
@pytest.mark.parametrize("method", METHODS, ids=lambda method: "-".join(map(str, method.values())))
def test_find_gives_one_of_brute_forces_solutions_or_none(at, method):
    n, options = FAMILIES[at]
    result = nwsat.find(n, **options, **method, workers=1, seed=at)
    if solutions_of(at):
        assert rows_of(result) in solutions_of(at)
    else:
        assert (result.status, result.rows) == ("none", None)


@pytest.mark.parametrize(("n", "engine"), [(67, "auto"), (67, "sat"), (65, "auto")])
def test_a_solver_finds_the_papers_orders(n, engine):
    result = nwsat.find(n, **STRUCTURES[n], engine=engine)
    assert result.engine == {"auto": "cpsat"}.get(engine, engine)
    assert is_valid(rows_of(result))
    assert has_structure(rows_of(result), STRUCTURES[n])


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (43, {"row_sums": [1, 11, 7, 1]}),
        (73, {"type": "ii", "u": 8}),
        (79, {"type": "i", "u": 23}),
        (133, {"type": "ii", "u": 4, "fix": [64]}),
    ],
)
def test_the_join_samples_where_it_cannot_list(simd, n, options):
    rows = rows_of(nwsat.find(n, **options, engine="join"))
    assert is_valid(rows)
    assert has_structure(rows, options)


@pytest.mark.parametrize("flags", ["", "--engine join", "--engine sat", "--engine sat --no-sieve"])
def test_each_engine_searches_its_way_to_no_type_i_at_order_27(cli, monkeypatch, flags):
    assert "characters" in cli(f"find 27 --type i --u 10 --json {flags}").json["reason"]
    monkeypatch.setattr(choice, "obstruction", lambda _: None)
    outcome = cli(f"find 27 --type i --u 10 --json {flags}")
    assert (outcome.code, outcome.json["status"], outcome.json["rows"]) == (1, "none", None)
    assert outcome.json["reason"] == "all of it was searched"


@pytest.mark.parametrize(
    "method", [{"engine": "paper"}, {"engine": "sat"}, {"engine": "cpsat", "sieve": False}]
)
def test_engines_confirm_that_none_without_the_characters(method):
    result = nwsat.classify(27, type="i", u=10, **method)
    assert (result.complete, result.classes) == (True, 0)


def test_none_speaks_of_the_structure_not_the_order(cli):
    outcome = cli("find 35 --williamson --engine join")
    assert (outcome.code, outcome.out) == (1, "")
    assert "--williamson: none with this structure" in outcome.err


def test_without_u_every_multiplier_is_tried():
    valid = [u for u in range(2, 63) if u**3 % 63 == 1]
    structures = family(63, type="i").structures
    assert {pow(s.fix[0], k, 63) for s in structures for k in (1, 2)} == set(valid)
    union = {q for u in valid for q in nwsat.classify(63, type="ii", u=u, fix=[8])}
    assert union
    assert union <= set(nwsat.classify(63, type="ii", fix=[8]))


def test_row_sums_come_out_as_asked():
    assert [
        sum(signs(row)) for row in rows_of(nwsat.find(25, row_sums=[-3, 1, -9, 3], engine="join"))
    ] == [-3, 1, -9, 3]


@pytest.mark.parametrize("engine", ["join", "sat", "cpsat"])
def test_a_seed_repeats_with_one_worker(engine):
    found = [
        nwsat.find(43, type="ii", engine=engine, seed=seed, workers=1).quadruple
        for seed in (1, 1, 2, 3)
    ]
    assert found[0] == found[1]
    assert len(set(found)) > 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_runs(solver):
    assert nwsat.find(13, type="ii", solver=solver, seed=1, workers=1).status == "found"


def test_a_timeout_is_undecided(cli, time_runs_out):
    time_runs_out()
    outcome = cli("find 23 --williamson --engine sat --no-sieve --timeout 1h --json")
    assert (outcome.code, outcome.json["status"]) == (3, "undecided")


def test_find_never_reads_the_catalogue(cli, monkeypatch):
    monkeypatch.setattr(known, "_catalogue", None)
    monkeypatch.setattr(known, "turyn", None)
    outcome = cli("find 61 --engine join")
    assert outcome.code == 0
    assert is_valid(outcome.out.split())


@pytest.mark.parametrize(
    "path",
    [
        p
        for p in sorted(ROOT.glob("instances/*.yaml"))
        if not p.stem.startswith(("paper-6", "table-"))
    ],
    ids=lambda p: p.stem,
)
def test_the_instances_meet_their_expectations(cli, path):
    assert cli("run --json", path).json["met"]


def test_auto_passes_to_the_join_when_the_solver_is_out_of_its_depth(monkeypatch):
    monkeypatch.setattr(Asker, "complete", lambda _, q, *__: no_quadruples(q.structure.n))
    result = nwsat.find(67, type="ii", u=29)
    assert (result.status, result.engine) == ("found", "join")


def test_auto_gives_a_solver_no_sample_that_it_cannot_finish(cli, monkeypatch):
    asked = set()

    def complete(_, question, *__):
        asked.add(str(question.structure))
        return no_quadruples(question.structure.n)

    def out_of_time(*_):
        raise Stopped

    monkeypatch.setattr(Asker, "complete", complete)
    monkeypatch.setattr("nwsat.engines.norms.BandSearch", out_of_time)
    outcome = cli("find 71 --timeout 1h --json")
    assert asked == {"--fix 5"}
    assert (outcome.code, outcome.json["engine"]) == (3, "norm")


def test_a_plan_that_runs_out_is_undecided_not_none(cli, monkeypatch):
    empty = Structure(171, fix=(64,), twist=4)
    monkeypatch.setattr(choice, "promising_structures", lambda family: [empty, family.base])
    outcome = cli("find 171 --engine join")
    assert (outcome.code, outcome.out) == (3, "")
    assert "over a day" in outcome.err


def test_a_bare_find_tries_a_structure_that_is_unlikely_but_cheap(cli):
    result = cli("find 247 --json --timeout 2m").json
    assert (result["status"], result["structure"]) == ("found", "--fix 68 --fix 87")
    assert is_valid(result["rows"])


def test_no_plan_searches_the_family_as_given(cli):
    assert cli("find 33 --fix 1 --json").json["structure"] != "unconstrained"
    found = cli("find 33 --fix 1 --no-plan --engine join --json").json
    assert (found["structure"], is_valid(found["rows"])) == ("unconstrained", True)


def test_an_undecided_plan_names_the_structures_that_it_tried(cli, time_runs_out):
    time_runs_out(1)
    outcome = cli("find 119 --engine join --timeout 1h --json")
    assert (outcome.code, len(outcome.json["tried"])) == (3, 1)
    assert outcome.json["tried"][0].startswith("--")


def test_a_find_may_answer_from_a_narrower_structure(cli):
    found = nwsat.find(127, good=True, workers=1)
    assert has_structure(str(found.quadruple).split(), {"good": True, "fix": [2]})
    assert "--fix 2" in found.structure
    assert found.structure in [each["structure"] for each in nwsat.plan(127, good=True)]
    assert cli("find 127 --good --no-plan").refused("over a day")


def test_empty_narrower_structures_never_give_none(monkeypatch):
    for n, shape, fix, status in (
        (23, "good", 2, "found"),
        (35, "williamson", 6, "none"),
        (123, "good", 32, "undecided"),
    ):
        empty = Structure(n, shape, (fix,))
        monkeypatch.setattr(
            "nwsat.search.find.narrowed_job",
            lambda own, empty=empty: replace(
                own, engine="join", structures=[empty], is_narrowed=True
            ),
        )
        result = nwsat.find(n, **{shape: True}, workers=1)
        assert result.status == status
