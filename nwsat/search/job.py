"""A job: a task, a family, and the engine that does it. Equal jobs can share a run file."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from pathlib import Path
from random import Random
from typing import Any, TypedDict, cast

from nwsat.core.family import Family, StructureOptions, family, whole_number
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.choice import (
    AUTO,
    ENGINES,
    accepted,
    automatic,
    engine_named,
    methods_of,
    methods_planned,
)
from nwsat.engines.protocol import Block, Estimate, Settings, Task, Workload
from nwsat.runs.ledger import Ledger
from nwsat.search.plan import promising_structures
from nwsat.search.resources import ResourceOptions, Resources
from nwsat.sieve.counts import expected_classes
from nwsat.support.errors import InputError, shorten

_MOST_FINDS = 1_000_000
_INSTANT_SECONDS = 0.3  # blocks that differ by less are as good as each other
_LIKELY = 4  # expected finds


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
class Job:
    """What is to be searched, and by which engine."""

    task: Task
    family: Family
    engine: str
    settings: Settings
    is_automatic: bool = False  # whether `auto` chose the engine
    patience: float = inf
    begun: tuple[Structure, ...] = ()  # searched even if ruled out, since a run file holds them
    may_plan: bool = True
    seed: int = 0  # the user's: it orders the work

    @staticmethod
    def of(task: Task, wanted: Family, options: EngineOptions, *, lasting: bool = False) -> "Job":
        """A `lasting` job has a run file or a cluster, and so keeps to one engine."""
        settings = _settings(task, options)
        job = Job(
            task,
            wanted,
            AUTO,
            settings,
            may_plan=bool(options.get("plan", True)),
            seed=settings.seed,
        )
        if (engine := engine_named(options.get("engine"), task)) == AUTO:
            return replace(automatic(job, lasting=lasting), is_automatic=True)
        return job.settled(engine)

    def settled(self, engine: str, patience: float = inf) -> "Job":
        """The same job for this engine, which may refuse it."""
        job = replace(self, engine=engine, patience=patience)
        # A plan needs only one structure that the engine takes.
        asked = job.structures if self.is_planned else self.family.structures
        settings = accepted(ENGINES[engine], self.task, asked or [self.family.base], self.settings)
        return replace(job, settings=settings)

    def with_engine(self, engine: str) -> "Job | None":
        """The same, or None if the engine refuses."""
        try:
            return self.settled(engine)
        except InputError:
            return None

    @staticmethod
    def of_record(record: dict[str, Any]) -> "Job":
        wanted, settings, _ = split_options(
            record["n"], {k: v for k, v in record.items() if k not in ("n", "task")}
        )
        return Job.of(record["task"], wanted, settings)

    def drawn_by(self, seed: int) -> "Job":
        """The same job, with the units that this seed would make. Its own seed only orders them."""
        return replace(self, settings=replace(self.settings, seed=seed))

    def record(self) -> dict[str, Any]:
        """The job as a run file stores it: the keys of an instance that shape its units."""
        record = {"task": self.task, **self.family.options(), "engine": self.engine}
        record |= {"seed": self.settings.seed} if self.settings.seed else {}
        # A solver's unit stops at its first solution, unless several are wanted.
        enumerates = self.settings.count > 1 and ENGINES[self.engine].settle
        record |= {"count": 2} if enumerates else {}
        record |= {"plan": False} if self._has_a_plan and not self.may_plan else {}
        return record if self.settings.sieve else record | {"sieve": False}

    def __str__(self) -> str:
        settings, words = self.settings, [self.task, str(self.family.n)]
        words += ["" if self.family.is_bare else str(self.family), f"--engine {self.engine}"]
        words += [f"--seed {settings.seed}"] if settings.seed else []
        words += ["--no-plan"] if self._has_a_plan and not self.may_plan else []
        return " ".join(filter(None, [*words, "" if settings.sieve else "--no-sieve"]))

    @property
    def is_planned(self) -> bool:
        return self.may_plan and self._has_a_plan

    @property
    def _has_a_plan(self) -> bool:
        """A find with no structure has one, unless a solver is to take all four rows."""
        return self.task == "find" and self.family.is_bare and self.settings.sieve

    @cached_property
    def structures(self) -> list[Structure]:
        """Those that are not ruled out at once. Proofs and cross-checks take the others too."""
        if self.is_planned:
            objection = ENGINES[self.engine].objection
            return [s for s in promising_structures(self.family.n) if not objection(s)]
        if self.settings.proof or self.settings.certificate:
            return self.family.structures
        if self.task == "classify" and not ENGINES[self.engine].prunes:
            return [structure for structure in self.family.structures if cases(structure)]
        return [s for s in self.family.structures if s in self.begun or not obstruction(s)]

    def workload(self) -> Workload:
        return ENGINES[self.engine].workload(self.task, self.structures, self.settings)

    def blocks(self, workload: Workload) -> list[Block]:
        """Under a plan, only the unconstrained blocks say anything about the order."""
        blocks = _varied(workload.blocks(), self.seed) if self.seed else workload.blocks()
        if not self.is_planned:
            return blocks
        whole = Structure(self.family.n)
        return [
            block if block.structure == whole else replace(block, exhaustive=False)
            for block in blocks
        ]

    @property
    def is_sieveless(self) -> bool:
        return not (ENGINES[self.engine].sieves and self.settings.sieve)

    def methods(self) -> str:
        """Those that are to do the work."""
        return methods_planned(self.engine, self.workload)

    def method(self, ledger: Ledger) -> str:
        """Those that did the work, or before any is done, those that are to."""
        begun = [block for block in ledger.blocks if ledger.has_begun(block)]
        return methods_of(self.engine, (block.name for block in begun or ledger.blocks))

    def has_enough(self, ledger: Ledger) -> bool:
        """Whether a find may stop."""
        count = self.settings.count
        return len(ledger.found()) >= count and len(ledger.inequivalent()) >= count

    def seconds_to_find(self) -> float:
        """The core-seconds to expect until a find."""
        return min((each.to_find for each in self._estimates), default=inf)

    def seconds_to_be_sure(self) -> float:
        """The same, if the structures that are too small to count on turn out to be empty."""
        expected, seconds = 0.0, inf
        by_time = sorted(
            zip(self._estimates, self.structures, strict=True), key=lambda e: e[0].to_find
        )
        for estimate, structure in by_time:
            expected, seconds = expected + expected_classes(structure), estimate.to_find
            if expected > _LIKELY:
                break
        return seconds

    def seconds_to_end(self) -> float:
        """The same, or until the engine has nothing left to try."""
        return min(self.seconds_to_find(), sum(each.to_exhaust for each in self._estimates))

    def seconds_to_exhaust(self, memory: int) -> float:
        """Of a classification. Cubes are only estimated, since listing them can take seconds."""
        if not self.settings.sieve:
            return sum(each.to_exhaust for each in self._estimates)
        return sum(block.seconds(memory) for block in self.workload().blocks())

    @cached_property
    def _estimates(self) -> list[Estimate]:
        return [ENGINES[self.engine].estimate(each, self.settings) for each in self.structures]


def _varied(blocks: list[Block], seed: int) -> list[Block]:
    """A seed draws the first block from those that are as quick, in proportion to their finds."""
    if not blocks:
        return blocks
    first = blocks[0]
    quick = [
        block
        for block in blocks
        if block.expected_finds >= 1
        and block.seconds_to_find < first.seconds_to_find + _INSTANT_SECONDS
        and block.build_seconds + block.stream_seconds
        < first.build_seconds + first.stream_seconds + _INSTANT_SECONDS
    ]
    drawn = Random(seed).choices(quick, [block.expected_finds for block in quick]) if quick else []
    return drawn + [block for block in blocks if block not in drawn]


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


def checked_job(task: Task, n: object, options: dict[str, Any]) -> Job:
    """Refuses what the search itself would, so that a batch can be checked before it starts."""
    wanted, chosen, allowed = split_options(n, options)
    Resources.of(allowed)
    return Job.of(task, wanted, chosen)
