"""The search by lifts, against the exhaustive join and the catalogue."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from processes import blocks_that_found
from truth import is_valid, words_of_bits

import nwsat
from nwsat.core.bits import distinct, no_quadruples
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.lifts.columns import Columns, compress, is_solid
from nwsat.engines.lifts.compressions import Sampler
from nwsat.engines.lifts.lifting import Lifter, is_liftable
from nwsat.engines.protocol import Settings
from nwsat.engines.registry import ENGINES, Workload
from nwsat.native.threads import Threads
from nwsat.record.known import known
from nwsat.runs.units import harvest
from nwsat.sieve.table import TripleTable
from nwsat.sieve.triples import RowTable

# With and without 3 dividing d, and with multipliers that fix, mirror and rotate a column.
STRUCTURES = [
    Structure(27),
    Structure(33, fix=(23,)),
    Structure(45, fix=(26,)),
    Structure(63, fix=(4,)),
    Structure(93, fix=(25,)),
]


def lifted_classes(structure):
    threads, compressions, lifts = Threads(2, 1 << 30), Sampler(structure), Lifter(structure)
    orbits = compressions.symmetric_rows(1 << 15, 0, threads)
    rows, found = RowTable(compressions.codes, [orbits]), []
    for solid in range(structure.n // 3 + 1):
        fans, _ = rows.fans(compressions.cases(orbits, solid))
        table = TripleTable(rows, fans, rows.sieve.count(fans, threads.stop) + 1)
        assert table.fill(0, len(fans), threads)
        for walk in map(compressions.walk, compressions.solid_sets(solid, 0)):
            for a in cases_by_a(structure):
                compressed = np.concatenate(
                    [
                        no_quadruples(structure.n // 3),
                        *table.completions(walk, walk.prefixes(0, 1), a, threads),
                    ]
                )
                assert (is_solid(compressed).sum(axis=(1, 2)) == structure.n // 3).all()
                found.append(lifts.complete(compressed, threads.stop))
    found = np.concatenate(found)
    assert all(map(structure.contains, found[:: 1 + len(found) // 50]))
    return distinct(harvest(found, classes=True))


@pytest.mark.parametrize("structure", STRUCTURES, ids=lambda s: f"{s.n} {s}")
def test_lifts_meet_every_class_where_the_draws_cover_the_compressions(structure):
    assert is_liftable(structure)
    exact = nwsat.classify(structure.n, fix=structure.fix).classes
    assert len(lifted_classes(structure)) == exact > 0


@pytest.mark.parametrize("n", [81, 105, 171, 189])
def test_a_large_quadruple_is_among_the_lifts_of_its_compression(n, simd):
    """Only at such orders is a coset longer than one band of the vector loop."""
    entry = known(n)
    rows = (entry.quadruple.rows < 0).astype(np.uint8)
    structure = Structure(n, fix=tuple(map(int, re.findall(r"--fix (\d+)", entry.command))))
    found = Lifter(structure).complete(compress(rows)[None], Threads(1, 1 << 28).stop)
    assert np.array_equal(distinct(harvest(found, classes=True)), harvest(rows[None], classes=True))


@pytest.mark.parametrize(("n", "g"), [(15, 1), (21, 4), (21, 8), (27, 10)])
def test_the_counts_of_compressions_are_those_of_all_rows(n, g):
    structure = Structure(n, fix=(g,))
    pattern, columns = structure.patterns[0], Columns(n, structure.a_group)
    assignments = np.arange(2**pattern.size)[:, None] >> np.arange(pattern.size) & 1
    compressions = compress(pattern.rows(assignments))
    for lifted, some in ((True, compressions), (False, np.unique(compressions, axis=0))):
        counts = np.bincount(is_solid(some).sum(axis=1), minlength=n // 3 + 1)
        assert columns.by_solid(lifted=lifted).tolist() == counts.tolist()


def test_a_sample_of_lifts_finds_and_proves_nothing(simd):
    workload, planned = (
        Workload("find", Settings()),
        ENGINES["join"].plan("find", [Structure(57)], Settings()),
    )
    blocks = [block for block in planned if block.method == "lifts"]
    assert blocks
    assert not any(block.exhaustive for block in blocks)
    passes = ((block, workload.open(block, [0], Threads(2, 1 << 28))) for block in blocks)
    units = (loaded.run(piece) for block, loaded in passes for piece in range(block.pieces))
    assert is_valid(words_of_bits(next(filter(len, units))[0]))


def test_a_stopped_search_by_lifts_resumes(cli, tmp_path):
    line = "find 57 --no-plan --engine lifts --count 4 --run r.db --workers 1 --json"
    first = cli(line).json["quadruples"]
    with closing(sqlite3.connect(tmp_path / "r.db")) as db, db:
        db.execute("DELETE FROM units WHERE rowid = (SELECT max(rowid) FROM units)")
        (kept,) = db.execute("SELECT count(*) FROM units").fetchone()
    assert cli("status r.db --json").json["units"] == kept > 0
    assert cli(line).json["quadruples"] == first
    assert list(map(is_valid, first)) == [True] * 4
    assert "lifts" in blocks_that_found(tmp_path / "r.db")[0]
    assert cli("status r.db --json").json["units"] == kept + 1


@pytest.mark.parametrize("shard", [0, 1])
def test_each_shard_finds_by_lifts(shard, tmp_path):
    result = nwsat.find(
        57, plan=False, engine="lifts", shard=f"{shard}/2", workers=1, run=tmp_path / "r.db"
    )
    assert is_valid(str(result.quadruple).split())
    assert "lifts" in blocks_that_found(tmp_path / "r.db")[0]


@pytest.mark.filterwarnings("error")
def test_a_structure_with_no_complementary_compression_is_refused_without_a_warning(cli):
    assert cli("find 45 --fix 16 --engine lifts").refused("expects nothing here")
