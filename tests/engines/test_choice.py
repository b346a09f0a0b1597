"""Each method can be asked for by name, and a result says which did the work."""

import shutil

import pytest
from truth import ROOT, is_valid

from nwsat.core.bits import no_quadruples
from nwsat.engines.protocol import Pass
from nwsat.engines.registry import Workload


@pytest.mark.parametrize(
    ("line", "engine", "method"),
    [
        ("classify 33", "join", "parity"),
        ("classify 33 --engine triples", "triples", "triples"),
        ("classify 35 --good", "join", "pairs"),
        ("classify 21 --good --engine triples", "triples", "triples"),
        ("classify 21 --good --engine pairs", "pairs", "pairs"),
        ("classify 21 --type ii", "join", "triples"),
        ("classify 9 --engine paper", "paper", "paper"),
        ("find 21 --row-sums 1,3,5,7 --engine join", "join", "triples"),
        ("find 117 --fix 16 --engine lifts", "lifts", "lifts"),
        ("find 27 --engine pairs", "pairs", "pairs"),
    ],
)
def test_the_result_and_its_run_file_name_the_method(cli, line, engine, method):
    for outcome in (cli(f"{line} --run r.db --json"), cli("status r.db --json")):
        assert (outcome.code, outcome.json["engine"], outcome.json["method"]) == (0, engine, method)
    assert line.startswith("classify") or is_valid(outcome.json["rows"])


def test_an_older_run_is_finished_by_the_method_that_began_it(cli):
    assert cli("classify 27 --json").json["method"] == "parity"
    shutil.copy(ROOT / "tests/data/runs/format-1-join.db", "old.db")
    assert cli("classify 27 --run old.db --json").json["method"] == "triples"


@pytest.mark.parametrize("line", ["117 --fix 16 --engine lifts", "31 --fix 5 --engine norm"])
def test_a_sampling_method_never_says_none(cli, monkeypatch, line):
    """Every one of its units runs, and finds nothing."""
    ran = []

    def empty(_, block, slices, __):
        return Pass(slices, lambda piece: ran.append(piece) or no_quadruples(block.structure.n))

    monkeypatch.setattr(Workload, "open", empty)
    for outcome in (cli(f"find {line} --run r.db --json"), cli("status r.db --json")):
        assert (outcome.code, outcome.json["status"]) == (3, "undecided")
    assert len(ran) == outcome.json["units"] > 0


def test_an_empty_structure_of_a_plan_says_nothing_of_the_order(cli):
    assert cli("find 35 --engine pairs --json").json["status"] == "undecided"


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("classify 21 --good --engine parity", "takes no shape; use join"),
        ("classify 65 --engine parity", "stops at order 63"),
        ("classify 21 --engine pairs", "needs --williamson"),
        ("classify 21 --good --type ii --engine pairs", "takes no --type ii"),
        ("classify 21 --engine lifts", "engines of classify"),
        ("find 25 --engine lifts", "3 divides"),
        ("crosscheck 33 --engines join,parity", "the same method"),
    ],
)
def test_what_a_method_cannot_take_is_refused_with_the_reason(cli, line, phrase):
    assert cli(line).refused(phrase)


def test_the_two_joins_witness_each_other(cli):
    result = cli("crosscheck 31 --engines triples,parity --json").json
    assert (result["agree"], result["independent"]) == (True, False)
