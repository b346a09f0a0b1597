"""A question: what the user asks, before any engine is chosen."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from nwsat.core.family import Family, family
from nwsat.core.normal import normal_form
from nwsat.core.structure import Structure
from nwsat.engines.choice import AUTO, engine_named
from nwsat.engines.protocol import Settings, Task
from nwsat.support.errors import InputError
from nwsat.support.options import EngineOptions, ResourceOptions, StructureOptions, number, part


def split_options(
    n: object, options: dict[str, Any]
) -> tuple[Family, EngineOptions, ResourceOptions]:
    wanted = family(n, **part(options, StructureOptions))
    return wanted, part(options, EngineOptions), part(options, ResourceOptions)


@dataclass(frozen=True)
class Question:
    task: Task
    family: Family
    asked: str  # the name of an engine, or `auto`
    settings: Settings
    may_plan: bool
    seed: int  # the user's: it orders the work
    is_narrowed: bool = field(default=False, kw_only=True)  # to structures inside the family

    @staticmethod
    def of(task: Task, wanted: Family, options: EngineOptions) -> "Question":
        settings = _settings(task, options)
        asked, may_plan = engine_named(options.get("engine"), task), options.get("plan", True)
        return Question(task, wanted, asked, settings, bool(may_plan), settings.seed)

    @cached_property
    def wanted(self) -> list[Structure]:
        """The family's structures in their normal form. A proof is of those that were stated."""
        if self.settings.proof or self.settings.certificate:
            return self.family.structures
        return list(dict.fromkeys(map(normal_form, self.family.structures)))

    @property
    def leaves_method_open(self) -> bool:
        """Whether the user has named no engine, and no setting but a seed."""
        return self.asked == AUTO and replace(self.settings, seed=0) == Settings()

    @property
    def has_a_plan(self) -> bool:
        """A find with no structure has one, unless a solver is to take all four rows."""
        may_have = self.family.is_bare or self.is_narrowed
        return self.task == "find" and may_have and self.settings.sieve

    @property
    def is_planned(self) -> bool:
        return self.may_plan and self.has_a_plan


def _settings(task: Task, options: EngineOptions) -> Settings:
    seed, count, proof = number(options, "seed"), number(options, "count"), options.get("proof")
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
