"""Mass, structured members, several finds, tables and instances of several orders."""

import csv

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver
from truth import (
    FAMILIES,
    FAMILY_IDS,
    PUBLISHED,
    ROOT,
    brute_force,
    class_key,
    classes_of,
    has_structure,
    published,
    solutions_of,
)

import nwsat
from nwsat.formats.instance import read_instances


@pytest.mark.parametrize("at", range(len(FAMILIES)), ids=FAMILY_IDS)
def test_mass_and_members_are_those_of_brute_force(at):
    n, options = FAMILIES[at]
    result = nwsat.classify(n, **options, mass=True, structured=True)
    members = [tuple(str(q).split()) for q in result]
    assert result.mass == len(solutions_of(at))
    assert set(members) <= solutions_of(at)
    assert sorted(map(class_key, members)) == sorted(classes_of(at))
    assert all(q in result for q in result)


@pytest.mark.parametrize(
    ("n", "options", "multipliers"),
    [
        (7, {"type": "ii"}, [2, 4]),
        (9, {"type": "ii"}, [4, 7]),
        (7, {"type": "ii", "good": True}, [2, 4]),
        (7, {"type": "ii", "row_sums": [1, 3, 3, 3]}, [2, 4]),
        (7, {"type": "ii", "rows": {"A": "+??????"}}, [2, 4]),
        (7, {"type": "ii", "rows": {"C": "?-?????"}}, [2, 4]),
        (13, {"type": "i"}, [3, 9]),
        (7, {"type": "ii", "fix": [6]}, [2, 3, 4, 5]),
    ],
)
def test_the_mass_of_a_type_is_that_of_every_valid_multiplier(n, options, multipliers):
    every = set().union(*(brute_force(n, options | {"u": u}) for u in multipliers))
    assert nwsat.classify(n, **options, mass=True).mass == len(every) > 0


def test_the_mass_of_an_order_with_periodic_rows():
    assert nwsat.classify(9, mass=True).mass == len(brute_force(9, {}))


@pytest.mark.parametrize(
    "job",
    [
        "5",
        "7 --good",
        "13 --type ii --u 3",
        "9 --williamson --row-sums 3,3,3,3",
        "15 --fix 4 --williamson",
    ],
)
def test_the_mass_is_the_number_of_models_of_the_cnf(cli, job):
    with Solver(bootstrap_with=CNF(from_string=cli(f"encode {job}").out).clauses) as solver:
        models = sum(1 for _ in solver.enum_models())
    assert cli(f"classify {job} --mass --json").json["mass"] == models > 0


def test_an_incomplete_list_has_no_mass(cli, time_runs_out):
    time_runs_out(1)
    assert cli("classify 25 --mass --timeout 1h --json").json["mass"] is None


@pytest.mark.parametrize("engine", ["auto", "join", "sat", "cpsat"])
def test_count_gives_so_many_or_all_and_says_which(cli, engine):
    some = cli(f"find 11 --count 3 --engine {engine} --json").json
    assert (len(set(map(class_key, some["quadruples"]))), some["complete"]) == (3, False)
    every = cli(f"find 13 --good --count 50 --engine {engine}")
    lines = [line.split() for line in every.out.splitlines()]
    assert (every.code, len(lines), len(set(map(class_key, lines)))) == (0, 6, 6)
    assert all(has_structure(rows, {"good": True}) for rows in lines)
    assert "no more" in every.err


def test_count_covers_a_whole_order_and_is_undecided_when_cut_short(cli, time_runs_out):
    result = nwsat.find(15, count=1000)
    assert (len(result.quadruples), result.complete) == (published(15)[0], True)
    assert cli("find 35 --williamson --count 2").code == 1
    time_runs_out(1)
    outcome = cli("find 25 --count 1000000 --timeout 1h --json")
    assert (outcome.code, outcome.json["complete"]) == (3, False)


def test_seeds_vary_a_find():
    assert (
        len(
            {
                nwsat.find(21, engine="join", seed=seed, workers=1).quadruple.class_key
                for seed in range(30)
            }
        )
        > 20
    )


@pytest.mark.parametrize("form", ["text", "csv", "markdown", "latex"])
def test_the_table_has_the_papers_numbers(cli, form, time_runs_out):
    lines = (
        cli(f"table 1-27 --format {form}")
        .out.translate(str.maketrans(",|&\\", "    "))
        .splitlines()
    )
    numbers = [tuple(map(int, line.split())) for line in lines if line.replace(" ", "").isdigit()]
    assert numbers == [(n, *published(n)) for n in range(1, 28, 2)]
    time_runs_out(8)  # more units than order 7 has, and fewer than order 39
    scoped = cli(f"table 7,39 --almost-symmetric --timeout 1h --format {form}")
    assert (scoped.code, scoped.out.count("undecided"), "almost-symmetric" in scoped.out) == (
        3,
        3,
        True,
    )


def test_a_table_leaves_out_or_marks_what_it_cannot_do(cli):
    outcome = cli("table 5-13 --type ii --json")
    assert [each["n"] for each in outcome.json["orders"]] == [7, 9, 13]
    assert "order 11 is left out" in outcome.err
    assert [each["complete"] for each in cli("table 3,61 --json").json["orders"]] == [True, False]
    for orders in ("8", "9-3", "x", "1-9999"):
        assert cli(f"table {orders}").code == 2


@pytest.mark.parametrize(
    "text",
    [
        "n: 7-11\nexpect: {classes: [3, 5, 6]}",
        "n: [7, 9, 11]\nexpect: {classes: {7: 3, 11: 6}}",
        "n: 7, 9, 11\ntimeout: 5m\nexpect: {7: {classes: 3}, 11: {classes: 6}}",
    ],
)
def test_an_instance_takes_several_orders(cli, tmp_path, text):
    (tmp_path / "p.yaml").write_text(f"task: classify\n{text}")
    outcome = cli("run p.yaml --json")
    assert [(each["n"], each["met"]) for each in outcome.json["results"]] == [
        (7, True),
        (9, True),
        (11, False),
    ]
    assert outcome.code == 1
    assert [report.unmet for report in nwsat.run("p.yaml")] == [
        (),
        (),
        ("expected classes 6, got 5",),
    ]
    assert cli("classify p.yaml").refused("several orders")


@pytest.mark.parametrize("name", ["classes", "williamson", "good"])
def test_the_instances_of_the_tables_expect_the_papers_numbers(name):
    instances = read_instances(ROOT / f"instances/table-{name}.yaml", print)
    assert len(instances) >= 20
    assert all(each.expect.classes == PUBLISHED[name][str(each.n)] for each in instances)


def test_an_instance_takes_mass_and_structured(tmp_path):
    path = tmp_path / "i.yaml"
    path.write_text("task: classify\nn: 7\ntype: ii\nmass: true\nstructured: true\n")
    (report,) = nwsat.run(path)
    assert report.result.mass == 72
    assert list(report.result) == list(nwsat.classify(7, type="ii", structured=True))


def test_no_cell_of_a_table_is_a_formula_to_a_spreadsheet(cli):
    rows = list(csv.reader(cli("table 7-9 --good --format csv").out.splitlines()))
    assert len(rows) == 3
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("-+=@"))]


def test_the_williamson_type_matrices_are_amicable_and_complementary(cli, tmp_path):
    cli("known 35 -o rows.txt")
    assert cli("build rows.txt --kind williamson-type -o four.npy").code == 0
    four = np.load(tmp_path / "four.npy").astype(int).reshape(4, 35, 35)
    assert (sum(x @ x.T for x in four) == 140 * np.eye(35)).all()
    assert all((x @ y.T == y @ x.T).all() for x in four for y in four)
