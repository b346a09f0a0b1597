import time

import pytest

from nwsat.cli import progress
from nwsat.search.classify import classify


def test_a_log_gets_plain_lines(cli, monkeypatch):
    assert "done" not in cli("classify 21").err
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    assert "% done" in cli("classify 21").err
    log = cli("find 53 --engine norm --count 3").err
    assert ("chances spent" in log, "\x1b" in log, "\r" in log) == (True, False, False)


def test_a_slow_first_drawing_does_not_hold_the_bar_still():
    seen = []
    classify(35, {"workers": 1}, lambda now: (seen or time.sleep(0.3), seen.append(now.fraction)))
    assert any(0.3 < fraction < 0.9 for fraction in seen)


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
