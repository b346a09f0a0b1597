from types import SimpleNamespace

import pytest

from nwsat.cli import progress
from nwsat.search.classify import classify


def test_a_log_gets_plain_lines(cli, monkeypatch):
    assert "done" not in cli("classify 21").err
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    assert "% done" in cli("classify 21").err
    log = cli("find 53 --engine norm --count 3").err
    assert ("chances spent" in log, "\x1b" in log, "\r" in log) == (True, False, False)


def test_a_slow_first_drawing_does_not_hold_the_bar_still(monkeypatch):
    clock, seen = SimpleNamespace(now=0.0), []

    def monotonic():
        clock.now += 0.001
        return clock.now

    def draw(progress):
        clock.now += 0 if seen else 1000
        seen.append(progress.fraction)

    monkeypatch.setattr("nwsat.runs.drive.time", SimpleNamespace(monotonic=monotonic))
    monkeypatch.setattr("nwsat.runs.drive._READING_SECONDS", -1)
    classify(21, {"workers": 1}, draw)
    assert len(seen) > 2


@pytest.mark.parametrize(
    "timeout", ["5m", "01:00:00", "1h30m", "1-00:00:00", "2-12", "3-0:00", "90", "1e2"]
)
def test_a_timeout_may_have_units(cli, timeout):
    assert cli(f"classify 3 --timeout {timeout}").code == 0


@pytest.mark.parametrize("timeout", ["0m", "5 parsecs", "1:99", "-3s"])
def test_other_timeouts_are_refused(cli, timeout):
    assert cli("classify 3 --timeout", timeout).refused("--timeout")


def test_a_log_says_what_is_being_built(cli, monkeypatch):
    monkeypatch.setattr("nwsat.runs.progress._LONG_STEP_SECONDS", 0)
    assert "flat rows, before its first unit" in cli("find 59 --engine norm --workers 1").err
