import pytest

import nwsat

pytestmark = pytest.mark.floors

REFUSALS = {
    "find 24": ["even"],
    "find 0": ["between 1 and 1023"],
    "find 1025": ["between 1 and 1023"],
    "find twelve": ["neither an odd order nor an instance"],
    "find absent.yaml": ["absent.yaml", "No such file"],
    "find 67 --type ii --u 5": ["order 3", "29, 37"],
    "find 67 --type ii --u 38": ["order 3", "29, 37"],
    "find 67 --u 29": ["--u needs --type"],
    "find 25 --type i": ["no multiplier has order 3"],
    "find 25 --type iii": ["i or ii"],
    "find 25 --fix 5": ["shares the factor 5"],
    "find 25 --fix x": ["--fix takes whole numbers"],
    "find 25 --good --williamson": ["clash"],
    "find 25 --row-sums 1,1,1,1": ["add up to 100", "5,5,5,5"],
    "find 25 --row-sums 5,5,5": ["four numbers"],
    "find 25 --engine paper": ["engines of find"],
    "find 25 --engine join --no-sieve": ["--no-sieve needs"],
    "find 25 --engine cpsat --solver glucose42": ["--solver needs --engine sat"],
    "find 25 --solver z3": ["cadical195"],
    "find 25 --encoding unary": ["totalizer"],
    "find 25 --engine cpsat --proof out": ["--engine sat --no-sieve"],
    "find 25 --timeout 0": ["positive"],
    "find 25 --timeout nan": ["positive"],
    "find 25 --workers 0": ["--workers"],
    "find 25 --seed -1": ["--seed"],
    "find 25 --memory lots": ["512M"],
    "find 25 -o absent/rows.txt": ["no folder"],
    "find 25 -o .": ["is a folder"],
    "find 25 -o - --json": ["clash"],
    "find 167": ["over a day", "--timeout", "--force"],
    "find 71 --engine cpsat --no-sieve": ["over a day"],
    "classify 61": ["estimated at", "over a day"],
    "classify 47 --engine paper": ["over a day"],
    "classify 65 --engine paper": ["stops at order 63"],
    "classify 9 --solver kissat": ["cannot enumerate"],
    "classify 45 --memory 64M": ["too little", "needs about"],
    "classify 9 --shard 1/2": ["--shard needs --run"],
    "classify 9 --shard 3/2 --run r.db": ["I/M"],
    "classify 9 --run r.db -o r.db": ["overwrite"],
    "crosscheck 61": ["over a day"],
    "crosscheck 9 --engines join": ["two different engines"],
    "encode 63 --type i": ["give --u"],
    "encode 9 --format lp": ["dimacs, icnf, opb or cpsat"],
    "plan 10": ["even"],
    "status absent.db": ["absent.db"],
    "verify .": ["cannot read"],
}


@pytest.mark.parametrize("line", REFUSALS)
def test_bad_flags_exit_2_and_leave_nothing(cli, tmp_path, line):
    outcome = cli(line)
    assert outcome.refused(*REFUSALS[line]), outcome.err
    assert len(outcome.err.splitlines()) == 1
    assert not list(tmp_path.iterdir())


BOMB = "a: &a [1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"{new}: &{new} [{','.join(['*' + old] * 9)}]\n"
    for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)
INSTANCES = {
    "n: 7\ntpye: i": ["line 2", "unknown key 'tpye'", "type"],
    "n: 7\nn: 9": ["line 2", "duplicate key"],
    "n: 7\nrow-sums: 1,3,3,3\nrow_sums: 1,3,3,3": ["line 3", "duplicate key"],
    "n: 7\nrows: {A: '+-'}": ["row A has 2 entries", "7"],
    "n: 3\nrows: {A: '+x-'}": ["'x' at position 1"],
    "n: 3\nrows: {E: '+--'}": ["A, B, C and D"],
    "n: seven": ["line 1", "integer"],
    "n: 7\ngood: perhaps": ["line 2", "boolean"],
    "task: find": ["n is missing"],
    "n: 7\ntask: dance": ["line 2", "'find'"],
    "n: 7\nexpect: {classes: 3}": ["can expect status"],
    "n: 7\nexpect: {state: found}": ["did you mean status"],
    "n: 8": ["bad.yaml", "even"],
    "- n: 7": ["one YAML mapping"],
    "": ["one YAML mapping"],
    "n: [7": ["not valid YAML"],
    "n: 7\n---\nn: 9": ["one YAML mapping"],
    "n: !!python/object/apply:os.getpid []": ["integer"],
    "n: " + "9" * 5000: ["line 1"],
    "n: " + "[" * 20000: ["nest"],
    "n: 7\n" + "# padding\n" * 10000: ["at most 64 KiB"],
    "n: &x [*x]": ["alias"],
    BOMB: ["aliases"],
}


@pytest.mark.parametrize("text", INSTANCES, ids=range(len(INSTANCES)))
def test_bad_instances_exit_2_before_any_runs(cli, tmp_path, text):
    (tmp_path / "good.yaml").write_text("n: 3")
    (tmp_path / "bad.yaml").write_text(text)
    outcome = cli("run good.yaml bad.yaml")
    assert outcome.refused("bad.yaml", *INSTANCES[text]), outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "Task: Find\nN: 7\ntype: II\nu: 2\nrows: {A: 0110100}",
        "\ufeffn: '7'\r\ntype: 2\r\nu: 2\r\nrows:\r\n\ta: “−++−+−−”\r\nseed:\r\n",
        "n: 7\ntype: (ii)\nrows:\n  A: [-1, 1, 1, -1, 1, -1, '?']\nno-sieve: no\nexpect: found",
        '{"n": 7, "type": "ii", "rows": ["- + + - + - -"]}',
    ],
)
def test_instances_read_as_people_type_them(cli, tmp_path, text):
    (tmp_path / "typed.yaml").write_bytes(text.encode())
    assert cli("find typed.yaml --engine join").out.split()[0] == "-++-+--"


def test_run_exits_1_when_an_expectation_is_not_met(cli, tmp_path):
    (tmp_path / "wrong.yaml").write_text("task: classify\nn: 9\nexpect: {classes: 6}")
    outcome = cli("run wrong.yaml")
    assert outcome.code == 1
    assert "expected classes 6, got 5" in outcome.err


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (7.0, {}),
        (True, {}),
        ("7", {}),
        (7, {"fix": "2"}),
        (7, {"timeout": "1"}),
        (7, {"rows": "+"}),
    ],
)
def test_the_library_raises_input_error(n, options):
    with pytest.raises(nwsat.InputError):
        nwsat.find(n, **options)


def test_an_unknown_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="wiliamson"):
        nwsat.classify(7, wiliamson=True)


@pytest.mark.parametrize("command", ["find", "verify", "merge", "build"])
def test_a_missing_argument_is_named(cli, command):
    assert cli(command).refused("Missing")


def test_each_dependency_is_used_once(cli, tmp_path):
    (tmp_path / "p.yaml").write_text("n: 13\ntype: ii")
    for engine in ("sat", "cpsat"):
        assert cli(f"find p.yaml --engine {engine} -o rows.npy").code == 0
    assert cli("build rows.npy -o H.png").code == cli("find --help").code == 0
