"""What a unit covers and finds is part of the run file's format.

If a test here fails, stored runs would resume to a false "complete". Undo the change, or give the
new division of the work a new term in its blocks' definitions.
"""

import shutil
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from pkgutil import resolve_name

import numpy as np
import pytest
from truth import ROOT

from nwsat import sieve
from nwsat.engines.lifts.costs import lift_costs
from nwsat.engines.registry import Workload
from nwsat.engines.solvers.costs import solver_costs
from nwsat.engines.solvers.request import SolverRequest
from nwsat.formats.asked import family
from nwsat.native.threads import Threads
from nwsat.runs.store import RunFile
from nwsat.runs.units import harvest
from nwsat.search.choice import job_of
from nwsat.search.keeper import as_begun, stored_job
from nwsat.support.rates import RATES

RUNS = ROOT / "tests/data/runs"
CLASSIFICATIONS = sorted(path.stem for path in RUNS.glob("*.db") if "hunt" not in path.stem)


def threads():
    return Threads(1, 1 << 30)


@pytest.mark.parametrize("name", CLASSIFICATIONS)
def test_each_stored_unit_finds_today_what_it_found_then(name):
    with closing(RunFile(RUNS / f"{name}.db")) as file:
        job, units = as_begun(file, stored_job(file)), list(file.units())
        blocks = {block.name: block for block in file.blocks}
    assert any(len(unit.found) for unit in units) or name == "0.3.0-parts"
    with closing(Workload(job.task, job.settings)) as workload:
        for unit in sorted(units, key=lambda unit: not len(unit.found))[:12]:
            block, found = blocks[unit.block], []
            slices = [number for number in range(block.slices) if unit.slices >> number & 1]
            while slices:
                loaded = workload.open(block, slices, threads())
                found.append(loaded.run(unit.piece))
                slices = slices[len(loaded.slices) :]
            today = harvest(np.concatenate(found), classes=job.task == "classify")
            assert today.tolist() == unit.found.tolist(), (unit.block, unit.piece)


@pytest.mark.parametrize("name", CLASSIFICATIONS)
def test_a_partly_done_file_of_each_release_resumes_to_the_right_list(cli, tmp_path, name):
    shutil.copy(RUNS / f"{name}.db", "old.db")
    before = cli("status old.db --json").json
    assert 0 < before["covered"] < 1
    job = {key: value for key, value in before["job"].items() if key not in ("engine", "sieve")}
    (tmp_path / "old.yaml").write_text(repr(before["job"]))
    (tmp_path / "new.yaml").write_text(repr(job))
    resumed = cli("classify old.yaml --run old.db -o -").out
    assert resumed == cli("classify new.yaml -o -").out != ""


class Recorder:
    """Digests every array that goes into or comes out of the functions that it watches."""

    def __init__(self):
        self.digest, self.arrays = sha256(), 0

    def note(self, value):
        if isinstance(value, np.ndarray):
            value = np.sort(value) if value.ndim == 1 else value  # a list in no order
            self.digest.update(repr(value.shape).encode() + value.astype(np.uint64).tobytes())
            self.arrays += value.size > 0
        elif isinstance(value, SolverRequest):
            self.note(np.array([[x for clause in value.model().clauses for x in clause]]))
            self.note(value.targets if value.targets is None else np.unique(value.targets, axis=0))
        elif isinstance(value, list | tuple):
            for item in value:
                self.note(item)

    def watching(self, function, *, result=True):
        def watched(*arguments):
            self.note(arguments)
            value = function(*arguments)
            if isinstance(value, Generator):
                value = list(value)
                self.note(value)
                return iter(value)
            self.note(value if result else None)
            return value

        return watched


def calls(path, *, result=True):
    def watch(recorder, monkeypatch):
        owner, name = _resolve(path)
        monkeypatch.setattr(owner, name, recorder.watching(getattr(owner, name), result=result))

    return watch


def methods_of(path, *names):
    """Native objects take no patch, so the function that makes one gives a stand-in."""

    class StandIn:
        def __init__(self, native, recorder):
            self.native, self.recorder = native, recorder

        def __getattr__(self, name):
            method = getattr(self.native, name)
            return self.recorder.watching(method, result=False) if name in names else method

    def watch(recorder, monkeypatch):
        owner, name = _resolve(path)
        make = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: StandIn(make(*given), recorder))

    return watch


def _resolve(path):
    owner, _, name = f"nwsat.{path}".rpartition(".")
    return resolve_name(owner), name


FANS = calls("sieve.table.TripleTable.__init__")
PREFIXES = calls("sieve.walks.RowWalk.prefixes")
JOIN = [FANS, PREFIXES]
PAIRS = [methods_of("engines.pairs.rows.native_pairs", "complete")]
GROUPS = [methods_of("engines.pairs.grouped._native_groups", "load", "complete")]
PAPER = [calls("engines.paper.candidates_a"), calls("engines.paper.candidates_b")]
SOLVER = [calls("engines.solvers.asking.SolverPool.ask", result=False)]
PARITY = [methods_of("engines.parity._kernel.RootGroups", "fill", "quadruples")]
MOMENTS = [methods_of("engines.moments._kernel.Groups", "fill", "join")]
ROW_35 = "+++++++++-+-+++--++-----++----+-+--"
JOINED, TRIPLES = {"engine": "join"}, {"engine": "triples"}

# For each kind of block: a job, part of a block's name, its slices and pieces, and what to watch.
KINDS = {
    "triples": (29, {}, TRIPLES, "unconstrained, a=3", 8, 7, JOIN),
    "triples, long walk": (43, {}, TRIPLES, "unconstrained, a=11", 512, 4095, JOIN),
    "triples, fixed": (49, {"fix": 18}, JOINED, "", 2, 3, JOIN),
    "triples, type ii": (61, {"type": "ii"}, JOINED, "--type ii --u 13, a=1", 7, 7, JOIN),
    "triples, pinned": (21, {"rows": {"C": "+-" + "?" * 19}}, JOINED, "pinned, a=1", 8, 3, JOIN),
    "parity": (31, {}, {"engine": "parity"}, "a=3", 8, 7, PARITY),
    "parity, composite": (33, {}, {"engine": "parity"}, "a=1", 8, 7, PARITY),
    "moments": (33, {}, {"engine": "moments"}, "a=1", 8, 7, MOMENTS),
    "moments, fixed": (63, {"fix": 4}, {"engine": "moments"}, "a=1", 2, 3, MOMENTS),
    "completion": (35, {"rows": {"A": ROW_35}}, {"engine": "completion"}, "", 1, 3, [PREFIXES]),
    "pairs": (31, {"almost_symmetric": True}, JOINED, "", 1, 3, PAIRS),
    "pairs, unordered": (
        37,
        {"williamson": True},
        JOINED,
        "williamson pairs, a=3, b=3",
        1,
        3,
        PAIRS,
    ),
    "pairs, good": (31, {"good": True}, {"engine": "pairs"}, "", 1, 3, PAIRS),
    "compressions": (33, {"almost_symmetric": True}, JOINED, "", 2, 3, GROUPS),
    "compressions, two divisors": (35, {"good": True}, JOINED, "", 2, 3, GROUPS),
    "compressions, wide": (69, {"williamson": True}, JOINED, "a=11, b=11", 1024, 4095, GROUPS),
    "paper": (23, {}, {"engine": "paper"}, "", 1, 7, PAPER),
    "paper, fixed": (31, {"fix": 5}, {"engine": "paper"}, "", 1, 3, PAPER),
    "solver": (17, {}, {"engine": "sat"}, "unconstrained", 3, 4, SOLVER),
    "solver, no sieve": (11, {}, {"engine": "sat", "sieve": False}, "unconstrained", 1, 4, SOLVER),
}
# The slice and the piece that are pinned, where slice 1 and piece 1 would find nothing.
UNITS = {"triples, long walk": (1, 33), "pairs, good": (0, 0), "compressions, wide": (599, 375)}
# The pieces of the norms are held in tests/engines/norms.
SAMPLES = {
    "triples, sample": (43, {"row_sums": [1, 1, 1, 13]}, JOINED, "sample", 64, 63, JOIN),
    "solver, sample": (61, {"type": "ii"}, {"engine": "sat"}, "sample", 1, 12, SOLVER),
    "lifts": (117, {"fix": 16}, {"engine": "lifts"}, "lifts, 3 solid", 2, 63, JOIN),
}
# How much a sample draws follows from the rates, so these are the ones that the digests had.
RELEASED_RATES = {
    "walked_rows": 8e-9, "described_entries": 1.2e-7, "flat_scans": 3e-10, "flat_triples": 2.5e-7,
    "sampled_rows": 3e-8, "listed_rows": 5e-7, "scans": 2.6e-9, "stored_triples": 3.3e-7,
    "target_entries": 1.2e-5, "refuted_entries": 1.5e-4 / 61, "processes": 0.5, "blocks": 0.005,
    "compressed_triples": 2.5e-7, "compressed_rows": 5e-8, "listed_lifts": 2.5e-8,
    "lifted_fans": 2.5e-6, "lifted_triples": 9e-7, "coset_members": 2e-10,
    "compression_samples": 2,
}  # fmt: skip
# Taken with a released nwsat: the block, what its unit covers, and what it finds.
DIGESTS = {
    "triples": ("unconstrained, a=3", "397116138d53", "26 f8ded3c2"),
    "triples, long walk": ("unconstrained, a=11", "b13a05d21112", "1 8f0b6e11"),
    "triples, fixed": ("--fix 18, a=5", "4e11ed4956ba", "3 22ee34e0"),
    "triples, type ii": ("--type ii --u 13, a=1", "01956ad5c8a4", "1 013a3500"),
    "triples, pinned": ("pinned, a=1", "3da5ba650c9d", "89 71765daa"),
    "pairs": ("almost-symmetric pairs, a=5, b=7", "b613fe5fa515", "5 6b888ce6"),
    "pairs, unordered": ("williamson pairs, a=3, b=3", "5bb17c9eb76f", "2 8fad5392"),
    "pairs, good": ("good pairs, a=1, b=7", "4081d59eeb57", "1 41dd70d9"),
    "compressions": (
        "almost-symmetric pairs by folds to 11, a=1, b=9",
        "83175a86e163",
        "4 62812f42",
    ),
    "compressions, two divisors": (
        "good pairs by folds to 7, a=1, b=3",
        "8ceda80fa303",
        "1 574c04fc",
    ),
    "compressions, wide": (
        "williamson pairs by folds to 23, a=11, b=11",
        "e91471206b5e",
        "1 955e3b4d",
    ),
    "paper": ("unconstrained, a=1, b=-9", "c8d817819948", "76 18ec4cda"),
    "paper, fixed": ("--fix 5, a=1, b=7", "1e90654e9ca1", "15 bdf8f65d"),
    "solver": ("unconstrained", "19c3ac3ccf2d", "16 b00da7dd"),
    "solver, no sieve": ("unconstrained", "fec144064fc1", "5 6a7bc120"),
    "triples, sample": ("--row-sums 1,1,1,13, a=1, sample 0.125", "c6970b6177ab", None),
    "solver, sample": ("--type ii --u 13, sample 0.5", "b11661a9e519", None),
    "lifts": ("--fix 16, lifts, 3 solid", "41b613c5a9b9", None),
    "moments": ("a=1", "ca201798d420", "449 9cc09a4c"),
    "moments, fixed": ("a=1", "e7257013079f", "2 c747fcd5"),
    "completion": ("pinned, completion, b=9", "755afe02e627", "1 bcee41bf"),
    "parity": ("unconstrained, parity, a=3", "95156735b749", "36 4b38bb77"),
    "parity, composite": ("unconstrained, parity, a=1", "a4917129d98f", "355 5570a7eb"),
}


def digests(kind, monkeypatch):
    """Of what one unit covers, and of what it finds."""
    n, options, method, name, slices, pieces, watchers = (KINDS | SAMPLES)[kind]
    job = job_of("classify" if kind in KINDS else "find", family(n, **options), method)
    recorder = Recorder()
    with closing(Workload(job.task, job.settings)) as workload:
        block = next(block for block in job.blocks() if name in block.name)
        if "no sieve" in kind:
            block = replace(block, name=name, terms={"model": "whole"})
        if name == "sample":  # the cost model may begin with another
            name = DIGESTS[kind][0]
            seconds = float(name.split()[-1])
            block = replace(block, name=name, terms=block.terms | {"seconds": seconds})
        if kind.startswith("moments"):  # the cost model may choose another prime
            block = replace(block, name=name, terms=block.terms | {"p": 3})
        for watch in watchers:
            watch(recorder, monkeypatch)
        slice_, piece = UNITS.get(kind, (1 % slices, 1))
        loaded = workload.open(replace(block, slices=slices, pieces=pieces), [slice_], threads())
        found = harvest(loaded.run(piece), classes=True)
    assert recorder.arrays
    assert len(found) or kind in SAMPLES
    finds = f"{len(found)} {sha256(found.tobytes()).hexdigest()[:8]}" if kind in KINDS else None
    return block.name, recorder.digest.hexdigest()[:12], finds


@pytest.mark.parametrize("kind", KINDS)
def test_a_unit_of_each_kind_covers_and_finds_what_it_did(kind, monkeypatch):
    assert digests(kind, monkeypatch) == DIGESTS[kind]


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_sample_draws_where_it_did(kind, monkeypatch, request):
    def forget_times():
        for cached in (sieve.costs.sieve_costs, sieve.costs._listing, solver_costs, lift_costs):
            cached.cache_clear()

    request.addfinalizer(forget_times)
    forget_times()
    monkeypatch.setattr("nwsat.engines.lifts._ROWS_PER_SECOND", 2000)
    for name, rate in RELEASED_RATES.items():
        monkeypatch.setitem(RATES, name, rate)
    assert digests(kind, monkeypatch) == DIGESTS[kind]
