"""The search by norms, against FLINT and the exhaustive join."""

import shutil
from contextlib import closing
from hashlib import sha256
from itertools import product
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from flint import fmpz_mat, fmpz_poly
from planting import rows_with_prime_norm, solved
from processes import blocks_that_found
from truth import ROOT, class_key, has_structure, is_valid, paf, words_of_bits

import nwsat
from nwsat.core.bits import pack
from nwsat.core.structure import Structure
from nwsat.engines.norms import BandSearch
from nwsat.engines.norms.bands import Band, bands
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import NormSolver
from nwsat.engines.norms.triples import BandTriples
from nwsat.formats.asked import family
from nwsat.native import canonicalise
from nwsat.native.device import PROCESSOR
from nwsat.native.threads import Threads
from nwsat.runs.store import RunFile
from nwsat.search.choice import jobs_for
from nwsat.search.job import Question
from nwsat.search.resources import Resources
from nwsat.sieve.codes import changes

FIELDS = [
    (11, 10),
    (23, 22),
    (47, 46),
    (59, 58),
    (67, 66),
    (71, 70),
    (83, 82),
    (89, 88),
    (31, 10),
    (71, 14),
    (139, 46),
    (157, 52),
    (163, 54),
    (229, 76),
    (241, 80),
]


@pytest.mark.parametrize(("n", "degree"), FIELDS)
def test_rows_are_recovered_from_their_autocorrelation_alone(simd, n, degree):
    field = Field(n, degree)
    rows = rows_with_prime_norm(field, 16)
    numbers, found, reached = solved(NormSolver(field), rows)
    assert reached == [len(rows)] * (len(field.tests) + 1)  # no subfield rejects one
    assert len(numbers) >= 13  # the reduction misses a few
    for original, row in zip(words_of_bits(rows[numbers]), words_of_bits(found), strict=True):
        assert paf(row) == paf(original)
        assert class_key([row]) == class_key([original])


@pytest.mark.parametrize(("n", "degree"), [(47, 46), (67, 66), (71, 70), (89, 88), (163, 54)])
def test_the_subfields_reject_hardly_a_row_and_most_other_demands(n, degree):
    field = Field(n, degree)
    solver, rows = NormSolver(field), rows_with_prime_norm(field, 150)
    assert solved(solver, rows)[2][-1] >= 0.98 * len(rows)
    others = np.repeat(changes(rows, solver.shifts), 20, axis=0).astype(np.int16)
    others[np.arange(len(others)), np.arange(len(others)) % 20] += 1
    reached = solver.solve(solver.demanding(others)).reached
    assert 0 <= reached[-1] < 1.5 * reached[0] / field.tests[-1].class_number + 4 < reached[0]


def has_generator(n, demand):
    """By FLINT's LLL: whether the ideal of a prime norm has a vector of length 1. Else None."""
    t = fmpz_poly([0, *(-int(demand[min(k, n - k) - 1]) for k in range(1, n))])
    p, values = (
        t.resultant(fmpz_poly([1] * n)).isqrt(),
        np.fft.fft([int(t[k]) for k in range(n)])[1:].real,
    )
    if values.min() <= 0 or p % n != 1 or not p.is_prime():
        return None
    p = int(p)
    unity = next(z for base in range(2, 99) if (z := pow(base, p // n, p)) != 1)
    r = next(r for r in (pow(unity, j, p) for j in range(n)) if int(t(r)) % p == 0)
    basis = [[p] + [0] * (n - 2)] + [
        [-pow(r, k, p), *(int(i == k) for i in range(1, n - 1))] for k in range(1, n - 1)
    ]
    waves = np.exp(2j * np.pi * np.outer(range(n - 1), range(1, n)) / n) / np.sqrt(values * (n - 1))
    embedding = np.rint(np.hstack([waves.real, waves.imag]) * 2**30).astype(np.int64)
    reduced = (fmpz_mat(basis) * fmpz_mat(embedding.tolist())).lll()
    return min(sum(int(x) ** 2 for x in row) for row in reduced.tolist()) < 1.2 * 2**60


def test_flint_agrees_on_which_demands_have_a_row():
    n, field = 29, Field(29, 28)
    solver, rows = NormSolver(field), np.random.default_rng(1).integers(0, 2, (700, n), np.uint8)
    demands = changes(rows, np.arange(1, n // 2 + 1)).astype(np.int16)
    demands[:, :2] += [1, -1]
    truth = {at: has_generator(n, demand) for at, demand in enumerate(demands)}
    lanes = np.minimum(solver.shifts, n - solver.shifts) - 1
    numbers = set(solver.solve(solver.demanding(demands[:, lanes])).numbers.tolist())
    judged = {at: answer for at, answer in truth.items() if answer is not None}
    assert set(judged.values()) == {True, False}
    assert judged == {at: at in numbers for at in judged}


@pytest.mark.parametrize(
    ("n", "options"),
    [(13, {}), (23, {}), (31, {}), (31, {"fix": [5]}), (61, {"type": "i", "u": 13})],
)
def test_what_it_finds_is_in_the_joins_list(n, options):
    result, listed = (
        nwsat.find(n, **options, engine="norm", count=300),
        nwsat.classify(n, **options),
    )
    assert len(result.quadruples) >= min(300, listed.classes / 10)
    assert all(
        each in listed and has_structure(str(each).split(), options) for each in result.quadruples
    )
    assert not result.complete


def band_triples(structure, low, high, pieces, seed=0):
    return BandTriples(Band(structure, low, high), pieces, seed, PROCESSOR, Threads(2, 1 << 28))


def test_the_flat_rows_are_nearly_all_that_there_are(simd):
    n, energy = 29, 420
    rows = ("+" + "".join(half) + "".join(half[::-1]) for half in product("+-", repeat=n // 2))
    flat = [row for row in rows if sum(x * x for x in paf(row)) <= energy]
    signs = np.array([[1 if x == "+" else -1 for x in row] for row in flat])
    wanted = set(np.array(flat)[(np.abs(np.fft.fft(signs)) ** 2).max(axis=1) < 4 * n])
    orbits = band_triples(Structure(n), 0, energy, 1).orbits
    names = np.add.outer(64 * np.arange(len(orbits.masks)), np.arange(n // 2)).ravel()
    found = set(words_of_bits(orbits.rows(names)))
    assert (found <= set(flat), len(found & wanted) > 0.9 * len(wanted) > 100) == (True, True)


def forms_of(listed, piece):
    """The classes of a piece's triples, under multipliers and the order of the rows."""
    names = [batch[:, 12:15] for batch in listed.of_piece(piece)]
    triples = listed.orbits.rows(np.concatenate([np.zeros((0, 3), np.uint32), *names]))
    padded = np.ascontiguousarray(np.pad(triples, ((0, 0), (1, 0), (0, 0))))
    canonicalise(padded)  # beside a row of ones, which no multiplier moves
    return set(pack(padded).tolist())


def triples_by_brute_force(structure):
    """Those that leave A a positive power at each frequency, and a row sum that it can have."""
    n, pattern = structure.n, structure.patterns[1]
    rows = pattern.rows(np.array(list(product((0, 1), repeat=pattern.size)), np.uint8))
    powers = np.abs(np.fft.rfft(1 - 2.0 * rows)) ** 2
    squares = [a * a for a in structure.patterns[0].sum_counts]
    found = []
    for b, c in product(range(len(rows)), repeat=2):
        room = 4 * n - powers[b] - powers[c] - powers
        fits = (room > 1e-6).all(axis=1) & np.isin(room[:, 0].round(), squares)
        found += [[0 * rows[b], rows[b], rows[c], row] for row in rows[fits] if b <= c]
    padded = np.array(found)
    canonicalise(padded)
    return set(pack(padded).tolist())


@pytest.mark.parametrize("structure", [Structure(13), Structure(37, fix=(10,))], ids=str)
@pytest.mark.parametrize("seed", [0, 7])
def test_with_no_bound_the_units_divide_all_triples_between_them(simd, structure, seed):
    units = []
    for low, high in ((0, 60), (60, 400), (400, 9000)):
        listed = band_triples(structure, low, high, 5, seed)
        listed.bound = 200
        units += [forms_of(listed, piece) for piece in range(5)]
    assert set().union(*units) == triples_by_brute_force(structure)
    assert sum(map(len, units)) == len(set().union(*units)) > max(map(len, units))


def test_a_lower_bound_keeps_a_part_of_the_triples(simd):
    listed, samples = band_triples(Structure(59), 1030, 1050, 255), []
    for listed.bound in (25, 32, 60):
        samples.append(forms_of(listed, 1))
    assert set() < samples[0] < samples[1] < samples[2]


def test_the_rows_keep_their_pieces():
    """Run files depend on them."""
    listed = band_triples(Structure(29), 0, 9000, 63)
    listed.bound = 200
    forms = sorted(forms_of(listed, 1))
    assert (len(forms), sha256(b"".join(forms)).hexdigest()[:12]) == (119, "bcb548e461fc")


@pytest.mark.parametrize("n", [47, 53])
def test_finds_come_at_the_rate_that_the_model_expects(n):
    band = bands(Structure(n))[1]
    search = BandSearch(band, band.pieces, 0, PROCESSOR, Threads(1, 1 << 30))
    finds = piece = 0
    while (expected := sum(search.chances.values())) < 40:
        finds, piece = finds + len(search.run(piece)), piece + 1
    assert abs(finds - expected) < 3 * sqrt(expected)
    assert 0.5 < expected * band.pieces / piece / band.finds < 2


def test_it_never_says_none(cli):
    line = "find 71 --fix 5 --engine norm --run r.db --json"
    assert nwsat.find(71, fix=5, engine="join").reason == "all of it was searched"
    for outcome in (cli(line), cli(line), cli("status r.db --json"), cli("export r.db --json")):
        assert (outcome.code, outcome.json["status"]) == (3, "undecided")


@pytest.mark.parametrize(
    ("job", "reason"),
    [
        ("find 21", "not prime"),
        ("find 1", "not prime"),
        ("find 13 --type ii", "--type ii"),
        ("find 13 --good", "no shape"),
        ("find 13 --fix 12", "-1"),
        ("find 7 --type i", "only finds"),
        ("find 167", "dimensions"),
        ("classify 13", "engines of classify"),
    ],
)
def test_what_it_cannot_take_is_refused_with_the_reason(cli, job, reason):
    assert cli(f"{job} --engine norm").refused(reason)


def test_shards_resume_and_show_their_chances(cli, tmp_path):
    for shard in (0, 1):
        line = f"find 47 --engine norm --workers 1 --shard {shard}/2 --run {shard}.db --json"
        assert is_valid(cli(line).json["rows"])
        before = cli(f"status {shard}.db --json").json
        more = cli(f"{line} --count 12").json["quadruples"]
        assert len(set(map(class_key, more))) == 12
        assert cli(f"status {shard}.db --json").json["chances"] > before["chances"] > 0
    apart = [cli(f"status {shard}.db --json").json for shard in (0, 1)]
    merged = cli("merge 0.db 1.db -o all.db --json").json
    assert merged["units"] == sum(each["units"] for each in apart)
    assert merged["chances"] == pytest.approx(sum(each["chances"] for each in apart))
    assert "norms" in blocks_that_found(tmp_path / "all.db")[0]
    assert "chances spent" in cli("status all.db").out


def test_runs_with_different_seeds_merge_and_count_no_chance_twice(cli):
    def status(*names):
        return cli("status --json", *names).json

    job = "find 47 --row-sums 3,3,7,11 --engine norm"
    for seed in (1, 2):
        cli(f"{job} --workers 1 --seed {seed} --run {seed}.db")
    first, second = ({(u.block, u.piece): u.chances for u in units_of(f"{k}.db")} for k in (1, 2))
    assert first.keys() != second.keys()
    assert status("1.db", "2.db")["chances"] == pytest.approx(sum((first | second).values()))
    cli(f"{job} --seed 1 --count 40 --run 3.db")
    third = {(u.block, u.piece): u.chances for u in units_of("3.db")}
    assert third.keys() & (first | second).keys()
    merged = cli("merge 1.db 2.db 3.db 1.db -o all.db --json").json
    assert merged["chances"] == pytest.approx(sum((first | second | third).values()))
    assert merged["sampled"] == {"--row-sums 3,3,7,11": pytest.approx(merged["chances"])}
    assert "probability of a find by now" in cli("status 1.db").out


def units_of(name):
    with closing(RunFile(Path(name))) as file:
        return list(file.units())


@pytest.mark.parametrize("name", ["0.2.0-hunt", "0.3.0-norms-hunt", "0.4.0-norms-hunt"])
def test_a_hunt_of_an_older_release_goes_on_in_new_bands_and_keeps_its_finds(cli, tmp_path, name):
    for copy in ("old.db", "kept.db"):
        shutil.copy(ROOT / f"tests/data/runs/{name}.db", copy)
    before, old_units = cli("status old.db --json").json, units_of("old.db")
    assert (before["chances"], before["earlier_chances"] > 0, bool(before["rows"])) == (
        0,
        True,
        True,
    )
    (tmp_path / "job.yaml").write_text(
        repr(before["job"]).replace("'plan': False", "'no-plan': True")
    )
    count = sum(len(unit.found) for unit in old_units) + 5
    assert cli(f"find job.yaml --count {count} --run old.db").code == 0
    after, units = cli("status old.db --json").json, units_of("old.db")
    assert [(u.block, u.piece, u.found.tolist(), u.version) for u in units[: len(old_units)]] == [
        (u.block, u.piece, u.found.tolist(), u.version) for u in old_units
    ]
    assert (after["job"], after["earlier_chances"]) == (before["job"], before["earlier_chances"])
    assert after["chances"] > 0
    with closing(RunFile(Path("old.db"))) as file:
        assert (file.format, all("by scores" in b.name for b in file.blocks)) == (3, True)
    merged = cli("merge kept.db old.db -o both.db --json").json
    keys = ("units", "chances", "earlier_chances")
    assert [merged[key] for key in keys] == pytest.approx([after[key] for key in keys])
    assert "apart from those" in cli("status both.db").out


def test_a_stopped_hunt_meets_no_unit_twice(cli, time_runs_out):
    for _ in range(3):
        time_runs_out(2)
        assert (
            cli("find 53 --engine norm --count 999 --run r.db --timeout 1h --workers 1").code == 3
        )
    units = [(unit.block, unit.piece) for unit in units_of("r.db")]
    assert len(set(units)) == len(units) == 6


def test_auto_takes_it_where_it_is_the_best(cli):
    lasting = Resources.of({"run": "r.db", "device": "cpu"})
    chosen = {
        n: next(jobs_for(Question.of("find", family(n), {}), lasting)).engine
        for n in (31, 59, 67, 71, 83, 181)
    }
    assert [n for n, engine in chosen.items() if engine == "norm"] == [59, 71, 83]
    plan = {each["structure"]: each["engine"] for each in cli("plan 71 --json").json["structures"]}
    assert plan["unconstrained"] == "norm"
    assert cli("find 53 --json").json["engine"] == "norm"


def test_auto_goes_on_with_the_engine_that_began_a_run(cli, time_runs_out):
    time_runs_out()
    assert cli("find 59 --engine join --run r.db --timeout 1h").code == 3
    assert cli("find 59 --run r.db --timeout 1h --json").json["engine"] == "join"
