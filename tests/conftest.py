import json
import time
from dataclasses import dataclass, replace
from math import inf
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from nwsat.cli.main import run
from nwsat.native import VECTOR_PATHS, select_simd
from nwsat.runs.local import run_locally

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, *phrases):
        """Exit 2, nothing on stdout, and a last line that names the cause."""
        message = self.err.splitlines()[-1]
        return (self.code, self.out) == (2, "") and all(phrase in message for phrase in phrases)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        words = arguments[0].split() + [str(argument) for argument in arguments[1:]]
        capfd.readouterr()
        return Outcome(run(words), *capfd.readouterr())

    return call


@pytest.fixture
def time_runs_out(monkeypatch):
    """Arms a clock that passes any --timeout after so many units, on a machine of any speed."""

    def arm(units=0):
        reported, clock = [], SimpleNamespace(monotonic=time.monotonic)

        def executor(assignment):
            def report(unit):
                reported.append(unit)
                if len(reported) <= units:
                    assignment.report(unit)
                if len(reported) >= units:
                    run_out()

            def run_out():
                clock.monotonic = lambda: inf
                while not assignment.threads.stop.is_set():
                    time.sleep(0.01)

            if len(reported) >= units:
                run_out()
            else:
                run_locally(replace(assignment, report=report))

        monkeypatch.setattr("nwsat.runs.drive.time", clock)
        monkeypatch.setattr("nwsat.search.session.run_locally", executor)

    return arm


@pytest.fixture(params=VECTOR_PATHS)
def simd(request, monkeypatch):
    """Each vector path that this processor has."""
    monkeypatch.setenv("NWSAT_SIMD", request.param)
    select_simd()
    yield request.param
    monkeypatch.delenv("NWSAT_SIMD")
    select_simd()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "simd" in getattr(item, "fixturenames", ()):
            item.add_marker("kernel")
