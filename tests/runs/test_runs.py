import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import is_valid, published

import nwsat
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Cost, Settings
from nwsat.engines.registry import TRIPLES
from nwsat.runs.lock import locked
from nwsat.runs.shards import divide, share_each
from nwsat.runs.units import Portion

BLOCKS = st.lists(
    st.tuples(st.integers(1, 9), st.integers(1, 9), st.floats(0, 100), st.floats(0, 100)),
    max_size=5,
)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


@given(BLOCKS, st.integers(1, 20))
def test_shards_cover_each_cell_once(shapes, shards):
    blocks = (
        Block(str(at), "triples", Structure(7), {}, *x[:2], Cost(*x[2:]))
        for at, x in enumerate(shapes)
    )
    portions = list(map(Portion.whole, blocks))

    def cells(hands):
        return sorted(
            (t.block.name, s, p) for hand in hands for t in hand for s in t.slices for p in t.pieces
        )

    assert len(divide(portions, shards)) == shards
    assert cells(divide(portions, shards)) == cells([portions])
    assert cells([share_each(portions, shards, shard) for shard in range(shards)]) == cells(
        [portions]
    )


@pytest.mark.parametrize(
    "job", ["27", "27 --engine triples", "19 --engine paper", "49 --type ii", "13 --engine sat"]
)
def test_shards_merge_to_the_whole_list(cli, job):
    whole, names = cli(f"classify {job} -o -").out, [f"{at}.db" for at in range(1, 8)]
    for at, name in enumerate(names, 1):
        assert cli(f"classify {job} --shard {at}/7 --run {name}").code == 0
    assert cli("merge -o all.db", *names, names[0]).code == 0
    assert cli("export all.db").out == whole


@pytest.mark.parametrize("n", [25, 41, 51])
@pytest.mark.parametrize("shards", [2, 7, 16, 100])
def test_no_shard_is_idle(n, shards):
    portions = [
        Portion.whole(block) for block in TRIPLES.plan("classify", [Structure(n)], Settings())
    ]
    assert all(divide(portions, shards))


def test_a_merge_with_a_unit_missing_is_never_complete(cli, tmp_path):
    for at in range(3):
        assert not cli(f"classify 29 --shard {at}/3 --run {at}.db --json").json["complete"]
    sql("1.db", "DELETE FROM units WHERE rowid = 2")
    outcome = cli("merge 0.db 1.db 2.db -o all.db --json")
    assert (outcome.code, outcome.json["complete"], len(outcome.json["missing"])) == (3, False, 1)
    assert "missing:" in cli("status all.db").out
    assert cli("export all.db -o list.txt").code == 3
    assert not (tmp_path / "list.txt").exists()
    assert cli("classify 29 --run all.db --json").json["classes"] == published(29)[0]
    assert cli("status all.db --json").json["complete"]


def test_shards_of_different_counts_overlap_and_merge(cli):
    for at, shard in enumerate(["0/2", "0/9", "1/2", "4/9"]):
        cli(f"classify 25 --shard {shard} --run {at}.db")
    cli("merge 0.db 1.db -o all.db")
    assert cli("merge 2.db 3.db -o all.db --json").json["classes"] == published(25)[0]


def test_a_finished_run_does_no_more_work(cli, tmp_path):
    first = cli("classify 21 --run r.db -o -").out
    stored = (tmp_path / "r.db").read_bytes()
    assert cli("classify 21 --run r.db --workers 1 -o -").out == first
    assert (tmp_path / "r.db").read_bytes() == stored


def test_a_find_keeps_its_answer_and_its_none(cli):
    found = cli("find 61 --type ii --engine join --run found.db").out
    assert is_valid(found.split())
    assert cli("export found.db").out == cli("find 61 --type ii --run found.db").out == found
    assert [
        cli(f"find 35 --williamson --engine join --shard {at}/2 --run {at}.db").code
        for at in (0, 1)
    ] == [3, 3]
    outcome = cli("merge 0.db 1.db -o none.db --json")
    assert (outcome.code, outcome.json["status"]) == (1, "none")


def overwrite(path, start, data):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(data)


SPOILERS = {
    "newer format": lambda path: sql(path, "PRAGMA user_version = 4"),
    "not an nwsat run file": lambda path: path.write_text("+++ +-- +-- +--\n"),
    "checksum of unit 2": lambda path: sql(
        path, "UPDATE units SET found = substr(found, 14) WHERE rowid = 2"
    ),
    "checksum of unit 1": lambda path: sql(
        path, "UPDATE units SET piece = piece + 1 WHERE rowid = 1"
    ),
    "job's checksum": lambda path: sql(path, "UPDATE job SET blocks = '[]'"),
    "no such table": lambda path: sql(path, "DROP TABLE units"),
    "damaged": lambda path: overwrite(path, 8192, b"\xff" * 4096),
    "is damaged": lambda path: path.write_bytes(path.read_bytes()[:10000]),
}


@pytest.mark.parametrize("phrase", SPOILERS)
def test_a_spoiled_file_is_refused_untouched(cli, tmp_path, phrase):
    cli("classify 25 --run r.db")
    SPOILERS[phrase](tmp_path / "r.db")
    before = (tmp_path / "r.db").read_bytes()
    for line in (
        "classify 25 --run r.db",
        "status r.db",
        "export r.db",
        "merge r.db -o m.db",
        "merge r.db -o r.db",
    ):
        assert cli(line).refused("r.db", phrase)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("r.db", before)]


def test_another_jobs_file_or_one_in_use_is_refused_untouched(cli, tmp_path):
    cli("classify 15 --run r.db")
    cli("classify 15 --good --run good.db")
    before = (tmp_path / "r.db").read_bytes()
    for line in (
        "classify 17 --run r.db",
        "classify 15 --engine paper --run r.db",
        "find 15 --run r.db",
        "merge good.db -o r.db",
    ):
        assert cli(line).refused("another job")
    with locked(tmp_path / "r.db"):
        assert cli("classify 15 --run r.db").refused("in use")
        assert cli("merge r.db -o r.db").refused("in use")
        assert cli("status r.db").code == 0
    assert (tmp_path / "r.db").read_bytes() == before


def test_a_name_with_odd_characters_is_just_a_name(cli, tmp_path):
    name = "a?mode=ro#b %41'.db"
    assert nwsat.classify(9, run=tmp_path / name).complete
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert cli("status", name).code == 0
