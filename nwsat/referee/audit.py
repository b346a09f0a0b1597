"""The audit: checks a certificate, or a list of classes, whoever made it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from nwsat.core.claims import claim_of_whole, scope_of
from nwsat.formats.source import Tell
from nwsat.proofs.audit import Unfinished, assumptions, audited_classes
from nwsat.proofs.folder import Flaw, read_manifest
from nwsat.referee.lists import ListAudit
from nwsat.referee.result import Audit
from nwsat.runs.progress import SETTLING_SECONDS, Progress
from nwsat.search.quadruple import Quadruple
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, Finding
from nwsat.search.stored import status
from nwsat.support.errors import InputError
from nwsat.support.files import is_run_file
from nwsat.support.limits import OverLimit
from nwsat.support.options import ResourceOptions, part

Audited = Path | Classification | Finding | Sequence[Quadruple]


def audit(given: Audited, options: dict[str, Any], tell: Tell, watch: Watch | None) -> Audit:
    """`options` has the limits, and for a list, its structure and how to read it."""
    limits = part(options, ResourceOptions)
    about = {key: value for key, value in options.items() if key not in limits}
    resources = Resources.of(limits)
    auditor = ListAudit(resources, watch)
    if isinstance(given, Classification | Finding):
        _require_none(about, "a result")
        return auditor.of_result(lambda: given, "the result")
    if not isinstance(given, Path):
        return auditor.of_quadruples(given, about)
    _refuse_lean(given)
    is_folder = str(given) != "-" and given.is_dir()
    if not is_folder and not is_run_file(given):
        return auditor.of_file(given, about, tell)
    _require_none(about, given)
    if is_folder:
        return _of_certificate(given, resources, watch)
    return auditor.of_result(lambda: status(given).result, given)


def _require_none(about: dict[str, Any], name: object) -> None:
    if about:
        flag = min(about).replace("_", "-")
        raise InputError(f"{name} states its own job, so it takes no --{flag}")


def _refuse_lean(path: Path) -> None:
    if (path / "lakefile.toml").is_file():
        raise InputError(
            f"{path} is a Lean project, which Lean checks. In it, delete .lake, and run "
            "`lake build` and `lake env leanchecker NearWilliamson Proof`; "
            "its README.md says what that shows"
        )


def _of_certificate(path: Path, resources: Resources, watch: Watch | None) -> Audit:
    manifest = read_manifest(path)
    family, counter, checked = manifest.family, count(1), 0

    def one_more() -> None:
        nonlocal checked
        checked = next(counter)

    def tick() -> None:
        elapsed, fraction = resources.seconds, checked / max(1, manifest.cubes)
        if watch:
            is_settled = elapsed > SETTLING_SECONDS and fraction
            step = "checking the proofs" if fraction < 1 else "checking that they cover the job"
            watch(Progress(step, fraction, elapsed * (1 / fraction - 1) if is_settled else None))

    valid: bool | None = None
    classes = reason = None
    try:
        found = resources.on_threads(lambda on: audited_classes(path, manifest, on, one_more), tick)
        valid, classes = True, len(found)
    except Flaw as flaw:
        valid, reason = False, str(flaw)
    except Unfinished as missing:
        reason = f"the certificate is unfinished: {missing}"
    except OverLimit as limit:
        reason = str(limit)
    claim, seconds = claim_of_whole(family, classes), resources.seconds
    result = Audit(**scope_of(family), valid=valid, claim=claim, reason=reason, seconds=seconds)
    assumes = tuple(assumptions(manifest))
    return replace(result, classes=classes, cubes=manifest.cubes, assumes=assumes)
