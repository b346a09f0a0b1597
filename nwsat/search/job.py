"""A question is what the user asks. A job adds the engine, and the structures that it is to search.

Equal jobs can share a run file.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import inf
from pathlib import Path
from random import Random
from typing import Any

from nwsat.core.family import Family
from nwsat.core.normal import normal_form
from nwsat.core.structure import Structure
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import Block, Cost, Settings, Task
from nwsat.engines.registry import AUTO, ENGINES, accepted, engine_named
from nwsat.formats.asked import family, stored_options
from nwsat.runs.ledger import Ledger
from nwsat.support.errors import InputError
from nwsat.support.options import EngineOptions, ResourceOptions, StructureOptions, number, part

_INSTANT_SECONDS = 0.15  # blocks that differ by less are as good as each other


def split_options(n: object, options: dict[str, Any]) -> tuple[Family, EngineOptions, Any]:
    """The last are those of the resources."""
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


@dataclass(frozen=True)
class Job(Question):
    """Its settings have the engine's defaults. `choice.py` makes it, or `keeper.py` reads it."""

    engine: str
    structures: list[Structure]  # to be searched; the rest of the family is ruled out at once
    patience: float = inf  # the core-seconds, by the cost model, after which another engine goes on

    @staticmethod
    def answering(
        asked: Question, name: str, structures: list[Structure], patience: float = inf
    ) -> "Job":
        """The engine may refuse the settings, or any of the structures."""
        given = {each.name: getattr(asked, each.name) for each in fields(Question)}
        task, n = asked.task, asked.family.n
        given["settings"] = accepted(ENGINES[name], task, n, structures, asked.settings)
        return Job(**given, engine=name, structures=structures, patience=patience)

    def blocks(self) -> list[Block]:
        """In the order in which they are to be tried."""
        blocks = _varied(self.forecast.blocks(self.task), self.seed)
        if self.is_planned:  # only the unconstrained blocks then say anything about the order
            return [replace(b, exhaustive=False) if b.structure.conditions else b for b in blocks]
        return blocks

    def methods(self, ledger: Ledger | None = None) -> str:
        """Those that did the work, or before any is done, those that are to."""
        if ledger:
            blocks = list(filter(ledger.has_begun, ledger.blocks)) or ledger.blocks
        else:
            blocks = [] if ENGINES[self.engine].open else self.blocks()
        return "+".join(sorted({block.method for block in blocks})) or self.engine

    @property
    def forecast(self) -> Forecast:
        return Forecast(ENGINES[self.engine], self.structures, self.settings)

    @property
    def is_sieveless(self) -> bool:
        engine = ENGINES[self.engine]
        needs_all_rows = engine.settle and all(each.links_between for each in self.wanted)
        return bool(needs_all_rows) or not (engine.sieves and self.settings.sieve)

    @property
    def is_wider(self) -> bool:
        """Whether it lists more than the family, so that its classes must be filtered."""
        return not set(self.structures) <= {*self.wanted, *self.family.structures}

    def drawn_by(self, seed: int) -> "Job":
        """The same job, with the units that this seed would make. Its own seed only orders them."""
        return replace(self, settings=replace(self.settings, seed=seed))

    def record(self) -> dict[str, Any]:
        """The job as a run file stores it: the keys of an instance that shape its units."""
        record = {"task": self.task, **stored_options(self.family), "engine": self.engine}
        record |= {"seed": self.settings.seed} if self.settings.seed else {}
        # A solver's unit stops at its first solution, unless several are wanted.
        enumerates = self.settings.count > 1 and ENGINES[self.engine].settle
        record |= {"count": 2} if enumerates else {}
        record |= {"plan": False} if self.has_a_plan and not self.may_plan else {}
        return record if self.settings.sieve else record | {"sieve": False}

    def __str__(self) -> str:
        settings, words = self.settings, [self.task, str(self.family.n)]
        words += [self.family.flags, f"--engine {self.engine}"]
        words += [f"--count {settings.count}"] if "count" in self.record() else []
        words += [f"--seed {settings.seed}"] if settings.seed else []
        words += ["--no-plan"] if self.has_a_plan and not self.may_plan else []
        return " ".join(filter(None, [*words, "" if settings.sieve else "--no-sieve"]))


def _varied(blocks: list[Block], seed: int) -> list[Block]:
    """A seed draws the first block from those that are as quick, in proportion to their finds."""

    def is_quick(cost: Cost) -> bool:
        first = blocks[0].cost
        later = max(cost.seconds_to_find - first.seconds_to_find, cost.seconds - first.seconds)
        return cost.expected_finds >= 1 and later < _INSTANT_SECONDS

    quick = [block for block in blocks if seed and is_quick(block.cost)]
    drawn = Random(seed).choices(quick, [b.cost.expected_finds for b in quick]) if quick else []
    return drawn + [block for block in blocks if block not in drawn]
