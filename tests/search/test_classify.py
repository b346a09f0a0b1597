import json
from functools import cache

import pytest
from truth import FAMILIES, FAMILY_IDS, class_key, classes_of, is_valid, published, signs

import nwsat
from nwsat.engines import triples as join
from nwsat.runs.ledger import Ledger
from nwsat.sieve import triples as sieve

METHODS = {
    "join": {"engine": "join"},
    "paper": {"engine": "paper"},
    "sat": {"engine": "sat"},
    "cpsat": {"engine": "cpsat"},
    "sat-no-sieve": {"engine": "sat", "sieve": False},
    "cpsat-no-sieve": {"engine": "cpsat", "sieve": False},
}


def listed(n, **options):
    result = nwsat.classify(n, **options)
    assert result.complete
    assert result.classes
    return result._packed.tobytes()


@cache
def listed_by_paper(n, options):
    return listed(n, **json.loads(options), engine="paper")


@pytest.mark.parametrize("at", range(len(FAMILIES)), ids=FAMILY_IDS)
@pytest.mark.parametrize("method", METHODS)
def test_every_engine_finds_the_classes_of_brute_force(at, method):
    n, options = FAMILIES[at]
    if method == "paper" and options.keys() & {"rows", "ties"}:
        with pytest.raises(nwsat.InputError, match=r"takes no (pins|ties)"):
            nwsat.classify(n, **options, **METHODS[method])
        return
    result = nwsat.classify(n, **options, **METHODS[method], workers=1)
    assert result.complete
    assert sorted(class_key(str(q).split()) for q in result) == sorted(classes_of(at))


@pytest.mark.parametrize("n", range(1, 36, 2))
def test_the_join_matches_the_papers_tables(n):
    result = nwsat.classify(n)
    assert (result.classes, result.williamson, result.good) == published(n)
    assert sum(result.row_sums.values()) == result.classes


@pytest.mark.parametrize("engine", ["join", "paper"])
@pytest.mark.parametrize("n", [21, 25, 27, 33])
def test_shapes_match_the_papers_tables(engine, n):
    counts = [
        nwsat.classify(n, engine=engine, **{shape: True}).classes
        for shape in ("williamson", "good")
    ]
    assert tuple(counts) == published(n)[1:]


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (23, {}),
        (27, {"almost_symmetric": True}),
        (25, {"row_sums": [1, 5, 7, 5]}),
        (31, {"type": "i"}),
        (37, {"type": "ii"}),
        (37, {"type": "i"}),
        (33, {"fix": 10}),
        (37, {"type": "ii", "fix": 36}),
    ],
)
def test_the_join_agrees_with_the_paper_on_every_path(simd, n, options):
    assert listed(n, **options) == listed_by_paper(n, json.dumps(options))


@pytest.mark.parametrize("engine", ["sat", "cpsat"])
@pytest.mark.parametrize(
    ("n", "options"), [(15, {}), (21, {"good": True}), (31, {"type": "i"}), (37, {"type": "ii"})]
)
def test_the_sieved_solvers_agree_with_the_join(engine, n, options):
    assert listed(n, **options, engine=engine) == listed(n, **options)


def test_wide_codes_find_what_narrow_ones_do(simd):
    """Past 32 orbits of shifts a code has a second vector; pins make such an order small."""
    rows = str(nwsat.find(67, type="ii", u=29, engine="join").quadruple).split()
    pins = {name: row[:24] + "?" * 43 for name, row in zip("ABCD", rows, strict=True)}
    pins["A"] = rows[0][:52] + "?" * 15
    assert class_key(rows) in {class_key(str(q).split()) for q in nwsat.classify(67, rows=pins)}


def test_the_list_is_the_same_bytes_whatever_the_means(cli, simd, tmp_path):
    means = ["--workers 1", "--workers 3", "--engine paper"]
    assert [cli(f"classify 21 {flags} -o {at}.txt").code for at, flags in enumerate(means)] == [
        0,
        0,
        0,
    ]
    (text,) = {path.read_text() for path in tmp_path.iterdir()}
    lines = text.splitlines()
    assert lines == sorted(set(lines))
    assert len(lines) == published(21)[0]
    assert all(is_valid(line.split()) for line in lines)
    assert cli("canon 0.txt").out == text


def test_the_table_by_row_sums_counts_the_list():
    result = nwsat.classify(15)
    sums = [[abs(sum(signs(row))) for row in str(q).split()] for q in result]
    keys = [(a, *sorted(rest, reverse=True)) for a, *rest in sums]
    assert result.row_sums == {key: keys.count(key) for key in keys}


def test_an_unfinished_classification_is_undecided_and_writes_nothing(cli, tmp_path, time_runs_out):
    time_runs_out(1)
    outcome = cli("classify 25 --timeout 1h -o list.txt --json")
    assert (outcome.code, outcome.json["complete"]) == (3, False)
    assert not list(tmp_path.iterdir())


def test_crosscheck_runs_every_engine(cli):
    outcome = cli("crosscheck 9 --json")
    assert (outcome.code, outcome.json["agree"]) == (0, True)
    counts = {each["engine"]: each["classes"] for each in outcome.json["engines"]}
    assert counts == dict.fromkeys([*METHODS, "triples", "moments"], 5)


def test_crosscheck_catches_a_planted_fault(cli, monkeypatch):
    real = sieve.cases_by_a
    monkeypatch.setattr(
        sieve, "cases_by_a", lambda s: {a: cases[a == 1 :] for a, cases in real(s).items()}
    )
    outcome = cli("crosscheck 19 --engines triples,paper --json")
    difference = outcome.json["difference"]
    assert (outcome.code, difference["missed_by"], difference["found_by"]) == (
        1,
        "triples",
        "paper",
    )
    assert is_valid(difference["rows"])
    assert "DISAGREE" in cli("crosscheck 19 --engines triples,paper").out


def test_crosscheck_compares_sets_not_counts(cli, monkeypatch):
    """Each engine is made to lose one class, a different one."""
    real, losses = Ledger.found, iter([slice(1, None), slice(None, -1)])
    monkeypatch.setattr(Ledger, "found", lambda ledger: real(ledger)[next(losses)])
    outcome = cli("crosscheck 13 --engines join,paper --json")
    assert [each["classes"] for each in outcome.json["engines"]] == [23, 23]
    assert outcome.code == 1


def test_an_invalid_answer_is_never_shown(cli, monkeypatch):
    real = join.TripleTable.completions

    def spoilt(*arguments):
        return (batch[:, [0, 1, 1, 1]].copy() for batch in real(*arguments))

    monkeypatch.setattr(join.TripleTable, "completions", spoilt)
    for line in ("classify 15 --engine triples", "find 15 --engine join --row-sums 1,3,5,5"):
        outcome = cli(line)
        assert (outcome.code, outcome.out) == (3, "")
        assert "invalid quadruple" in outcome.err
