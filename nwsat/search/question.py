"""A question: what the user asks, before any engine is chosen."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, cast

from nwsat.core.family import Family, StructureOptions, family, whole_number
from nwsat.engines.choice import engine_named
from nwsat.engines.protocol import Settings, Task
from nwsat.search.resources import ResourceOptions
from nwsat.support.errors import InputError, shorten

_MOST_FINDS = 1_000_000


class EngineOptions(TypedDict, total=False):
    engine: str | None
    solver: str | None
    encoding: str | None
    sieve: bool
    plan: bool
    seed: int | None
    count: int | None
    proof: str | os.PathLike[str] | None
    certificate: str | os.PathLike[str] | None


def split_options(
    n: object, options: dict[str, Any]
) -> tuple[Family, EngineOptions, ResourceOptions]:
    def part(kind: Any) -> Any:
        return {key: value for key, value in options.items() if key in kind.__annotations__}

    chosen, resources = part(EngineOptions), part(ResourceOptions)
    rest = {key: value for key, value in options.items() if key not in chosen | resources}
    return family(n, **cast(StructureOptions, rest)), chosen, resources


@dataclass(frozen=True)
class Question:
    task: Task
    family: Family
    asked: str  # the name of an engine, or `auto`
    settings: Settings
    may_plan: bool
    seed: int  # the user's: it orders the work

    @staticmethod
    def of(task: Task, wanted: Family, options: EngineOptions) -> "Question":
        settings = _settings(task, options)
        asked, may_plan = engine_named(options.get("engine"), task), options.get("plan", True)
        return Question(task, wanted, asked, settings, bool(may_plan), settings.seed)

    @property
    def has_a_plan(self) -> bool:
        """A find with no structure has one, unless a solver is to take all four rows."""
        return self.task == "find" and self.family.is_bare and self.settings.sieve

    @property
    def is_planned(self) -> bool:
        return self.may_plan and self.has_a_plan


def _settings(task: Task, options: EngineOptions) -> Settings:
    given, proof = options.get("seed"), options.get("proof")
    seed = 0 if given is None else whole_number(given, "--seed")
    if not 0 <= seed < 1 << 64:
        raise InputError(f"--seed must be between 0 and 2^64 - 1, not {shorten(seed)}")
    count = 1 if options.get("count") is None else whole_number(options.get("count"), "--count")
    if not 1 <= count <= _MOST_FINDS:
        raise InputError(f"--count must be between 1 and {_MOST_FINDS}, not {shorten(count)}")
    if count > 1 and (proof is not None or task != "find"):
        raise InputError("--count belongs to find, and not to --proof")
    if proof is not None and task != "find":
        raise InputError("--proof belongs to find, not to classify")
    if (certificate := options.get("certificate")) is not None and str(certificate) in ("", "-"):
        raise InputError("--certificate needs the name of a folder")
    return Settings(
        bool(options.get("sieve", True)) and certificate is None,
        options.get("solver"),
        options.get("encoding"),
        seed if task == "find" else 0,
        None if proof is None else Path(proof),
        None if certificate is None else Path(certificate),
        count,
    )
