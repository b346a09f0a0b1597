"""Runs YAML instances, and compares each result with what is expected of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nwsat.formats.instance import Instance, read_instances
from nwsat.formats.source import Tell
from nwsat.search.choice import checked_question
from nwsat.search.classify import classify
from nwsat.search.crosscheck import Result, crosscheck
from nwsat.search.find import find
from nwsat.search.resources import Watch
from nwsat.support.errors import InputError, located

_SEARCHES: dict[str, Any] = {"find": find, "classify": classify, "crosscheck": crosscheck}
_EXPECTATIONS = {
    "find": {"status"},
    "classify": {"complete", "classes", "williamson", "good", "mass"},
    "crosscheck": {"agree"},
}


@dataclass(frozen=True)
class Report:
    """The result of an instance at one order.

    `met` is True if it is as expected, or with no expectation, if it is found, complete or agreed.
    It is None if the search ended undecided. `unmet` describes each expectation that failed.
    """

    task: str
    result: Result
    met: bool | None
    unmet: tuple[str, ...]


def checked(path: Path, overrides: dict[str, Any], tell: Tell) -> list[Instance]:
    """The file's instances, if none of them would be refused as bad input."""
    instances = read_instances(path, tell)
    for instance in instances:
        task = instance.task or "find"
        allowed_keys = ", ".join(sorted(_EXPECTATIONS[task]))
        with located(path):
            if keys := _expected(instance).keys() - _EXPECTATIONS[task]:
                raise InputError(f"the task {task} can expect {allowed_keys}, not {min(keys)}")
            options = instance.options() | overrides
            listing = [key for key in ("mass", "structured") if options.pop(key, False)]
            if listing and task != "classify":
                raise InputError(f"{listing[0]} belongs to classify, not to {task}")
            checked_question("find" if task == "find" else "classify", instance.n, options)
    return instances


def _expected(instance: Instance) -> dict[str, Any]:
    return instance.expect.model_dump(exclude_none=True)


def carried_out(instance: Instance, overrides: dict[str, Any], watch: Watch | None) -> Report:
    task, expected = instance.task or "find", _expected(instance)
    options = instance.options() | overrides | ({"mass": True} if "mass" in expected else {})
    result = _SEARCHES[task](instance.n, options, watch)
    met = result._verdict
    if met is None:  # counts are then lower bounds, which contradict nothing
        expected = {key: expected[key] for key in expected.keys() & {"status", "complete"}}
    got = {key: getattr(result, key) for key in expected}
    unmet = tuple(f"expected {k} {x}, got {got[k]}" for k, x in expected.items() if got[k] != x)
    return Report(task, result, not unmet if expected else met, unmet)
