"""Dask, with a scheduler and workers on loopback that share no folder with the client."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import count
from math import inf
from types import SimpleNamespace

import dask
import pytest
from distributed import Client, LocalCluster, Status
from processes import blocks_that_found, start, units_in, wait_until
from truth import is_valid, published

import nwsat
from nwsat.formats.asked import family
from nwsat.native.threads import Threads
from nwsat.runs.cluster import Cluster, _Dispatch
from nwsat.runs.ledger import Ledger
from nwsat.runs.local import Assignment
from nwsat.runs.units import Coverage, Portion
from nwsat.search.choice import job_of


class Loopback:
    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        record = folder / "scheduler.json"
        self.scheduler = self._start(
            "scheduler",
            "--port",
            "0",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            record,
        )
        wait_until(lambda: record.exists() and record.read_text().rstrip().endswith("}"))
        self.address = json.loads(record.read_text())["address"]

    def _start(self, *arguments, **settings):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        process = self._stack.enter_context(
            subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL, **settings)
        )
        self._stack.callback(process.kill)
        return process

    def worker(self, *flags, **settings):
        return self._start(
            "worker",
            self.address,
            "--nthreads",
            "1",
            "--no-nanny",
            "--dashboard-address",
            "127.0.0.1:0",
            *flags,
            **settings,
        )


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Loopback(stack, tmp_path_factory.mktemp("cluster"))


def test_a_worker_killed_mid_unit_loses_nothing(cluster, tmp_path):
    path, first = tmp_path / "r.db", cluster.worker()
    process = start(f"classify 35 --scheduler {cluster.address} -o - --run", path)
    wait_until(lambda: units_in(path))
    first.kill()
    assert process.poll() is None
    cluster.worker()
    cluster.worker()
    assert process.communicate()[0] == start("classify 35 -o -").communicate()[0]
    assert process.returncode == 0


@pytest.mark.floors
def test_a_client_runs_every_kind_of_engine(cluster, monkeypatch):
    cluster.worker()
    cluster.worker()
    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2)
        for n, engine in ((29, "parity"), (29, "triples"), (21, "paper"), (13, "cpsat")):
            assert nwsat.classify(n, engine=engine, scheduler=client).classes == published(n)[0]
        assert is_valid(str(nwsat.find(73, engine="join", scheduler=client).quadruple).split())
        assert nwsat.find(35, williamson=True, engine="join", scheduler=client).status == "none"
        with monkeypatch.context() as patch:  # time runs out when a unit has come back
            arrived, add = [], Ledger.add
            patch.setattr(Ledger, "add", lambda *both: arrived.append(add(*both)))
            clock = SimpleNamespace(monotonic=lambda: inf if arrived else time.monotonic())
            patch.setattr("nwsat.runs.drive.time", clock)
            assert not nwsat.classify(39, timeout="1h", scheduler=client).complete
        assert client.submit(abs, -1).result() == 1  # the client is still the caller's


def test_a_worker_finds_by_lifts(cluster, tmp_path):
    cluster.worker()
    result = nwsat.find(
        117, fix=16, engine="lifts", scheduler=cluster.address, run=tmp_path / "r.db"
    )
    assert is_valid(str(result.quadruple).split())
    assert "lifts" in blocks_that_found(tmp_path / "r.db")[0]


def test_a_worker_finds_by_norms(cluster):
    cluster.worker()
    assert is_valid(str(nwsat.find(47, engine="norm", scheduler=cluster.address).quadruple).split())


def test_a_lost_scheduler_is_undecided(cluster, tmp_path):
    cluster.worker()
    process = start(f"classify 39 --scheduler {cluster.address} --run", tmp_path / "r.db")
    wait_until(lambda: units_in(tmp_path / "r.db"))
    cluster.scheduler.kill()
    errors = process.communicate()[1]
    assert (process.returncode, "Traceback" in errors) == (3, False)
    assert "lost the Dask scheduler" in errors


def test_a_malformed_address_is_refused(cli):
    assert cli("classify 9 --scheduler nonsense://127.0.0.1").refused(
        "cannot reach a Dask scheduler"
    )


@pytest.mark.parametrize(
    ("source", "phrase"),
    [("__version__ = '0.1.0'", "nwsat '0.1.0'"), ("raise ImportError", "no nwsat")],
)
def test_a_worker_without_this_version_is_refused(cluster, cli, tmp_path, source, phrase):
    (tmp_path / "nwsat.py").write_text(source)
    # An editable install is found before any path, so the stand-in is put in place at start-up.
    (tmp_path / "sitecustomize.py").write_text(
        f"import runpy, sys, types; path = {str(tmp_path / 'nwsat.py')!r}\n"
        "try: sys.modules['nwsat'] = types.SimpleNamespace(**runpy.run_path(path))\n"
        "except ImportError: sys.modules['nwsat'] = None"
    )
    cluster.worker(env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert cli(f"classify 21 --scheduler {cluster.address}").refused("Dask worker", phrase)


def in_process(**settings):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    return LocalCluster(
        processes=False, memory_limit=0, **local, **{"threads_per_worker": 1} | settings
    )


def test_an_adaptive_cluster_with_no_workers_starts():
    with in_process(n_workers=0) as local, Client(local, set_as_default=False) as client:
        local.adapt(minimum=0, maximum=2, interval="100ms")
        assert nwsat.classify(25, scheduler=client, timeout=60).classes == published(25)[0]


def test_an_allocation_may_end_and_take_all_its_workers(tmp_path):
    path = tmp_path / "r.db"
    with in_process(n_workers=12) as local:
        process = start(f"classify 37 --json --scheduler {local.scheduler_address} --run", path)
        wait_until(
            lambda: sum(bool(w.processing) for w in list(local.scheduler.workers.values())) > 3
        )
        local.scale(0)
        wait_until(lambda: not local.scheduler.workers)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(2.5)
        local.scale(2)
        assert json.loads(process.communicate()[0])["complete"]


@pytest.mark.parametrize("status", [Status.paused, Status.closing_gracefully], ids=str)
def test_a_stopped_worker_gives_up_its_work(cluster, tmp_path, monkeypatch, status):
    cluster.worker("--memory-limit", "0")
    path = tmp_path / "r.db"
    process = start(f"classify 35 --json --scheduler {cluster.address} --run", path)
    wait_until(lambda: units_in(path))
    with Client(cluster.address, set_as_default=False) as client:
        client.run(lambda dask_worker: setattr(dask_worker, "status", status))
        wait_until(lambda: status.name in str(client.scheduler_info()["workers"]))
        monkeypatch.setattr("nwsat.runs.cluster._PAUSE_SECONDS", -1)
        # The time runs out once the client has looked at the workers a few times.
        looks, look = count(1), _Dispatch._relieve_stopped
        clock = SimpleNamespace(monotonic=time.monotonic)

        def look_and_count(dispatch):
            look(dispatch)
            if next(looks) == 3:
                clock.monotonic = lambda: inf

        monkeypatch.setattr(_Dispatch, "_relieve_stopped", look_and_count)
        monkeypatch.setattr("nwsat.runs.drive.time", clock)
        result = nwsat.classify(21, scheduler=client, timeout=3600)
        assert not result.complete
        assert ("paused every worker" in result.reason) == (status is Status.paused)
    cluster.worker()
    assert json.loads(process.communicate()[0])["classes"] == published(35)[0]


@pytest.mark.parametrize(("workers", "most"), [(0, 1), (1, 3)])
def test_an_adaptive_cluster_is_asked_for_what_the_work_can_use(workers, most):
    """Order 47 is about half an hour of one core, and a worker here has sixteen threads."""
    job = job_of("classify", family(47), {})
    with (
        in_process(n_workers=workers, threads_per_worker=16) as local,
        Client(local, set_as_default=False) as client,
    ):
        portions = list(map(Portion.whole, job.blocks()))
        assignment = Assignment(None, portions, Coverage(), True, Threads(1, 1), print)
        dispatch = _Dispatch(client, assignment, int)
        dispatch._call_roll()
        wait_until(lambda: local.scheduler.unrunnable)
        assert 1 <= local.scheduler.adaptive_target() <= most


def test_the_demand_outlives_dasks_timeout_for_waiting_tasks():
    with (
        dask.config.set({"distributed.scheduler.no-workers-timeout": "100ms"}),
        in_process(n_workers=0) as local,
        Client(local, set_as_default=False) as client,
    ):
        dispatch = _Dispatch(
            client, Assignment(None, [], Coverage(), True, Threads(1, 1), print), int
        )
        dispatch.ask_for_threads(1)
        first = list(dispatch._demand)
        wait_until(lambda: all(task.status == "error" for task in first))
        local.scheduler.no_workers_timeout = None
        dispatch.ask_for_threads(1)
        wait_until(lambda: len(local.scheduler.unrunnable) == len(first) > 0)


def test_a_job_is_judged_by_the_cores_of_the_cluster():
    with in_process(n_workers=0) as local, Client(local, set_as_default=False) as client:
        cluster = Cluster(client, int)
        assert cluster.cores() == inf
        local.scale(1)
        client.wait_for_workers(1)
        with pytest.raises(nwsat.InputError, match="on 1 core, which is over a day"):
            nwsat.find(83, scheduler=client, workers=1000, engine="norm")
        local.adapt(minimum=1, maximum=500)
        assert cluster.cores() == 500


def test_a_worker_sends_its_proofs_to_the_clients_certificate(cluster, tmp_path):
    cluster.worker()
    nwsat.classify(15, williamson=True, certificate=tmp_path / "proof", scheduler=cluster.address)
    assert nwsat.audit(tmp_path / "proof").classes == published(15)[1]
