"""Reads the result of any task as yes, no or undecided."""

from nwsat.search.crosscheck import Comparison
from nwsat.search.results import Classification, Finding

Result = Finding | Classification | Comparison


def verdict(result: Result) -> bool | None:
    """True for found, complete or agreed, False for none or a difference, and None if undecided."""
    if isinstance(result, Finding):
        return {"found": True, "none": False, "undecided": None}[result.status]
    return result.agree if isinstance(result, Comparison) else result.complete or None
