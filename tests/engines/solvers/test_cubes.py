"""Cube and conquer against the join and the paper, at orders where the lists are not empty."""

import shutil
import subprocess

import pytest
from truth import has_structure, is_valid, published

import nwsat

LARGER = [
    (15, {}),
    (13, {}),
    (19, {"williamson": True}),
    (21, {"williamson": True}),
    (23, {"williamson": True}),
    (25, {"williamson": True, "row_sums": [5, 5, 5, 5]}),
    (43, {"williamson": True, "fix": [6]}),
    (37, {"williamson": True, "type": "ii"}),
    (19, {"williamson": True, "row_sums": [5, 7, 1, 1]}),
    (17, {"williamson": True, "rows": {"A": "-????????????????", "C": "+-???????????????"}}),
    (19, {"good": True}),
    (19, {"good": True, "fix": [7]}),
    (37, {"good": True, "type": "ii"}),
    (13, {"good": True, "rows": {"B": "-+???????????"}}),
    (21, {"fix": [20]}),
    (17, {"good": True}),
    (21, {"good": True}),
    (15, {"almost_symmetric": True}),
    (13, {"almost_symmetric": True}),
    (19, {"type": "i"}),
    (21, {"type": "ii"}),
    (19, {"type": "ii", "williamson": True}),
    (7, {"type": "ii", "good": True}),
    (21, {"fix": [13]}),
    (33, {"fix": [10], "row_sums": [1, 11, 3, 1]}),
    (15, {"row_sums": [3, -7, 1, 1]}),
    (21, {"williamson": True, "row_sums": [5, 1, 7, 3]}),
    (15, {"rows": {"A": "+-?????????????"}, "row_sums": [1, 3, 5, 5]}),
    (15, {"good": True, "rows": {"C": "-+?????????????"}}),
    (15, {"williamson": True, "rows": {"A": "-+?????????????", "D": "??-????????????"}}),
    (15, {"williamson": True, "rows": {"B": "?+?????????????", "C": "?+?????????????"}}),
]


@pytest.mark.parametrize(("n", "options"), LARGER, ids=str)
def test_the_lists_are_those_of_the_join(n, options):
    by_cubes = nwsat.classify(n, **options, engine="sat", sieve=False)
    assert by_cubes.complete
    assert list(by_cubes) == list(nwsat.classify(n, **options)) != []


@pytest.mark.parametrize(
    "method",
    [{"engine": "cpsat"}, {"encoding": "adder"}, {"encoding": "sequential"}, {"solver": "glucose"}],
    ids=str,
)
def test_each_translation_gives_the_papers_counts(method):
    def classes(n, **options):
        return nwsat.classify(n, **options, **method, sieve=False, workers=1).classes

    assert classes(9) == published(9)[0]
    assert (classes(15, williamson=True), classes(13, williamson=True)) == (4, 4)
    assert classes(15, good=True) == published(15)[2]


def test_kissat_finds_by_cubes():
    assert nwsat.find(15, solver="kissat", sieve=False, workers=1).status == "found"


def test_cubes_are_pieces_of_shards_and_runs(cli):
    job = "classify 21 --williamson --engine sat --no-sieve --workers 1"
    for shard in (0, 1):
        assert cli(f"{job} --shard {shard}/2 --run {shard}.db").code == 0
    assert cli("merge 0.db 1.db -o all.db --json").json["units"] == 222
    assert cli("export all.db").out == cli("classify 21 --williamson -o -").out


def test_crosscheck_takes_the_solvers_as_a_witness_with_no_sieve(cli):
    result = cli("crosscheck 21 --williamson --json").json
    assert result["agree"]
    assert "sat-no-sieve" in [each["engine"] for each in result["engines"]]


@pytest.mark.skipif(not shutil.which("cadical"), reason="cadical is not installed")
@pytest.mark.parametrize(
    ("job", "options"),
    [
        ("21 --williamson", {"williamson": True}),
        ("17 --good", {"good": True}),
        ("7", {}),
        ("21 --type i", None),
        ("9 --fix 2", None),
    ],
)
def test_cadical_solves_the_cubes_as_they_stand(cli, tmp_path, job, options):
    assert cli(f"encode {job} --format icnf -o model.icnf").code == 0
    answer = subprocess.run(["cadical", "model.icnf"], capture_output=True, text=True)
    assert answer.returncode == (20 if options is None else 10)
    (tmp_path / "answer.txt").write_text(answer.stdout)
    decoded = cli("decode model.icnf answer.txt")
    assert decoded.code == (options is None)
    if options is not None:
        assert is_valid(decoded.out.split())
        assert has_structure(decoded.out.split(), options)
