"""The audit: checks a certificate, or a list of classes, whoever made it."""

from pathlib import Path
from typing import Any

from nwsat.formats.source import Tell
from nwsat.referee.certificate import audit_certificate
from nwsat.referee.lists import ListAudit
from nwsat.referee.result import Audit
from nwsat.search.resources import ResourceOptions, Resources, Watch
from nwsat.support.errors import InputError
from nwsat.support.files import is_run_file


def audit(path: Path, options: dict[str, Any], tell: Tell, watch: Watch | None) -> Audit:
    """`options` has the limits, and for a list, its structure and how to read it."""
    limits: Any = {key: options[key] for key in options.keys() & ResourceOptions.__annotations__}
    about = {key: value for key, value in options.items() if key not in limits}
    resources, is_folder = Resources.of(limits), str(path) != "-" and path.is_dir()
    if not is_folder and not is_run_file(path):
        return ListAudit(resources, watch).of_file(path, about, tell)
    for key in sorted(about):
        raise InputError(f"{path} states its own job, so it takes no --{key.replace('_', '-')}")
    if is_folder:
        return audit_certificate(path, resources, watch)
    return ListAudit(resources, watch).of_run(path)
