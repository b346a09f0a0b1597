"""The card's kernels: in NVRTC, in an emulator, and on a card where there is one."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from emulator import Emulator
from planting import rows_with_prime_norm, solved
from truth import is_valid, paf, words_of_bits

import nwsat
from nwsat.core.structure import Structure
from nwsat.engines.norms import programs
from nwsat.engines.norms.bands import Band
from nwsat.engines.norms.field import Field
from nwsat.engines.norms.solver import NormSolver
from nwsat.engines.norms.triples import BandTriples
from nwsat.formats.asked import family
from nwsat.native import card
from nwsat.native.device import PROCESSOR, Kernels
from nwsat.native.threads import Threads
from nwsat.runs.store import RunFile
from nwsat.search.choice import job_of
from nwsat.search.resources import Resources
from nwsat.search.session import _uses_card
from nwsat.support.errors import InputError

FIELDS = [(47, 46), (71, 70), (83, 82), (89, 88), (163, 54)]


def real_card():
    try:
        return card.the_card()
    except InputError as error:
        pytest.skip(f"this needs a card: {error}")


@pytest.fixture(scope="session")
def emulator(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    return Emulator(base.parent if "PYTEST_XDIST_WORKER" in os.environ else base)


@pytest.fixture(params=["emulator", "card"])
def device(request, monkeypatch):
    """It also answers to --device."""
    chosen = real_card() if request.param == "card" else request.getfixturevalue("emulator")
    monkeypatch.setattr(card, "the_card", lambda: chosen)
    return chosen


@pytest.mark.parametrize(("n", "degree", "architecture"), [(89, 88, 75), (163, 54, 90)])
def test_nvrtc_compiles_every_kernel(n, degree, architecture):
    nvrtc = pytest.importorskip("cuda.bindings.nvrtc")
    options = [each.encode() for each in (*card.COMPILER_OPTIONS, f"-arch=sm_{architecture}")]
    for program in programs(Field(n, degree), 64 << 10):
        _, handle = nvrtc.nvrtcCreateProgram(card.source_of(program).encode(), b"all.cu", 0, [], [])
        (failure,) = nvrtc.nvrtcCompileProgram(handle, len(options), options)
        log = bytearray(nvrtc.nvrtcGetProgramLogSize(handle)[1])
        nvrtc.nvrtcGetProgramLog(handle, log)
        assert not failure, log.decode()
        assert nvrtc.nvrtcGetCUBINSize(handle)[1] > 1000


@pytest.mark.parametrize(("n", "degree"), FIELDS)
def test_both_devices_list_the_same_ideals(device, n, degree):
    demands = n // 4 + np.random.default_rng(n).integers(-2, 4, (1500, degree // 2))

    def listed(on):
        with on.at_work():
            solver = NormSolver(Field(n, degree), on)
            return sorted(on.get(solver.ideals(solver.demanding(demands)))[:, :17].tolist())

    assert listed(device) == listed(PROCESSOR) != []


@pytest.mark.parametrize(("n", "degree"), FIELDS)
def test_planted_rows_are_recovered(device, n, degree):
    field = Field(n, degree)
    rows = rows_with_prime_norm(field, 20)
    with device.at_work():
        solver = NormSolver(field, device)
    numbers, found, reached = solved(solver, rows)
    assert (reached, len(numbers) >= 16) == ([20] * (len(field.tests) + 1), True)
    assert list(map(paf, words_of_bits(found))) == list(map(paf, words_of_bits(rows[numbers])))


def triples_on(device):
    """By their rows, since the devices may list other orbits."""
    with device.at_work():
        listed = BandTriples(Band(Structure(47), 800, 900), 301, 0, device, Threads(1, 1 << 30))
        names = np.concatenate([device.get(batch)[:, 12:15] for batch in listed.of_piece(1)])
    words = np.reshape(words_of_bits(listed.orbits.rows(names).reshape(-1, 47)), (-1, 3))
    return sorted((b, *sorted(others)) for b, *others in words.tolist())


@pytest.fixture
def all_rows(monkeypatch):
    monkeypatch.setattr("nwsat.engines.norms.tuning.SETTLED", 0)
    monkeypatch.setattr("nwsat.engines.norms.tuning.TABU_WALKS", 256)


def test_both_devices_sieve_the_same_triples_whatever_the_queues(device, all_rows, monkeypatch):
    wanted = triples_on(PROCESSOR)
    assert triples_on(device) == wanted != []
    monkeypatch.setattr(Kernels, "_first_room", lambda *_: 3)
    assert triples_on(device) == wanted


def test_a_card_with_little_shared_memory_loses_no_triple(device, all_rows, monkeypatch):
    monkeypatch.setattr(device, "shared_bytes", 64 << 10)
    assert triples_on(device) == triples_on(PROCESSOR)


def test_a_hunt_goes_on_and_merges_on_the_other_device(cli, device):
    line = "find 47 --row-sums 3,3,7,11 --workers 1 --engine norm --json"
    first = cli(f"{line} --device cuda --run a.db").json
    assert (is_valid(first["rows"]), first["device"]) == (True, device.name)
    assert cli(f"{line} --device cpu --run a.db --count 9").json["device"] == "cpu"
    assert cli(f"{line} --device cuda --run b.db --seed 3 --shard 1/2").code == 0
    assert cli("merge a.db b.db -o both.db").code == 0
    with closing(RunFile(Path("both.db"))) as file:
        units = [(unit.block, unit.piece) for unit in file.units()]
    assert len(set(units)) == len(units) > 2


def test_dask_workers_use_their_own_card(device):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        result = nwsat.find(47, row_sums=[3, 3, 7, 11], device="cuda", scheduler=client)
    assert (result.status, result.engine, result.device) == ("found", "norm", device.name)


def test_auto_takes_a_card_only_for_a_long_job(cli, device, time_runs_out, monkeypatch):
    assert nwsat.find(47, engine="norm").device == "cpu"
    monkeypatch.setattr("nwsat.search.resources._CARD_START_SECONDS", 0)
    assert nwsat.find(47, row_sums=[3, 3, 7, 11], engine="norm").device == device.name


def test_the_plan_has_the_times_of_the_device(cli, device):
    on_card, on_core = (
        cli(f"plan 83 --device {d} --json").json["structures"][0] for d in ("auto", "cpu")
    )
    assert (on_card["device"], on_core["device"]) == ("cuda", "cpu")
    assert 100 * on_card["seconds_to_find"] < on_core["seconds_to_find"]
    assert on_core["seconds_to_find"] == on_card["core_seconds_to_find"]
    assert "cuda: " in cli("plan 83").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("find 47 --engine join --device cuda", "only norm"),
        ("classify 13 --device cuda", "only norm"),
        ("find 45 --device cuda", "not prime"),
        ("find 47 --device gpu", "auto, cpu, cuda"),
    ],
)
def test_what_no_card_can_do_is_refused(cli, line, cause):
    assert cli(line).refused(cause)


@pytest.mark.parametrize(("has_cupy", "cause"), [(False, "nwsat[cuda]"), (True, "no driver")])
def test_without_a_card_cuda_is_refused_and_auto_goes_on(cli, monkeypatch, has_cupy, cause):
    def fail(_):
        raise RuntimeError("no driver\nand much more")

    monkeypatch.setattr(card, "find_spec", lambda _: has_cupy)
    monkeypatch.setattr(card.Card, "__init__", fail)
    monkeypatch.setattr(card, "the_card", card.the_card.__wrapped__)
    monkeypatch.setattr("nwsat.search.resources._CARD_START_SECONDS", 0)
    assert cli("find 47 --device cuda --run r.db").refused(cause)
    assert not Path("r.db").exists()
    assert cli("find 47 --engine norm --json").json["device"] == "cpu"


def test_a_full_card_and_a_faulty_kernel_each_get_one_message(cli, monkeypatch):
    real_card()
    assert cli("find 59 --device cuda --run r.db").code == 0
    stored = cli("status r.db --json").json["units"]
    with monkeypatch.context() as patch:
        patch.setattr(Kernels, "_first_room", lambda *_: 1 << 40)
        full = cli("find 59 --device cuda --run r.db --count 99")
    assert (full.code, "the card has" in full.err) == (3, True)
    # A fault spoils the card for its process.
    program = (
        "import nwsat.native.card as c, nwsat.cli.main as m; "
        "c.Card.address = lambda *_: 8; m.main()"
    )
    line = "find 59 --device cuda --run r.db --count 99"
    run = subprocess.run(
        [sys.executable, "-c", program, *line.split()], capture_output=True, text=True
    )
    assert (run.returncode, len(run.stderr.splitlines())) == (3, 1), run.stderr
    assert "the card failed" in run.stderr
    assert cli("status r.db --json").json["units"] == stored


def test_auto_does_not_judge_a_plan_by_a_small_structure_that_may_be_empty(monkeypatch):
    monkeypatch.setattr(card, "the_card", lambda: SimpleNamespace(is_card=True))
    job = job_of("find", family(71), {"engine": "norm", "count": 10})
    assert _uses_card(job, Resources.of({"workers": 16}))
