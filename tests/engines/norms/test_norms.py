"""The search by norms, against FLINT and the exhaustive join."""

import shutil
from collections import Counter
from contextlib import closing
from hashlib import sha256
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from flint import fmpz_mat, fmpz_poly
from processes import blocks_that_found
from truth import ROOT, class_key, has_structure, is_valid, paf, words_of_bits

import nwsat
from nwsat.core.bits import pack
from nwsat.core.family import family
from nwsat.core.structure import Structure
from nwsat.engines.norms.blocks import Band
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.rows import flat_rows
from nwsat.engines.norms.solver import NormSolver
from nwsat.engines.norms.triples import BandTriples
from nwsat.native import Stop, canonicalise
from nwsat.native.threads import Threads
from nwsat.runs.store import RunFile
from nwsat.search.choose import jobs_for
from nwsat.search.question import Question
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
    (163, 54),
    (241, 80),
]


def rows_with_prime_norm(field, count):
    """The resultant with the cyclotomic polynomial is a power of the norm."""
    n, chooser, found = field.n, np.random.default_rng(field.n), []
    for _ in range(1000 * count):
        row = np.zeros(n, np.uint8)
        row[field.orbits] = chooser.integers(0, 2, (field.degree, 1))
        resultant = fmpz_poly(row.tolist()).resultant(fmpz_poly([1] * n))
        norm = resultant.root((n - 1) // field.degree)
        if norm > n and norm.is_probable_prime():
            found.append(row)
        if len(found) == count:
            return np.array(found)
    raise AssertionError("too few rows have a prime norm")


def solved(solver, rows):
    return solver.solve(np.ascontiguousarray(changes(rows, solver.shifts), np.int16), Stop())


@pytest.mark.parametrize(("n", "degree"), FIELDS)
def test_rows_are_recovered_from_their_autocorrelation_alone(simd, n, degree):
    field = Field(n, degree)
    rows = rows_with_prime_norm(field, 16)
    numbers, found, reached = solved(NormSolver(field), rows)
    assert reached == [len(rows)] * (len(field.tests) + 1)  # no subfield rejects one
    assert len(numbers) >= (12 if n < 200 else 8)  # the sweeps miss a few, and more past order 200
    for original, row in zip(words_of_bits(rows[numbers]), words_of_bits(found), strict=True):
        assert paf(row) == paf(original)
        assert class_key([row]) == class_key([original])


@pytest.mark.parametrize(("n", "degree"), [(47, 46), (67, 66), (71, 70), (89, 88), (163, 54)])
def test_the_subfields_reject_no_row_and_most_other_demands(n, degree):
    field = Field(n, degree)
    solver, rows = NormSolver(field), rows_with_prime_norm(field, 150)
    assert solved(solver, rows)[2][-1] == len(rows)
    others = np.repeat(changes(rows, solver.shifts), 20, axis=0).astype(np.int16)
    others[np.arange(len(others)), np.arange(len(others)) % 20] += 1
    reached = solver.solve(others, Stop())[2]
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
    numbers = set(solver.solve(np.ascontiguousarray(demands[:, lanes]), Stop())[0].tolist())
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


def test_the_flat_rows_are_nearly_all_that_there_are(simd):
    n, energy = 29, 420
    rows = ("+" + "".join(half) + "".join(half[::-1]) for half in product("+-", repeat=n // 2))
    wanted = sum(sum(x * x for x in paf(row)) <= energy for row in rows)
    orbits = flat_rows(Structure(n), Field(n, n - 1), energy, Threads(2, 1 << 28))
    assert 0.9 * wanted < orbits.distinct.sum() <= wanted


def canonical_forms(triples):
    padded = np.ascontiguousarray(np.pad(triples, ((0, 0), (1, 0), (0, 0))))
    canonicalise(padded)
    return sorted(pack(padded).tolist())


def classes_of_triples(structure, seed, groups):
    forms = []
    for low, high in ((0, 250), (250, 400), (400, 9000)):
        listed = BandTriples(Band(structure, low, high, groups), 11, seed, Threads(1, 1 << 28))
        forms += [listed.rows(batch) for piece in range(11) for batch in listed.of_piece(piece)]
    return canonical_forms(np.concatenate(forms))


@pytest.mark.parametrize("structure", [Structure(19), Structure(37, fix=(10,))], ids=str)
def test_each_triple_is_met_once_whatever_the_groups(simd, structure):
    whole = classes_of_triples(structure, 0, 1)
    assert len(set(whole)) == len(whole) > 10
    assert classes_of_triples(structure, 7, 3) == whole


def test_a_sample_of_a_piece_is_a_part_of_its_triples(simd):
    listed = BandTriples(Band(Structure(59), 1030, 1050), 255, 0, Threads(2, 1 << 30))
    samples = []
    for listed.patience in (5000, 50_000, 10**9, 0):
        samples.append(Counter(map(_unordered, np.concatenate([*listed.of_piece(1)]))))
    assert Counter() < samples[0] < samples[1] <= samples[2] == samples[3]


def test_the_parts_of_a_row_keep_their_pieces():
    """Run files depend on them."""
    listed = BandTriples(Band(Structure(29), 0, 9000, 3), 63, 0, Threads(1, 1 << 28))
    forms = canonical_forms(listed.rows(np.concatenate([*listed.of_piece(1)])))
    assert (len(forms), sha256(b"".join(forms)).hexdigest()[:12]) == (829, "8c66f2f2c30b")


def _unordered(triple):
    b, c, d = triple.tolist()
    return b, min(c, d), max(c, d)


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


def test_a_hunt_of_an_older_release_goes_on_with_the_seed_that_dealt_it(cli):
    shutil.copy(ROOT / "tests/data/runs/0.2.0-hunt.db", "old.db")
    before = cli("status old.db --json").json
    assert cli("find 43 --seed 5 --count 9 --run old.db").code == 0
    after = cli("status old.db --json").json
    assert (after["job"], after["units"] > before["units"]) == (before["job"], True)
    cli("find 43 --engine norm --run new.db")
    assert cli("status old.db new.db").refused("another job")


def test_auto_takes_it_where_it_is_the_best(cli):
    chosen = {
        n: next(jobs_for(Question.of("find", family(n), {}), lasting=True)).engine
        for n in (31, 59, 67, 71, 83, 157, 181)
    }
    assert [n for n, engine in chosen.items() if engine == "norm"] == [59, 71, 83]
    plan = {each["structure"]: each["engine"] for each in cli("plan 71 --json").json["structures"]}
    assert plan["unconstrained"] == "norm"
    assert cli("find 53 --json").json["engine"] == "norm"


def test_auto_goes_on_with_the_engine_that_began_a_run(cli, time_runs_out):
    time_runs_out()
    assert cli("find 59 --engine join --run r.db --timeout 1h").code == 3
    assert cli("find 59 --run r.db --timeout 1h --json").json["engine"] == "join"
